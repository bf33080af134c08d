"""What the search of faces finds, and the rows in which the runtime carries and saves that.

A row is its kind, a cost as numerator and denominator, and then the point, the face or the half-line.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from tonecli.exact.linear import Vector
from tonecli.exact.rows import Rows
from tonecli.linear import Unbounded
from tonecli.model.problem import System

_POINT, _TIED_FACE, _HALF_LINE = 1, 2, 3
_STATES = ".0+"


class FeasiblePoint(NamedTuple):
    cost: Fraction
    point: Vector


class TiedFace(NamedTuple):
    """A face on which the least cost without conditions is that of an incumbent."""

    cost: Fraction
    states: str


Finding = FeasiblePoint | TiedFace | Unbounded


def row_width(system: System) -> int:
    size = len(system.variables)
    return 3 + max(2 * (1 + size), size + len(system.inequalities))


def as_rows(system: System, *findings: Finding) -> Rows:
    def row(finding: Finding) -> Vector:
        if isinstance(finding, FeasiblePoint):
            return _POINT, *finding.cost.as_integer_ratio(), *finding.point
        if isinstance(finding, TiedFace):
            return _TIED_FACE, *finding.cost.as_integer_ratio(), *map(_STATES.index, finding.states)
        return _HALF_LINE, 0, 1, *finding.point, *finding.ray

    width = row_width(system)
    return Rows([own + (0,) * (width - len(own)) for own in map(row, findings)])


def read_findings(system: System, rows: Rows) -> Iterator[Finding]:
    size, coordinates = 1 + len(system.variables), len(system.variables) + len(system.inequalities)
    for kind, numerator, denominator, *numbers in rows:
        cost = Fraction(numerator, denominator)
        if kind == _HALF_LINE:
            yield Unbounded(tuple(numbers[:size]), tuple(numbers[size : 2 * size]))
        elif kind == _TIED_FACE:
            yield TiedFace(cost, "".join([_STATES[n] for n in numbers[:coordinates]]))
        else:
            yield FeasiblePoint(cost, tuple(numbers[:size]))


class BestFindings:
    """The best solution so far with the faces that tie with it, or a half-line on which the cost falls."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.best: FeasiblePoint | None = None
        self.half_line: Unbounded | None = None
        self._tied: set[TiedFace] = set()

    @property
    def tied_faces(self) -> list[str]:
        return sorted(face.states for face in self._tied if self.best and face.cost == self.best.cost)

    def take(self, rows: Rows) -> None:
        for finding in read_findings(self._system, rows):
            if isinstance(finding, Unbounded):
                self.half_line = finding
            elif isinstance(finding, TiedFace):
                self._tied.add(finding)
            elif self.best is None or finding.cost < self.best.cost:
                self.best = finding
