"""From the solutions of a system to the optima of the program that it stands for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from tonecli.analysis.pieces import breaks_condition, supports
from tonecli.exact.digits import decimal_text, exact_text
from tonecli.exact.linear import Vector, fractions
from tonecli.exact.rows import Rows, RowSet
from tonecli.methods.enumeration.solutions import Solutions, extreme_solutions, in_order
from tonecli.model.errors import Stopped
from tonecli.model.points import Multipliers, Points
from tonecli.model.problem import Program, System
from tonecli.model.result import ProgramResult, blank, stopped
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context

_TIES_SECONDS = 1


def declared(program: Program) -> Program:
    """A stand-in that has the answer's variables and objective."""
    if not program.helpers:
        return program
    return Program(program.variables[: -program.helpers], objective=program.objective)


def proved_optimal(program: Program, point: Vector, context: Context) -> None:
    """To be called as soon as the value is certain, before ties are listed."""
    cost = program.cost_at(point)
    context.standing.reach(point, cost)
    context.standing.prove(cost)
    if (best := context.standing.best) is not None and not context.is_auxiliary:
        text = exact_text(best) if len(exact_text(best)) < 40 else f"about {decimal_text(best)}"
        note = f"the optimal value is {text}, and ties are being listed; --one stops at the first optimum"
        context.limits.remind(_TIES_SECONDS, lambda: context.notes.add(note))


def optimal(
    program: Program,
    optima: Rows,
    others: bool | None,
    reason: str | None,
    context: Context,
    multipliers: Multipliers | Mapping[Vector, Multipliers] | None = None,
) -> ProgramResult:
    """The result with these extreme optima. `others` says whether there are more, if that is known."""
    rows, late = in_order(optima, context)
    one = context.options.get("one")
    limit = 1 if one else context.options.get("max_results")
    result = replace(
        blank(ProgramResult, program, "optimal"),
        objective=program.objective.value(fractions(rows[0])),
        optima=replace(Points.of(rows[:limit], declared(program)), multipliers=multipliers),
        unique=False if len(rows) > 1 else None if others is None else not others,
    )
    if one:
        return result
    return stopped(result, reason or late or ("result limit" if limit and len(rows) > limit else None))


def best_of(
    program: Program, reduction: Reduction[Program], found: Solutions, context: Context
) -> ProgramResult:
    """The least solutions under the reduction's linear objective. A stopped search may have missed better."""
    cost = reduction.problem.cost.linear_part
    least = found.vertices.least(cost.in_integers())
    if found.reason or least is None:
        return stopped(replace(blank(ProgramResult, program), trace=found.trace), found.reason)
    best = found.vertices.where_zero([cost._replace(constant=cost.constant - least).in_integers()])
    optima = reduction.invert(best)
    # A line or a ray may lead from an optimum to others. One that moves only multipliers does not.
    level = found.rays.where_zero([cost.in_integers()])
    others = len(optima) == 1 and bool(
        reduction.invert(found.lines)
        or half_line(best, Rows(r for r in level if reduction.invert(Rows([r]))), reduction.problem, context)
    )
    return replace(optimal(program, optima, others, None, context), trace=found.trace)


def half_line(vertices: Rows, rays: Rows, system: System, context: Context) -> tuple[Vector, Vector] | None:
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


def solutions_up_to_limit(reduction: Reduction[System], limit: int | None, context: Context) -> Solutions:
    """Stops once the vertices give more than `limit` distinct answers, however many vertices that takes."""
    answers = RowSet()

    def count(batch: Solutions) -> None:
        if limit and answers.add(reduction.invert(batch.vertices)) and len(answers) > limit:
            raise Stopped("result limit")

    return extreme_solutions(reduction, context.with_options({"max_results": None}), count if limit else None)
