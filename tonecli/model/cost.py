"""A linear or quadratic objective: as its author stated it, and as a cost with its derivatives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from operator import mul
from typing import NamedTuple

from tonecli.exact.digits import fraction
from tonecli.exact.linear import Vector, cleared, coprime, eliminated, primitive
from tonecli.exact.semidefinite import is_semidefinite
from tonecli.model.forms import Affine, Numbers, affine


class Objective(NamedTuple):
    """`linear` plus, for each key (i, j) of `quadratic` with i <= j, its nonzero value times x_i x_j."""

    maximize: bool
    linear: Affine
    quadratic: Mapping[tuple[int, int], Fraction]

    @classmethod
    def of(cls, cost: Cost) -> Objective:
        """The objective that minimizes this cost."""
        quadratic = {
            (i, j): value / 2 if i == j else value
            for i, row in enumerate(cost.gradient)
            for j, value in row.coefficients.items()
            if i <= j
        }
        return cls(False, cost.linear_part, quadratic)

    def value(self, x: Numbers) -> Fraction:
        denominator, numerators = cleared(x)
        return self.value_at((denominator, *numerators))

    def value_at(self, point: Vector) -> Fraction:
        """The value at `(d, *x)`, on one denominator, as sums of long fractions are mostly gcds.

        With the gradient g it is (c + g)'x / 2. At an optimum few products of g and x are not zero.
        """
        denominator, *x = point
        slopes, constant = self.linear
        scale, weights = cleared([*slopes.values(), *self.quadratic.values()])
        gradient, linear = [0] * len(x), 0
        for j, weight in zip(slopes, weights, strict=False):
            gradient[j] = weight * denominator
            linear += weight * x[j]
        if not self.quadratic:
            return constant + fraction(linear, scale * denominator)
        for (i, j), weight in zip(self.quadratic, weights[len(slopes) :], strict=True):
            gradient[i] += weight * x[j]
            gradient[j] += weight * x[i]
        twice = linear * denominator + sum(map(mul, gradient, x))
        return constant + fraction(twice, 2 * scale * denominator**2)


class Cost(NamedTuple):
    """A quadratic to minimize: `constant` + c'x + x'Qx/2, given by its partial derivatives Qx + c."""

    gradient: tuple[Affine, ...]
    constant: Fraction = Fraction(0)

    @classmethod
    def of(cls, objective: Objective, width: int) -> Cost:
        """The objective, negated if it is to be greatest."""
        rows: list[dict[int, Fraction]] = [{} for _ in range(width)]
        sign = -1 if objective.maximize else 1
        for (i, j), coefficient in objective.quadratic.items():
            rows[i][j] = rows[j][i] = coefficient * (2 * sign if i == j else sign)
        linear = objective.linear.coefficients
        gradient = tuple(Affine(row, sign * linear.get(j, Fraction(0))) for j, row in enumerate(rows))
        return cls(gradient, sign * objective.linear.constant)

    @property
    def is_linear(self) -> bool:
        return not any(row.coefficients for row in self.gradient)

    @property
    def nonconvex_rows(self) -> dict[int, Mapping[int, Fraction]]:
        """The rows of Q by variable, but for those that are empty or hold only a positive square."""
        rows = enumerate(row.coefficients for row in self.gradient)
        return {j: terms for j, terms in rows if terms and terms != {j: abs(terms.get(j, 0))}}

    @property
    def linear_part(self) -> Affine:
        return affine(enumerate(row.constant for row in self.gradient), self.constant)

    def slope_along(self, direction: Numbers) -> Affine:
        """The directional derivative (Qx + c)'d, as a form in x."""
        terms = enumerate(row.slope(direction) for row in self.gradient)
        return affine(terms, self.linear_part.slope(direction))

    def on(self, column: Mapping[int, int]) -> Cost:
        """The quadratic part x'Qx/2, restricted to the variables that have a column."""
        return Cost(tuple(self.gradient[j].restricted(column) for j in column))

    def without_curvature(self, poll: Callable[[], None]) -> list[Vector]:
        """The directions that are left when LDL' has taken every positive pivot of Q.

        With a subspace on which d'Qd > 0 they span everything, and u'Qv = 0 between the two.
        """
        size = len(self.gradient)
        # Each row of Q beside the direction d that it is Qd for.
        rows = {
            i: primitive([*(terms.get(j, 0) for j in range(size)), *(j == i for j in range(size))])
            for i, (terms, _) in enumerate(self.gradient)
        }
        for i in range(size):
            if rows[i][i] > 0:
                square = rows.pop(i)
                rows = {k: eliminated(row, square, i, poll) for k, row in rows.items()}
        return [coprime(row[size:]) for row in rows.values()]

    def is_convex(self, poll: Callable[[], None]) -> bool:
        return is_semidefinite(self.gradient, poll)
