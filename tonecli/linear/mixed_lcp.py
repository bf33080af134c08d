"""The mixed LCP, a monotone linear complementarity problem with bounds, and its exact basic solutions.

Unknowns z between bounds are paired with forms F = Mz + q: at its lower bound F_i >= 0, at its upper
F_i <= 0, and between them F_i = 0. Some positive multiples of the rows of M are monotone. The
Kuhn-Tucker system of a linear or convex program is such a problem, and so is a monotone LCP.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from fractions import Fraction
from itertools import chain
from operator import mul
from typing import NamedTuple

from tonecli.exact.factor import Factor, Rows, factors, null_space, null_vectors
from tonecli.exact.factor import Poll as Poll
from tonecli.exact.linear import cleared
from tonecli.interruptible import polled

SparseRow = Mapping[int, int]
BoundValue = Fraction | int | None

# The largest order of a dense matrix of doubles: 200 MB, and seconds for its inverse.
DENSE = 5000


class BasisStatus(IntEnum):
    """The basis status of an unknown. A BASIC one follows from F_i = 0; a free nonbasic one is at ZERO."""

    LOWER = 0
    BASIC = 1
    UPPER = 2
    ZERO = 3


LOWER, BASIC, UPPER, ZERO = BasisStatus
Basis = list[BasisStatus]


class MixedLcp(NamedTuple):
    """The rows of M, the constants q and the bounds of z.

    The unknowns of a program are its `width` variables and then its multipliers, and M = [Q -A'; A 0].
    """

    rows: Sequence[SparseRow]
    constants: Sequence[int]
    lower: Sequence[BoundValue]
    upper: Sequence[BoundValue]
    width: int
    is_program: bool = True
    is_linear: bool = False

    @property
    def hessian(self) -> list[SparseRow]:
        """The rows of Q that are not zero."""
        rows = () if self.is_linear else self.rows[: self.width]
        return [{j: q for j, q in row.items() if j < self.width} for i, row in enumerate(rows) if i in row]

    @property
    def free_variables(self) -> set[int]:
        return {j for j in range(self.width) if self.lower[j] is None and self.upper[j] is None}

    def lineality(self, poll: Poll) -> int:
        """The dimension of the directions of free variables along which no form changes."""
        free = self.free_variables
        rows = ({j: a for j, a in row.items() if j in free} for row in polled(self.rows, poll))
        return len(null_space(dict(enumerate(filter(None, rows))), sorted(free), poll))

    def at_bounds(self, basis: Basis) -> tuple[int, Sequence[int]]:
        """A denominator, and the numerators of the unknowns that lie at a bound. The others are zero."""
        bounds = zip(basis, self.lower, self.upper, strict=True)
        return cleared(
            [
                (low if status == LOWER else high if status == UPPER else 0) or 0
                for status, low, high in bounds
            ]
        )

    def nonbasic_status(self, i: int, wish: BasisStatus = ZERO) -> BasisStatus:
        """A nonbasic status that unknown i can have: the one wished for, or else the nearest to 0."""
        low, high = self.lower[i], self.upper[i]
        if low is None:
            return ZERO if high is None else UPPER
        if high is None or wish == LOWER:
            return LOWER
        return UPPER if wish == UPPER or high + low < 0 else LOWER


class Proposal(NamedTuple):
    """What a pivoting method proposes: a basis if it reached one, and whether the LCP seems unsolvable."""

    basis: Basis | None
    unsolvable: bool = False
    # If exact pivots ended on a ray, its direction in the unknowns.
    ray: Sequence[int] = ()


def product(row: SparseRow, z: Sequence[int]) -> int:
    return sum(map(mul, row.values(), map(z.__getitem__, row)))


def regular_part(lcp: MixedLcp, wish: Sequence[BasisStatus], poll: Poll) -> tuple[Basis, Factor]:
    """A basis that is near to the statuses wished for, and the factor of its regular principal submatrix.

    A monotone matrix and its transpose have one null space, so independent columns have independent rows.
    """
    basic = {i for i, status in enumerate(wish) if status == BASIC}
    while True:
        factor = Factor(_principal(lcp, basic, poll), poll)
        if factor.columns != basic and factor.is_modular:
            factor = _unless_unlucky(factor, _principal(lcp, basic, poll))
        if factor.columns == basic:
            return [
                BASIC if i in basic else lcp.nonbasic_status(i, status) for i, status in enumerate(wish)
            ], factor
        basic = factor.columns


def _principal(lcp: MixedLcp, basic: set[int], poll: Poll) -> Rows:
    return {i: {j: value for j, value in lcp.rows[i].items() if j in basic} for i in polled(basic, poll)}


def _unless_unlucky(first: Factor, rows: Rows) -> Factor:
    """A factor that leaves out columns only if the matrix is singular, which one null vector proves."""
    return next(
        factor
        for factor in chain([first], factors(rows, first.poll, start=1))
        if null_vectors(rows, sorted(rows.keys() - factor.columns)[:1], factor) is not None
    )


class BasicSolution:
    """The basic solution of a basis, which need not be feasible.

    `z` and `forms` are numerators over the positive `denominator`.
    """

    def __init__(self, lcp: MixedLcp, wish: Sequence[BasisStatus], poll: Poll) -> None:
        self.lcp = lcp
        self.basis, self.factor = regular_part(lcp, wish, poll)
        common, z = lcp.at_bounds(self.basis)
        basic = [i for i, status in enumerate(self.basis) if status == BASIC]
        scale, solved = self.factor.solve(
            {i: -lcp.constants[i] * common - product(lcp.rows[i], z) for i in basic}
        )
        self.denominator = common * scale
        self.z = [value * scale if value else solved.get(j, 0) for j, value in enumerate(z)]
        self._evaluate(poll)

    def _evaluate(self, poll: Poll) -> None:
        self.forms = []
        for row, constant in zip(self.lcp.rows, self.lcp.constants, strict=True):
            poll()
            self.forms.append(constant * self.denominator + product(row, self.z))
        self.infeasibilities = dict(self._infeasibilities())

    @property
    def resting(self) -> int:
        """The number of free variables that are nonbasic."""
        return self.basis[: self.lcp.width].count(ZERO)

    def distance(self, i: int, bound: Fraction | int) -> tuple[int, int]:
        """The bound minus unknown i, as a numerator and a positive denominator."""
        own, common = bound.denominator, self.denominator
        return bound.numerator * common - self.z[i] * own, common * own

    def _infeasibilities(self) -> Iterator[tuple[int, BasisStatus]]:
        """Each infeasible pair, with the status that would repair it. This alone accepts a solution."""
        for i, (low, high, form) in enumerate(zip(self.lcp.lower, self.lcp.upper, self.forms, strict=True)):
            below = -1 if low is None else self.distance(i, low)[0] if low else -self.z[i]
            above = 1 if high is None else self.distance(i, high)[0]
            if below > 0:
                yield i, LOWER
            elif above < 0:
                yield i, UPPER
            elif (form > 0 and below) or (form < 0 and above):
                yield i, BASIC


class FaceVertex(BasicSolution):
    """A vertex of a face of solutions, from a basic solution of the linear program of that face.

    Its statuses only tell which unknowns span lines. So it has no factor, and no pivot starts from it.
    """

    def __init__(
        self,
        lcp: MixedLcp,
        start: tuple[int, Sequence[int]],
        moved: Sequence[int],
        vertex: BasicSolution,
        poll: Poll,
    ) -> None:
        """The unknowns `moved` are that program's variables. The others stay at `start`, a pair (d, z)."""
        self.lcp, self.basis, (common, z) = lcp, [BASIC] * len(lcp.rows), start
        self.denominator, self.z = common * vertex.denominator, [value * vertex.denominator for value in z]
        for k, i in enumerate(moved):
            self.basis[i], self.z[i] = vertex.basis[k], common * vertex.z[k]
        self._evaluate(poll)
