"""Proves that regions cover the parameters that have a solution, and share no interior point.

Some hyperplanes have facets on one side alone, and each of those must hold for every solution. Together they
bound a convex set. On any other hyperplane the facets of the two sides must cancel, piece by piece. All
generic points of the convex set then lie in the same number of regions, and one point shows that to be 1.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from tonecli.exact.linear import Vector, echelon
from tonecli.model.problem import Multiparametric
from tonecli.verify.algebra import modulo, negated
from tonecli.verify.double_description import Generators, height
from tonecli.verify.findings import Findings
from tonecli.verify.hull_systems import SolutionSet


class Polyhedron:
    """A part of the parameters that is not empty, by its rows and by its generators."""

    def __init__(self, name: str, rows: Sequence[Vector], generators: Generators) -> None:
        self.name, self.rows, self.generators = name, rows, generators

    @cached_property
    def faces(self) -> list[frozenset[Vector]]:
        """For d and then for each row, the rays on which it is zero."""
        return [frozenset(self.generators.on(k).rays) for k in range(1 + len(self.rows))]

    @cached_property
    def flat(self) -> list[int]:
        """The places of the rows that are zero all over it."""
        return [k for k, face in enumerate(self.faces[1:]) if len(face) == len(self.generators.rays)]

    def spare_row(self) -> int | None:
        """The first row that is neither one side of an equation nor the only one to give a facet."""
        proper = [face for face in self.faces if len(face) < len(self.generators.rays)]
        for k, (row, face) in enumerate(zip(self.rows, self.faces[1:], strict=True)):
            if negated(row) not in self.rows if k in self.flat else sum(face <= own for own in proper) > 1:
                return k
        return None

    def without(self, other: Polyhedron) -> list[Polyhedron]:
        """Parts of its own dimension whose union is what the other leaves of it."""
        cutting = [row for row in other.rows if self.generators.exceeds(negated(row))]
        inside, parts = self, []
        for row in cutting:
            if not inside.generators.exceeds(row):
                return [self]
            if inside.generators.exceeds(negated(row)):
                parts.append(inside._cut(negated(row)))
                inside = inside._cut(row)
        return parts

    def _cut(self, row: Vector) -> Polyhedron:
        return Polyhedron(self.name, [*self.rows, row], self.generators.cut(row))


def check_cover(problem: Multiparametric, regions: Sequence[Polyhedron], findings: Findings) -> None:
    statement = "the regions cover the parameters that have a solution, and share no interior point"
    findings.prove(statement, _faults(problem, regions), "status", "all")


def _faults(problem: Multiparametric, regions: Sequence[Polyhedron]) -> Iterator[str]:
    first = regions[0]
    equations = _equations(first)
    if other := next((region for region in regions if _equations(region) != equations), None):
        yield f"{first.name} and {other.name} do not span the same space."
        return
    inside = tuple(map(sum, zip(*first.generators.rays, strict=True)))
    for region in regions[1:]:
        if all(height(row, inside) >= 0 for row in region.rows):
            yield f"{first.name} and {region.name} overlap."
    solutions = SolutionSet(problem.source, problem.parameters)
    if any(solutions.below(row) or solutions.below(negated(row)) for row in equations):
        yield "Some parameter off the regions' equations has a solution."
    sides = defaultdict[Vector, list[Polyhedron]](list)
    for region in regions:
        for k, row in enumerate(modulo(region.rows, equations)):
            if k not in region.flat:
                sides[row].append(Polyhedron(region.name, region.rows, region.generators.on(1 + k)))
    for row, facets in sides.items():
        if (opposite := negated(row)) not in sides:
            if solutions.below(row):
                yield f"A region is missing: there are solutions beyond a facet of {facets[0].name}."
        elif row > opposite and (left := _unmatched(facets, sides[opposite])):
            yield f"There is a gap or an overlap at a facet of {left.name}."


def _equations(region: Polyhedron) -> list[Vector]:
    return echelon([region.rows[k] for k in region.flat])[0]


def _unmatched(ones: list[Polyhedron], others: list[Polyhedron]) -> Polyhedron | None:
    """What is left when the facets on the two sides of a hyperplane cancel."""
    # Most facets are whole facets of the other side too.
    same = defaultdict[object, list[Polyhedron]](list)
    for facet in others:
        same[_key(facet)].append(facet)
    ones = [facet for facet in ones if not (same[_key(facet)] and same[_key(facet)].pop())]
    others = [facet for facets in same.values() for facet in facets]
    while ones:
        one = ones.pop()
        for k, other in enumerate(others):
            if (rest := one.without(other)) != [one]:
                ones += rest
                others[k : k + 1] = other.without(one)
                break
        else:
            return one
    return others[0] if others else None


def _key(facet: Polyhedron) -> object:
    return frozenset(facet.generators.rays), tuple(facet.generators.lines)
