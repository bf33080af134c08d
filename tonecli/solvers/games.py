"""Two-player games: every extreme Nash equilibrium."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from tonecli.analysis.pieces import shape
from tonecli.exact.linear import Vector, fractions
from tonecli.exact.rows import Rows
from tonecli.methods.enumeration.solutions import Solutions
from tonecli.model.errors import Stopped
from tonecli.model.problem import Game, System
from tonecli.model.result import Equilibrium, GameResult, Piece, blank, stopped
from tonecli.reductions.best_responses import best_responses, equilibrium_conditions, zero_sum
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context
from tonecli.solvers.presolve import is_worth_presolving, wanted_solutions

RESULT = GameResult
_BATCH = 64


def system(game: Game) -> Reduction[System]:
    return best_responses(game)


def solve(game: Game, context: Context) -> GameResult:
    reduction, has_origin = _chain(game, context)
    on_answers, empty = context.options.get("on_answers"), blank(GameResult, game)

    def equilibrium(row: Vector) -> Equilibrium:
        *shares, first, second = fractions(row)
        rows = len(game.row_labels)
        return Equilibrium(tuple(shares[:rows]), tuple(shares[rows:]), (first, second))

    def stream(batch: Solutions) -> None:
        if on_answers:
            on_answers(replace(empty, equilibria=tuple(map(equilibrium, reduction.invert(batch.vertices)))))

    found = wanted_solutions(reduction, context, stream if on_answers else None, without_origin=has_origin)
    batches = (found.vertices[first : first + _BATCH] for first in range(0, len(found.vertices), _BATCH))
    read, late = context.limits.as_many_as_fit(
        (row, equilibrium(row)) for batch in batches for row in reduction.invert(batch)
    )
    points = Rows(row for row, _ in read)
    order = points.order()
    result = replace(empty, equilibria=tuple(read[i][1] for i in order), trace=found.trace)
    if reason := found.reason or late:
        return stopped(result, reason)
    if context.options.get("one"):
        return replace(result, status="solved")
    try:
        conditions = equilibrium_conditions(game, context.limits.poll_with_grace)
        convex, subsets = shape(points.take(order), len(order), conditions, context)
    except Stopped as stop:
        return stopped(result, stop.reason)
    result = replace(result, status="solved", convex=convex)
    if subsets is None:
        return result
    return replace(
        result, pieces=tuple(Piece(equilibria=s) for s in subsets), components=_components(subsets)
    )


def _chain(game: Game, context: Context) -> tuple[Reduction[System], bool]:
    """And whether its origin is a vertex that stands for no equilibrium."""
    if not is_worth_presolving(game, context):
        return system(game), True
    from tonecli.analysis.zero_sum import zero_sum_factors
    from tonecli.reductions.dominance import without_dominated

    as_stated = context.resumes_without_presolve
    smaller = Reduction(game) if as_stated else without_dominated(game, context.poll)
    if is_worth_presolving(smaller.problem, context) and (
        factors := zero_sum_factors(smaller.problem, context.poll)
    ):
        return smaller.then(zero_sum, factors, context.poll), False
    return smaller.then(best_responses, context.poll, is_balanced=not as_stated), True


def _components(subsets: Sequence[tuple[int, ...]]) -> tuple[tuple[int, ...], ...]:
    """The unions of subsets that are linked by shared equilibria."""
    component_of: dict[int, set[int]] = {}
    for subset in subsets:
        parts = sorted((component_of.setdefault(i, {i}) for i in subset), key=len)
        largest = parts.pop()
        for part in parts:
            if part is not largest:
                largest |= part
                component_of.update(dict.fromkeys(part, largest))
    return tuple(sorted(tuple(sorted(part)) for part in {id(p): p for p in component_of.values()}.values()))
