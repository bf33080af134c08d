"""Exact data as floating-point numbers near 1, whatever its own range. Only proposals rest on these."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import ldexp, log2
from operator import add
from typing import NamedTuple

from tonecli.exact.doubles import rounded, size
from tonecli.interruptible import polled
from tonecli.linear.mixed_lcp import BASIC, LOWER, BasicSolution, MixedLcp, Poll, SparseRow

Sizes = dict[int, float]

# Columns that need no larger power of two are taken to have their natural scale. A round
# number: a spread of five digits does floating point no harm, and needless scaling can mislead it.
_MILD = 16
# Each pass of geometric means reads the whole matrix. A round number, as the result need only be rough.
_PASSES = 16
# An entry that scaling leaves larger is cut down to this power of two. It still outweighs all others,
# and stays far below the 1e15 at which HiGHS refuses a matrix.
_LARGEST_ENTRY = 30


def median(values: Iterable[int]) -> int:
    ordered = sorted(values)
    return ordered[len(ordered) // 2] if ordered else 0


class ScaledMatrix(NamedTuple):
    """A scaled matrix: its `entries` are the exact ones, each times 2^(rows[i] + columns[j])."""

    rows: list[int]
    columns: list[int]
    entries: list[list[float]]


def scaled_by(matrix: Sequence[SparseRow], rows: list[int], columns: list[int], poll: Poll) -> ScaledMatrix:
    entries = [scaled_row(row, shift, columns) for row, shift in zip(polled(matrix, poll), rows, strict=True)]
    return ScaledMatrix(rows, columns, entries)


def balance(matrix: Sequence[SparseRow], width: int, poll: Poll) -> tuple[list[int], list[int]]:
    """Equilibration: exponents for rows and columns with which the largest entry of each is near 1."""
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


def scaled_constraints(lcp: MixedLcp, poll: Poll) -> ScaledMatrix:
    """The scaled matrix A of a program. Its Q has a say in the scale of the variables."""
    width, matrix = lcp.width, lcp.rows[lcp.width :]
    rows, columns = balance([*matrix, *lcp.hessian], width, poll)
    return scaled_by(matrix, rows[: len(matrix)], columns, poll)


def scaled_lcp(lcp: MixedLcp, poll: Poll) -> ScaledMatrix:
    """The whole matrix M, scaled. That of a program keeps its symmetry."""
    if not lcp.is_program:
        return scaled_by(lcp.rows, *balance(lcp.rows, lcp.width, poll), poll)
    rows, columns, _ = scaled_constraints(lcp, poll)
    shift = median(row[j].bit_length() + 2 * columns[j] for j, row in enumerate(lcp.rows) if j in row) // 2
    exponents = [exponent - shift for exponent in columns] + [exponent + shift for exponent in rows]
    return scaled_by(lcp.rows, exponents, exponents, poll)


def scaled_row(row: SparseRow, shift: int, columns: Sequence[int]) -> list[float]:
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


def infeasibility_size(solution: BasicSolution, i: int, unknowns: Sequence[int], forms: Sequence[int]) -> int:
    """The binary exponent of an infeasibility, where unknowns and forms are scaled by these exponents."""
    if (status := solution.infeasibilities[i]) == BASIC:
        return size(solution.forms[i], solution.denominator) + forms[i]
    bound = (solution.lcp.lower if status == LOWER else solution.lcp.upper)[i]
    return size(*solution.distance(i, bound or 0)) + unknowns[i]
