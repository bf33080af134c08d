"""A nonconvex cost on one face: an ordinary program, for the solver of those."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from threading import Event

from tonecli.exact.linear import Vector, cleared, primitive
from tonecli.exact.rows import Rows
from tonecli.linear import Region, Unbounded
from tonecli.methods.branch_and_bound.relaxations.convex import Least, Poll, Relaxation
from tonecli.model.cost import Cost
from tonecli.model.errors import Stopped
from tonecli.model.forms import Affine
from tonecli.model.problem import Objective, Program
from tonecli.model.result import ProgramResult
from tonecli.reductions.face import linked, on_face
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context, Standing


def face_program(program: Program, zeros: Collection[int], point: Vector) -> Reduction[Program]:
    """Without conditions. Helpers that nothing joins to the other variables stay at the face's `point`."""
    size = len(program.variables)
    moving = linked(program, range(size - program.helpers), set(range(size)).difference(zeros))
    column, cost = {j: k for k, j in enumerate(moving)}, program.cost
    gradient = tuple(
        Affine(cost.gradient[j].restricted(column).coefficients, cost.gradient[j].constant) for j in moving
    )
    face = on_face(replace(program, conditions=()), zeros, moving, point)
    own = face.problem.with_objective(Objective.of(Cost(gradient, cost.constant)))
    return Reduction(replace(own, helpers=_helpers(program, moving)), face.steps, face.inverses)


def solved(face: Program, context: Context) -> ProgramResult:
    """Its helpers count as variables. Raises Stopped unless only the list of optima is cut short."""
    from tonecli.solvers.programs import solve

    result = solve(replace(face, helpers=0), context._replace(standing=Standing()))
    if result.reason not in (None, "result limit"):
        raise Stopped(str(result.reason))
    return result


def nonconvex_relaxation(program: Program, poll: Poll) -> Relaxation:
    region = Region(program, poll)

    def least(zeros: Collection[int]) -> Least | Unbounded | None:
        point = region.point(zeros)
        if point is None:
            return None
        face = face_program(program, zeros, point)
        if face.problem.variables:
            context = Context.of({"jobs": 1, "cancel": _Polled(poll)}).auxiliary()
            result = solved(face.problem, context.with_options({"one": True}))
            if witness := result.witness:
                denominator, start = cleared(witness.x)
                rows = Rows([(denominator, *start), (0, *primitive(witness.direction))])
                return Unbounded(*face.invert(rows))
            point = face.invert(result.optima.rows)[0]
        return Least(point, program.cost_at(point))

    return least


class _Polled(Event):
    """Is never set: the look at it raises, once the search is stopped."""

    def __init__(self, poll: Poll) -> None:
        super().__init__()
        self._poll = poll

    def is_set(self) -> bool:
        self._poll()
        return False


def _helpers(program: Program, variables: Sequence[int]) -> int:
    return sum(j >= len(program.variables) - program.helpers for j in variables)
