"""The homotopy in exact numbers: all that a tiny problem needs, and the last resort for the others."""

from __future__ import annotations

from tonecli.exact.doubles import size
from tonecli.exact.factor import Rational, rational_type
from tonecli.linear.homotopy import Column, Homotopy
from tonecli.linear.pairs import BASIC, LOWER, Corner, Poll, product, regular_part


class ExactTableau:
    """No tableau is stored: each column is one solve, so memory follows the nonzeros."""

    def __init__(self, corner: Corner, poll: Poll) -> None:
        self._pairs, self._basis, self._factor = corner.pairs, list(corner.basis), corner.factor
        self._poll = poll
        self.rational = rational_type(20 * len(corner.basis))

    def column(self, k: int) -> Column:
        rows, basis = self._pairs.rows, self._basis
        pulled = {i: -row[k] for i, row in enumerate(rows) if k in row and basis[i] == BASIC}
        scale, solved = self._factor.solve({k: 1} if basis[k] == BASIC else pulled)
        z = [solved.get(j, 0) for j in range(len(rows))]
        z[k] = z[k] if basis[k] == BASIC else scale
        column = {}
        for i, row in enumerate(rows):
            self._poll()
            if value := z[i] if basis[i] == BASIC else product(row, z):
                column[i] = self.rational(value, scale)
        return column

    def exchange(self, pairs: tuple[int, ...]) -> None:
        for i in pairs:
            self._basis[i] = LOWER if self._basis[i] == BASIC else BASIC
        self._factor = regular_part(self._pairs, self._basis, self._poll)[1]


def exact_homotopy(corner: Corner, poll: Poll) -> tuple[Homotopy, Rational]:
    """The homotopy from this corner, and a margin that is about as large as its worst fault."""
    tableau = ExactTableau(corner, poll)
    rational, pairs = tableau.rational, corner.pairs
    values = []
    for place, z, form in zip(corner.basis, corner.z, corner.forms, strict=True):
        poll()
        values.append(rational(z if place == BASIC else form, corner.denominator))
    lower, upper = (
        [None if end is None else rational(end.numerator, end.denominator) for end in ends]
        for ends in (pairs.lower, pairs.upper)
    )
    faults = (
        values[i] - (0 if place == BASIC else lower[i] if place == LOWER else upper[i])
        for i, place in corner.faults.items()
    )
    bits = max((size(fault.numerator, fault.denominator) for fault in faults), default=0)
    return Homotopy(tableau, corner.basis, values, (lower, upper)), rational(2) ** int(bits)
