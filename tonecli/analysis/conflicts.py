"""Irreducible infeasible subsets of linear constraints.

They are the supports of the vertices of the alternative polyhedron, which holds the Farkas certificates
(Gleeson and Ryan 1990). The slopes of such a subset have one linear dependence, and all take part in it. So
the rest stays feasible with the other side of an equation or the other bound of a binary, and each of those
counts as one member.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction

from tonecli.exact.factor import Factor
from tonecli.exact.linear import cleared, numerators
from tonecli.interruptible import Poll, polled
from tonecli.linear import Optimum, Region
from tonecli.model.forms import Affine, Numbers
from tonecli.model.problem import Constraint, Polyhedron, System

# For each constraint that takes part in a certificate, its weight.
Weights = Mapping[int, Fraction | int]


def irreducible_subset(
    system: System, certificate: Numbers, poll: Poll, is_basic: bool = False
) -> tuple[list[int], list[int]]:
    """Of a system whose constraints are infeasible: some of those, and the variables whose signs they need.

    A Farkas `certificate` spares most of the work. Anything else in its place is ignored. One that
    `is_basic`, as a row of a simplex tableau is, needs no test of its rank.
    """
    constraints = system.constraints
    weights: Weights = {k: y for k, y in zip(range(len(constraints)), certificate, strict=False) if y}
    if (signs := _signs_needed(system, weights, poll)) is None:
        sides = [(k, side) for k, c in enumerate(constraints) for side in (1, -1)[: 1 + c.is_equation]]
    elif is_basic or _rank(system, weights, signs, poll) == len(weights) - 1:
        return sorted(weights), sorted(signs)
    else:
        sides = [(k, 1 if y > 0 else -1) for k, y in weights.items()]
    weights = _vertex(system, sides, poll)
    signs = _signs_needed(system, weights, poll)
    assert signs is not None, "a point of the alternative polyhedron is a certificate"
    return sorted(weights), sorted(signs)


def _signs_needed(system: System, weights: Weights, poll: Poll) -> set[int] | None:
    """The variables that are left in the weighted sum of the constraints. None if it is no contradiction."""
    if any(y < 0 and not system.constraints[k].is_equation for k, y in weights.items()):
        return None
    forms = numerators([system.constraints[k].form.in_integers_quickly() for k in polled(weights, poll)])
    sums = [0] * (1 + len(system.variables))
    for form, weight in polled(zip(forms, cleared(weights.values())[1], strict=True), poll):
        for column, value in form.terms:
            sums[column] += weight * value
    constant, *slopes = sums
    signs = {j for j, slope in enumerate(slopes) if slope}
    return signs if constant < 0 and all(slopes[j] < 0 and j not in system.free for j in signs) else None


def _rank(system: System, members: Iterable[int], signs: set[int], poll: Poll) -> int:
    """At most the rank of these constraints' slopes in the variables outside `signs`, and seldom less."""
    forms = {k: system.constraints[k].form.in_integers() for k in polled(members, poll)}
    rows = {k: {j: a for j, a in form.terms if j and j - 1 not in signs} for k, form in forms.items()}
    return len(Factor(rows, poll).columns)


def _vertex(system: System, sides: list[tuple[int, int]], poll: Poll) -> Weights:
    """A vertex among the certificates that take these constraints, each with this sign or not at all."""
    columns: dict[int, dict[int, Fraction]] = defaultdict(dict)
    constants = {}
    for i, (k, side) in enumerate(polled(sides, poll)):
        terms, constant = system.constraints[k].form
        for j, value in terms.items():
            columns[j][i] = -value if side > 0 else value
        if constant:
            constants[i] = constant * side
    rows = [Constraint(Affine(terms), "", j in system.free) for j, terms in columns.items()]
    rows.append(Constraint(Affine(constants, Fraction(1)), "", is_equation=True))
    # The least sum of weights tends to take few constraints.
    total = Affine(dict.fromkeys(range(len(sides)), Fraction(1)))
    found = Region(Polyhedron(("",) * len(sides), tuple(rows)), poll).minimize(total)
    assert isinstance(found, Optimum), "infeasible constraints have a certificate"
    return {k: side * y for (k, side), y in zip(sides, found.point[1:], strict=True) if y}
