"""What the search finds, and how that is written in the rows that the runtime carries and saves.

A row is its sort, a cost as numerator and denominator, and then the point, the face or the half-line.
"""

from __future__ import annotations

from fractions import Fraction

from tonecli.exact.linear import Vector
from tonecli.exact.rows import Rows
from tonecli.linear import Unbounded
from tonecli.model.problem import System

SOLUTION, TIE, HALF_LINE = 1, 2, 3
_STATES = ".0+"


def row_width(system: System) -> int:
    size = len(system.variables)
    return 3 + max(2 * (1 + size), size + len(system.inequalities))


def as_row(system: System, sort: int, cost: Fraction, content: Vector | str) -> Rows:
    numbers = map(_STATES.index, content) if isinstance(content, str) else content
    row = (sort, cost.numerator, cost.denominator, *numbers)
    return Rows([row + (0,) * (row_width(system) - len(row))])


class Findings:
    """The best solution, and the faces on which the cost without conditions is just as low."""

    def __init__(self, system: System) -> None:
        self._size = 1 + len(system.variables)
        self._coordinates = len(system.variables) + len(system.inequalities)
        self.point: Vector | None = None
        self.cost: Fraction | None = None
        self.half_line: Unbounded | None = None
        self._ties: dict[str, Fraction] = {}

    @property
    def ties(self) -> list[str]:
        return sorted(states for states, cost in self._ties.items() if cost == self.cost)

    def take(self, rows: Rows) -> None:
        size = self._size
        for sort, numerator, denominator, *numbers in rows:
            cost = Fraction(numerator, denominator)
            if sort == HALF_LINE:
                self.half_line = Unbounded(tuple(numbers[:size]), tuple(numbers[size : 2 * size]))
            elif sort == TIE:
                self._ties["".join([_STATES[n] for n in numbers[: self._coordinates]])] = cost
            elif self.cost is None or cost < self.cost:
                self.point, self.cost = tuple(numbers[:size]), cost
