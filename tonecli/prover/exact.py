"""Exact linear programs on a node, for where floating point fails."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from tonecli.checker.algebra import Form, dot
from tonecli.checker.cones import Cone, T
from tonecli.checker.rules import Node
from tonecli.exact.bit_sets import bit_set, members
from tonecli.exact.linear import Vector, primitive
from tonecli.linear import Infeasible, Region
from tonecli.model.forms import Affine, affine
from tonecli.model.problem import Constraint, Polyhedron


class ConeAsSystem:
    """A cone at t = 1 as a system, whose coordinates are its variables and then its inequalities."""

    def __init__(self, cone: Cone) -> None:
        self.variables = cone.variables()[1:]
        self._column = {k: j for j, k in enumerate(self.variables)}
        rows = [k for k, form in enumerate(cone.forms) if k not in form]
        self.rows = sorted(rows, key=lambda k: cone.zero >> k & 1)
        self._place = {k: i for i, k in enumerate(self.variables + self.rows)}
        self.system = Polyhedron(
            tuple(f"v{k}" for k in self.variables),
            tuple(
                Constraint(self.affine(cone.forms[k]), f"r{k}", bool(cone.zero >> k & 1)) for k in self.rows
            ),
            tuple(map(self.places, cone.conditions)),
            frozenset(j for k, j in self._column.items() if not cone.signed >> k & 1),
        )

    def places(self, coordinates: int) -> tuple[int, ...]:
        return tuple(sorted(self._place[k] for k in members(coordinates)))

    def affine(self, form: Form) -> Affine:
        return affine(((self._column[j], entry) for j, entry in form.items() if j != T), form.get(T, 0))

    def vector(self, row: Vector) -> Form:
        """The cone's vector for the system's `(d, *x)`."""
        return {k: entry for k, entry in zip([T, *self.variables], row, strict=True) if entry}


def integer_weights(coordinates: Iterable[int], weights: list[Fraction]) -> dict[int, int]:
    return {k: weight for k, weight in zip(coordinates, primitive(weights), strict=True) if weight}


def support(cone: Cone, vector: Form) -> int:
    return bit_set(k for k in members(cone.signed) if dot(cone.forms[k], vector))


class FeasibleRay(NamedTuple):
    vector: Form
    support: int


def check_feasibility(node: Node, poll: Callable[[], None]) -> Form | FeasibleRay:
    """A Farkas certificate for the node, its conditions aside; or else a ray in it."""
    cone = node.cone
    variables = cone.variables()
    column = {k: j for j, k in enumerate(variables)}

    def scaled(k: int) -> Affine:
        # In a cone, what can be positive can be 1 or more.
        return affine(((column[j], entry) for j, entry in cone.forms[k].items()), -(node.positive >> k & 1))

    rows = [k for k in members(cone.signed) if k not in column or (node.zero | node.positive) >> k & 1]
    system = Polyhedron(
        ("",) * len(variables),
        tuple(Constraint(scaled(k), "", bool(node.zero >> k & 1)) for k in rows),
        free=frozenset(column[k] for k in variables if not cone.signed >> k & 1),
    )
    answer = Region(system, poll).minimize(Affine({}))
    if isinstance(answer, Infeasible):
        return {k: w for k, w in integer_weights(rows, list(answer.weights)).items() if k not in column}
    vector = {k: entry for k, entry in zip(variables, answer.point[1:], strict=True) if entry}
    return FeasibleRay(vector, support(cone, vector))
