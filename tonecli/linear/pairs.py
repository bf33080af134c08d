"""The one problem that this package solves, and the exact point of a basis.

Unknowns z between bounds are paired with forms F = Mz + q: at its lower bound F_i >= 0, at its upper
F_i <= 0, and between them F_i = 0. Some positive multiples of the rows of M are monotone. The
Kuhn-Tucker system of a linear or convex program is such a problem, and so is a monotone LCP.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from fractions import Fraction
from itertools import chain
from math import lcm
from operator import mul
from typing import NamedTuple

from tonecli.exact.factor import Factor, Rows, factors, null_vectors
from tonecli.exact.factor import Poll as Poll
from tonecli.interruptible import polled

Row = Mapping[int, int]
Bound = Fraction | int | None

# The largest order of a dense matrix of doubles: 200 MB, and seconds for its inverse.
DENSE = 5000


class Place(IntEnum):
    """Where a basis puts an unknown. A BASIC one follows from F_i = 0; only a free one rests at ZERO."""

    LOWER = 0
    BASIC = 1
    UPPER = 2
    ZERO = 3


LOWER, BASIC, UPPER, ZERO = Place
Basis = list[Place]


class Pairs(NamedTuple):
    """A program has `width` variables and then its multipliers, and M = [Q -A'; A 0]."""

    rows: Sequence[Row]
    constants: Sequence[int]
    lower: Sequence[Bound]
    upper: Sequence[Bound]
    width: int
    is_program: bool = True
    is_linear: bool = False

    @property
    def hessian(self) -> list[Row]:
        """The rows of Q that are not zero."""
        rows = () if self.is_linear else self.rows[: self.width]
        return [{j: q for j, q in row.items() if j < self.width} for i, row in enumerate(rows) if i in row]

    def resting(self, i: int, wish: Place = ZERO) -> Place:
        """A place outside the basis that unknown i has: the one wished for, or else the nearest to 0."""
        low, high = self.lower[i], self.upper[i]
        if low is None:
            return ZERO if high is None else UPPER
        if high is None or wish == LOWER:
            return LOWER
        return UPPER if wish == UPPER or high + low < 0 else LOWER


class Proposal(NamedTuple):
    """A basis if one was reached, and whether there seems to be no solution."""

    basis: Basis | None
    hopeless: bool = False
    # Where exact pivots ended so: a direction of the unknowns in which nothing blocks them.
    ray: Sequence[int] = ()


def product(row: Row, z: Sequence[int]) -> int:
    return sum(map(mul, row.values(), map(z.__getitem__, row)))


def regular_part(pairs: Pairs, wish: Sequence[Place], poll: Poll) -> tuple[Basis, Factor]:
    """Any list of places made into a basis, with the factor of its principal submatrix.

    A monotone matrix and its transpose have one null space, so independent columns have independent rows.
    """
    basic = {i for i, place in enumerate(wish) if place == BASIC}
    while True:
        factor = Factor(_principal(pairs, basic, poll), poll)
        if factor.columns != basic and factor.is_modular:
            factor = _unless_unlucky(factor, _principal(pairs, basic, poll))
        if factor.columns == basic:
            return [BASIC if i in basic else pairs.resting(i, place) for i, place in enumerate(wish)], factor
        basic = factor.columns


def _principal(pairs: Pairs, basic: set[int], poll: Poll) -> Rows:
    return {i: {j: value for j, value in pairs.rows[i].items() if j in basic} for i in polled(basic, poll)}


def _unless_unlucky(first: Factor, rows: Rows) -> Factor:
    """A factor that leaves out columns only if the matrix is singular, which one null vector proves."""
    return next(
        factor
        for factor in chain([first], factors(rows, first.poll, start=1))
        if null_vectors(rows, sorted(rows.keys() - factor.columns)[:1], factor) is not None
    )


class Corner:
    """The point of a basis. `z` and `forms` are numerators over the positive `denominator`."""

    def __init__(self, pairs: Pairs, wish: Sequence[Place], poll: Poll) -> None:
        self.pairs = pairs
        self.basis, self.factor = regular_part(pairs, wish, poll)
        ends = zip(self.basis, pairs.lower, pairs.upper, strict=True)
        rest = [(low if place == LOWER else high if place == UPPER else 0) or 0 for place, low, high in ends]
        common = lcm(*{value.denominator for value in rest})
        z = [value.numerator * (common // value.denominator) for value in rest]
        basic = [i for i, place in enumerate(self.basis) if place == BASIC]
        scale, solved = self.factor.solve(
            {i: -pairs.constants[i] * common - product(pairs.rows[i], z) for i in basic}
        )
        self.denominator = common * scale
        self.z = [value * scale if value else solved.get(j, 0) for j, value in enumerate(z)]
        self.forms = []
        for row, constant in zip(pairs.rows, pairs.constants, strict=True):
            poll()
            self.forms.append(constant * self.denominator + product(row, self.z))
        self.faults = dict(self._faults())

    def room(self, i: int, bound: Fraction | int) -> tuple[int, int]:
        """The bound less unknown i, as a numerator and a positive denominator."""
        own, common = bound.denominator, self.denominator
        return bound.numerator * common - self.z[i] * own, common * own

    def _faults(self) -> Iterator[tuple[int, Place]]:
        """Each pair that breaks its rule, and the place that would mend it. This alone accepts a solution."""
        for i, (low, high, form) in enumerate(
            zip(self.pairs.lower, self.pairs.upper, self.forms, strict=True)
        ):
            below = -1 if low is None else self.room(i, low)[0] if low else -self.z[i]
            above = 1 if high is None else self.room(i, high)[0]
            if below > 0:
                yield i, LOWER
            elif above < 0:
                yield i, UPPER
            elif (form > 0 and below) or (form < 0 and above):
                yield i, BASIC
