"""Parametric programs: a follower's best replies, or the optima that two programs share (section 5c).

Their solution set is the projection of that of a Kuhn-Tucker system, piece by piece.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from operator import or_

from tonecli.analysis.pieces import shape
from tonecli.exact.linear import Vector
from tonecli.exact.rows import Rows
from tonecli.linear import combination
from tonecli.model.outcome import Outcome
from tonecli.model.problem import System
from tonecli.model.result import Piece
from tonecli.reductions.kuhn_tucker import optimal_replies
from tonecli.reductions.plain import split_boxes
from tonecli.reductions.reduction import Reduction, Step
from tonecli.runtime.context import Context

# The vertices and rays `(d, *x)` of a piece. As vectors they span a pointed cone.
_Span = frozenset[Vector]


def parametric_system(problem: System) -> Reduction[System]:
    """The Kuhn-Tucker system. It keeps its free factors, which would cut each piece where one is zero."""
    replies = (split_boxes(problem) if problem.box_conditions else Reduction(problem)).then(optimal_replies)

    def projected(found: Outcome, context: Context) -> Outcome:
        if context.settings.one:
            return found.first().mapped(replies.invert_rows)._replace(pieces=(Piece((0,)),))
        # Until all pieces are known, any generator may yet turn out to be redundant.
        if found.reason or not found.vertices:
            return Outcome(reason=found.reason, trace=found.trace)
        return _projected_pieces(problem, replies, found, context.poll)

    def uncounted(context: Context) -> Context:
        return context.changed(max_results=None).streaming(None)

    return Reduction(replies.problem, *map(Step, replies.names), Step(outcome=projected, context=uncounted))


def _projected_pieces(
    problem: System, replies: Reduction[System], found: Outcome, poll: Callable[[], None]
) -> Outcome:
    rows = found.vertices + found.rays
    sets = shape(found.vertices, found.rays, replies.problem, poll, with_pieces=True)[1]
    projections = {frozenset(replies.invert_rows(rows.take(indices))) for indices in sets or ()}
    pieces = _outermost({_extreme(projection, poll) for projection in projections}, problem, poll)
    generators = Rows(frozenset().union(*pieces)).ordered()
    vertices, rays = generators.points(), generators.directions()
    index = {row: i for rows in (vertices, rays) for i, row in enumerate(rows)}
    listed = (
        Piece(tuple(sorted(index[g] for g in p if g[0])), tuple(sorted(index[g] for g in p if not g[0])))
        for p in pieces
    )
    # Falling order is that of the pivots in an echelon form.
    lines = replies.invert_rows(found.lines).ordered()[::-1]
    return Outcome(vertices, rays, lines, trace=found.trace, pieces=tuple(sorted(listed)))


def _spans(generators: _Span, target: Vector, poll: Callable[[], None]) -> bool:
    poll()
    return target in generators or combination(target, list(generators), (), poll) is not None


def _extreme(generators: _Span, poll: Callable[[], None]) -> _Span:
    for generator in sorted(generators):
        if _spans(others := generators - {generator}, generator, poll):
            generators = others
    return generators


def _outermost(pieces: set[_Span], problem: System, poll: Callable[[], None]) -> list[_Span]:
    """The pieces that lie inside no other, and one of any that are equal."""
    coordinates = problem.coordinate_forms
    used = {piece: reduce(or_, Rows(piece).supports(coordinates)) for piece in sorted(pieces, key=sorted)}

    def inside(inner: _Span, outer: _Span) -> bool:
        return not used[inner] & ~used[outer] and all(_spans(outer, generator, poll) for generator in inner)

    for piece in list(used):
        poll()
        if any(other is not piece and inside(piece, other) for other in used):
            del used[piece]
    return list(used)
