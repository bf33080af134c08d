"""Products of sparse integer matrices, whose rows hold no zeros."""

from __future__ import annotations

from collections.abc import Iterable, Mapping


def transposed(rows: Iterable[Mapping[int, int]]) -> dict[int, dict[int, int]]:
    """The columns that are not zero."""
    columns: dict[int, dict[int, int]] = {}
    for i, row in enumerate(rows):
        for j, a in row.items():
            columns.setdefault(j, {})[i] = a
    return columns


def composed(terms: Iterable[tuple[int, int]], rows: Mapping[int, Mapping[int, int]]) -> dict[int, int]:
    """The sum of the rows, each times its weight among the terms. A row that is missing is zero."""
    sums: dict[int, int] = {}
    for i, weight in terms if rows else ():
        if i in rows:
            for j, a in rows[i].items():
                sums[j] = sums.get(j, 0) + weight * a
    return {j: total for j, total in sums.items() if total}
