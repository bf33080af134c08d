"""Exact data as floating-point numbers near 1, whatever its own range. Only proposals rest on these."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import ldexp, log2
from operator import add
from typing import NamedTuple

from tonecli.exact.doubles import rounded, size
from tonecli.linear.pairs import BASIC, LOWER, Corner, Pairs, Poll, Row

Sizes = dict[int, float]

# Columns that need no larger power of two are taken to have their natural scale.
_MILD = 16
_PASSES = 16
# An entry that scaling leaves larger is cut down to this power of two. It still outweighs all others.
_LARGEST_ENTRY = 30


def median(values: Iterable[int]) -> int:
    ordered = sorted(values)
    return ordered[len(ordered) // 2] if ordered else 0


class Scaled(NamedTuple):
    """`entries` are those of the matrix, each times 2^(rows[i] + columns[j])."""

    rows: list[int]
    columns: list[int]
    entries: list[list[float]]


def scaled_by(matrix: Sequence[Row], rows: list[int], columns: list[int], poll: Poll) -> Scaled:
    entries = []
    for row, shift in zip(matrix, rows, strict=True):
        poll()
        entries.append(scaled_row(row, shift, columns))
    return Scaled(rows, columns, entries)


def balance(matrix: Sequence[Row], width: int, poll: Poll) -> tuple[list[int], list[int]]:
    """Exponents for the rows and the columns, with which the largest entry of each is near 1."""
    by_row: list[Sizes] = []
    by_column: list[Sizes] = [{} for _ in range(width)]
    for i, row in enumerate(matrix):
        poll()
        by_row.append(dict(zip(row, map(log2, map(abs, row.values())), strict=True)))
        for j, bits in by_row[i].items():
            by_column[j][i] = bits
    rows = _by_largest(by_row, means := [0.0] * width)
    if max(columns := _by_largest(by_column, rows), default=0) > _MILD:
        # Geometric means undo any scale that the columns were given, but tiny entries mislead them.
        for _ in range(_PASSES):
            poll()
            means = _by_means(by_column, _by_means(by_row, means))
        rows = _by_largest(by_row, means)
        columns = _by_largest(by_column, rows)
    return rows, columns


def scaled_constraints(pairs: Pairs, poll: Poll) -> Scaled:
    """The matrix A of a program. Its Q has a say in the scale of the variables."""
    width, matrix = pairs.width, pairs.rows[pairs.width :]
    rows, columns = balance([*matrix, *pairs.hessian], width, poll)
    return scaled_by(matrix, rows[: len(matrix)], columns, poll)


def scaled_pairs(pairs: Pairs, poll: Poll) -> Scaled:
    """The whole matrix M. That of a program keeps its symmetry."""
    if not pairs.is_program:
        return scaled_by(pairs.rows, *balance(pairs.rows, pairs.width, poll), poll)
    rows, columns, _ = scaled_constraints(pairs, poll)
    shift = median(row[j].bit_length() + 2 * columns[j] for j, row in enumerate(pairs.rows) if j in row) // 2
    exponents = [exponent - shift for exponent in columns] + [exponent + shift for exponent in rows]
    return scaled_by(pairs.rows, exponents, exponents, poll)


def scaled_row(row: Row, shift: int, columns: Sequence[int]) -> list[float]:
    try:
        entries = [ldexp(value, shift + columns[j]) for j, value in row.items()]
        if max(map(abs, entries), default=0) < 1 << _LARGEST_ENTRY:
            return entries
    except OverflowError:
        pass
    return [rounded(value, 1, shift + columns[j], _LARGEST_ENTRY) for j, value in row.items()]


def _by_means(lines: list[Sizes], across: Sequence[float]) -> list[float]:
    shift = across.__getitem__
    return [-(sum(line.values()) + sum(map(shift, line))) / (len(line) or 1) for line in lines]


def _by_largest(lines: list[Sizes], across: Sequence[float]) -> list[int]:
    shift = across.__getitem__
    return [-round(max(map(add, line.values(), map(shift, line)), default=0)) for line in lines]


def fault_size(corner: Corner, i: int, unknowns: Sequence[int], forms: Sequence[int]) -> int:
    """The power of two of a fault, where each unknown and each form is multiplied by 2 to its exponent."""
    if (place := corner.faults[i]) == BASIC:
        return size(corner.forms[i], corner.denominator) + forms[i]
    bound = (corner.pairs.lower if place == LOWER else corner.pairs.upper)[i]
    return size(*corner.room(i, bound or 0)) + unknowns[i]
