"""The extreme solutions of a system (section 5a), which every solver comes down to."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from tonecli.analysis.pieces import Compatibility, supports
from tonecli.exact.linear import dense, entries
from tonecli.exact.rows import Rows, RowSet
from tonecli.methods.enumeration.choice import find_rays
from tonecli.model.errors import Stopped
from tonecli.model.problem import Cone, System
from tonecli.model.trace import Trace
from tonecli.reductions.canonical import canonical_form
from tonecli.reductions.reduction import Inverse, Reduction
from tonecli.runtime.context import Context

if TYPE_CHECKING:
    from tonecli.methods.enumeration.tall import Quickhull

# The bytes of rows that can be put in order in a moment, when a run is stopped.
_QUICK_BYTES = 1 << 26
# A system with fewer variables and constraints is solved in a moment by any way.
_FEW_ROWS = 20
# What ordering needs for each row, beside two copies of it.
_KEY_BYTES = 64


class Solutions(NamedTuple):
    """Rows of the system's own variables, in no order but that of the lines. With a `reason`, only some."""

    vertices: Rows = Rows()
    rays: Rows = Rows()
    lines: Rows = Rows()
    reason: str | None = None
    trace: Trace | None = None

    def inverted(self, invert: Inverse) -> Solutions:
        vertices, rays, lines = (invert(rows) if rows else rows for rows in self[:3])
        return self._replace(vertices=vertices, rays=rays, lines=lines)


def extreme_solutions(
    reduction: Reduction[System],
    context: Context,
    on_answers: Callable[[Solutions], object] | None = None,
    *,
    without_origin: bool = False,
    is_degenerate: bool = False,
) -> Solutions:
    """Of a program, whose objective must be linear, only those that bear on its least value.

    `on_answers` gets each solution once it is certain. Past `max_results` of them the search stops.
    Quickhull has given up already on a system that `is_degenerate`.
    """
    system = reduction.problem
    is_cone = isinstance(system, Cone)
    listing = Listing(context, on_answers)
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
        context.record.chain = reduction.steps
        quickhull = None if is_degenerate else _quickhull_for(system, context)
        if not (quickhull and quickhull.run(context, take)):
            canonical = canonical_form(system, context.poll)
            cone, lines = canonical.problem
            context.record.chain += canonical.steps
            if stages := find_rays(cone, context, lambda rays: take(canonical.invert(rays))):
                trace = Trace(cone, stages, system)
    except Stopped as stop:
        reason = stop.reason
    except MemoryError:
        reason = "memory limit"
    vertices = listing.close("vertices")
    lines = lines or (quickhull.lines if quickhull else Rows())
    if not is_cone and not vertices:
        return Solutions(reason=reason, trace=trace)
    try:
        listing.add("rays", _recession_rays(directions.close(), vertices, system, context))
    except Stopped as stop:
        reason = reason or stop.reason
    if on_answers and lines:
        on_answers(Solutions(lines=lines))
    return Solutions(vertices, listing.close("rays"), lines, reason, trace)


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


def in_order(rows: Rows, context: Context) -> tuple[Rows, str | None]:
    """The rows, sorted. If time is up, as many as can be sorted in a moment, and the reason."""
    if len(rows) <= 1:
        return rows, None
    try:
        if rows.bytes > _QUICK_BYTES:
            context.limits.poll_clock()
        return rows.ordered(context.limits.poll_with_grace), None
    except Stopped as stop:
        share = _QUICK_BYTES / rows.bytes if rows.bytes > _QUICK_BYTES else 1 / 8
        return in_order(rows[: max(int(len(rows) * share), 1)], context)[0], stop.reason


class Listing:
    """The answers that are certain."""

    def __init__(self, context: Context, on_answers: Callable[[Solutions], object] | None) -> None:
        self._limits, self._on_answers = context.limits, on_answers
        self._room = context.options.get("max_results")
        self._sets = {"vertices": RowSet(), "rays": RowSet()}
        self._counts = dict.fromkeys(self._sets, 0)

    def add(self, sort: str, rows: Rows) -> int:
        """Returns how many answers there are."""
        new = self._sets[sort].add(rows)
        taken = new if self._room is None else new[: self._room - sum(self._counts.values())]
        self._counts[sort] += len(taken)
        self._limits.reserved += 2 * taken.bytes + _KEY_BYTES * len(taken)
        if self._on_answers and taken:
            batch = taken.ordered()
            self._on_answers(Solutions(vertices=batch) if sort == "vertices" else Solutions(rays=batch))
        if len(taken) < len(new):
            raise Stopped("result limit")
        return sum(self._counts.values())

    def close(self, sort: str) -> Rows:
        self._limits.reserved = 0
        rows = self._sets[sort].close()
        return rows if len(rows) == self._counts[sort] else rows[: self._counts[sort]]


def _recession_rays(directions: Rows, vertices: Rows, system: System, context: Context) -> Rows:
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
