"""What a linear or convex program comes to. Each answer carries its proof."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tonecli.exact.digits import fraction
from tonecli.exact.linear import Vector, fractions


@dataclass(frozen=True)
class Optimum:
    """An extreme point `(d, *x)` of the optimal set, up to lines if that has any.

    Where no extreme point was asked for, only a false `has_lines` says anything.

    `support` has the coordinates that are not zero there, and `prices` the nonzero multiplier of each
    constraint as a numerator and a denominator. Every optimum is zero in the coordinates `zeros`, and
    a feasible point that is, and has the same gradient, is an optimum.
    """

    point: Vector
    has_lines: bool
    value: Fraction
    zeros: frozenset[int]
    support: frozenset[int]
    prices: Mapping[int, tuple[int, int]]
    constraints: int

    @cached_property
    def x(self) -> tuple[Fraction, ...]:
        return fractions(self.point)

    @cached_property
    def multipliers(self) -> tuple[Fraction, ...]:
        """The gradient, less these times the constraints' own, is 0 but where a variable's sign holds it."""
        return listed(self.prices, self.constraints)


class Unbounded(NamedTuple):
    """From the point `(d, *x)` the cost falls without end along the ray `(0, *x)`."""

    point: Vector
    ray: Vector


class Infeasible(NamedTuple):
    """With these weights the constraints add up to a form that the variables' signs keep negative."""

    weights: tuple[Fraction, ...]


def listed(prices: Mapping[int, tuple[int, int]], count: int) -> tuple[Fraction, ...]:
    return tuple([fraction(*prices.get(k, (0, 1))) for k in range(count)])
