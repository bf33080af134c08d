"""Sets of small numbers, each held as an int with one bit for each member."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache


def bit_set(elements: Iterable[int]) -> int:
    return sum(1 << element for element in set(elements))


def members(bits: int) -> Iterator[int]:
    """The elements of a bit set, in descending order."""
    digits = bin(bits)
    place = 0
    while (place := digits.find("1", place + 1)) > 0:
        yield len(digits) - 1 - place


def holders(sets: Sequence[int], size: int) -> Callable[[int], int]:
    """A function from an element below `size` to the set of the indices of the sets that hold it."""
    digits = "".join([f"{bits:0{size}b}" for bits in reversed(sets)])
    return cache(lambda element: int(digits[size - 1 - element :: size] or "0", 2))
