"""Convex reformulation by the products of the conditions.

The product of a condition's two factors is zero at every solution, and nowhere negative.
So any multiple of their sum may be added to the cost, and the largest that leaves it convex gives the best
bound (as in Billionnet, Elloumi and Plateau 2009). It makes some costs convex, such as a leader's tolls.
"""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction
from functools import cache

from tonecli.exact.doubles import power_of_two
from tonecli.interruptible import Poll
from tonecli.model.cost import Cost
from tonecli.model.forms import Affine, affine
from tonecli.model.problem import Objective, Program
from tonecli.reductions.reduction import Reduction, Step

# Weights are tried from 2 to the minus this up to 2 to this, in units of the cost's own curvature. A smaller
# weight hardly moves the bound, and a larger one drowns the cost in floating point.
_OCTAVES = 8
# Quarters of an octave: within 25% of the best weight, in numbers that stay short.
_STEPS = (4, 5, 6, 7)
# Each weight that is tried passes over all terms in exact fractions, which takes seconds beyond this.
_MOST_PRODUCTS = 200_000


def convexified(program: Program, is_convex: bool, poll: Poll) -> Reduction[Program] | None:
    """The program with a convex cost that is the same at every solution. None if only weight 0 gives one."""
    cost = program.cost
    if cost.is_linear or (products := _products(program, poll)) is None or products.is_linear:
        return None

    @cache
    def convex(weight: Fraction) -> Cost | None:
        rows = []
        for own, added in zip(cost.gradient, products.gradient, strict=True):
            poll()
            terms = dict(own.coefficients)
            for j, value in added.coefficients.items():
                terms[j] = terms.get(j, 0) + weight * value
            rows.append(affine(terms.items(), own.constant + weight * added.constant))
        total = Cost(tuple(rows), cost.constant + weight * products.constant)
        return total if total.is_convex(poll) else None

    weights = _weights(cost, products)
    # The weights that do form an interval. Small ones are the likeliest to be in it.
    for weight in [Fraction(0)] if is_convex else sorted(weights[:: len(_STEPS)], key=abs):
        if is_convex or convex(weight):
            larger = [weight, *(w for w in weights if w > weight)]
            best = larger[bisect_left(larger, True, 1, key=lambda w: convex(w) is None) - 1]
            if not (best and (total := convex(best))):
                return None
            return Reduction(replace(program, objective=Objective.of(total)), Step("convex reformulation"))
    return None


def _weights(cost: Cost, products: Cost) -> list[Fraction]:
    """The weights that are worth trying, in rising order."""
    for i, ((own, _), (added, _)) in enumerate(zip(cost.gradient, products.gradient, strict=True)):
        if added and i not in own and i not in added:
            # A variable that has no square can be in no product either.
            j = next(iter(added))
            return [-own.get(j, 0) / added[j]]
    own_size, size = (
        sum(abs(q) for terms, _ in c.gradient for q in terms.values()) for c in (cost, products)
    )
    ratio = Fraction(own_size) / size
    unit = power_of_two(ratio) / _STEPS[0]
    rising = [step * unit * Fraction(2) ** octave for octave in range(-_OCTAVES, _OCTAVES) for step in _STEPS]
    return [-weight for weight in reversed(rising)] + rising


def _products(program: Program, poll: Poll) -> Cost | None:
    """The sum of the conditions' products. None if it has too many terms."""
    size, one, forms = len(program.variables), Fraction(1), program.coordinates
    pairs = [(forms[c[0]], forms[c[1]]) for c in program.conditions if len(c) == 2]
    if sum(len(a.coefficients) * len(b.coefficients) for a, b in pairs) > _MOST_PRODUCTS:
        return None
    # The gradient, with each constant as the variable -1.
    rows: list[dict[int, Fraction]] = [{} for _ in range(size)]

    def add(first: Affine, second: Affine) -> None:
        poll()
        for outer, inner in ((first, second), (second, first)):
            for i, a in outer.coefficients.items():
                for j, b in (*inner.coefficients.items(), (-1, inner.constant)):
                    rows[i][j] = rows[i].get(j, 0) + a * b

    for pair in pairs:
        add(*pair)
    # The multiplier of a follower's equation, times that equation, is zero too, and cancels its products.
    equations = {
        frozenset((j, -sign * a) for j, a in c.form.coefficients.items()): (sign, c.form)
        for c in program.constraints
        if c.is_equation
        for sign in (one, -one)
    }
    for i in sorted(program.free):
        if match := equations.get(frozenset((j, a) for j, a in rows[i].items() if a and j >= 0)):
            add(Affine({i: match[0]}), match[1])
    gradient = (affine(((j, a) for j, a in row.items() if j >= 0), row.get(-1, 0)) for row in rows)
    return Cost(tuple(gradient), sum((a.constant * b.constant for a, b in pairs), Fraction(0)))
