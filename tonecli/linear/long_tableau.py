"""A tableau in fixed point with any number of bits, for a complementary path that doubles cannot follow.

Exact entries grow with the order of the basis, to thousands of bits, while a few hundred decide each pivot.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from tonecli.exact.linear import Vector, sparse
from tonecli.interruptible import Poll, polled
from tonecli.interruptible.allocation import require
from tonecli.kernel import native

_WORD = 64
# The kernel makes so many products of words between two polls, which takes about 30 ms.
_PRODUCTS_A_POLL = 1 << 25


class LongTableau:
    """The `Tableau` of rows (*m, q), with so many `words` after the point.

    The first half of the bits is trusted. Next comes the `perturbation` of q, which breaks ties as the
    lexicographic rule would, and the rest is left to rounding.
    """

    def __init__(
        self,
        rows: Sequence[Vector],
        cover: Iterable[float],
        perturbation: Iterable[float],
        words: int,
        poll: Poll,
    ) -> None:
        size, bits = len(rows), words * _WORD
        self._bits, self._poll, self._tolerance = bits, poll, 1 << bits // 2
        self._strip = _PRODUCTS_A_POLL // (size * words**2) + 1
        # No pivot is below the tolerance, so the inverse of one fits into half as many words.
        whole = words // 2 + 1
        require(8 * size**2 * (whole + words))
        self._matrix, self._values = native.FixedPointMatrix(size, size + 1, whole, words), list[int]()
        # Rows and columns are scaled by powers of two, to entries below 1.
        row_bits, column_bits = (
            [max(map(abs, row)).bit_length() for row in polled(rows, poll)],
            dict[int, int](),
        )
        for row, top in zip(polled(rows, poll), row_bits, strict=True):
            for j, a in sparse(row).items():
                column_bits[j] = max(column_bits.get(j, -top), a.bit_length() - top)
        for i, (row, weight, shift) in enumerate(zip(polled(rows, poll), cover, perturbation, strict=True)):
            entries = {j: a << bits - column_bits[j] >> row_bits[i] for j, a in sparse(row).items()}
            self._values.append(entries.get(size, 0) + _fixed(shift, 3 * bits // 8))
            entries[size] = _fixed(weight, bits)
            self._matrix.add_multiples([(i, 1 << bits)], list(entries.items()))
        self._entering = self._matrix.column(size)

    def most_infeasible_row(self) -> int | None:
        return min((i for i, value in enumerate(self._values) if value < 0), key=self._ratio, default=None)

    def blocking_row(self, column: int, preferred: int | None) -> int | None:
        self._entering, least = self._matrix.column(column), -self._tolerance
        falling = [i for i, entry in enumerate(self._entering) if entry < least]
        row = max(falling, key=self._ratio, default=None)
        if row is None or preferred is None or preferred not in falling:
            return row
        left = self._values[preferred] - (self._entering[preferred] * self._ratio(row) >> self._bits)
        return preferred if left < self._tolerance else row

    def pivot(self, row: int, column: int) -> None:
        """In the column that was last tested. With two entries changed, it adds one outer product."""
        bits, entering, step = self._bits, self._entering, self._ratio(row)
        inverse = (1 << 2 * bits) // entering[row]
        solved = {j: -(entry * inverse >> bits) for j, entry in self._terms(self._matrix.row(row))}
        solved[column] = inverse - (1 << bits)
        entering[row] += 1 << bits
        factors, terms = self._terms(entering), list(solved.items())
        for i, factor in factors:
            self._values[i] -= factor * step >> bits
        for first in polled(range(0, len(factors), self._strip), self._poll):
            self._matrix.add_multiples(factors[first : first + self._strip], terms)

    def _ratio(self, row: int) -> int:
        return (self._values[row] << self._bits) // self._entering[row]

    def _terms(self, line: list[int]) -> list[tuple[int, int]]:
        """Without what rounding left of zeros, so that a sparse tableau stays quick."""
        noise = self._bits // 8
        return [(k, entry) for k, entry in enumerate(line) if entry.bit_length() > noise]


def _fixed(number: float, bits: int) -> int:
    numerator, denominator = number.as_integer_ratio()
    return (numerator << bits) // denominator
