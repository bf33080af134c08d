"""Parametric programs: a follower's best replies, or the optima that two programs share (section 5c)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from operator import or_

from tonecli.exact.linear import Vector
from tonecli.exact.rows import Rows
from tonecli.linear import combination
from tonecli.model.options import Options
from tonecli.model.points import Points
from tonecli.model.problem import System
from tonecli.model.result import ControlResult, Piece, blank, stopped
from tonecli.reductions.kuhn_tucker import optimal_replies
from tonecli.reductions.plain import plain_form, split_boxes
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context
from tonecli.solvers import sets
from tonecli.solvers.helpers import solve_plain

RESULT = ControlResult
# The vertices and rays `(d, *x)` of a piece. As vectors they span a pointed cone.
Generators = frozenset[Vector]


def system(problem: System) -> Reduction[System]:
    return plain_form(problem)


def solve(problem: System, context: Context) -> ControlResult:
    inner: Options = {"max_results": None, "on_answers": None, "pieces": not context.options.get("one")}
    result = _shadow(problem, context.with_options(inner))
    if (limit := context.options.get("max_results")) and len(result.vertices) + len(result.rays) > limit:
        vertices = result.vertices[:limit]
        result = stopped(
            replace(result, vertices=vertices, rays=result.rays[: limit - len(vertices)]), "result limit"
        )
    if on_answers := context.options.get("on_answers"):
        on_answers(result)
    return result


def _shadow(problem: System, context: Context) -> ControlResult:
    """The pieces of the system, over the problem's own variables."""
    # Free factors are left to `sets`, as the plain form would cut each piece where one is zero.
    reduction = (split_boxes(problem) if problem.box_conditions else Reduction(problem)).then(optimal_replies)
    found = solve_plain(problem, reduction, sets.solve, context)
    result = replace(blank(ControlResult, problem, found.status), reason=found.reason, trace=found.trace)
    # Until all pieces are known, any generator may yet turn out to be redundant.
    if found.reason:
        return result
    if found.status == "infeasible":
        return replace(result, linear_feasible=found.linear_feasible)
    if context.options.get("one"):
        vertex = Points.of(reduction.invert(found.vertices.rows[:1]), problem)
        return replace(result, vertices=vertex, pieces=(Piece((0,)),))
    shadows = {
        frozenset(reduction.invert(found.vertices.rows.take(p.vertices) + found.rays.rows.take(p.rays)))
        for p in found.pieces or ()
    }
    pieces = _outermost({_extreme(shadow, context.poll) for shadow in shadows}, problem, context.poll)
    generators = Rows(frozenset().union(*pieces)).ordered()
    vertices, rays = generators.points(), generators.directions()
    index = {row: i for rows in (vertices, rays) for i, row in enumerate(rows)}
    listed = (
        Piece(tuple(sorted(index[g] for g in p if g[0])), tuple(sorted(index[g] for g in p if not g[0])))
        for p in pieces
    )
    return replace(
        result,
        vertices=Points.of(vertices, problem),
        rays=Points.of(rays, problem),
        # Falling order is that of the pivots in an echelon form.
        lines=Points.of(reduction.invert(found.lines.rows).ordered()[::-1], problem),
        pieces=tuple(sorted(listed)),
        # A convex solution set is the closure of its points of largest support, and those lie in one piece.
        convex=len(pieces) == 1,
    )


def _spans(generators: Generators, target: Vector, poll: Callable[[], None]) -> bool:
    poll()
    return target in generators or combination(target, list(generators), (), poll) is not None


def _extreme(generators: Generators, poll: Callable[[], None]) -> Generators:
    for generator in sorted(generators):
        if _spans(others := generators - {generator}, generator, poll):
            generators = others
    return generators


def _outermost(pieces: set[Generators], problem: System, poll: Callable[[], None]) -> list[Generators]:
    """The pieces that lie inside no other, and one of any that are equal."""
    coordinates = problem.coordinate_forms
    used = {piece: reduce(or_, Rows(piece).supports(coordinates)) for piece in sorted(pieces, key=sorted)}

    def inside(inner: Generators, outer: Generators) -> bool:
        return not used[inner] & ~used[outer] and all(_spans(outer, generator, poll) for generator in inner)

    for piece in list(used):
        poll()
        if any(other is not piece and inside(piece, other) for other in used):
            del used[piece]
    return list(used)
