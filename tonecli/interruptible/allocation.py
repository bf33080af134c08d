"""A poll sees memory that grows by steps. What is allocated at one stroke is announced here first."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# About as much can be filled between two polls, and the limit has a margin for it.
_UNANNOUNCED_BYTES = 1 << 23

# Allocations lie deep in readers and data types, which know no run. A thread must be given its context.
_check: ContextVar[Callable[[int], None]] = ContextVar("check")


def require(size: int) -> None:
    """Stops the run if it has no room for so many more bytes. Count only those that will surely be filled."""
    if size > _UNANNOUNCED_BYTES and (check := _check.get(None)):
        check(size)


@contextmanager
def checked_by(check: Callable[[int], None]) -> Iterator[None]:
    """Inside, `check` is given each large size that is required, and raises if that is too much."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)
