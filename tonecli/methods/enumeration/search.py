"""Enumerates the extreme solutions of a system (section 5a), as the rays of its canonical cone."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tonecli.analysis.pieces import Compatibility, supports
from tonecli.exact.linear import dense, entries
from tonecli.exact.rows import Rows, RowSet
from tonecli.methods.enumeration.choice import find_rays
from tonecli.model.errors import Stopped
from tonecli.model.outcome import Outcome
from tonecli.model.problem import Cone, System
from tonecli.model.trace import Trace
from tonecli.reductions.canonical import canonical_form
from tonecli.runtime.context import Context
from tonecli.runtime.listing import Listing

if TYPE_CHECKING:
    from tonecli.methods.enumeration.tall import Quickhull

# With fewer variables and constraints, any engine is done before Quickhull's module is imported.
_FEW_ROWS = 20


def extreme_solutions(
    system: System, context: Context, *, without_origin: bool = False, is_degenerate: bool = False
) -> Outcome:
    """The vertices, extreme rays and lines; under a linear objective, those that bear on its minimum.

    Quickhull has given up already on a system that `is_degenerate`.
    """
    is_cone = isinstance(system, Cone)
    listing = Listing(context)
    # A cone's rays are certain as they come. A polyhedron's wait until the vertices are known.
    directions = RowSet()

    def take(rows: Rows) -> int:
        if is_cone:
            return listing.add("rays", rows)
        directions.add(rows.directions())
        if without_origin:
            rows = rows.where_not_zero(entries(range(1, rows.width)))
        return listing.add("vertices", rows.points())

    reason = trace = quickhull = lines = None
    try:
        quickhull = None if is_degenerate else _quickhull_for(system, context)
        if not (quickhull and quickhull.run(context, take)):
            canonical = canonical_form(system, context.poll)
            cone, lines = canonical.problem
            if stages := find_rays(cone, context, lambda rays: take(canonical.invert_rows(rays))):
                trace = Trace(cone, stages, system)
    except Stopped as stop:
        reason = stop.reason
    except MemoryError:
        reason = "memory limit"
    vertices = listing.close("vertices")
    lines = lines or (quickhull.lines if quickhull else Rows())
    if not is_cone and not vertices:
        return Outcome(reason=reason, trace=trace)
    try:
        listing.add("rays", recession_rays(directions.close(), vertices, system, context))
    except Stopped as stop:
        reason = reason or stop.reason
    return Outcome(vertices, listing.close("rays"), lines, reason, trace)


def _quickhull_for(system: System, context: Context) -> Quickhull | None:
    size = len(system.variables)
    if system.conditions or system.objectives or size + len(system.constraints) < _FEW_ROWS:
        return None
    from tonecli.methods.enumeration.tall import Quickhull, suits_quickhull

    signed = [0, *(1 + j for j in range(size) if j not in system.free)]
    if not suits_quickhull(len(signed) + len(system.constraints), 1 + size, context):
        return None
    rows = [tuple(dense([(j, 1)], 1 + size)) for j in signed]
    equations = [0] if isinstance(system, Cone) else []
    for constraint in system.constraints:
        context.poll()
        equations += [len(rows)] * constraint.is_equation
        rows.append(constraint.form.row(size))
    return Quickhull(Rows(rows), equations)


def recession_rays(directions: Rows, vertices: Rows, system: System, context: Context) -> Rows:
    """The directions that stay in the solution set from at least one vertex."""
    if not directions or not system.conditions:
        return directions
    poll = context.limits.poll_with_grace
    starts = Compatibility(list(set(supports(vertices, system, poll))), system.conditions)
    kept = []
    for index, support in enumerate(supports(directions, system, poll)):
        poll()
        if starts.partners(support):
            kept.append(index)
    return directions.take(kept)
