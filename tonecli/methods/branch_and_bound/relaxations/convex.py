"""The convex relaxation of a face: its linear or quadratic program without the conditions, solved exactly."""

from __future__ import annotations

from collections.abc import Collection

from tonecli.interruptible import Poll
from tonecli.linear import Infeasible, Region, Unbounded
from tonecli.methods.branch_and_bound.relaxations.protocol import FaceOptimum, FaceRelaxation
from tonecli.model.problem import Program


def convex_relaxation(program: Program, poll: Poll) -> FaceRelaxation:
    region = Region(program, poll)

    def least(zeros: Collection[int]) -> FaceOptimum | Unbounded | None:
        found = region.minimize(program.cost, zeros)
        if isinstance(found, Infeasible):
            return None
        return found if isinstance(found, Unbounded) else FaceOptimum(found.point, found.value, found.zeros)

    return least
