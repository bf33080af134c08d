"""Strong duality, found by linear algebra: a cost of price times quantity becomes linear.

The product of a condition's two factors is zero at every solution, and so is an equation times anything.
So any multiples of those may be added to the cost. For a market or a network of shortest paths, the ones
that cancel all its quadratic terms are what a modeller derives from the follower's strong duality
(Labbé, Marcotte and Savard 1998; Ruiz and Conejo 2009). No follower needs to be declared for that.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import chain

from tonecli.exact.markowitz import Row, add, pivots
from tonecli.interruptible import Poll
from tonecli.model.cost import Cost
from tonecli.model.forms import Affine
from tonecli.model.problem import Constraint, Objective, Program
from tonecli.reductions.product_weights import Weights, product_weights
from tonecli.reductions.reduction import Reduction, Step

# Mersenne primes. The first finds weights of 19 digits over 19, and rows of long decimals need a later one.
_PRIMES = (2**127 - 1, 2**521 - 1, 2**2203 - 1)
# The column of a constant.
_ONE = -1

# Twice a quadratic function, as a symmetric matrix on the variables and _ONE.
_Quadratic = defaultdict[int, Row]


def linearized(program: Program, poll: Poll) -> Reduction[Program] | None:
    """The program with a linear cost that is the same at every solution, if there is one.

    Where the weights are not unique, the difference of two such costs is zero at every solution. It becomes
    an equation, so that the relaxation is at least as tight as under any choice.
    """
    zeros = _ZeroProducts(program, poll)
    for prime in _PRIMES if zeros.pairs else ():
        if not (found := zeros.weights(prime)):
            return None
        first, *others = found
        costs = [zeros.remainder(first, program.cost), *map(zeros.remainder, others)]
        if all(max(row, default=_ONE) == _ONE for cost in costs for i, row in cost.items() if i != _ONE):
            objective, *gaps = (_affine(cost[_ONE], Fraction(1, 2)) for cost in costs)
            rows = (Constraint(gap, "duality gap", is_equation=True) for gap in gaps if any(gap))
            linear = replace(
                program, constraints=(*program.constraints, *rows), objective=Objective(False, objective, {})
            )
            return Reduction(linear, Step("strong duality"))
    return None


class _ZeroProducts:
    """What is zero at every solution of a program: the products of the `pairs`, and the `equations`."""

    def __init__(self, program: Program, poll: Poll) -> None:
        self._program, self._poll = program, poll
        forms, uses = program.coordinates, Counter(chain(*program.conditions))
        # A Kuhn-Tucker condition has a factor of its own. The edges of a conflict graph do not, and are many.
        self.pairs = [
            (forms[c[0]], forms[c[1]]) for c in program.conditions if len(c) == 2 and 1 in map(uses.get, c)
        ]
        self.equations = [c.form for c in program.constraints if c.is_equation]
        self.equations += (forms[c[0]] for c in program.conditions if len(c) == 1)

    def weights(self, prime: int) -> list[Weights] | None:
        return product_weights(
            [row.coefficients for row in self._program.cost.gradient],
            [(a.coefficients, b.coefficients) for a, b in self.pairs],
            [form.coefficients for form in self.equations],
            (),
            len(self.pairs),
            prime,
            self._poll,
        )

    @cached_property
    def _substitutions(self) -> list[tuple[int, Row]]:
        steps = pivots(map(_row, self.equations), {_ONE}, 0, self._poll)
        return [step for step in steps if step[0] != _ONE]

    def remainder(self, weights: Weights, cost: Cost | None = None) -> _Quadratic:
        """The cost plus the weighted products, with the equations substituted in its quadratic terms."""
        total = _Quadratic(dict)
        if cost:
            total.update(enumerate(map(_row, cost.gradient)))
            total[_ONE] = _row(cost.linear_part._replace(constant=2 * cost.constant))
        for k, weight in weights.items():
            self._add_product(total, weight, *map(_row, self.pairs[k]))
        for pivot, value in self._substitutions:
            if cofactor := {j: q for j, q in total.get(pivot, {}).items() if j != _ONE}:
                if square := cofactor.pop(pivot, 0):
                    add(cofactor, square / 2, {**value, pivot: 1}, 0)
                self._add_product(total, Fraction(1), {**value, pivot: Fraction(-1)}, cofactor)
        return total

    def _add_product(self, total: _Quadratic, weight: Fraction, a: Row, b: Row) -> None:
        for first, second in ((a, b), (b, a)):
            for i, entry in first.items():
                self._poll()
                add(total[i], weight * entry, second, 0)


def _row(form: Affine) -> Row:
    return {j: Fraction(a) for j, a in (*form.coefficients.items(), (_ONE, form.constant)) if a}


def _affine(row: Row, share: Fraction | int = 1) -> Affine:
    return Affine({j: row[j] for j in sorted(row) if j != _ONE}, share * row.get(_ONE, Fraction(0)))
