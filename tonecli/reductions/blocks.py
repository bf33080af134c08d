"""A problem whose variables fall into groups that nothing links, as one problem for each group."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import compress, product
from math import lcm
from typing import TypeVar

from tonecli.analysis.blocks import owner
from tonecli.exact.linear import Form, Vector, coprime
from tonecli.exact.rows import Rows
from tonecli.exact.unheld_rows import CountedRows
from tonecli.interruptible import Poll, never, polled
from tonecli.interruptible.allocation import require
from tonecli.model.errors import Stopped
from tonecli.model.forms import Affine
from tonecli.model.outcome import Outcome
from tonecli.model.problem import Cone, Constraint, Objective, Program, System
from tonecli.reductions.reduction import Reduction, Step
from tonecli.runtime.context import Context
from tonecli.runtime.listing import Listing

_System = TypeVar("_System", bound=System)
# The most rows in a batch, and the most entries: enough to hide the cost of a call, and some megabytes at
# most between two polls.
_BATCH, _BATCH_ENTRIES = 1 << 13, 1 << 21


def blocks(problem: _System, groups: Sequence[Sequence[int]]) -> list[Reduction[_System]]:
    """One problem for each group, whose answers are padded with zeros. The first has the constant cost."""
    width = len(problem.variables)
    block = {j: b for b, group in enumerate(groups) for j in group}
    place = {j: k for group in groups for k, j in enumerate(group)}
    constraints: list[list[Constraint]] = [[] for _ in groups]
    sizes = [len(group) for group in groups]
    coordinate = width
    for constraint in problem.constraints:
        b, form = block[owner(constraint)], constraint.form
        constraints[b].append(
            constraint._replace(form=form.restricted(place)._replace(constant=form.constant))
        )
        if not constraint.is_equation:
            block[coordinate], place[coordinate] = b, sizes[b]
            sizes[b], coordinate = sizes[b] + 1, coordinate + 1
    conditions: list[list[tuple[int, ...]]] = [[] for _ in groups]
    for condition in problem.conditions:
        conditions[block[condition[0]]].append(tuple(place[factor] for factor in condition))

    products: list[dict[tuple[int, int], Fraction]] = [{} for _ in groups]
    declared = width
    if isinstance(problem, Program):
        declared -= problem.auxiliaries
        for (i, j), value in problem.objective.quadratic.items():
            products[block[i]][place[i], place[j]] = value

    def one_block(b: int, group: Sequence[int]) -> Reduction[_System]:
        part = replace(
            problem,
            variables=tuple(problem.variables[j] for j in group),
            constraints=tuple(constraints[b]),
            conditions=tuple(conditions[b]),
            free=frozenset(place[j] for j in group if j in problem.free),
        )
        own = [j for j in group if j < declared]
        if isinstance(part, Program):
            objective = _part_of(part.objective, {j: place[j] for j in own}, products[b], b == 0)
            part = replace(part, objective=objective, auxiliaries=len(group) - len(own))

        def padded(rows: Rows) -> Rows:
            """The forms are not kept, as those of all blocks together grow with the square of the width."""
            padding = [Form(((0, 1),))] + [Form(())] * declared
            for k, j in enumerate(own, 1):
                padding[1 + j] = Form(((k, 1),))
            return rows.mapped(padding)

        return Reduction(part, Step(rows=padded))

    return [one_block(b, group) for b, group in enumerate(groups)]


def solve_blocks(
    solvers: Sequence[Callable[[Context], Outcome]], system: System, context: Context
) -> Outcome:
    """The product of the blocks' solution sets: sums of their vertices, and all their rays and lines.

    Each solver answers in the system's variables. The checkpoint and the cluster are for the last block,
    whose vertices are added to the others' as they come.
    """
    if context.only_counts:
        return _count_blocks(solvers, system, context)
    is_cone, parts = isinstance(system, Cone), []
    for solve in solvers[:-1]:
        parts.append(part := solve(context.unsaved().streaming(None)))
        if not (part.vertices or is_cone) or part.reason not in (None, "result limit"):
            return Outcome(reason=part.reason)
    listing = Listing(context)
    listing.is_distinct = True

    def take(batch: Outcome) -> None:
        listing.add("rays", batch.rays)
        lists = [batch.vertices, *(part.vertices for part in parts)]
        for rows in sums(lists, context.limits.poll_with_grace) if batch.vertices else ():
            listing.add("vertices", rows)
            context.poll()

    last = solvers[-1](context.relaying(take))
    if not ((vertices := listing.close("vertices")) or is_cone):
        return Outcome(reason=last.reason)
    reason = next((part.reason for part in (last, *parts) if part.reason), None)
    try:
        # They are joined, put in the set, and returned by it.
        require(3 * sum(part.rays.bytes for part in parts))
        listing.add("rays", Rows.joined(part.rays for part in parts))
    except Stopped as stop:
        reason = reason or stop.reason
    return Outcome(vertices, listing.close("rays"), _lines([last, *parts]), reason)


def _count_blocks(
    solvers: Sequence[Callable[[Context], Outcome]], system: System, context: Context
) -> Outcome:
    """The numbers of vertices multiply, and those of rays add up."""
    vertices, rays, parts = 1, 0, []
    for solve in solvers:
        counts: Counter[str] = Counter()

        def tally(batch: Outcome, counts: Counter[str] = counts) -> None:
            counts.update(vertices=batch.vertices.total, rays=batch.rays.total)

        own = context if solve is solvers[-1] else context.unsaved()
        parts.append(part := solve(own.streaming(None, tally, only_counts=True)))
        tally(part)
        vertices, rays = vertices * counts["vertices"], rays + counts["rays"]
        if not (vertices or isinstance(system, Cone)) or (part.reason and solve is not solvers[-1]):
            return Outcome(reason=part.reason)
    return Outcome(CountedRows(vertices), CountedRows(rays), _lines(parts), parts[-1].reason)


def _lines(parts: Sequence[Outcome]) -> Rows:
    # Falling order is that of the pivots in an echelon form.
    return Rows.joined(part.lines for part in parts).ordered()[::-1]


def added(points: Iterable[Vector]) -> Vector:
    """The sum of at least one point. Only one is held at a time."""
    points = iter(points)
    scale, *total = next(points)
    for own, *point in points:
        if (common := lcm(scale, own)) != scale:
            scale, total = common, [a * (common // scale) for a in total]
        for j in compress(range(len(point)), point):
            total[j] += scale // own * point[j]
    return coprime([scale, *total])


def sums(lists: Sequence[Rows], poll: Poll = never) -> Iterator[Rows]:
    """In batches, every sum of one point from each list."""
    largest, *others = sorted(lists, key=len, reverse=True)
    most = min(_BATCH, _BATCH_ENTRIES // (largest.width or 1))
    while others and len(others[0]) > 1 and len(largest) * len(others[0]) <= most:
        largest = Rows.joined([_moved(largest, point) for point in others.pop(0)])
    choices = [rows for rows in others if len(rows) != 1]
    if fixed := [rows for rows in others if len(rows) == 1]:
        choices.append(Rows([added(rows[0] for rows in polled(fixed, poll))]))
    # `product` holds all that it chooses from, which takes least room as numbers.
    for chosen in product(*(range(len(rows)) for rows in choices)):
        shift = chosen and added(rows[i] for rows, i in zip(choices, chosen, strict=True))
        for first in range(0, len(largest), most):
            batch = largest[first : first + most]
            yield _moved(batch, shift) if shift else batch


def _moved(rows: Rows, point: Vector) -> Rows:
    scale, *shifts = point
    return rows.mapped([Form(((0, scale),)), *(Form(((0, s), (j, scale))) for j, s in enumerate(shifts, 1))])


def _part_of(
    objective: Objective,
    place: dict[int, int],
    quadratic: dict[tuple[int, int], Fraction],
    has_constant: bool,
) -> Objective:
    terms, constant = objective.linear
    linear = Affine({k: terms[j] for j, k in place.items() if j in terms}, constant * has_constant)
    return Objective(objective.maximize, linear, quadratic)
