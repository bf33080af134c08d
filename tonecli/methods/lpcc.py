"""A linear or quadratic program with complementarity constraints (LPCC, QPCC), by branch and bound."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

from tonecli.analysis.programs import proved_optimal
from tonecli.exact.rows import Rows
from tonecli.methods.branch_and_bound.face_search import FaceSearch
from tonecli.methods.branch_and_bound.findings import BestFindings
from tonecli.methods.branch_and_bound.qpcc_search import QpccSearch
from tonecli.methods.branch_and_bound.relaxations.convex import convex_relaxation
from tonecli.methods.branch_and_bound.tree import Tree
from tonecli.methods.enumeration.search import extreme_solutions
from tonecli.methods.face_programs import nonconvex_relaxation
from tonecli.methods.missing_bounds import Side, falling_sides, noting_if_slow, open_sides
from tonecli.methods.ties import Ties
from tonecli.model.errors import Stopped
from tonecli.model.outcome import Outcome
from tonecli.model.problem import Program
from tonecli.reductions.plain import declared_part
from tonecli.runtime.checkpoint_header import saved_fingerprint
from tonecli.runtime.context import Context
from tonecli.runtime.search import Search


def convex_root(program: Program, context: Context) -> FaceSearch:
    """The search of a convex program, with its root relaxation solved."""
    with context.timing():
        return FaceSearch(program, convex_relaxation, context.settings, context.poll)


def solve(
    program: Program,
    context: Context,
    *,
    is_convex: bool,
    root: FaceSearch | None = None,
    dual_bound: Fraction | None = None,
) -> Outcome:
    """The plan may know the `root` of this very program, or a `dual_bound` from before it was reduced."""
    context.runs(Tree.name, "branch and bound prunes the faces of the conditions by the objective")
    if dual_bound is not None:
        context.bounds.update_dual_bound(dual_bound)
    found = BestFindings(program)

    def take(rows: Rows) -> int:
        found.take(rows)
        if found.best:
            context.bounds.update_incumbent(found.best.point, found.best.cost)
        return int(found.best is not None)

    with context.timing():
        search = root or _search(program, context, is_convex=is_convex)
        tree = Tree(search)
        with noting_if_slow(program, partial(_missing_bounds, search, context), context):
            Search(tree, context, take).finish(tree)
    if found.half_line:
        return Outcome(witness=found.half_line)
    if not found.best:
        return Outcome()
    first = declared_part(program)(Rows([found.best.point]))
    if context.settings.one:
        return Outcome(first, has_other_optima=None)
    proved_optimal(program, found.best.point, context)
    ties = Ties(search, context)
    try:
        ties.add(found.tied_faces, found.best.cost)
    except Stopped as stop:
        return Outcome(ties.optima.close() or first, reason=stop.reason)
    return Outcome(ties.optima.close(), has_other_optima=ties.has_others)


def _missing_bounds(search: FaceSearch, context: Context) -> Iterator[Side]:
    if not search.is_convex:
        yield from open_sides(search.program, context.poll)
    elif context.bounds.dual_bound is None:
        yield from falling_sides(search.with_cuts, context.poll)


def _search(program: Program, context: Context, *, is_convex: bool) -> FaceSearch:
    """A checkpoint that was begun on faces alone is resumed so."""
    settings = context.settings
    if is_convex:
        return FaceSearch(program, convex_relaxation, settings, context.poll)
    search = QpccSearch(program, nonconvex_relaxation, settings, context.poll)
    if saved := saved_fingerprint(settings.checkpoint):
        search.uses_boxes &= saved != FaceSearch.fingerprint(search)
    return search


def with_trace(solve: Callable[[Context], Outcome], program: Program, context: Context) -> Outcome:
    """The extreme solutions are listed for the trace alone: a quadratic cost may be least elsewhere."""
    listed = extreme_solutions(program.polyhedron, context.unlimited())
    found = Outcome(reason=listed.reason) if listed.reason else solve(context.changed(trace=False))
    return found._replace(trace=listed.trace)
