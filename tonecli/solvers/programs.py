"""Linear and quadratic programs (section 5b): which solver takes which."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from tonecli.analysis import rounding
from tonecli.exact.linear import fractions
from tonecli.linear import Optimum, Region
from tonecli.methods import convex
from tonecli.methods.boundedness import find_witness
from tonecli.methods.enumeration.solutions import in_order
from tonecli.methods.optima import best_of, solutions_up_to_limit
from tonecli.model.errors import Stopped, UsageError
from tonecli.model.forms import Affine
from tonecli.model.problem import Program, System
from tonecli.model.result import ProgramResult, ValuedPoint, blank, stopped
from tonecli.reductions.kuhn_tucker import kuhn_tucker
from tonecli.reductions.plain import plain_form
from tonecli.reductions.reduction import Reduction, without_objective
from tonecli.runtime.context import Context
from tonecli.solvers import helpers
from tonecli.solvers.multipliers import with_multipliers
from tonecli.solvers.presolve import with_known_zeros
from tonecli.solvers.program_blocks import in_blocks

RESULT = ProgramResult


def system(program: Program) -> Reduction[System]:
    return kuhn_tucker(program).then(without_objective) if program.is_ordinary else plain_form(program)


def solve(program: Program, context: Context) -> ProgramResult:
    standing = context.standing
    standing.sign = -1 if program.objective.maximize else 1
    try:
        result = _solve(program, context)
    except Stopped as stop:
        result = stopped(blank(ProgramResult, program), stop.reason)
    if not result.reason or result.best:
        return result
    x = standing.point and fractions(standing.point[: 1 + len(program.variables)])
    return replace(
        result, best=ValuedPoint(x, program.objective.value(x)) if x else None, bound=standing.bound
    )


def _solve(program: Program, context: Context) -> ProgramResult:
    options = context.options
    if options.get("pieces"):
        context.notes.add(
            "a program has no pieces to list; `tone convert --to system` gives a system that has"
        )
    if not program.is_ordinary:
        if options.get("kkt"):
            raise UsageError(
                "Kuhn-Tucker points are only for a program without conditions or a follower",
                "leave out --kkt",
            )
        if not program.is_plain:
            return helpers.solve_program(program, context)
        return in_blocks(program, _with_conditions, context)
    if program.cost.is_convex(context.poll):
        return _without_conditions(program, context, is_convex=True)
    if options.get("kkt"):
        return _without_conditions(program, context)
    return in_blocks(program, _without_conditions, context)


def _with_conditions(program: Program, context: Context) -> ProgramResult:
    from tonecli.methods import lpcc as conditional

    return conditional.solve(with_known_zeros(program, context), context)


def _without_conditions(program: Program, context: Context, *, is_convex: bool = False) -> ProgramResult:
    """`is_convex` may be known already."""
    options = context.options
    region, is_convex = Region(program, context.poll), is_convex or program.cost.is_convex(context.poll)
    lists_stationary_points = options.get("kkt") or options.get("trace")
    if is_convex and not lists_stationary_points:
        result = convex.solve(program, region, context)
    else:
        result = _status(program, region, is_convex, context)
    if result.status == "infeasible":
        rounding.note_if_nearly_feasible(program, context)
        if not options.get("trace"):
            return replace(result, kkt_points=()) if options.get("kkt") else result
    else:
        rounding.note_if_nearly_convex(program, is_convex, context)
    if result.witness:
        rounding.note_if_nearly_bounded(
            program, result.witness.direction, partial(_is_bounded, context), context
        )
    if lists_stationary_points:
        return _by_stationary_points(program, result, context)
    if is_convex or result.witness:
        return result
    from tonecli.methods import nonconvex

    return nonconvex.solve(program, region, context)


def _status(program: Program, region: Region, is_convex: bool, context: Context) -> ProgramResult:
    """A result that has no optima yet."""
    found = region.minimize(program.cost if is_convex else Affine({}))
    if not isinstance(found, Optimum):
        return convex.without_optimum(program, found)
    witness = None if is_convex else find_witness(program, program.cost, region, context)
    return replace(blank(ProgramResult, program, "unbounded" if witness else "optimal"), witness=witness)


def _is_bounded(context: Context, program: Program) -> bool:
    region = Region(program, context.poll)
    return _status(program, region, program.cost.is_convex(context.poll), context).status == "optimal"


def _by_stationary_points(program: Program, result: ProgramResult, context: Context) -> ProgramResult:
    """Lists every extreme solution of the Kuhn-Tucker system, to which nothing is added."""
    reduction = kuhn_tucker(program)
    limit = context.options.get("max_results") if context.options.get("kkt") else None
    found = solutions_up_to_limit(reduction.then(without_objective), limit, context)
    if result.status == "optimal":
        result = with_multipliers(best_of(program, reduction, found, context), program, found.vertices)
    result = stopped(replace(result, trace=found.trace), found.reason)
    if not context.options.get("kkt"):
        return result
    rows, late = in_order(reduction.invert(found.vertices), context)
    points, later = context.limits.as_many_as_fit(
        ValuedPoint(x, program.objective.value(x)) for x in map(fractions, rows[:limit])
    )
    return stopped(replace(result, kkt_points=tuple(points)), result.reason or late or later)
