"""Whether a program on a polyhedron that is not empty has an optimum (Eaves 1971).

It has one exactly when each recession direction d has d'Qd >= 0, and, where d'Qd = 0, the slope
(Qx + c)'d is nowhere negative on the polyhedron.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor
from operator import mul

from tonecli.analysis.propagation import propagate_bounds
from tonecli.exact.linear import Vector, fractions, primitive
from tonecli.linear import Infeasible, Region, Unbounded
from tonecli.methods import convex, nonconvex
from tonecli.model.cost import Cost
from tonecli.model.forms import Affine, Numbers, affine
from tonecli.model.problem import Constraint, Objective, Polyhedron, System
from tonecli.runtime.context import Context


def find_witness(
    problem: System, cost: Cost, region: Region, context: Context
) -> tuple[Vector, Vector] | None:
    """A half-line on which the cost falls without end, or None if it has a least value."""
    witnesses = (_falling_along(d, cost, region) for d in _suspects(problem, cost, region, context))
    return next(filter(None, witnesses), None)


def _falling_along(direction: Numbers, cost: Cost, region: Region) -> tuple[Vector, Vector] | None:
    """A point from which the cost falls all the way along this recession direction, if there is one."""
    d = primitive(direction)
    rate = cost.slope_along(d)
    curvature = rate.slope(d)
    if curvature > 0:
        return None
    found = region.minimize(Affine({}) if curvature else rate)
    assert not isinstance(found, Infeasible)
    x, ray = fractions(found.point), isinstance(found, Unbounded) and found.ray
    if curvature:
        # Start past the top of the parabola.
        return primitive([1, *_moved(x, d, ceil(rate.value(x) / -curvature))]), (0, *d)
    if ray:
        x = _moved(x, ray[1:], floor(rate.value(x) / -rate.slope(ray[1:])) + 1)
    return (primitive([1, *x]), (0, *d)) if rate.value(x) < 0 else None


def _moved(x: Numbers, direction: Numbers, steps: int) -> tuple[Fraction, ...]:
    return tuple(Fraction(a + max(steps, 0) * b) for a, b in zip(x, direction, strict=True))


def _suspects(problem: System, cost: Cost, region: Region, context: Context) -> Iterator[Numbers]:
    """Recession directions, the cheap ones first. If any direction is a witness, one of these is."""
    yield from _uncurved_lines([line[1:] for line in region.lines()], cost, context)
    # Now no line makes the cost fall, so the programs over directions below have optima.
    bounds = propagate_bounds(problem, context.poll)
    unbounded = (j for j in range(len(problem.variables)) if (j, 1) not in bounds or (j, -1) not in bounds)
    column = {j: k for k, j in enumerate(unbounded)}
    cone = _recession_cone(problem, column)
    curvature = cost.on(column)
    apart = all(i in column for j in column for i in cost.gradient[j].coefficients)
    turns = (row.restricted(column) for row in cost.gradient)
    if _are_zero_on(cone, turns, context) or (curvature if apart else cost).is_convex(context.poll):
        found = _flat_and_falling(cone, curvature, cost.linear_part.restricted(column), context)
    else:
        found = _least_curved(cone, curvature, context)
    for direction in found:
        yield [direction[column[j]] if j in column else 0 for j in range(len(problem.variables))]


def _uncurved_lines(lines: list[Vector], cost: Cost, context: Context) -> Iterator[Numbers]:
    """Both ways along each line that is left when the squares are completed among the lines."""
    products = []
    for line in lines:
        context.poll()
        rate = cost.slope_along(line)
        products.append(affine(enumerate(rate.slope(other) for other in lines)))
    for weights in Cost(tuple(products)).without_curvature(context.poll):
        direction = [sum(map(mul, weights, column)) for column in zip(*lines, strict=True)]
        yield direction
        yield [-entry for entry in direction]


def _recession_cone(problem: System, column: dict[int, int]) -> System:
    free = frozenset(column[j] for j in problem.free if j in column)

    def says_something(constraint: Constraint) -> bool:
        terms = constraint.form.coefficients.items()
        return any(constraint.is_equation or j in free or value < 0 for j, value in terms)

    constraints = (c._replace(form=c.form.restricted(column)) for c in problem.constraints)
    names = tuple(problem.variables[j] for j in column)
    return Polyhedron(
        names,
        tuple(filter(says_something, constraints)),
        free=free,
    )


def _are_zero_on(cone: System, forms: Iterable[Affine], context: Context) -> bool:
    region = Region(cone, context.poll)
    terms = (form.coefficients.items() for form in forms if form.coefficients)
    signed = (affine((j, sign * a) for j, a in row) for row in terms for sign in (1, -1))
    return not any(isinstance(region.minimize(form), Unbounded) for form in signed)


def _flat_and_falling(cone: System, curvature: Cost, linear: Affine, context: Context) -> Iterator[Numbers]:
    """Where d'Qd = 0 only if Qd = 0, the slope along d is c'd everywhere: one linear program."""
    flat = tuple(Constraint(row, "flat", is_equation=True) for row in curvature.gradient if row.coefficients)
    region = Region(replace(cone, constraints=cone.constraints + flat), context.poll)
    if isinstance(found := region.minimize(linear), Unbounded):
        yield found.ray[1:]


def _least_curved(cone: System, curvature: Cost, context: Context) -> Iterator[Numbers]:
    """The extreme optima of d'Qd over the directions whose coordinates add up to 1.

    If the least is 0, each flat direction is a sum of them, and the least slope is concave in d.
    """
    total = {j: Fraction(j not in cone.free) for j in range(len(cone.variables))}
    for inequality in cone.inequalities:
        for j, coefficient in inequality.form.coefficients.items():
            total[j] += coefficient
    scale = Constraint(affine(total.items(), -1), "scale", is_equation=True)
    section = replace(cone, constraints=(*cone.constraints, scale))
    region = Region(section, context.poll)
    if region.point() is None:
        return
    # A direction that leans on a concave variable often saves the search.
    for j, row in enumerate(curvature.gradient):
        if row.coefficients.get(j, 0) < 0:
            found = region.minimize(affine([(j, -1)]))
            assert not isinstance(found, Infeasible)
            yield found.point[1:]
    solve = convex.solve if curvature.is_convex(context.poll) else nonconvex.solve
    least = solve(section.with_objective(Objective.of(curvature)), region, context.auxiliary())
    yield from (optimum[1:] for optimum in least.whole().vertices)
