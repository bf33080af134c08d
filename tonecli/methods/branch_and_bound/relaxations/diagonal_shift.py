"""The diagonal shift that makes a cost convex, as in the alpha-BB method."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from tonecli.analysis.propagation import SignedBounds
from tonecli.exact.doubles import power_of_two
from tonecli.interruptible import Poll
from tonecli.linear import Optimum, Region
from tonecli.methods.branch_and_bound import faces
from tonecli.model.cost import Cost
from tonecli.model.forms import affine
from tonecli.model.problem import Objective, Program

# The shift is a multiple of 1/32 of one that surely suffices. Bisection then takes five exact tests of
# convexity, and a finer step could save at most 3% of that shift.
_STEPS = 32


class DiagonalShift(NamedTuple):
    """The cost is that of `convex` less each shift times its variable's square, within `bounds`."""

    convex: Program
    shifts: dict[int, Fraction]
    bounds: SignedBounds


def diagonal_shift(program: Program, poll: Poll) -> DiagonalShift | None:
    """None if a nonconvex variable is unbounded, or if conditions are so few that exact faces do better."""
    cost, region, bounds = program.cost, Region(program, poll), {}
    curved = cost.nonconvex_rows
    # Branching on every condition then takes fewer nodes than halving each of these ranges once.
    if len(curved) > 2 * len(program.conditions):
        return None
    zeros = faces.marked(faces.whole(program), "0")
    for j, sign in product(curved, (1, -1)):
        if not isinstance(least := region.minimize(affine([(j, sign)]), zeros, extreme=False), Optimum):
            return None
        bounds[j, sign] = least.value
    # Gershgorin's discs, where each variable's range is about 1, give a shift that is large enough.
    widths = {j: power_of_two(-bounds[j, -1] - bounds[j, 1]) for j in curved}
    enough = {
        j: sum(-q if k == j else abs(q) * widths[k] / widths[j] for k, q in terms.items()) / Fraction(2)
        for j, terms in curved.items()
    }

    def shifts(step: int) -> dict[int, Fraction]:
        return {j: shift * step / _STEPS for j, shift in enough.items() if shift > 0}

    def raised(step: int) -> Cost:
        gradient = list(cost.gradient)
        for j, shift in shifts(step).items():
            terms, constant = gradient[j]
            gradient[j] = affine({**terms, j: terms.get(j, 0) + 2 * shift}.items(), constant)
        return Cost(tuple(gradient), cost.constant)

    step = bisect_left(range(_STEPS), True, 1, key=lambda step: raised(step).is_convex(poll))
    return DiagonalShift(replace(program, objective=Objective.of(raised(step))), shifts(step), bounds)
