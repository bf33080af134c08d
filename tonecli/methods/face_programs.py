"""The exact solver of faces for a nonconvex QPCC: on one face it is an ordinary program."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from tonecli.analysis.blocks import program_groups
from tonecli.exact.linear import Vector
from tonecli.interruptible import Poll
from tonecli.linear import Region, Unbounded
from tonecli.methods import qp
from tonecli.methods.branch_and_bound.relaxations.protocol import FaceOptimum, FaceRelaxation
from tonecli.model.cost import Cost
from tonecli.model.errors import Stopped
from tonecli.model.forms import Affine
from tonecli.model.outcome import Outcome
from tonecli.model.problem import Objective, Program
from tonecli.model.settings import Settings
from tonecli.reductions.blocks import blocks
from tonecli.reductions.face import linked, on_face
from tonecli.reductions.program_blocks import Block, solve_program_blocks
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context


def face_program(program: Program, zeros: Collection[int], point: Vector) -> Reduction[Program]:
    """The program on a face. Auxiliary variables that nothing joins to the others stay at `point`."""
    size = len(program.variables)
    moving = linked(program, range(size - program.auxiliaries), set(range(size)).difference(zeros))
    column, cost = {j: k for k, j in enumerate(moving)}, program.cost
    gradient = tuple(
        Affine(cost.gradient[j].restricted(column).coefficients, cost.gradient[j].constant) for j in moving
    )
    face = on_face(replace(program, conditions=()), zeros, moving, point)
    own = face.problem.with_objective(Objective.of(Cost(gradient, cost.constant)))
    return face + Reduction(replace(own, auxiliaries=_auxiliaries(program, moving)))


def solved(face: Reduction[Program], context: Context) -> Outcome:
    """The face's optima with all variables. Raises Stopped unless only their list is cut short."""
    found = face.solve(lambda program, inner: _solve(replace(program, auxiliaries=0), inner), context)
    if found.reason not in (None, "result limit"):
        raise Stopped(str(found.reason))
    return found


def _solve(program: Program, context: Context) -> Outcome:
    """On a face the cost may turn out to be convex, or to fall into blocks."""
    if program.cost.is_convex(context.poll):
        return qp.solve_convex(program, context)
    is_large = len(program.variables) > context.settings.presolve_above
    if not is_large or len(groups := program_groups(program, context.poll)) == 1:
        return qp.solve_nonconvex(program, context)
    parts = [
        Block(group, part, partial(Reduction(part.problem).solve, _solve))
        for group, part in zip(groups, blocks(program, groups), strict=True)
    ]
    return solve_program_blocks(parts, program, context)


def nonconvex_relaxation(program: Program, poll: Poll) -> FaceRelaxation:
    region = Region(program, poll)

    def least(zeros: Collection[int]) -> FaceOptimum | Unbounded | None:
        point = region.point(zeros)
        if point is None:
            return None
        face = face_program(program, zeros, point)
        if face.problem.variables:
            found = solved(face, Context.of(Settings(jobs=1), poll).auxiliary().changed(one=True))
            if found.witness:
                return Unbounded(*found.witness)
            point = found.vertices[0]
        return FaceOptimum(point, program.cost_at(point))

    return least


def _auxiliaries(program: Program, variables: Sequence[int]) -> int:
    return sum(j >= len(program.variables) - program.auxiliaries for j in variables)
