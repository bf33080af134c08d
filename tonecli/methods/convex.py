"""Linear and convex programs. Their optima form one polyhedron, and need no search."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

from tonecli.analysis.programs import proved_optimal
from tonecli.exact.linear import Vector, moved_along
from tonecli.exact.rows import Rows
from tonecli.linear import Infeasible, Optimum, Region, Unbounded
from tonecli.linear.region import positive_somewhere
from tonecli.methods.optima import solutions_up_to_limit
from tonecli.model.errors import Stopped
from tonecli.model.forms import Affine, affine
from tonecli.model.outcome import Outcome
from tonecli.model.points import Multipliers
from tonecli.model.problem import Constraint, Program, System
from tonecli.reductions.optimal_face import level_forms, optimal_face
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context


def solve(program: Program, region: Region, context: Context) -> Outcome:
    try:
        found = region.minimize(program.cost)
    except Stopped:
        _estimate(program, context)
        raise
    if not isinstance(found, Optimum):
        return without_optimum(found)
    context.bounds.update_incumbent(found.point, found.value)
    context.bounds.update_dual_bound(found.value)
    pairs = list(zip(found.multipliers, program.constraints, strict=True))
    multipliers = Multipliers(
        tuple(m for m, c in pairs if not c.is_equation), tuple(m for m, c in pairs if c.is_equation)
    )
    return _ties(program, found, context)._replace(multipliers=multipliers)


def without_optimum(proof: Infeasible | Unbounded) -> Outcome:
    if isinstance(proof, Infeasible):
        return Outcome(certificate=proof.weights)
    return Outcome(witness=(proof.point, proof.ray))


def _ties(program: Program, found: Optimum, context: Context) -> Outcome:
    """All extreme optima, from one of them."""
    point, pinned = found.point, set[int]()
    if found.has_lines:
        point, pinned = _first_along_lines(program, point, context.poll)
    alone = Outcome(Rows([point]), has_other_optima=found.has_lines)
    coordinates = range(len(program.variables) + len(program.inequalities))
    # No multiplier holds these at zero, so they may be positive at another optimum.
    doubtful = {*coordinates} - program.free - found.support - found.zeros
    if not doubtful:
        return alone
    if context.settings.one:
        return alone._replace(has_other_optima=found.has_lines or None)
    proved_optimal(program, point, context)
    try:
        stuck = stuck_at_zero(program, found.zeros | pinned, doubtful, context.poll)
        if stuck == doubtful:
            return alone
        face = optimal_face(program, point, found.zeros | pinned | stuck, context.poll)
    except Stopped as stop:
        return alone._replace(reason=stop.reason)
    # A polyhedron is searched in one piece, so a checkpoint would hold nothing until all is found.
    listed = face.solve(_vertices, context.unsaved()._replace(is_auxiliary=True))
    return Outcome(listed.vertices or alone.vertices, reason=listed.reason, has_other_optima=True)


def _first_along_lines(program: Program, point: Vector, poll: Callable[[], None]) -> tuple[Vector, set[int]]:
    """The point, moved along each line of optima until a variable is zero; and those variables."""
    flat = tuple(Constraint(form, "", is_equation=True) for form in level_forms(program, ()))
    lines = Region(replace(program, constraints=program.constraints + flat), poll).lines()
    point, columns = moved_along(point, lines, poll)
    return point, {j - 1 for j in columns}


def stuck_at_zero(
    program: Program, zeros: frozenset[int], doubtful: set[int], poll: Callable[[], None]
) -> set[int]:
    """The doubtful coordinates that are zero at every optimum."""
    order = sorted(doubtful)
    forms = [program.coordinates[c] for c in order]
    rising = positive_somewhere(forms, level_forms(program, zeros), len(program.variables), poll)
    return doubtful - {order[i] for i in rising}


def _vertices(face: System, context: Context) -> Outcome:
    """The vertices of the optimal face. It can have very many, so linear programs give the first few."""
    limit = context.settings.max_results
    known: set[Vector] = set()
    try:
        for vertex in outer_vertices(face, context.poll) if limit else ():
            known.add(vertex)
            if limit and len(known) > limit:
                raise Stopped("result limit")
        found = solutions_up_to_limit(Reduction(face), limit, context)
    except Stopped as stop:
        found = Outcome(reason=stop.reason)
    return found if len(found.vertices) >= len(known) else found._replace(vertices=Rows(known))


def outer_vertices(face: System, poll: Callable[[], None]) -> Iterator[Vector]:
    region = Region(face, poll)
    for j, sign in product(range(len(face.variables)), (1, -1)):
        if isinstance(found := region.minimize(affine([(j, sign)])), Optimum):
            yield found.point


def _estimate(program: Program, context: Context) -> None:
    """Finds an incumbent, and dual bounds from tangent planes, in the moment that a stopped run has left."""
    cost, poll, bounds = program.cost, context.limits.poll_with_grace, context.bounds
    box = replace(program, constraints=tuple(c for c in program.constraints if len(c.form.coefficients) == 1))
    with suppress(Stopped):
        if isinstance(least := Region(box, poll).minimize(cost.linear_part, extreme=False), Optimum):
            bounds.update_dual_bound(least.value)
        region = Region(program, poll)
        if isinstance(start := region.minimize(Affine({}), extreme=False), Optimum):
            slopes = affine(enumerate(row.value(start.x) for row in cost.gradient))
            rise = slopes.slope(start.x)
            value = (cost.constant + cost.linear_part.value(start.x) + rise) / 2
            bounds.update_incumbent(start.point, value)
            if isinstance(least := region.minimize(slopes, extreme=False), Optimum):
                bounds.update_dual_bound(value + least.value - rise)
