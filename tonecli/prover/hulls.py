"""Solutions of a system whose projections span its hull."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from tonecli.checker import rules
from tonecli.checker.algebra import Form, combined
from tonecli.checker.claims import Result, number, system_cone
from tonecli.checker.cones import Cone, Rejected, T
from tonecli.exact.linear import Vector, coprime
from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, Generators, Hull, Polyhedron, System
from tonecli.prover import exact

# Gives the vertices, rays and lines of a system, as rows `(d, *x)`.
Enumerator = Callable[[System], tuple[Sequence[Vector], ...]]


def spanning_points(
    hull: Hull, result: Result, enumerator: Enumerator, poll: Callable[[], None]
) -> list[Form]:
    source = hull.source
    if isinstance(source, Generators) or result["status"] == "infeasible":
        return []
    columns = [T, *(1 + j for j in hull.keep or range(len(source.variables)))]
    cone = system_cone(source)
    if cone.conditions:
        return list(_solutions(cone, columns, enumerator, poll))
    if len(columns) == len(cone.variables()):
        return []
    vertices, rays, lines = enumerator(_described(hull, result))
    return [_lifted(cone.copy(), columns, row, poll) for row in (*vertices, *rays, *_both_ways(lines))]


def _both_ways(lines: Sequence[Vector]) -> list[Vector]:
    return [tuple(sign * entry for entry in line) for line in lines for sign in (1, -1)]


def _solutions(
    cone: Cone, columns: list[int], enumerator: Enumerator, poll: Callable[[], None]
) -> Iterator[Form]:
    """One solution for each projected generator. Before a direction comes a vertex to which it belongs."""
    stated = exact.ConeAsSystem(cone)
    vertices, rays, lines = enumerator(stated.system)

    def distinct(rows: Sequence[Vector]) -> Iterator[Form]:
        return map(stated.vector, {coprime([row[j] for j in columns]): row for row in rows}.values())

    yield from distinct(vertices)
    starts = {cone.support(start): start for start in map(stated.vector, vertices if rays or lines else ())}
    for direction in distinct([*rays, *_both_ways(lines)]):
        poll()
        support = cone.support(direction)
        yield next(v for s, v in starts.items() if all(c & ~(s | support) for c in cone.conditions))
        yield direction


def _described(hull: Hull, result: Result) -> Polyhedron:
    constraints = []
    for key in ("inequalities", "equations"):
        for row in result[key]:
            constant, *coefficients = map(number, row)
            constraints.append(Constraint(affine(enumerate(coefficients), constant), "", key == "equations"))
    return Polyhedron(hull.variables, tuple(constraints), free=frozenset(range(len(hull.variables))))


def _lifted(cone: Cone, columns: list[int], row: Vector, poll: Callable[[], None]) -> Form:
    """A point or direction of the cone that projects on a positive multiple of the row."""
    multiple = cone.add(">")
    for j, entry in zip(columns, row, strict=True):
        cone.add("=", combined([(1, {j: 1}), (-entry, {multiple: 1})]))
    found = exact.check_feasibility(rules.root(cone), poll)
    if not isinstance(found, exact.FeasibleRay):
        raise Rejected("the result's rows allow a point outside the hull")
    return {j: entry for j, entry in found.vector.items() if j != multiple}
