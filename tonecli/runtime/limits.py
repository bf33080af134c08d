"""The clock of one run, and what ends it early."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterable
from typing import TypeVar

from tonecli.model.errors import Stopped
from tonecli.model.settings import Settings
from tonecli.runtime import memory

_T = TypeVar("_T")

# Seconds between two looks at the memory in use. A look reads a file, and in this time one thread cannot
# fill the margin below.
_MEMORY_INTERVAL = 0.005
# The rest of the limit is for what is allocated between two looks, and for writing the result.
_MEMORY_MARGIN = 0.92


class Limits:
    def __init__(self, settings: Settings, outer: Callable[[], None] | None = None) -> None:
        self._jobs, self._memory = settings.jobs, settings.memory_limit
        # What the answers so far will need when they are put in order.
        self.reserved = 0
        self._cancel, self._outer, self._grace = settings.cancel, outer, settings.grace_seconds
        self._seconds = math.inf if settings.time_limit is None else settings.time_limit
        self._start = time.perf_counter()
        self._memory_checked = 0.0
        self._grace_ends = math.inf
        self._reminder: tuple[float, Callable[[], None]] | None = None

    @property
    def jobs(self) -> int:
        return self._jobs or _usable_cores()

    @property
    def memory(self) -> int:
        """The default takes longer to read than a small problem to solve, so it waits until it is needed."""
        self._memory = self._memory or memory.default_limit()
        return self._memory

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def free_memory(self) -> int:
        return max(int(self.memory * _MEMORY_MARGIN) - self.reserved - memory.in_use(), 0)

    def poll(self) -> None:
        """Raises Stopped if the run is cancelled or past a limit."""
        seconds = time.perf_counter() - self._start
        if reason := self._out_of_time(seconds):
            raise Stopped(reason)
        if (reminder := self._reminder) and seconds >= reminder[0]:
            self._reminder = None
            reminder[1]()
        if seconds - self._memory_checked > _MEMORY_INTERVAL:
            self._memory_checked = seconds
            self.require(0)

    def require(self, size: int) -> None:
        """Raises Stopped unless there is room for so many more bytes."""
        most = self.memory * _MEMORY_MARGIN - self.reserved - size
        if memory.in_use() > most:
            memory.release()
            if memory.in_use() > most:
                raise Stopped("memory limit")

    def remind(self, seconds: float, call: Callable[[], None]) -> None:
        """If the run still polls after so many more seconds, the call is made."""
        self._reminder = self.seconds + seconds, call

    def cancel_reminder(self) -> None:
        self._reminder = None

    def poll_clock(self) -> None:
        if reason := self._out_of_time(self.seconds):
            raise Stopped(reason)

    def poll_with_grace(self) -> None:
        """Polls the work on answers that are found, which goes on for a moment after the run is stopped."""
        seconds = self.seconds
        if (reason := self._out_of_time(seconds)) and seconds > self._grace_ends:
            raise Stopped(reason)

    def as_many_as_fit(self, items: Iterable[_T]) -> tuple[list[_T], str | None]:
        """The items that come before the grace is over, at least one; and why, if that is not all."""
        taken: list[_T] = []
        # The work before it may have used up the grace, and would be lost without some time for this.
        self._grace_ends = max(self._grace_ends, self.seconds + self._grace / 2)
        try:
            for item in items:
                if taken:
                    self.poll_with_grace()
                taken.append(item)
        except Stopped as stop:
            return taken, stop.reason
        return taken, None

    def _out_of_time(self, seconds: float) -> str | None:
        if self._outer:
            self._outer()
        is_cancelled = self._cancel is not None and self._cancel.is_set()
        if not is_cancelled and seconds < self._seconds:
            return None
        self._grace_ends = min(self._grace_ends, seconds + self._grace)
        return "interrupted" if is_cancelled else "time limit"


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
