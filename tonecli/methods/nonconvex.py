"""A nonconvex program that has an optimum: its best Kuhn-Tucker points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from tonecli.analysis.cost_bounds import first_dual_bound
from tonecli.analysis.finite_box import finite_box
from tonecli.exact.rows import Rows, RowSet
from tonecli.linear import Region
from tonecli.methods.branch_and_bound.kkt_search import Bounding, KuhnTucker, is_allowed
from tonecli.methods.enumeration.choice import is_resumed
from tonecli.methods.enumeration.solutions import extreme_solutions
from tonecli.methods.optima import best_of, optimal, proved_optimal
from tonecli.model.errors import Stopped, UsageError
from tonecli.model.problem import Program
from tonecli.model.result import ProgramResult
from tonecli.reductions.canonical import canonical_form
from tonecli.reductions.concave import blocked_concave_terms, without_chords
from tonecli.reductions.flats import without_flats
from tonecli.reductions.kuhn_tucker import kuhn_tucker
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context
from tonecli.runtime.search import Search
from tonecli.solvers.multipliers import with_multipliers

# Seconds between two looks at whether the value is proved.
_WATCH = 0.1


def solve(program: Program, region: Region, context: Context) -> ProgramResult:
    narrowed = blocked_concave_terms(program)
    reduction = narrowed.then(kuhn_tucker)
    best = _Best(program, reduction, context)
    if point := region.point():
        context.standing.reach(point, program.cost_at(point))

    engine, flatless = None, None
    box = finite_box(narrowed.problem, region, context.poll)
    if not box and (flatless := without_flats(narrowed.problem, context.poll)):
        box = finite_box(flatless, Region(flatless, context.poll), context.poll)
    if box:
        floor = first_dual_bound(narrowed.problem.cost, region, box, context.poll)
        context.standing.prove(floor)
        one, width = bool(context.options.get("one")), 1 + len(reduction.problem.variables)
        by_stages = context.options.get("engine") == "stage"
        engine = _chosen(
            Bounding(narrowed.problem, best.cost, width, box, floor, _cone, one, by_stages), context
        )
    if engine is None:
        unlimited = context.with_options({"max_results": None})
        found = extreme_solutions(reduction, unlimited, lambda batch: best.take(batch.vertices))
        result = best_of(program, reduction, found, context)
    else:
        result = _by_bound(program, engine, best, context, is_flat=flatless is not None)
    return with_multipliers(result, program, without_chords(program, narrowed.problem, best.rows()))


class _Best:
    """The best solutions of the Kuhn-Tucker system so far."""

    def __init__(self, program: Program, reduction: Reduction[Program], context: Context) -> None:
        self._program, self._context, self.reduction = program, context, reduction
        self._form = reduction.problem.cost.linear_part
        self.cost = self._form.in_integers()
        self.value: Fraction | None = None
        self._rows, self._optima = RowSet(), RowSet()

    def take(self, rows: Rows) -> int:
        value = rows.least(self.cost) if rows else None
        if value is not None and (self.value is None or value <= self.value):
            rows = rows.where_zero([self._form._replace(constant=self._form.constant - value).in_integers()])
            if value != self.value:
                point = self.reduction.invert(rows[:1])[0]
                self._context.standing.reach(point, self._program.cost_at(point))
                self.value, self._rows, self._optima = value, RowSet(), RowSet()
            self._optima.add(self.reduction.invert(self._rows.add(rows)))
        return len(self._optima)

    @property
    def is_proved(self) -> bool:
        return self.value is not None and self._context.standing.floor == self.value

    def rows(self) -> Rows:
        return self._rows.close()

    def optima(self) -> Rows:
        return self._optima.close()


def _by_bound(
    program: Program, engine: Bounding, best: _Best, context: Context, *, is_flat: bool
) -> ProgramResult:
    record, limit = context.record, context.options.get("max_results")
    record.engine, record.why = engine.name, "every extreme optimum is in a known box"
    record.chain = best.reduction.steps

    def take(rows: Rows) -> int:
        count = best.take(rows)
        if limit and count > limit and best.is_proved:
            raise Stopped("result limit")
        return count

    def watch() -> None:
        if best.is_proved and context.standing.point:
            proved_optimal(program, context.standing.point, context)
        else:
            context.limits.remind(_WATCH, watch)

    if not engine.one and not context.is_auxiliary:
        watch()
    reason = None
    try:
        with context.timing():
            Search(engine, context, take).finish(engine)
    except Stopped as stop:
        if not best.is_proved:
            raise
        reason = stop.reason
    others = True if is_flat else None if engine.one or reason else False
    return optimal(program, best.optima(), others, reason, context)


def _chosen(engine: Bounding, context: Context) -> Bounding | None:
    """None for a search of the cone alone. A checkpoint is resumed in the way that it was begun."""
    options = context.options
    if not is_allowed(options):
        return None
    if path := options.get("checkpoint"):
        from tonecli.runtime.checkpoint import read_header

        saved = read_header(path).get("problem")
        with_ties, without = replace(engine, one=False), replace(engine, one=True)
        if saved == with_ties.fingerprint():
            return with_ties
        if saved == without.fingerprint():
            if not engine.one:
                raise UsageError(f"{path} holds a search for one optimum", "add --one, or name another file")
            return engine
        if saved and is_resumed(_cone(engine.program, context.poll).cone, context):
            return None
    return engine


def _cone(program: Program, poll: Callable[[], None]) -> KuhnTucker:
    canonical = canonical_form(kuhn_tucker(program).problem, poll)
    return KuhnTucker(canonical.problem.cone, canonical.invert)
