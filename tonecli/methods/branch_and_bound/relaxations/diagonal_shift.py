"""A nonconvex cost as a convex one less some squares, which lie above their chords on any interval."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from tonecli.analysis.propagation import SignedBounds
from tonecli.exact.doubles import power_of_two
from tonecli.linear import Optimum, Region
from tonecli.methods.branch_and_bound import faces
from tonecli.methods.branch_and_bound.relaxations.convex import Poll
from tonecli.model.cost import Cost
from tonecli.model.forms import affine
from tonecli.model.problem import Objective, Program

# The squares are tried at so many sizes.
_STEPS = 32


class Concavity(NamedTuple):
    """The cost is that of `convex` less each sag times its variable's square. Those have both `ends`."""

    convex: Program
    sags: dict[int, Fraction]
    ends: SignedBounds


def concavity_of(program: Program, poll: Poll) -> Concavity | None:
    """None if a curved variable has no limit, or if there are so few conditions that faces do better."""
    cost, region, ends = program.cost, Region(program, poll), {}
    curved = {
        j: terms for j, (terms, _) in enumerate(cost.gradient) if terms and terms != {j: abs(terms.get(j, 0))}
    }
    if len(curved) > 2 * len(program.conditions):
        return None
    zeros = faces.marked(faces.whole(program), "0")
    for j, sign in product(curved, (1, -1)):
        if not isinstance(least := region.minimize(affine([(j, sign)]), zeros, extreme=False), Optimum):
            return None
        ends[j, sign] = least.value
    # Gershgorin's discs, where each variable's range is about 1, give squares that are large enough.
    widths = {j: power_of_two(-ends[j, -1] - ends[j, 1]) for j in curved}
    enough = {
        j: sum(-q if k == j else abs(q) * widths[k] / widths[j] for k, q in terms.items()) / Fraction(2)
        for j, terms in curved.items()
    }

    def sags(step: int) -> dict[int, Fraction]:
        return {j: sag * step / _STEPS for j, sag in enough.items() if sag > 0}

    def raised(step: int) -> Cost:
        gradient = list(cost.gradient)
        for j, sag in sags(step).items():
            terms, constant = gradient[j]
            gradient[j] = affine({**terms, j: terms.get(j, 0) + 2 * sag}.items(), constant)
        return Cost(tuple(gradient), cost.constant)

    step = bisect_left(range(_STEPS), True, 1, key=lambda step: raised(step).is_convex(poll))
    return Concavity(replace(program, objective=Objective.of(raised(step))), sags(step), ends)
