"""Exact linear algebra on integer matrices."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import compress
from math import gcd, lcm
from typing import NamedTuple

from tonecli.exact import work
from tonecli.exact.digits import fraction
from tonecli.interruptible import Poll, call, never, polled
from tonecli.kernel import native

Vector = tuple[int, ...]

# So many entry updates take about 65 ms here, and importing FLINT takes 35 ms. Sparse rows take less.
_FLINT_WORK = 200_000
# Longer minors go to FLINT too, as Python's greatest common divisor takes time by the square of the length.
# At this length one takes a few milliseconds, so that ten of them pay for the import.
_FLINT_MINOR_BITS = 50_000


class Form(NamedTuple):
    """On a row `(d, *x)`, the sum of `coefficient * row[column]` over `denominator * (d or 1)`."""

    terms: tuple[tuple[int, int], ...]
    denominator: int = 1

    def numerator(self, row: Sequence[int]) -> int:
        return sum(coefficient * row[column] for column, coefficient in self.terms)

    def value(self, row: Sequence[int]) -> Fraction:
        return fraction(self.numerator(row), self.denominator * (row[0] or 1))


def entries(columns: Iterable[int]) -> list[Form]:
    """The forms that pick these entries of a row."""
    return [Form(((column, 1),)) for column in columns]


def spread(columns: Sequence[int], wanted: Sequence[int]) -> list[Form]:
    """The forms that take a row on `columns` to one on the `wanted`, with zeros in those that it lacks."""
    own = dict(zip(columns, entries(range(len(columns))), strict=True))
    return [own.get(j, Form(())) for j in wanted]


def numerators(forms: Sequence[Form]) -> list[Form]:
    """The forms times their least common denominator."""
    scale = lcm(*{form.denominator for form in forms})
    return [Form(tuple((j, a * (scale // own)) for j, a in terms)) for terms, own in forms]


def cleared(values: Collection[Fraction | int]) -> tuple[int, Vector]:
    """The least common denominator, and the values times it."""
    scale = lcm(*{value.denominator for value in values})
    if scale == 1:
        return 1, tuple([value.numerator for value in values])
    return scale, tuple([value.numerator * (scale // value.denominator) for value in values])


def short_form(coefficients: Mapping[int, Fraction], constant: Fraction) -> Form | None:
    """An affine function of x as one of `(d, *x)`, if there is a kernel and the denominator is one word."""
    return Form(*parts) if native and (parts := native.integer_form(coefficients, constant)) else None


def primitive(values: Collection[Fraction | int]) -> Vector:
    """The positive multiple of `values` in coprime integers."""
    return coprime(cleared(values)[1])


def fractions(row: Sequence[int]) -> tuple[Fraction, ...]:
    """The point x / d that `(d, *x)` stands for, or with d = 0 the direction x."""
    return tuple([fraction(entry, row[0] or 1) for entry in row[1:]])


def dense(terms: Iterable[tuple[int, int]], width: int) -> list[int]:
    row = [0] * width
    for column, coefficient in terms:
        row[column] = coefficient
    return row


def sparse(row: Sequence[int]) -> dict[int, int]:
    return {column: row[column] for column in compress(range(len(row)), row)}


def coprime(integers: Sequence[int]) -> Vector:
    divisor = gcd(*integers)
    return tuple(integers) if divisor <= 1 else tuple([value // divisor for value in integers])


def eliminated(row: Vector, pivot_row: Vector, column: int, poll: Poll) -> Vector:
    """One step of fraction-free elimination: the row times the pivot, less a multiple of the pivot's row."""
    factor, pivot = row[column], pivot_row[column]
    if not factor:
        return row
    poll()
    return coprime([pivot * a - factor * b for a, b in zip(row, pivot_row, strict=True)])


def echelon(
    rows: Iterable[Sequence[int]], poll: Poll = never, *, flint_work: int = _FLINT_WORK
) -> tuple[list[Vector], list[int]]:
    """The nonzero rows of the reduced row echelon form, and their pivot columns.

    Each row is in coprime integers with a positive pivot.
    """
    nonzero = [row for row in polled(rows, poll) if any(row)]
    if not nonzero:
        return [], []
    height, width = len(nonzero), len(nonzero[0])
    order, bits = min(height, width), work.longest(polled(nonzero, poll))
    if height * width * order > flint_work or work.minor_bits(order, bits) > _FLINT_MINOR_BITS:
        reduced = call(
            _reduce_with_flint, nonzero, poll, work=work.elimination(height, width, bits), poll=poll
        )
    else:
        reduced = _reduce(nonzero, poll)
    pivots = [next(compress(range(width), row)) for row in reduced]
    for i, (row, j) in enumerate(zip(reduced, pivots, strict=True)):
        if row[j] < 0:
            poll()
            reduced[i] = tuple([-value for value in row])
    return reduced, pivots


def kernel_basis(rows: Iterable[Sequence[int]], width: int, poll: Poll = never) -> list[Vector]:
    """A basis of the vectors orthogonal to every row."""
    reduced, pivots = echelon(rows, poll)
    basis = []
    for column in sorted(set(range(width)) - set(pivots)):
        poll()
        vector: list[Fraction | int] = [0] * width
        vector[column] = 1
        for row, pivot in zip(reduced, pivots, strict=True):
            vector[pivot] = Fraction(-row[column], row[pivot])
        basis.append(primitive(vector))
    return basis


def moved_along(point: Vector, lines: Sequence[Vector], poll: Poll) -> tuple[Vector, list[int]]:
    """The point, moved along the lines until it is zero in their pivot columns; and those."""
    reduced, pivots = echelon(lines, poll)
    for line, j in zip(reduced, pivots, strict=True):
        point = eliminated(point, line, j, poll)
    return point, pivots


def _reduce(rows: Sequence[Sequence[int]], poll: Poll) -> list[Vector]:
    waiting = list(map(coprime, rows))
    done: list[Vector] = []
    for column in range(len(rows[0])):
        index = next((i for i, row in enumerate(waiting) if row[column]), None)
        if index is not None:
            pivot_row = waiting.pop(index)
            waiting = [eliminated(row, pivot_row, column, poll) for row in waiting]
            done = [*(eliminated(row, pivot_row, column, poll) for row in done), pivot_row]
    return done


def _reduce_with_flint(rows: Sequence[Sequence[int]], poll: Poll) -> list[Vector]:
    from flint import fmpz_mat

    matrix, _, rank = fmpz_mat([list(row) for row in rows]).rref()
    return [coprime([int(value) for value in row]) for row in polled(matrix.tolist()[:rank], poll)]
