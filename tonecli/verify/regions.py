"""Checks critical regions. A law that gives solutions on one face at all generators does so between them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import lcm

from tonecli.exact.linear import Vector, cleared, coprime, primitive
from tonecli.language.names import same_name
from tonecli.model.problem import Multiparametric
from tonecli.verify.claim import Claim, Part
from tonecli.verify.constraints import ConstraintChecks
from tonecli.verify.cover import Polyhedron, check_cover
from tonecli.verify.double_description import Generators, height
from tonecli.verify.findings import Findings, Noun, incompleteness, unless
from tonecli.verify.followers import best_reply
from tonecli.verify.hull_systems import SolutionSet
from tonecli.verify.infeasibility import check_infeasible
from tonecli.verify.supports import union

REGION = Noun("region", "regions")


class _ListedRegion:
    def __init__(self, part: Part) -> None:
        self.part, self.name = part, part.path
        self.inequalities = [primitive(row.numbers()) for row in part.need("inequalities").entries()]
        self.law = [cleared(row.numbers()) for row in part.need("law").entries()]


def check(problem: Multiparametric, claim: Claim, findings: Findings) -> None:
    system, width = problem.source, 1 + len(problem.parameters)
    constraints = ConstraintChecks(system, findings)
    stored = [part.text() for part in claim.root.need("parameters").entries()]
    names = [problem.variables[j] for j in problem.parameters]
    fits = len(stored) == len(names) and all(map(same_name, stored, names))
    wrong = (
        "The parameters are not the leader's variables, or those of a system, in the order of the variables."
    )
    if not findings.require(unless(fits, wrong), "parameters"):
        return
    if claim.status == "infeasible":
        check_infeasible(constraints, claim, findings, "regions", search=_any_solution(problem))
        return
    regions = list(map(_ListedRegion, claim.root.need("regions").entries()))
    if not findings.require(_shape_faults(regions, len(problem.variables) - len(names), width)):
        return
    polyhedra: dict[str, Polyhedron] = {}

    def no_polyhedron(region: _ListedRegion) -> str | None:
        generators = Generators.of(region.inequalities, width)
        if not any(ray[0] for ray in generators.rays):
            return "is empty"
        polyhedra[region.name] = own = Polyhedron(region.name, region.inequalities, generators)
        spare = own.spare_row()
        return None if spare is None else f"{region.name}.inequalities[{spare}] gives no facet of its own."

    def no_solution(region: _ListedRegion) -> str | None:
        rows = _solutions(region, polyhedra[region.name].generators.spanning, problem.parameters)
        entries = [constraints.substituted(region.part, row) for row in rows]
        why = next((entry.violation for entry in entries if entry.violation), None)
        if why := why or constraints.mixing_fault(entries):
            return f"The law of {region.name} {why}."
        support = union(entry.support for entry in entries)
        why = next(filter(None, (constraints.reply_fault(entry.row, support) for entry in entries)), None)
        return why and f"The law of {region.name} is wrong: {why}."

    sound = findings.each(REGION, "is given by its facets", regions, no_polyhedron, "regions.inequalities")
    if len(sound) < len(regions):
        findings.doubt("The laws, and the cover.", "regions.law", "status", "all")
        return
    solution = best_reply(system) if system.is_bilevel else "a solution"
    findings.each(REGION, f"has a law that gives {solution} all over it", regions, no_solution, "regions.law")
    if not claim.is_whole:
        findings.doubt(incompleteness("a region"))
        if len(regions) > 1:
            findings.doubt("That no two regions share an interior point: that takes all of them.")
    elif findings.require(unless(regions, "The status is solved, but no region is listed.")):
        check_cover(problem, list(polyhedra.values()), findings)


def _any_solution(problem: Multiparametric) -> Iterator[str]:
    # A monotone problem has a solution wherever it is feasible, so the first linear program settles it.
    if SolutionSet(problem.source, ()).below((-1,)):
        yield "The status is infeasible, but some parameter has a solution."


def _shape_faults(regions: Sequence[_ListedRegion], laws: int, width: int) -> Iterator[str]:
    for region in regions:
        if len(region.law) != laws:
            yield f"{region.name}.law does not have one row for each variable that is no parameter."
        if any(len(row) != width for row in (*region.inequalities, *(row for _, row in region.law))):
            yield f"A row of {region.name} does not have a constant and one number for each parameter."


def _solutions(region: _ListedRegion, vectors: Sequence[Vector], places: Sequence[int]) -> Iterator[Vector]:
    """For each parameter or direction `(d, *θ)`, all variables under the law, as `(d, *x)`."""
    scale = lcm(*(denominator for denominator, _ in region.law))
    law = [[entry * (scale // denominator) for entry in row] for denominator, row in region.law]
    for vector in vectors:
        row = [scale * vector[0], *(height(own, vector) for own in law)]
        for place, value in zip(places, vector[1:], strict=True):
            row.insert(1 + place, scale * value)
        yield coprime(row)
