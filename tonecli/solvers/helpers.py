"""Solves a problem's plain form, and leaves its helper variables out of the result."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar, cast

from tonecli.analysis.infeasibility import is_linearly_feasible
from tonecli.methods.enumeration.solutions import Solutions
from tonecli.model.errors import Stopped
from tonecli.model.points import Points
from tonecli.model.problem import Program, System
from tonecli.model.result import ProgramResult, Result, SetResult
from tonecli.reductions.plain import plain_form
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context
from tonecli.solvers import sets

_P = TypeVar("_P", bound=System)
_R = TypeVar("_R", SetResult, ProgramResult)


def solve_set(problem: System, context: Context) -> SetResult:
    reduction = plain_form(problem)

    def projected(found: Result) -> SetResult:
        lists = found.vertices, found.rays, found.lines
        vertices, rays, lines = (Points.of(reduction.invert(points.rows), problem) for points in lists)
        renamed = replace(cast("SetResult", found), variables=problem.variables, slacks=problem.slacks)
        return replace(renamed, vertices=vertices, rays=rays, lines=lines)

    inner = context
    if on_answers := context.options.get("on_answers"):
        inner = context.with_options({"on_answers": lambda batch: on_answers(projected(batch))})
    result = projected(solve_plain(problem, reduction, sets.solve, inner))
    if result.status == "solved" and problem.free_factors:
        # The plain form cuts each piece where a free factor is zero.
        found = Solutions(result.vertices.rows, result.rays.rows, result.lines.rows, trace=result.trace)
        return sets.described(problem, found, context)
    # Vertices keep their order, as they fix their helpers. Rays have another scale without them.
    rays = result.rays.rows.ordered()
    if result.pieces:
        place = {ray: index for index, ray in enumerate(rays)}
        moved = [place[ray] for ray in result.rays.rows]
        pieces = [piece._replace(rays=tuple(sorted(moved[i] for i in piece.rays))) for piece in result.pieces]
        result = replace(result, pieces=tuple(sorted(pieces)))
    return replace(result, rays=Points.of(rays, problem))


def solve_program(program: Program, context: Context) -> ProgramResult:
    from tonecli.methods import lpcc as conditional
    from tonecli.solvers.program_blocks import in_blocks

    reduction = cast("Reduction[Program]", plain_form(program))
    result = solve_plain(
        program, reduction, lambda plain, inner: in_blocks(plain, conditional.solve, inner), context
    )
    return replace(
        result,
        variables=program.variables,
        slacks=program.slacks,
        optima=Points.of(result.optima.rows, program),
    )


def solve_plain(
    problem: System, reduction: Reduction[_P], solve: Callable[[_P, Context], _R], context: Context
) -> _R:
    try:
        result = solve(reduction.problem, context)
    finally:
        context.record.chain = reduction.steps + context.record.chain
    if result.linear_feasible is False and problem.followers:
        with suppress(Stopped):
            return replace(result, linear_feasible=is_linearly_feasible(problem, context))
    return result
