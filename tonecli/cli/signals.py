"""Ctrl-C, SIGTERM, and the alarm that holds every phase to the limits."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager

from tonecli.interruptible import allocation
from tonecli.model.errors import InputError, Stopped
from tonecli.runtime import memory

# `timeout` and other launchers pass one signal on twice. Signals this close together count as one.
_ECHO_SECONDS = 0.1
# The deadline stops the run again and again, as work that is stopped may go on to other work.
_RING_SECONDS = 0.1
# Python fills some 20 MB in this time.
_WATCH_SECONDS = 0.02
# Room to load libraries, and to make a result of a run that is stopped.
_SPARE_BYTES = 32 << 20
_ENDING = (signal.SIGINT, signal.SIGTERM)


class Interrupted(BaseException):
    """Ends the process at once. Unlike KeyboardInterrupt, nothing on the way takes it for its own."""


def ending_on_signal() -> AbstractContextManager[None]:
    """Inside, a signal raises Interrupted."""
    return _handling(_ENDING, _interrupt)


class Deadline:
    """The moment at which the command is to stop: its time limit, or the first signal."""

    def __init__(self, seconds: float | None, memory_limit: int | None = None) -> None:
        self.moment = math.inf if seconds is None else time.monotonic() + seconds
        self.reason = "time limit"
        self.cancel = threading.Event()
        self._memory_limit = memory_limit

    @property
    def seconds_left(self) -> float | None:
        return None if self.moment == math.inf else max(self.moment - time.monotonic(), 0)

    def enforced(self, grace: float) -> AbstractContextManager[None]:
        """Inside, from `grace` seconds after the deadline on, Stopped is raised wherever Python is."""
        return _watching(self._clock(grace))

    @contextmanager
    def enforced_with_memory(self, grace: float) -> Iterator[int]:
        """As `enforced`, and also once the memory is past its limit, which this yields."""
        watch = _Memory(self._memory_limit)
        with allocation.checked_by(watch.require), _watching(self._clock(grace), lambda: watch.require(0)):
            yield watch.limit

    @contextmanager
    def moved_by_signal(self, grace: float) -> Iterator[int]:
        """As `enforced_with_memory`. A first signal is the deadline; a second raises Interrupted."""

        def react() -> None:
            if not self.cancel.is_set():
                self.moment, self.reason = min(self.moment, time.monotonic()), "interrupted"
                self.cancel.set()
            elif time.monotonic() - self.moment > _ECHO_SECONDS:
                _interrupt()

        with self.enforced_with_memory(grace) as limit, _handling(_ENDING, react):
            yield limit

    def _clock(self, grace: float) -> Callable[[], None]:
        last = time.monotonic()

        def check() -> None:
            nonlocal last
            if (now := time.monotonic()) >= max(self.moment + grace, last + _RING_SECONDS):
                last = now
                raise Stopped(self.reason)

        return check


class _Memory:
    """The memory limit, for code that does not poll. What is in use at first, or after a stop, is let be."""

    def __init__(self, limit: int | None) -> None:
        # Both are read now, as they import modules. The alarm may ring inside an import, and must make none.
        self.limit, self._settled = limit or memory.default_limit(), memory.in_use()

    def require(self, size: int) -> None:
        used = memory.in_use()
        if used + size > max(self.limit, self._settled + _SPARE_BYTES):
            self._settled = used
            raise Stopped("memory limit")


@contextmanager
def _watching(*checks: Callable[[], None]) -> Iterator[None]:
    """Inside, an alarm makes the checks again and again, wherever Python is."""
    if not hasattr(signal, "SIGALRM") or not _is_main_thread():
        yield
        return
    is_inside = True
    stops: list[str] = []

    def ring() -> None:
        try:
            for check in checks if is_inside else ():
                check()
        except Stopped as stop:
            stops.append(stop.reason)
            raise

    before = signal.getitimer(signal.ITIMER_REAL)
    with _handling([signal.SIGALRM], ring):
        try:
            signal.setitimer(signal.ITIMER_REAL, _WATCH_SECONDS, _WATCH_SECONDS)
            yield
        except InputError:
            # A reader takes whatever a library raises for damage to the file.
            if stops:
                raise Stopped(stops[0]) from None
            raise
        finally:
            is_inside = False
            signal.setitimer(signal.ITIMER_REAL, *before)


def _interrupt() -> None:
    raise Interrupted


def _is_main_thread() -> bool:
    """Only that may set a handler."""
    return threading.current_thread() is threading.main_thread()


@contextmanager
def _handling(numbers: Sequence[int], react: Callable[[], None]) -> Iterator[None]:
    before = {n: signal.signal(n, lambda *_: react()) for n in numbers} if _is_main_thread() else {}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
