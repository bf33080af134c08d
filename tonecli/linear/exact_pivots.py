"""The homotopy in exact numbers: all that a tiny problem needs, and the last resort for the others."""

from __future__ import annotations

from tonecli.exact.doubles import size
from tonecli.exact.factor import Rational, rational_type
from tonecli.linear.homotopy import Column, Homotopy
from tonecli.linear.mixed_lcp import BASIC, LOWER, BasicSolution, Poll, product, regular_part


class ExactTableau:
    """A revised tableau in exact numbers: each column is one solve, so memory follows the nonzeros."""

    def __init__(self, solution: BasicSolution, poll: Poll) -> None:
        self._lcp, self._basis, self._factor = solution.lcp, list(solution.basis), solution.factor
        self._poll = poll
        self.rational = rational_type(20 * len(solution.basis))

    def column(self, k: int) -> Column:
        rows, basis = self._lcp.rows, self._basis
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

    def exchange(self, indices: tuple[int, ...]) -> None:
        for i in indices:
            self._basis[i] = LOWER if self._basis[i] == BASIC else BASIC
        self._factor = regular_part(self._lcp, self._basis, self._poll)[1]


def exact_homotopy(solution: BasicSolution, poll: Poll) -> tuple[Homotopy, Rational]:
    """The homotopy from this basic solution, and a margin of about its largest infeasibility."""
    tableau = ExactTableau(solution, poll)
    rational, lcp = tableau.rational, solution.lcp
    values = []
    for status, z, form in zip(solution.basis, solution.z, solution.forms, strict=True):
        poll()
        values.append(rational(z if status == BASIC else form, solution.denominator))
    lower, upper = (
        [None if bound is None else rational(bound.numerator, bound.denominator) for bound in bounds]
        for bounds in (lcp.lower, lcp.upper)
    )
    infeasibilities = (
        values[i] - (0 if status == BASIC else lower[i] if status == LOWER else upper[i])
        for i, status in solution.infeasibilities.items()
    )
    bits = max(
        (size(infeasibility.numerator, infeasibility.denominator) for infeasibility in infeasibilities),
        default=0,
    )
    return Homotopy(tableau, solution.basis, values, (lower, upper)), rational(2) ** int(bits)
