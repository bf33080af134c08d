"""The paper's way to the optima of a linear objective (section 5b): they are among the extreme solutions."""

from __future__ import annotations

from tonecli.analysis.pieces import breaks_condition, supports
from tonecli.exact.linear import Vector
from tonecli.exact.rows import Rows, RowSet
from tonecli.linear import Region
from tonecli.methods.enumeration.search import extreme_solutions, recession_rays
from tonecli.model.errors import Stopped
from tonecli.model.outcome import Outcome
from tonecli.model.problem import Program, System
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context


def by_enumeration(program: Program, context: Context) -> Outcome:
    cost = program.cost.linear_part
    lines = Region(program, context.poll).lines() if program.free else []
    line = next((line for line in lines if cost.slope(line[1:])), None)

    def take(batch: Outcome) -> None:
        if best := least_points(batch.vertices, program):
            context.bounds.update_incumbent(best[0], program.cost_at(best[0]))

    # Without the objective, no engine cuts by it.
    system = program.polyhedron if line or context.settings.trace else program
    found = extreme_solutions(system, context.unlimited().streaming(take))
    if found.reason or not found.vertices:
        return Outcome(reason=found.reason, trace=found.trace)
    if line:
        sign = -1 if cost.slope(line[1:]) > 0 else 1
        return Outcome(
            witness=(found.vertices.ordered()[0], tuple(sign * a for a in line)), trace=found.trace
        )
    falling = Rows(ray for ray in found.rays if cost.slope(ray[1:]) < 0)
    if witness := _half_line(found.vertices, falling, program, context):
        return Outcome(witness=witness, trace=found.trace)
    optima = optima_among(found, program, context)
    # Of an optimum's several multipliers the last count, and so they are the same from every engine.
    return optima._replace(vertices=optima.vertices.ordered(context.poll))


def optima_among(found: Outcome, program: Program, context: Context) -> Outcome:
    """The optima of a bounded program, from all of its extreme solutions."""
    best = least_points(found.vertices, program)
    level = found.rays.where_zero([program.cost.linear_part.in_integers()])
    return found._replace(vertices=best, rays=recession_rays(level, best, program, context))


def least_points(points: Rows, program: Program) -> Rows:
    cost = program.cost.linear_part
    if not points or (least := points.least(cost.in_integers())) is None:
        return points
    return points.where_zero([cost._replace(constant=cost.constant - least).in_integers()])


def solutions_up_to_limit(reduction: Reduction[System], limit: int | None, context: Context) -> Outcome:
    """Of the reduced system. It stops once they give more than `limit` distinct points of the original."""
    answers = RowSet()

    def count(batch: Outcome) -> None:
        if limit and answers.add(reduction.invert_rows(batch.vertices)) and len(answers) > limit:
            raise Stopped("result limit")

    return extreme_solutions(reduction.problem, context.unlimited().streaming(count if limit else None))


def _half_line(vertices: Rows, rays: Rows, system: System, context: Context) -> tuple[Vector, Vector] | None:
    """The first of the rays that lies in a piece with one of the vertices, and that vertex."""
    if not rays:
        return None
    vertices, rays = vertices.ordered(context.poll), rays.ordered(context.poll)
    start_at = {support: i for i, support in enumerate(supports(vertices, system, context.poll))}
    for ray, ray_support in zip(rays, supports(rays, system, context.poll), strict=True):
        for support, index in start_at.items():
            context.poll()
            if not breaks_condition(support | ray_support, system):
                return vertices[index], ray
    return None
