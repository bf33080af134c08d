"""The answers to a linear or convex program. Each carries its certificate."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tonecli.exact.digits import fraction
from tonecli.exact.linear import Vector, fractions

# For each constraint whose multiplier is not zero, the numerator and the denominator of that.
SparseMultipliers = dict[int, tuple[int, int]]


@dataclass(frozen=True)
class Optimum:
    """An extreme point `(d, *x)` of the optimal set, up to lines if that has any.

    Where no extreme point was asked for, only a false `has_lines` says anything.

    `support` has the coordinates that are not zero there, and `sparse_multipliers` each nonzero multiplier
    as a numerator and a denominator. By complementary slackness every optimum is zero in the coordinates
    `zeros`, and a feasible point that is zero there and has the same gradient is an optimum.
    """

    point: Vector
    has_lines: bool
    value: Fraction
    zeros: frozenset[int]
    support: frozenset[int]
    sparse_multipliers: SparseMultipliers
    constraints: int

    @cached_property
    def x(self) -> tuple[Fraction, ...]:
        return fractions(self.point)

    @cached_property
    def multipliers(self) -> tuple[Fraction, ...]:
        """The Lagrange multipliers. What they leave of the gradient is the reduced cost of each variable."""
        return dense_multipliers(self.sparse_multipliers, self.constraints)


class Unbounded(NamedTuple):
    """A certificate of unboundedness: from the point `(d, *x)` the cost has no minimum along `(0, *x)`."""

    point: Vector
    ray: Vector


class Infeasible(NamedTuple):
    """A Farkas certificate: so weighted, the constraints add up to a form that the signs keep negative."""

    weights: tuple[Fraction, ...]


def dense_multipliers(multipliers: SparseMultipliers, count: int) -> tuple[Fraction, ...]:
    return tuple([fraction(*multipliers.get(k, (0, 1))) for k in range(count)])
