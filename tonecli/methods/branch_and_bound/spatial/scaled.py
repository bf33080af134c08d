"""A program moved exactly onto the cube -1 <= t <= 1, and only then rounded to doubles."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray

from tonecli.analysis.cost_bounds import Range
from tonecli.interruptible import Poll
from tonecli.interruptible.allocation import require
from tonecli.methods.branch_and_bound.spatial.exact import (
    ExactProgram,
    Row,
    dot,
    fraction,
    rational,
    sole_variable,
)

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

# More than all that underflow can lose.
TINY = 1e-200


def require_doubles(count: int) -> None:
    require(8 * count)


def roundoff(operations: int) -> float:
    """Times the sum of the terms' sizes, this exceeds the error of so many chained roundings."""
    return (operations + 16) * 2.0**-51


def sizes(rows: Floats) -> Floats:
    total: Floats = np.abs(rows).sum(axis=1)
    return total


def rounding(rows: Floats) -> Floats:
    """More than the error in each row's value anywhere in the cube, its own rounding included."""
    return roundoff(rows.shape[1]) * sizes(rows) + TINY


class ScaledProgram:
    """A program in doubles, on a cube that stands for `ranges`.

    On v = (1, *t) the cost is `offset` + `unit` v'`cost`v. Each entry is correctly rounded, and at most 1. A
    slack that is a facet of the cube has a `side` of -1 or 1, at which its `variable` then is; the others
    have 0.
    """

    def __init__(self, exact: ExactProgram, ranges: tuple[Range, ...], poll: Poll) -> None:
        self.width, self.ranges = len(ranges), ranges
        middle = [fmpq(1), *(rational((low + high) / 2) for low, high in ranges)]
        half = [fmpq(1), *(rational((high - low) / 2) for low, high in ranges)]

        def moved(row: Row, factor: fmpq) -> Row:
            poll()
            return {j: value * half[j] * factor for j, value in row.items()} | {0: dot(row, middle) * factor}

        hessian = [moved(row, factor) for row, factor in zip(exact.hessian, half, strict=True)]
        hessian[0] = {j: row[0] for j, row in enumerate(hessian) if j}
        slopes = {j: dot(row, middle) for j, row in enumerate(exact.hessian)}
        largest = max(map(_largest, hessian)) or fmpq(1)
        self.offset, self.unit = fraction(dot(slopes, middle) / 2), fraction(largest / 2)
        self.cost = self._rounded(hessian, [largest] * len(hessian))
        rows = [moved(row, fmpq(1)) for row in exact.rows]
        units = list(map(_largest, rows))
        self.slacks, self.equations = np.split(self._rounded(rows, units), [exact.slacks])
        self.slack_units = units[: exact.slacks]

        self.variable, self.side = np.zeros((2, exact.slacks), np.intp)
        coupled = {j for factors in exact.imposed for k in factors for j in exact.rows[k]}
        for k, (stated, row) in enumerate(zip(exact.rows, rows, strict=True)):
            if k >= exact.slacks or not (j := sole_variable(stated)):
                coupled.update(stated)
            elif row[0] == abs(row[j]):
                self.variable[k], self.side[k] = j - 1, 1 if row[j] < 0 else -1
            elif row[0] < abs(row[j]):
                coupled.add(j)
        facets = set(zip(self.variable.tolist(), self.side.tolist(), strict=True))
        # Such a variable is in no condition and no row but its own two bounds, so it moves freely.
        self.is_box_only = np.array(
            [1 + j not in coupled and {(j, -1), (j, 1)} <= facets for j in range(self.width)]
        )
        # The factors of each imposed condition. Short ones are padded with a slack that does not exist.
        longest = max(map(len, exact.imposed), default=0)
        self.factors = np.full((len(exact.imposed), max(longest, 2)), exact.slacks)
        for padded, factors in zip(self.factors, exact.imposed, strict=True):
            padded[: len(factors)] = factors
        # Such a variable is at one bound or the other in each optimum that is looked for.
        self.is_binary = np.zeros(self.width, bool)
        for slacks in exact.conditions:
            if self.side[slacks].all() and len(set(self.variable[slacks])) == 1:
                self.is_binary[self.variable[slacks[0]]] = True
        self.cost_step = Fraction(0)
        if self.is_binary.all():
            # Two vertices' costs differ by a multiple of this: write each t as 2 b - 1, with b * b = b.
            steps = [4 * a for i, row in enumerate(hessian) for j, a in row.items() if 0 < j < i]
            steps += [
                4 * row[0] - 2 * sum(row.values()) + 2 * row.get(j, 0) for j, row in enumerate(hessian) if j
            ]
            numerators, denominator = fmpq_mat([steps]).numer_denom()
            self.cost_step = Fraction(math.gcd(*map(int, numerators.entries())), int(denominator))
        self.is_quadratic = np.array([bool(row.keys() - {0}) for row in exact.hessian[1:]])

    def exact(self, value: float) -> Fraction:
        return self.offset + self.unit * Fraction(value)

    def above(self, cost: Fraction | None) -> float:
        """A double that is no less than this cost, scaled."""
        # No value in the cube is as far from zero as this.
        far = 2 * self.cost.size
        if cost is None or (value := (cost - self.offset) / self.unit) > far:
            return math.inf
        return math.nextafter(float(max(value, Fraction(-far))), math.inf)

    def _rounded(self, rows: list[Row], divisors: list[fmpq]) -> Floats:
        require_doubles(len(rows) * (1 + self.width))
        matrix = np.zeros((len(rows), 1 + self.width))
        for target, row, divisor in zip(matrix, rows, divisors, strict=True):
            p, q = int(divisor.p) or 1, int(divisor.q)
            target[list(row)] = [int(value.p) * q / (int(value.q) * p) for value in row.values()]
        return matrix


def _largest(row: Row) -> fmpq:
    return max(map(abs, row.values()))
