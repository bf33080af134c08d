"""Parametric principal pivoting from any basis to a solution, in exact numbers or in floating point.

The constants are moved so that the basis solves the problem, and are then moved back. Whenever a
value is about to leave its range, one pair or two are exchanged. On a linear program this is Dantzig's
self-dual simplex method, and from the first basis of an LCP it is Lemke's. The move is random, so
ties do not last and the matrices that are built to be slow are not.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from random import Random
from typing import Any, Protocol

from tonecli.exact.linear import cleared
from tonecli.linear.mixed_lcp import BASIC, LOWER, UPPER, ZERO, Basis, BasisStatus, Proposal

Number = Any
Column = Mapping[int, Number]

# An infeasibility of so many tolerances, a thousandth of the largest at the start, is not from rounding.
# With less, a solvable problem is given up early; with more, an unsolvable one is pivoted on for nothing.
_BEYOND_DOUBT = 10**7


class Tableau(Protocol):
    """A principal pivot transform of M.

    The value of a complementary pair is its basic member: the unknown if that is BASIC, and else the form.
    The other member is its nonbasic complement.
    """

    def column(self, k: int) -> Column:
        """The nonzero rates at which the values move with the nonbasic complement of pair k."""

    def exchange(self, indices: tuple[int, ...]) -> None:
        """A principal pivot: in these pairs the basic and the nonbasic member change roles."""


class Homotopy:
    """The path of solutions as the constants move. A value may pass its bound by `tolerance`."""

    def __init__(
        self,
        tableau: Tableau,
        basis: Basis,
        values: list[Number],
        bounds: Sequence[list[Number]],
        tolerance: float = 0,
    ) -> None:
        self.basis = list(basis)
        self._tableau = tableau
        self._values = values
        self._lower, self._upper = bounds
        self._tolerance = tolerance
        self._ranges = [self._range(i) for i in range(len(basis))]
        # How far each value moves in a unit of time.
        self._rates: dict[int, Number] = {}

    def solve(self, margin: Number, pivots: int, seed: int) -> Proposal:
        """Start each value about `margin` inside its range, and stop after so many pivots at the latest."""
        self._move_inside(margin, Random(seed).randrange)
        time, rates, unsolvable = 1, self._rates, False
        for _ in range(pivots):
            r, step = self._ratio_test(rates, 1, time)
            self._move(rates, step)
            if r is None:
                break
            time -= step
            column, sign = self._tableau.column(r), 1 if rates[r] < 0 else -1
            if not self._pivot(r, column, sign):
                if not self._tolerance:
                    return Proposal(self.basis, unsolvable=True, ray=self._ray(r, column, sign))
                # Rounding may be to blame, so the other values still get where they are going.
                unsolvable = True
                if abs(rates.pop(r)) * time > self._tolerance * _BEYOND_DOUBT:
                    break
        rates.clear()
        return Proposal(self.basis, unsolvable)

    def reach_vertex(self, nonbasic_free: Iterable[int]) -> Basis:
        """At a solution, bring into the basis those of these free unknowns that do not span lines."""
        for r in nonbasic_free:
            if self.basis[r] == ZERO and not self._pivot(r, column := self._tableau.column(r), 1):
                self._pivot(r, column, -1)
        return self.basis

    def _ray(self, r: int, column: Column, sign: int) -> list[int]:
        moves = [column.get(i, 0) if status == BASIC else int(i == r) for i, status in enumerate(self.basis)]
        return [sign * int(move) for move in cleared(moves)[1]]

    def _range(self, i: int) -> tuple[Number, Number]:
        status = self.basis[i]
        if status == BASIC:
            return self._lower[i], self._upper[i]
        if status == ZERO:
            return 0, 0
        return (
            (None, None) if self._lower[i] == self._upper[i] else (0, None) if status == LOWER else (None, 0)
        )

    def _complement(self, i: int) -> Number:
        status = self.basis[i]
        return self._lower[i] if status == LOWER else self._upper[i] if status == UPPER else 0

    def _move_inside(self, margin: Number, random: Callable[[int, int], int]) -> None:
        for i, (value, (low, high)) in enumerate(zip(self._values, self._ranges, strict=True)):
            inset = margin if low is None or high is None else min(margin, high - low)
            # A random share between a quarter and a half breaks ties, and 16 bits keep exact numbers short.
            inset = inset and inset * random(1 << 14, 1 << 15) / (1 << 16)
            start = value if low is None else max(value, low + inset)
            start = start if high is None else min(start, high - inset)
            if start != value:
                self._values[i], self._rates[i] = start, value - start

    def _ratio_test(self, rates: Column, sign: int, longest: Number) -> tuple[int | None, Number]:
        """The ratio test of Harris (1973): the fastest value that leaves first, and the step to there."""
        ranges, values, tolerance = self._ranges, self._values, self._tolerance
        steps, limit = [], longest
        for i, rate in rates.items():
            if rate and (bound := ranges[i][(rate > 0) == (sign > 0)]) is not None:
                step = (bound - values[i]) / rate * sign
                if limit is None or step < limit:
                    steps.append((abs(rate), i, step))
                    latest = max(step + tolerance / abs(rate), 0) if tolerance else step
                    limit = latest if limit is None else min(limit, latest)
        if limit == longest:
            return None, longest
        _, first, step = max(candidate for candidate in steps if candidate[2] <= limit)
        return first, max(step, 0)

    def _move(self, rates: Column, step: Number) -> None:
        if step:
            for i, rate in rates.items():
                self._values[i] += rate * step

    def _pivot(self, r: int, column: Column, sign: int) -> bool:
        """Holds the value of r at its bound, by a single or a double pivot. False on a ray."""
        rates = self._rates
        if column.get(r, 0) > 0:
            self._exchange({r: (self._complement(r), -rates.get(r, 0) / column[r], column, sign)})
            return True
        # With a zero on the diagonal the complement moves until another value blocks it: a 2 by 2 pivot.
        low, high = self._lower[r], self._upper[r]
        across = None if self.basis[r] == BASIC or None in (low, high) else high - low
        s, step = self._ratio_test({i: rate for i, rate in column.items() if i != r}, sign, across)
        if s is None and across is not None:
            self._move(column, sign * across)
            self._put(r, UPPER if sign > 0 else LOWER)
            return True
        if s is None or not (other := self._tableau.column(s)).get(r):
            return False
        self._move(column, sign * step)
        second = -rates.get(r, 0) / other[r]
        first = -(rates.get(s, 0) + other.get(s, 0) * second) / column[s]
        self._exchange(
            {
                r: (self._complement(r) + sign * step, first, column, sign),
                s: (self._complement(s), second, other, -sign if column[s] > 0 else sign),
            }
        )
        return True

    def _exchange(self, entering: dict[int, tuple[Number, Number, Column, int]]) -> None:
        """Pivots. Each entering complement has its size, rate, column, and 1 to leave at the lower bound."""
        rates = self._rates
        for _, rate, column, _ in entering.values():
            if rate:
                for i, entry in column.items():
                    rates[i] = rates.get(i, 0) + rate * entry
        for i, (value, rate, _, sign) in entering.items():
            self._values[i], rates[i] = value, rate
            self._put(i, BASIC if self.basis[i] != BASIC else LOWER if sign > 0 else UPPER)
        self._tableau.exchange(tuple(entering))

    def _put(self, i: int, status: BasisStatus) -> None:
        self.basis[i] = status
        self._ranges[i] = self._range(i)
