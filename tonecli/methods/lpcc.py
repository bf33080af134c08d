"""A linear or quadratic program with complementarity constraints (LPCC, QPCC), by branch and bound."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from tonecli.analysis.programs import proved_optimal
from tonecli.exact.rows import Rows
from tonecli.methods.branch_and_bound.face_search import Bounding
from tonecli.methods.branch_and_bound.findings import Findings
from tonecli.methods.branch_and_bound.relaxations.convex import convex_relaxation
from tonecli.methods.enumeration.search import extreme_solutions
from tonecli.methods.face_programs import nonconvex_relaxation
from tonecli.methods.ties import Ties
from tonecli.model.errors import Stopped
from tonecli.model.outcome import Outcome
from tonecli.model.problem import Program
from tonecli.reductions.plain import declared_part
from tonecli.runtime.context import Context
from tonecli.runtime.search import Search


def convex_root(program: Program, context: Context) -> Bounding:
    """The tree of a convex program, with its root relaxation solved."""
    with context.timing():
        return Bounding(program, convex_relaxation, context.poll)


def solve(
    program: Program,
    context: Context,
    *,
    is_convex: bool,
    root: Bounding | None = None,
    dual_bound: Fraction | None = None,
) -> Outcome:
    """The plan may know the `root` of this very program, or a `dual_bound` from before it was reduced."""
    context.runs(Bounding.name, "branch and bound prunes the faces of the conditions by the objective")
    if dual_bound is not None:
        context.bounds.update_dual_bound(dual_bound)
    found = Findings(program)

    def take(rows: Rows) -> int:
        found.take(rows)
        if found.point and found.cost is not None:
            context.bounds.update_incumbent(found.point, found.cost)
        return int(found.point is not None)

    with context.timing():
        engine = root or Bounding(
            program, convex_relaxation if is_convex else nonconvex_relaxation, context.poll
        )
        Search(engine, context, take).finish(engine)
    if found.half_line:
        return Outcome(witness=found.half_line)
    if found.point is None or found.cost is None:
        return Outcome()
    first = declared_part(program)(Rows([found.point]))
    if context.settings.one:
        return Outcome(first, has_other_optima=None)
    proved_optimal(program, found.point, context)
    ties = Ties(engine, context)
    try:
        ties.add(found.ties, found.cost)
    except Stopped as stop:
        return Outcome(ties.optima.close() or first, reason=stop.reason)
    return Outcome(ties.optima.close(), has_other_optima=ties.has_others)


def with_trace(solve: Callable[[Context], Outcome], program: Program, context: Context) -> Outcome:
    """The extreme solutions are listed for the trace alone: a quadratic cost may be least elsewhere."""
    listed = extreme_solutions(program.polyhedron, context.unlimited())
    found = Outcome(reason=listed.reason) if listed.reason else solve(context.changed(trace=False))
    return found._replace(trace=listed.trace)
