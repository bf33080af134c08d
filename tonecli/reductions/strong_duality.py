"""Strong duality, found by linear algebra: a cost of price times quantity becomes linear, or convex.

Any multiples of the conditions' products and of the equations may be added to the cost. For a market or a
network of shortest paths, the ones that cancel its products are what a modeller derives from the follower's
strong duality (Labbé, Marcotte and Savard 1998; Ruiz and Conejo 2009). No follower needs to be declared.
Any weights keep the cost of every solution, so those that are proposed only have to give a convex one.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from tonecli.exact.markowitz import Row, substituted
from tonecli.interruptible import Poll
from tonecli.model.cost import Cost
from tonecli.model.forms import Affine, affine
from tonecli.model.problem import Constraint, Objective, Program
from tonecli.reductions.product_weights import Weights, product_weights
from tonecli.reductions.reduction import Reduction, Step
from tonecli.reductions.zero_products import Quadratic, equations_of, pairs_of, substitutions

_Product = tuple[Affine, Affine]


def by_strong_duality(program: Program, poll: Poll) -> Reduction[Program] | None:
    """The program with a cost that is the same at every solution: a linear one, or else a convex one."""
    forms, equations = program.coordinates, equations_of(program)
    if not (products := [(forms[a], forms[b]) for a, b in pairs_of(program)]):
        return None
    found = _linear(program, products, equations, poll) or _convex(program, products, equations, poll)
    return Reduction(found, Step("strong duality")) if found else None


def _linear(
    program: Program, products: list[_Product], equations: list[Affine], poll: Poll
) -> Program | None:
    """Where the weights are not unique, the difference of two linear costs is zero at every solution.

    It becomes an equation, so that the relaxation is at least as tight as under any choice.
    """
    if not (found := _weights(program, products, equations, (), poll)):
        return None
    forms, steps = [], substitutions(equations, (), poll)
    for place, weights in enumerate(found):
        total = _sum(Cost(()) if place else program.cost, weights, products, poll)
        total.substitute(steps)
        if total.hessian:
            return None
        forms.append(total.linear_part)
    gaps = (Constraint(form, "duality gap", is_equation=True) for form in forms[1:] if any(form))
    return replace(
        program, constraints=(*program.constraints, *gaps), objective=Objective(False, forms[0], {})
    )


def _convex(
    program: Program, products: list[_Product], equations: list[Affine], poll: Poll
) -> Program | None:
    """A follower's quadratic cost cannot be cancelled, and is to be all that remains.

    Most often it is a sum of squares. So each square that it may have is offered as one more product, whose
    weight is then taken back. Failing that, any terms may remain in the variables that show a square.
    """
    curved, factors = _curved(program, products, equations), {*chain(*program.conditions)}
    # An equation hides the square of a variable that is no factor, such as an elastic demand. That of a price
    # which a condition holds comes before that of the leader's quantity.
    hidden = {j for form in equations for j in form.coefficients} - curved - factors
    priced = {j for form in chain(*products) for j in form.coefficients}
    order = [*sorted(curved), *sorted(hidden & priced), *sorted(hidden - priced)]
    squares, width = [(affine([(j, 1)]),) * 2 for j in order], len(program.variables)
    for kept in [set[int]()] * bool(squares) + [curved] * (len(curved) > 1):
        offered = products + squares[len(kept) :]
        [weights, *_] = _weights(program, offered, equations, kept, poll) or [{}]
        if not any(k < len(products) for k in weights):
            continue
        total, steps = _sum(program.cost, weights, offered, poll), substitutions(equations, kept, poll)
        total.substitute(steps, kept.issuperset)
        for k, square in enumerate(offered[len(products) :], len(products)):
            total.add(-weights.get(k, Fraction(0)), *square)
        # If it is convex only on the equations' solutions, they have to be substituted, which is denser.
        for more in ([], steps):
            total.substitute(more)
            if (cost := total.cost(width)).is_convex(poll):
                return replace(program, objective=Objective.of(cost))
    return None


def _curved(program: Program, products: list[_Product], equations: list[Affine]) -> set[int]:
    """The variables with a square in the cost, or a positive one in a product. A slack counts as its row."""
    slacks: dict[int, Row] = {}

    def squares(product: _Product) -> Iterator[int]:
        a, b = (substituted(dict(form.coefficients), slacks, 0) for form in product)
        return (j for j in a.keys() & b.keys() if a[j] * b[j] > 0)

    curved = {i for i, j in program.objective.quadratic if i == j}.union(*map(squares, products))
    uses, factors = Counter(j for form in equations for j in form.coefficients), {*chain(*program.conditions)}
    for terms, _ in equations:
        if own := [j for j in terms if uses[j] == 1 and j in factors and j not in curved]:
            slack = max(own)
            slacks[slack] = {j: -Fraction(a, terms[slack]) for j, a in terms.items() if j != slack}
    return curved.union(*map(squares, products))


def _weights(
    program: Program, products: list[_Product], equations: list[Affine], curved: Collection[int], poll: Poll
) -> list[Weights] | None:
    hessian, rows = ([form.coefficients for form in forms] for forms in (program.cost.gradient, equations))
    return product_weights(
        hessian, [(a.coefficients, b.coefficients) for a, b in products], rows, curved, poll
    )


def _sum(cost: Cost, weights: Weights, products: Sequence[_Product], poll: Poll) -> Quadratic:
    total = Quadratic(cost, poll)
    for k, weight in weights.items():
        total.add(weight, *products[k])
    return total
