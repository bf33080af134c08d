"""Collects answers within a run's limits, and puts them in order."""

from __future__ import annotations

from typing import Literal

from tonecli.exact.rows import Rows, RowSet
from tonecli.model.errors import Stopped
from tonecli.model.outcome import Outcome
from tonecli.runtime.context import Context

Sort = Literal["vertices", "rays"]

# The bytes of rows that the kernel can sort within the grace of a stopped run.
_QUICK_BYTES = 1 << 26
# Where even so few were too many, this part of them is tried: sorting it takes about a tenth of the time.
_RETRIED_SHARE = 1 / 8
# What sorting needs for each row, beside two copies of it: its key, its index and the allocator's share.
_KEY_BYTES = 64


class Listing:
    """The answers that are certain. It streams each once, and raises Stopped when enough are there."""

    def __init__(self, context: Context) -> None:
        self._limits, self._stream, self._settings = context.limits, context.stream, context.settings
        self._room = 1 if context.settings.one else context.settings.max_results
        self._sets = {"vertices": RowSet(), "rays": RowSet()}
        self._counts = dict.fromkeys(self._sets, 0)

    def add(self, sort: Sort, rows: Rows) -> int:
        """Returns how many answers there are."""
        new = self._sets[sort].add(rows)
        taken = new if self._room is None else new[: self._room - sum(self._counts.values())]
        self._counts[sort] += len(taken)
        self._limits.reserved += 2 * taken.bytes + _KEY_BYTES * len(taken)
        if self._stream and taken:
            batch = taken.ordered()
            self._stream(Outcome(vertices=batch) if sort == "vertices" else Outcome(rays=batch))
        # A trace needs every stage, even if one answer is enough.
        if (taken and not self._settings.trace) if self._settings.one else len(taken) < len(new):
            raise Stopped("result limit")
        return sum(self._counts.values())

    def close(self, sort: Sort) -> Rows:
        self._limits.reserved = 0
        rows = self._sets[sort].close()
        return rows if len(rows) == self._counts[sort] else rows[: self._counts[sort]]


def in_order(rows: Rows, context: Context) -> tuple[Rows, str | None]:
    """The rows, sorted. If time is up, as many as can be sorted in a moment, and the reason."""
    if len(rows) <= 1:
        return rows, None
    try:
        if rows.bytes > _QUICK_BYTES:
            context.limits.poll_clock()
        return rows.ordered(context.limits.poll_with_grace), None
    except Stopped as stop:
        share = _QUICK_BYTES / rows.bytes if rows.bytes > _QUICK_BYTES else _RETRIED_SHARE
        return in_order(rows[: max(int(len(rows) * share), 1)], context)[0], stop.reason
