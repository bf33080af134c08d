"""Cones and polyhedra: the whole solution set."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from tonecli.analysis.pieces import shape
from tonecli.methods.enumeration.solutions import Solutions, in_order
from tonecli.model.errors import Stopped
from tonecli.model.points import Points
from tonecli.model.problem import Cone, System
from tonecli.model.result import Piece, SetResult, blank, stopped
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context
from tonecli.solvers.presolve import wanted_solutions

RESULT = SetResult


def system(problem: System) -> Reduction[System]:
    from tonecli.reductions.plain import plain_form

    return plain_form(problem)


def solve(problem: System, context: Context) -> SetResult:
    if context.options.get("edges"):
        return _with_edges(problem, solve(problem, context.with_options({"edges": False})), context)
    if not problem.is_plain:
        from tonecli.solvers.helpers import solve_set

        return solve_set(problem, context)
    on_answers = context.options.get("on_answers")
    stream = (lambda batch: on_answers(_listed(problem, batch))) if on_answers else None
    result = described(problem, wanted_solutions(Reduction(problem), context, stream), context)
    if result.status == "infeasible":
        from tonecli.analysis.infeasibility import is_linearly_feasible

        with suppress(Stopped):
            return replace(result, linear_feasible=is_linearly_feasible(problem, context))
    return result


def described(problem: System, found: Solutions, context: Context) -> SetResult:
    """The solutions in order; and if they are all there, how they combine."""
    (vertices, late), (rays, later) = in_order(found.vertices, context), in_order(found.rays, context)
    result = _listed(problem, found._replace(vertices=vertices, rays=rays))
    if reason := found.reason or late or later:
        return stopped(result, reason)
    if not vertices and not isinstance(problem, Cone):
        return replace(result, status="infeasible", pieces=() if context.options.get("pieces") else None)
    if context.options.get("one"):
        return replace(result, status="solved")
    if not problem.conditions and not context.options.get("pieces"):
        return replace(result, status="solved", convex=True)
    count = len(vertices)
    try:
        convex, sets = shape(vertices + rays, count or len(rays), problem, context)
    except Stopped as stop:
        return stopped(result, stop.reason)
    pieces = (
        Piece(tuple(i for i in s if i < count), tuple(i - count for i in s if i >= count)) for s in sets or ()
    )
    return replace(result, status="solved", convex=convex, pieces=None if sets is None else tuple(pieces))


def _with_edges(problem: System, result: SetResult, context: Context) -> SetResult:
    from tonecli.analysis.edges import edges

    if result.reason:
        return result
    try:
        pairs = edges(result.vertices.rows, result.rays.rows, len(result.lines), problem, context.poll)
        return replace(result, edges=tuple(pairs))
    except Stopped as stop:
        return stopped(result, stop.reason)


def _listed(problem: System, found: Solutions) -> SetResult:
    vertices, rays, lines = (Points.of(rows, problem) for rows in found[:3])
    return replace(blank(SetResult, problem), vertices=vertices, rays=rays, lines=lines, trace=found.trace)
