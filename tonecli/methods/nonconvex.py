"""A nonconvex program that has an optimum: its best Kuhn-Tucker points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from tonecli import kernel
from tonecli.analysis.cost_bounds import first_dual_bound
from tonecli.analysis.finite_box import finite_box
from tonecli.analysis.programs import proved_optimal
from tonecli.exact.linear import Vector
from tonecli.exact.rows import Rows, RowSet
from tonecli.linear import Region
from tonecli.methods.branch_and_bound.kkt_search import KktSearch, KuhnTucker
from tonecli.methods.branch_and_bound.nodes import Start
from tonecli.methods.branch_and_bound.tree import Tree
from tonecli.methods.enumeration.compiled import Stages
from tonecli.methods.missing_bounds import noting_if_slow, open_sides
from tonecli.methods.optima import by_enumeration, least_points
from tonecli.model.errors import Stopped, UsageError
from tonecli.model.outcome import Outcome
from tonecli.model.problem import Program
from tonecli.reductions.canonical import canonical_form
from tonecli.reductions.concave import blocked_concave_terms
from tonecli.reductions.flats import without_flats
from tonecli.reductions.kuhn_tucker import kuhn_tucker
from tonecli.reductions.reduction import Inverse
from tonecli.runtime.checkpoint_header import saved_fingerprint
from tonecli.runtime.context import Context
from tonecli.runtime.search import Search

# Seconds between two looks at whether the value is proved: short beside the wait for the note on ties.
_WATCH = 0.1


def solve(program: Program, region: Region, context: Context) -> Outcome:
    if point := region.point():
        context.bounds.update_incumbent(point, program.cost_at(point))
    return blocked_concave_terms(program).solve(partial(_best_kkt_points, region), context)


def _best_kkt_points(region: Region, program: Program, context: Context) -> Outcome:
    """By branch and bound if a box holds every extreme optimum, and otherwise by enumeration."""
    system, settings, search, flatless = kuhn_tucker(program), context.settings, None, None
    box = finite_box(program, region, context.poll)
    if not box and (flatless := without_flats(program, context.poll)):
        box = finite_box(flatless, Region(flatless, context.poll), context.poll)
    if box:
        dual_bound = first_dual_bound(program.cost, region, box, context.poll)
        context.bounds.update_dual_bound(dual_bound)
        cost, width = system.problem.cost.linear_part.in_integers(), 1 + len(system.problem.variables)
        search = _chosen(
            KktSearch(program, cost, width, Start(dual_bound, box), _cone, settings, bool(settings.one)),
            context,
        )
    if search is None:
        with noting_if_slow(program, partial(open_sides, program, context.poll), context):
            return system.solve(by_enumeration, context)
    found = system.solve(partial(_by_bound, search, system.invert_rows), context)
    return found._replace(has_other_optima=True) if flatless else found


class _BestKktRows:
    """The best solutions of the Kuhn-Tucker system so far."""

    def __init__(self, system: Program, projection: Inverse, context: Context) -> None:
        self._system, self._projection, self._bounds = system, projection, context.bounds
        self.value: Fraction | None = None
        # One of the rows. Reading it from their set would copy them all, and ties can come by the million.
        self.first: Vector = ()
        self.rows, self._optima = RowSet(), RowSet()

    def take(self, rows: Rows) -> int:
        """Returns how many points of the program they are."""
        if rows := least_points(rows, self._system):
            value = self._system.cost_at(rows[0])
            if self.value is None or value < self.value:
                self._bounds.update_incumbent(rows[0], value)
                self.value, self.first, self.rows, self._optima = value, rows[0], RowSet(), RowSet()
            if value == self.value:
                self._optima.add(self._projection(self.rows.add(rows)))
        return len(self._optima)

    @property
    def is_proved(self) -> bool:
        return self.value is not None and self._bounds.dual_bound == self.value


def _by_bound(search: KktSearch, projection: Inverse, system: Program, context: Context) -> Outcome:
    context.runs(Tree.name, "a box holds every extreme optimum, so the objective can prune the search")
    best, limit = _BestKktRows(system, projection, context), context.settings.max_results

    def take(rows: Rows) -> int:
        count = best.take(rows)
        if limit and count > limit and best.is_proved:
            raise Stopped("result limit")
        return count

    def watch() -> None:
        if best.is_proved:
            proved_optimal(system, best.first, context)
        else:
            context.limits.remind(_WATCH, watch)

    if not search.one and not context.is_auxiliary:
        watch()
    reason = None
    try:
        with context.timing():
            tree = Tree(search)
            Search(tree, context, take).finish(tree)
    except Stopped as stop:
        if not best.is_proved:
            raise
        reason = stop.reason
    return Outcome(best.rows.close(), reason=reason, has_other_optima=None if search.one else False)


def _chosen(search: KktSearch, context: Context) -> KktSearch | None:
    """None for a search of the cone alone. A checkpoint is resumed in the way that it was begun."""
    if context.settings.needs_paper or not kernel.native:
        return None
    if saved := saved_fingerprint(path := context.settings.checkpoint):
        with_ties, without = replace(search, one=False), replace(search, one=True)
        if saved == with_ties.fingerprint():
            return with_ties
        if saved == without.fingerprint():
            if not search.one:
                raise UsageError(f"{path} holds a search for one optimum", "add --one, or name another file")
            return search
        if saved == Stages(_cone(search.program, context.poll).cone).fingerprint():
            return None
    return search


def _cone(program: Program, poll: Callable[[], None]) -> KuhnTucker:
    canonical = canonical_form(kuhn_tucker(program).problem, poll)
    return KuhnTucker(canonical.problem.cone, canonical.invert_rows)
