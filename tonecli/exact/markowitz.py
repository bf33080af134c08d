"""The row echelon form of a sparse matrix, over the rationals or modulo a prime.

The pivots depend on the pattern of the rows alone, and reduced problems that are saved depend on the pivots.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from heapq import heapify, heappop, heappush
from math import isqrt
from typing import Any

from tonecli.interruptible import Poll

# Nonzero entries by column: fractions where the `prime` is 0, and else residues.
Row = dict[int, Any]
# The residue of a long fraction passes for that of a short one about once in 2 to this many times.
_SPARE_BITS = 30


def add(row: Row, factor: Any, other: Row, prime: int) -> None:
    """Adds a multiple of the other row."""
    for j, entry in other.items():
        value = row.get(j, 0) + factor * entry
        if value := value % prime if prime else value:
            row[j] = value
        else:
            row.pop(j, None)


def pivots(
    given: Iterable[Row], prime: int, poll: Poll, reluctance: Callable[[int], int] = lambda _: 0
) -> Iterator[tuple[int, Row]]:
    """Solves rows that are zero, and uses them up: each pivot, as a combination of columns that are left.

    The shortest row comes first, with the shortest of its columns of least `reluctance` (after Markowitz).
    """
    rows, holders = dict(enumerate(given)), defaultdict[int, set[int]](set)
    for i, row in rows.items():
        for j in row:
            holders[j].add(i)
    queue = [(len(row), i) for i, row in rows.items()]
    heapify(queue)
    while queue:
        length, i = heappop(queue)
        if not length or len(rows.get(i, ())) != length:
            continue
        row = rows.pop(i)
        pivot = min(row, key=lambda j: (reluctance(j), len(holders[j]), -j))
        entry, rest = row.pop(pivot), Row()
        add(rest, pow(-entry, -1, prime) if prime else -1 / entry, row, prime)
        yield pivot, rest
        others = holders.pop(pivot) - {i}
        for k in others:
            poll()
            add(rows[k], rows[k].pop(pivot), rest, prime)
            heappush(queue, (len(rows[k]), k))
        for j in rest:
            holders[j].remove(i)
            holders[j] |= others
            holders[j] -= {k for k in others if j not in rows[k]}


def substituted(row: Row, values: Mapping[int, Row], prime: int) -> Row:
    """The row, with each column that has a value replaced by it."""
    total = Row()
    for j, entry in row.items():
        add(total, entry, values.get(j, {j: 1}), prime)
    return total


def back_substituted(steps: list[tuple[int, Row]], prime: int, poll: Poll) -> dict[int, Row]:
    """Each pivot as a combination of the columns that are no pivots."""
    values: dict[int, Row] = {}
    for pivot, rest in reversed(steps):
        poll()
        values[pivot] = substituted(rest, values, prime)
    return values


def reconstructed(residue: int, prime: int) -> Fraction:
    """The short fraction with this residue (Wang 1981). Raises OverflowError if it has none."""
    limit, (a, b), (s, t) = isqrt(prime >> _SPARE_BITS), (prime, residue), (0, 1)
    while b > limit:
        quotient = a // b
        a, b, s, t = b, a - quotient * b, t, s - quotient * t
    if abs(t) > limit:
        raise OverflowError
    return Fraction(b, t)
