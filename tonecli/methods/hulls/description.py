"""The part of a hull's description that is certain so far."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from tonecli.exact.linear import entries
from tonecli.exact.rows import Rows, RowSet
from tonecli.methods.enumeration.solutions import in_order
from tonecli.model.errors import Stopped
from tonecli.model.hull import Hull
from tonecli.model.planes import Planes
from tonecli.model.result import HullResult, blank, stopped
from tonecli.model.trace import Trace
from tonecli.runtime.context import Context


class Description:
    """Rows come in their normal form, and all equations first. Until then the set counts as empty."""

    def __init__(self, problem: Hull, context: Context) -> None:
        self._blank, self._context = blank(HullResult, problem), context
        self._equations: Planes | None = None
        self._facets = RowSet()
        self._room = context.options.get("max_results")
        self.essential: list[int] | None = None
        # For some inequalities, the input rows on each.
        self.incidence: Callable[[Planes], Iterable[list[int]]] | None = None
        self.trace: Trace | None = None

    def set_equations(self, rows: Rows) -> None:
        if self._equations is None:
            self._equations = Planes.of(rows)
            self._stream(replace(self._blank, equations=self._equations))

    def add(self, rows: Rows) -> int:
        """Takes facets, some of them twice, and 1 >= 0. Returns how many there are."""
        before = len(self._facets)
        new = self._facets.add(Planes.of(rows.where_not_zero(entries(range(1, rows.width)))).rows)
        taken = new if self._room is None else new[: self._room - before]
        self._context.limits.reserved += 2 * new.bytes
        if taken and self._context.options.get("on_answers"):
            self._stream(replace(self._blank, inequalities=Planes(taken.ordered())))
        if len(taken) < len(new):
            raise Stopped("result limit")
        return len(self._facets)

    def facets(self) -> Planes:
        return Planes(self._facets.rows())

    def result(self, reason: str | None) -> HullResult:
        self._context.limits.reserved = 0
        wants_incidence = self._context.options.get("incidence")
        if self._equations is None:
            empty = replace(
                self._blank, status="infeasible", dimension=-1, incidence=[] if wants_incidence else None
            )
            return stopped(self._blank, reason) if reason else empty
        rows = self._facets.close()
        rows, late = in_order(rows if self._room is None else rows[: self._room], self._context)
        result = replace(
            self._blank,
            status="solved",
            dimension=len(self._blank.variables) - len(self._equations),
            equations=self._equations,
            inequalities=Planes(rows),
            essential=self.essential,
            trace=self.trace,
        )
        if not (reason := reason or late) and wants_incidence and self.incidence:
            try:
                return replace(result, incidence=list(self.incidence(result.inequalities)))
            except Stopped as stop:
                reason = stop.reason
        return stopped(result, reason)

    def _stream(self, batch: HullResult) -> None:
        if on_answers := self._context.options.get("on_answers"):
            on_answers(batch)
