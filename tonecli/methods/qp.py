"""The methods for a linear or quadratic program without conditions (section 5b)."""

from __future__ import annotations

from functools import partial

from tonecli.analysis import rounding
from tonecli.linear import Optimum, Region
from tonecli.methods import convex, nonconvex
from tonecli.methods.boundedness import find_witness
from tonecli.methods.optima import optima_among, solutions_up_to_limit
from tonecli.model.forms import Affine
from tonecli.model.outcome import Outcome
from tonecli.model.problem import Program
from tonecli.reductions.kuhn_tucker import kuhn_tucker
from tonecli.reductions.reduction import without_objective
from tonecli.runtime.context import Context


def solve_convex(program: Program, context: Context) -> Outcome:
    context.runs("simplex", "a linear or convex program needs no enumeration")
    return _noting_rounding(program, convex.solve(program, Region(program, context.poll), context), context)


def solve_nonconvex(program: Program, context: Context) -> Outcome:
    region = Region(program, context.poll)
    if (settled := _without_optimum(program, region, context, is_convex=False)) is None:
        return nonconvex.solve(program, region, context)
    context.runs("simplex", "the program is infeasible or unbounded")
    return _noting_rounding(program, settled, context)


def list_kkt_points(program: Program, context: Context, *, is_convex: bool) -> Outcome:
    """Enumerates the whole Kuhn-Tucker system, for `kkt` or a trace. The optima are among its points."""
    settings = context.settings
    settled = _without_optimum(program, Region(program, context.poll), context, is_convex=is_convex)
    if settled and _noting_rounding(program, settled, context).is_infeasible and not settings.trace:
        context.runs("simplex", "the program is infeasible")
        return settled
    system = kuhn_tucker(program)
    limit = settings.max_results if settings.kkt else None
    found = solutions_up_to_limit(system.then(without_objective), limit, context)
    if settled is None and not found.reason:
        settled = system.invert(optima_among(found, system.problem, context), context)
    points = system.invert_rows(found.vertices)
    return (settled or Outcome())._replace(reason=found.reason, trace=found.trace, kkt_points=points)


def _without_optimum(
    program: Program, region: Region, context: Context, *, is_convex: bool
) -> Outcome | None:
    """The outcome of an infeasible or unbounded program; None if it has an optimum."""
    found = region.minimize(program.cost if is_convex else Affine({}))
    if not isinstance(found, Optimum):
        return convex.without_optimum(found)
    witness = None if is_convex else find_witness(program, program.cost, region, context)
    return Outcome(witness=witness) if witness else None


def _noting_rounding(program: Program, outcome: Outcome, context: Context) -> Outcome:
    if outcome.witness and not context.is_auxiliary:
        rounding.note_if_nearly_bounded(
            program, outcome.witness[1][1:], partial(_is_bounded, context), context
        )
    return outcome


def _is_bounded(context: Context, program: Program) -> bool:
    region, is_convex = Region(program, context.poll), program.cost.is_convex(context.poll)
    return _without_optimum(program, region, context, is_convex=is_convex) is None
