"""Supports: bit sets of the coordinates that are not zero."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_


def union(supports: Iterable[int]) -> int:
    return reduce(or_, supports, 0)


def broken(support: int, conditions: Sequence[int]) -> int | None:
    """The index of a condition none of whose factors is zero."""
    return next((k for k, factors in enumerate(conditions) if support & factors == factors), None)
