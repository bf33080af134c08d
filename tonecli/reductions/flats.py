"""Bounds that cut off flat recession directions, along which the cost never changes.

Along such a ray an optimum can move back until a facet stops it, so each extreme optimum is on one of the
facets that the ray leaves. Along such a line any one point stands for all, as they all have the same slacks.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from tonecli.exact.linear import Vector
from tonecli.linear import Optimum, Region, Unbounded
from tonecli.model.forms import Affine, affine
from tonecli.model.problem import Constraint, Program


def without_flats(program: Program, poll: Callable[[], None]) -> Program | None:
    """Adds bounds that keep every extreme optimum. None if no direction is flat, or one gets no bound."""
    cut = program
    while direction := _flat_direction(cut, poll):
        if not (bound := _bound_along(direction, cut, poll)):
            return None
        cut = replace(cut, constraints=(*cut.constraints, bound))
    return None if cut is program else cut


def _flat_direction(program: Program, poll: Callable[[], None]) -> Vector | None:
    """A flat line, if there is any; else a flat extreme ray, which leaves few facets."""
    level = (Constraint(row, "flat", is_equation=True) for row in program.cost.gradient if row.coefficients)
    rows = (*program.constraints, *level, Constraint(program.cost.linear_part, "flat", is_equation=True))
    cone = tuple(row._replace(form=Affine(row.form.coefficients)) for row in rows)
    total: defaultdict[int, Fraction] = defaultdict(Fraction)
    for row in _inequalities(program).values():
        for j, slope in row.coefficients.items():
            total[j] += slope
    scale = Constraint(affine(total.items(), -1), "scale", is_equation=True)
    region = Region(replace(program, constraints=(*cone, scale)), poll)
    found = next(iter(region.lines()), None) or region.point()
    return found and found[1:]


def _bound_along(direction: Vector, program: Program, poll: Callable[[], None]) -> Constraint | None:
    region, left = (
        Region(program, poll),
        [k for k, row in _inequalities(program).items() if row.slope(direction)],
    )
    for j, step in enumerate(direction):
        if not step:
            continue
        back = affine([(j, -1 if step > 0 else 1)])
        if not left:
            return Constraint(back, "line", is_equation=True)
        optima = [region.minimize(back, zeros=[k]) for k in left]
        if not any(isinstance(found, Unbounded) for found in optima):
            least = min(found.value for found in optima if isinstance(found, Optimum))
            return Constraint(back._replace(constant=-least), "ray")
    return None


def _inequalities(program: Program) -> dict[int, Affine]:
    """The signs and the inequalities, by their coordinates."""
    return {k: form for k, form in enumerate(program.coordinates) if k not in program.free}
