"""One extreme solution, without a search where that can be."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from tonecli.analysis import monotone
from tonecli.analysis.triangular import by_substitution
from tonecli.exact.linear import Vector, coprime, dense, moved_along
from tonecli.exact.rows import Rows
from tonecli.methods.enumeration.solutions import Solutions, extreme_solutions
from tonecli.model.errors import Stopped
from tonecli.model.problem import Cone, System
from tonecli.reductions.blocks import added
from tonecli.reductions.lcp_form import Lcp, lcp_form
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context
from tonecli.solvers.presolve import blocks_of, is_worth_presolving, solutions


def one_solution(
    reduction: Reduction[System], context: Context, *, without_origin: bool = False
) -> Solutions:
    """A vertex; of a cone, a ray, or else a line."""
    system, context = reduction.problem, context.with_options({"one": False, "max_results": 1})
    if is_worth_presolving(system, context) and not isinstance(system, Cone):
        if blocks := [] if without_origin else blocks_of(reduction, context):
            points: list[Vector] = []
            for block in blocks:
                part = one_solution(block, context if block is blocks[-1] else context.unsaved())
                if not part.vertices:
                    return part
                points += block.invert(part.vertices)
            return Solutions(Rows([added(points)]))
        context.record.chain = reduction.steps
        if not system.conditions:
            return Solutions(_any_vertex(system, context.poll))
        if (form := lcp_form(system, context.poll)) and (
            ray := _by_pivots(form.problem, context, without_origin)
        ):
            context.record.why = "complementary pivots reach one solution"
            return Solutions(form.invert(Rows([ray])))

    def stop(batch: Solutions) -> None:
        if (batch.vertices or batch.rays) and not context.options.get("trace"):
            raise Stopped("result limit")

    if context.options.get("trace"):
        context = context.with_options({"max_results": None})
    search = partial(extreme_solutions, without_origin=True) if without_origin else solutions
    found = search(reduction, context, stop)
    if found.vertices:
        return Solutions(found.vertices[:1], trace=found.trace)
    return (
        Solutions(rays=found.rays[:1], trace=found.trace)
        if found.rays
        else found._replace(lines=found.lines[:1])
    )


def _by_pivots(lcp: Lcp, context: Context, leaves_origin: bool) -> Vector | None:
    """A ray of the cone with t > 0. None proves nothing."""
    if not leaves_origin and (ray := by_substitution(lcp, context.poll)):
        return ray if lcp.holds(ray) else None
    if not leaves_origin and (rows := monotone.monotone_rows(lcp, context)):
        ray = monotone.one_solution(rows, context.poll)
        return ray if ray and lcp.holds(ray) else None
    return _end_of_path(lcp, context.poll, leaves_origin) if lcp.rows else None


def _any_vertex(system: System, poll: Callable[[], None]) -> Rows:
    """None if the system is infeasible. Like every listed vertex, it is zero where a line has its pivot."""
    from tonecli.linear import Region

    region = Region(system, poll)
    if (point := region.point()) is None:
        return Rows()
    return Rows([moved_along(point, region.lines(), poll)[0]])


def _end_of_path(lcp: Lcp, poll: Callable[[], None], leaves_origin: bool) -> Vector | None:
    from tonecli.exact.factor import null_space
    from tonecli.linear.complementary_path import proposed_supports

    rows, t = [row.coefficients for row in lcp.rows], len(lcp.rows)
    tried = set()
    for support in map(frozenset, proposed_supports(rows, poll, leaves_origin=leaves_origin)):
        if support in tried:
            continue
        tried.add(support)
        columns = [*sorted(support), t]
        tight = {i: {j: rows[i][j] for j in columns if rows[i][j]} for i in support}
        basis = list(null_space(tight, columns, poll).values())
        if len(basis) == 1 and (scale := basis[0].get(t)):
            ray = coprime([value if scale > 0 else -value for value in dense(basis[0].items(), t + 1)])
            if lcp.holds(ray) and (any(ray[:t]) or not leaves_origin):
                return ray
    return None
