"""Sparse integer systems: elimination while it is cheap (Markowitz 1957), and dense blocks for the rest."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from heapq import heapify, heappop, heappush
from itertools import count
from math import lcm
from typing import TYPE_CHECKING, Any, NamedTuple

from tonecli.interruptible import Poll as Poll
from tonecli.interruptible import polled

if TYPE_CHECKING:
    from tonecli.exact.lifting import DenseFactor

# A Fraction or one of FLINT's, which are ten times as fast once they are imported.
Rational = Any
Rows = dict[int, dict[int, Rational]]

# With fewer operations than this, Python's fractions are done before FLINT is imported: they take about
# 4 µs each, and the import 35 ms.
_FLINT_WORK = 6000
# From about so many bits, the length of a number costs more than the interpreter's own overhead.
_LONG_BITS = 256
# A sparse pivot is taken while its updates cost less than the row that it spares a dense block of order n:
# the `n` entries to copy, and `n**2` steps that FLINT makes so many times faster. Both are round numbers.
_FLINT_SPEEDUP, _FEW_UPDATES = 400, 32


def rational_type(work: int) -> Callable[..., Rational]:
    """The quicker type for so many operations. Once FLINT is loaded it is that for any number of them."""
    if work < _FLINT_WORK and "flint" not in sys.modules:
        return Fraction
    from flint import fmpq

    return fmpq


def _weight(entry: Rational) -> int:
    """The work of one operation on an entry, as Python's gcd takes time by the square of the length."""
    return 1 + int(entry.numerator.bit_length() // _LONG_BITS) ** 2


class _Elimination(NamedTuple):
    """One step of Gaussian elimination: `row` gives the unknown `column`, and others lost `multiples`."""

    row: int
    column: int
    pivot: Rational
    rest: dict[int, Rational]
    multiples: list[tuple[int, Rational]]


class _DenseBlock(NamedTuple):
    """A dense block. Each of `rows` was multiplied by its scale to clear its denominators."""

    factor: DenseFactor
    rows: list[tuple[int, Rational]]
    columns: list[int]


class Factor:
    """The exact LU factorization of a matrix of any shape and rank. It uses up the rows that it is given.

    The rank of a dense block is found modulo a prime, and is too low if that is unlucky. See `factors`.
    """

    def __init__(self, rows: Rows, poll: Poll, attempt: int = 0) -> None:
        self.poll, self._attempt = poll, attempt
        self._work = sum(len(row) * _weight(max(row.values(), key=abs)) for row in rows.values() if row)
        self._rational = rational_type(self._work)
        self._steps: list[_Elimination] = []
        column_rows: dict[int, set[int]] = {}
        for i, row in rows.items():
            for j in row:
                column_rows.setdefault(j, set()).add(i)
        for i, j in self._pivots(rows, column_rows):
            self._eliminate(i, j, rows, column_rows)
        self._blocks = [self._dense(rows, *block) for block in components(rows, column_rows)]

    @property
    def columns(self) -> set[int]:
        """As many independent columns as the rank."""
        return {step.column for step in self._steps}.union(*(block.columns for block in self._blocks))

    @property
    def is_modular(self) -> bool:
        """Whether its rank rests on a prime."""
        return bool(self._blocks)

    def solve(self, right: Mapping[int, int]) -> tuple[int, dict[int, int]]:
        """A positive denominator and the nonzero numerators of the solution on `columns`, if there is one."""
        rational, sides = self._rational, dict[int, Rational](right)
        for step in self._steps:
            if step.multiples and (side := sides.get(step.row)):
                self.poll()
                for i, multiple in step.multiples:
                    sides[i] = sides.get(i, 0) - multiple * side
        # The unknowns are kept times the blocks' long denominator, so that their own stay short.
        scale, x = self._solve_blocks(sides)
        long = rational(scale)
        for step in reversed(self._steps):
            total = long * side if (side := sides.get(step.row)) else 0
            for j, entry in step.rest.items():
                if j in x:
                    total -= entry * x[j]
            if total:
                self.poll()
                x[step.column] = total / step.pivot
        common = rational(1).numerator
        for value in x.values():
            if common % value.denominator:
                self.poll()
                common *= rational(common, value.denominator).denominator
        return scale * int(common), {j: int(v.numerator * (common // v.denominator)) for j, v in x.items()}

    def _solve_blocks(self, sides: Mapping[int, Rational]) -> tuple[int, dict[int, Rational]]:
        parts = []
        for factor, rows, columns in self._blocks:
            values = [sides.get(i, 0) * scale for i, scale in rows]
            if any(values):
                common = lcm(*{int(value.denominator) for value in values})
                denominator, numerators = factor.solve([(value * common).numerator for value in values])
                parts.append((denominator * common, columns, numerators))
        scale, x = lcm(*(part[0] for part in parts)), {}
        for denominator, columns, numerators in parts:
            weight = self._rational(scale // denominator)
            x.update({j: weight * value for j, value in zip(columns, numerators, strict=True) if value})
        return scale, x

    def _pivots(self, rows: Rows, column_rows: dict[int, set[int]]) -> Iterator[tuple[int, int]]:
        """The pivots in Markowitz order: from the shortest row or column, until a dense solve costs less."""
        lines = [(len(row), 0, i) for i, row in rows.items()] + [
            (len(h), 1, j) for j, h in column_rows.items()
        ]
        heapify(lines)
        while lines:
            length, is_column, k = heappop(lines)
            if not length or len((column_rows if is_column else rows).get(k, ())) != length:
                continue
            i = min(column_rows[k], key=lambda i: len(rows[i])) if is_column else k
            j = k if is_column else min(rows[k], key=lambda j: len(column_rows[j]))
            if updates := (len(rows[i]) - 1) * (len(column_rows[j]) - 1):
                pivot = rows[i][j]
                updates *= 1 + (pivot.numerator.bit_length() + pivot.denominator.bit_length()) // _LONG_BITS
                self._work += updates
                if self._rational is Fraction and self._work > _FLINT_WORK:
                    self._change_to_flint(rows)
                spared = _FEW_UPDATES + len(rows) + len(rows) ** 2 // _FLINT_SPEEDUP
                if self._rational is not Fraction and updates > spared:
                    return
            others, columns = column_rows[j] - {i}, rows[i]
            yield i, j
            for other in others:
                heappush(lines, (len(rows[other]), 0, other))
            for column in columns:
                heappush(lines, (len(column_rows[column]), 1, column))

    def _change_to_flint(self, rows: Rows) -> None:
        rational = self._rational = rational_type(self._work)

        def changed(value: Rational) -> Rational:
            return value if isinstance(value, int) else rational(value.numerator, value.denominator)

        for row in (*rows.values(), *(step.rest for step in self._steps)):
            row.update({j: changed(value) for j, value in row.items()})
        self._steps = [
            step._replace(pivot=changed(step.pivot), multiples=[(i, changed(m)) for i, m in step.multiples])
            for step in self._steps
        ]

    def _eliminate(self, i: int, j: int, rows: Rows, column_rows: dict[int, set[int]]) -> None:
        self.poll()
        rest = rows.pop(i)
        pivot = self._rational(rest.pop(j))
        for column in rest:
            column_rows[column].remove(i)
        multiples = []
        for other in column_rows.pop(j) - {i}:
            row = rows[other]
            multiple = row.pop(j) / pivot
            multiples.append((other, multiple))
            for column, entry in rest.items():
                if column not in row:
                    row[column] = -multiple * entry
                    column_rows[column].add(other)
                elif value := row[column] - multiple * entry:
                    row[column] = value
                else:
                    del row[column]
                    column_rows[column].remove(other)
        self._steps.append(_Elimination(i, j, pivot, rest, multiples))

    def _dense(self, rows: Rows, own_rows: list[int], columns: list[int]) -> _DenseBlock:
        from flint import fmpq_mat

        from tonecli.exact.lifting import DenseFactor

        entries, scales = [], []
        for i in own_rows:
            self.poll()
            row = rows[i]
            numerators, scale = fmpq_mat([[row.get(j, 0) for j in columns]]).numer_denom()
            entries.append(numerators.entries())
            scales.append(self._rational(scale))
        factor = DenseFactor(entries, self.poll, self._attempt)
        return _DenseBlock(
            factor, [(own_rows[i], scales[i]) for i in factor.rows], [columns[j] for j in factor.columns]
        )


def components(rows: Rows, column_rows: dict[int, set[int]]) -> Iterator[tuple[list[int], list[int]]]:
    """The connected components of a matrix: the rows and columns of each independent block."""
    waiting = {i for i, row in rows.items() if row}
    while waiting:
        own_rows = [waiting.pop()]
        columns: set[int] = set()
        for i in own_rows:
            for j in rows[i].keys() - columns:
                columns.add(j)
                own_rows += (new := column_rows[j] & waiting)
                waiting -= new
        yield own_rows, sorted(columns)


def factors(rows: Rows, poll: Poll, start: int = 0) -> Iterator[Factor]:
    """Factors of one matrix by prime after prime, for a caller that checks the rank. Few are unlucky."""
    for attempt in count(start):
        yield Factor({i: dict(row) for i, row in polled(rows.items(), poll)}, poll, attempt)


def null_space(rows: Rows, columns: list[int], poll: Poll) -> Rows:
    """A sparse basis of the vectors over `columns` that are orthogonal to these integer rows.

    Each is listed under a column in which it is positive, and the others are zero.
    """
    bases = (null_vectors(rows, set(columns) - factor.columns, factor) for factor in factors(rows, poll))
    return next(basis for basis in bases if basis is not None)


def null_vectors(rows: Rows, columns: Iterable[int], factor: Factor) -> Rows | None:
    """A null vector for each of some columns that the factor left out. None shows its rank to be too low."""
    entries: Rows = defaultdict(dict)
    for i, row in rows.items():
        for j, value in row.items():
            entries[j][i] = -value
    basis = {}
    for j in sorted(columns):
        denominator, vector = factor.solve(entries[j])
        vector[j] = denominator
        sums: dict[int, int] = {}
        for k, weight in polled(vector.items(), factor.poll):
            for i, value in entries[k].items():
                sums[i] = sums.get(i, 0) + weight * value
        if any(sums.values()):
            return None
        basis[j] = vector
    return basis
