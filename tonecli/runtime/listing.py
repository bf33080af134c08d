"""Collects answers within a run's limits, and puts them in order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from tonecli.exact.rows import Rows, RowSet
from tonecli.model.errors import Stopped
from tonecli.model.outcome import Description, Outcome
from tonecli.model.planes import Planes
from tonecli.runtime.context import Context

if TYPE_CHECKING:
    from tonecli.runtime.spool import Spool

Sort = Literal["vertices", "rays", "inequalities"]

# The bytes of rows that the kernel can sort within the grace of a stopped run.
_QUICK_BYTES = 1 << 26
# Where even so few were too many, this part of them is tried: sorting it takes about a tenth of the time.
_RETRIED_SHARE = 1 / 8
# What sorting needs for each row, beside two copies of it: its key, its index and the allocator's share.
_KEY_BYTES = 64


class Listing:
    """The answers that are certain. It streams each once, and raises Stopped when enough are there.

    Where the context has an overflow, it holds only the first answers and passes the others on.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._room = 1 if context.settings.one else context.settings.max_results
        self._sets: dict[Sort, RowSet] = defaultdict(RowSet)
        self._held: dict[Sort, int] = defaultdict(int)
        # Rows that are not held and may come again. Only sorting them tells.
        self._spools: dict[Sort, Spool] = {}
        self.passed_on = 0
        # Whether the engine at work finds no row twice.
        self.is_distinct = False

    def __len__(self) -> int:
        return sum(self._held.values()) + self.passed_on

    @property
    def holds_all(self) -> bool:
        return not (self.passed_on or self._spools)

    @property
    def is_full(self) -> bool:
        return any(self._context.is_too_much(rows.bytes) for rows in self._sets.values())

    def add(self, sort: Sort, rows: Rows) -> int:
        """Returns how many answers there are."""
        context = self._context
        if context.is_too_much(self._sets[sort].bytes):
            self._overflow(sort, self._sets[sort].missing(rows))
            return len(self)
        new = self._sets[sort].add(rows)
        taken = new if self._room is None else new[: self._room - len(self)]
        self._held[sort] += len(taken)
        if not context.overflow:
            context.limits.reserved += 2 * taken.bytes + _KEY_BYTES * len(taken)
        if context.stream and taken:
            context.stream(_batch(sort, taken.ordered()))
        # A trace needs every stage, even if one answer is enough.
        if (taken and not context.settings.trace) if context.settings.one else len(taken) < len(new):
            raise Stopped("result limit")
        return len(self)

    def flush(self, sort: Sort, watch: Callable[[Rows], object] = len) -> None:
        """Once all rows have come: passes on those that had to wait, and shows each batch to `watch`."""
        for rows in self._spools.pop(sort).batches() if sort in self._spools else ():
            self._context.limits.poll_with_grace()
            watch(rows)
            self._pass_on(sort, rows)

    def held(self, sort: Sort) -> Rows:
        return self._sets[sort].rows()

    def close(self, sort: Sort) -> Rows:
        """The rows that it holds."""
        self._context.limits.reserved = 0
        rows = self._sets[sort].close()
        return rows if len(rows) == self._held[sort] else rows[: self._held[sort]]

    def _overflow(self, sort: Sort, rows: Rows) -> None:
        if self.is_distinct and sort not in self._spools:
            self._pass_on(sort, rows)
            return
        if sort not in self._spools:
            from tonecli.runtime.spool import Spool

            self._spools[sort] = Spool(self._context.held_bytes)
        self._spools[sort].add(rows)

    def _pass_on(self, sort: Sort, rows: Rows) -> None:
        self.passed_on += len(rows)
        for receive in filter(None, (self._context.stream, self._context.overflow) if rows else ()):
            receive(_batch(sort, rows))


def _batch(sort: Sort, rows: Rows) -> Outcome:
    if sort == "inequalities":
        return Outcome(description=Description(Planes(), Planes(rows)))
    return Outcome(vertices=rows) if sort == "vertices" else Outcome(rays=rows)


def in_order(rows: Rows, context: Context) -> tuple[Rows, str | None]:
    """The rows, sorted. If time is up, as many as can be sorted in a moment, and the reason."""
    if rows.total <= 1:
        return rows, None
    try:
        if rows.bytes > _QUICK_BYTES:
            context.limits.poll_clock()
        return rows.ordered(context.limits.poll_with_grace), None
    except Stopped as stop:
        share = _QUICK_BYTES / rows.bytes if rows.bytes > _QUICK_BYTES else _RETRIED_SHARE
        return in_order(rows[: max(int(len(rows) * share), 1)], context)[0], stop.reason
