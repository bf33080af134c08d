"""An objective as one symmetric integer matrix."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

from tonecli.exact.linear import Vector, cleared
from tonecli.model.problem import Objective
from tonecli.verify.algebra import Form, is_semidefinite, restricted, value


class ObjectiveMatrix:
    """A positive multiple of the function to minimize, as v'Mv for v = (1, *x)."""

    def __init__(self, objective: Objective) -> None:
        terms = {(0, 0): objective.linear.constant}
        terms.update(((0, 1 + j), entry) for j, entry in objective.linear.coefficients.items())
        terms.update(((1 + i, 1 + j), entry) for (i, j), entry in objective.quadratic.items())
        self.scale, entries = cleared(terms.values())
        self.sign = -1 if objective.maximize else 1
        self._rows: dict[int, dict[int, int]] = {}
        for (i, j), entry in zip(terms, entries, strict=True):
            for one, other in ((i, j), (j, i)):
                self._rows.setdefault(one, {})[other] = self.sign * entry * (2 if i == j else 1)
        curved = {1 + j for pair in objective.quadratic for j in pair}
        self.hessian = {j: restricted(self._rows[j], curved) for j in curved}

    def gradient(self, row: Vector) -> Form:
        """`scale` * d times the gradient at a point `(d, *x)`; with d = 0, times its change along x."""
        return {j: slope for j, form in self._rows.items() if j and (slope := value(form, row))}

    def objective(self, point: Vector) -> Fraction:
        """The value of the objective as it was written."""
        twice = sum(point[j] * value(form, point) for j, form in self._rows.items())
        return Fraction(twice, 2 * self.scale * self.sign * point[0] ** 2)

    @cached_property
    def is_convex(self) -> bool:
        return is_semidefinite(self.hessian)
