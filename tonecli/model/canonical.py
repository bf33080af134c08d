"""The canonical cone, which is what the enumeration engines take."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from tonecli.exact.linear import Vector


class Row(NamedTuple):
    """`coefficients · x >= 0`, or `= 0`. Times the positive `scale`, that is the slack as written."""

    coefficients: Vector
    name: str
    is_equation: bool = False
    scale: Fraction = Fraction(1)


class CanonicalCone(NamedTuple):
    """{x >= 0 : every row holds}, with conditions.

    Column j is coordinate j, and the slack of row k is coordinate `len(columns) + k`. A condition
    lists coordinates of which at least one is zero; none is an equation's, and none is `t`.

    Where column `t` is marked, an engine may leave out a ray with t = 0 that breaks a condition
    together with each ray with t > 0. Where there is also an `objective`, the caller wants only
    the least `objective · x / t`, ties included, or else two rays that show there is no least.
    """

    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    conditions: tuple[tuple[int, ...], ...] = ()
    t: int | None = None
    objective: Vector | None = None
    # The rows sorted as they were written. Pivoting out free variables hides that pattern.
    pattern_order: tuple[int, ...] = ()
    # Whether it is a flux cone: it has equations, and each condition is that of a reversible reaction.
    is_network: bool = False

    @property
    def has_sparse_equations(self) -> bool:
        """Whether most rows are equations with two thirds zeros, as in networks and normal surfaces."""
        equations = (row.coefficients for row in self.rows if row.is_equation)
        return 2 * sum(3 * row.count(0) >= 2 * len(row) for row in equations) > len(self.rows)
