"""The least cost on a face when the conditions are left out, exactly."""

from __future__ import annotations

from collections.abc import Callable, Collection
from fractions import Fraction
from math import log2
from typing import NamedTuple

from tonecli.exact.linear import Vector
from tonecli.linear import Infeasible, Region, Unbounded
from tonecli.model.problem import Program, System

Poll = Callable[[], None]


class Least(NamedTuple):
    """A point `(d, *x)` of least `value`. Every such point is zero in the coordinates `zeros`."""

    point: Vector
    value: Fraction
    zeros: frozenset[int] = frozenset()


# From the coordinates that are held at zero. None says that the face is empty.
Relaxation = Callable[[Collection[int]], Least | Unbounded | None]


def convex_relaxation(program: Program, poll: Poll) -> Relaxation:
    region = Region(program, poll)

    def least(zeros: Collection[int]) -> Least | Unbounded | None:
        found = region.minimize(program.cost, zeros)
        if isinstance(found, Infeasible):
            return None
        return found if isinstance(found, Unbounded) else Least(found.point, found.value, found.zeros)

    return least


def sizes(system: System, row: Vector) -> dict[int, float]:
    """The coordinates that are not zero at a point or along a direction, with their logarithms."""
    values = [(value, 1) for value in row[1:]]
    values += [(sum(a * row[j] for j, a in terms), denominator) for terms, denominator in system.slack_forms]
    unit = log2(row[0] or 1)
    return {k: log2(abs(value)) - log2(scale) - unit for k, (value, scale) in enumerate(values) if value}
