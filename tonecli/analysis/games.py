"""The result for a two-player game: its extreme Nash equilibria, and how they combine."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from tonecli.analysis.pieces import shape
from tonecli.exact.components import connected_components
from tonecli.exact.linear import Vector, fractions
from tonecli.exact.rows import Rows
from tonecli.interruptible import Poll, polled
from tonecli.model.answers import Equilibrium
from tonecli.model.errors import Stopped
from tonecli.model.forms import affine
from tonecli.model.names import Names, distinct
from tonecli.model.outcome import Outcome
from tonecli.model.points import RowList
from tonecli.model.problem import Constraint, Game, Polyhedron, System
from tonecli.model.result import GameResult, Piece, blank, marked, stopped
from tonecli.runtime.context import Context

RESULT = GameResult


def listed(game: Game, found: Outcome) -> GameResult:
    return replace(blank(GameResult, game), equilibria=tuple(_equilibria(game, found.vertices)))


def result(game: Game, found: Outcome, context: Context) -> GameResult:
    """Reads the equilibria off the outcome's vertices, which are points (*x, *y, *payoffs)."""
    settings = context.settings
    found = found.first() if settings.one else found
    points = found.vertices.ordered()
    if found.is_convex is not None:
        answer = marked(blank(GameResult, game), equilibria=_Unheld(points, game))
        return (
            stopped(answer, found.reason)
            if found.reason
            else marked(answer, status="solved", convex=found.is_convex)
        )
    equilibria, late = context.limits.as_many_as_fit(_equilibria(game, points))
    answer = replace(blank(GameResult, game), equilibria=tuple(equilibria), trace=found.trace)
    if reason := found.reason or late:
        return stopped(answer, reason)
    if settings.one:
        return replace(answer, status="solved")
    try:
        conditions = equilibrium_conditions(game, context.limits.poll_with_grace)
        convex, subsets = shape(points, Rows(), conditions, context.poll, with_pieces=settings.pieces)
    except Stopped as stop:
        return stopped(answer, stop.reason)
    answer = replace(answer, status="solved", convex=convex)
    if subsets is None:
        return answer
    linked = tuple(map(tuple, connected_components(range(len(points)), subsets)))
    return replace(answer, pieces=tuple(Piece(equilibria=s) for s in subsets), components=linked)


@dataclass(frozen=True, eq=False, repr=False)
class _Unheld(RowList[Equilibrium]):
    """Equilibria that are made only as they are written."""

    game: Game | None = None

    def __iter__(self) -> Iterator[Equilibrium]:
        assert self.game
        return _equilibria(self.game, self.rows)

    def _item(self, row: Vector) -> Equilibrium:
        return next(iter(replace(self, rows=Rows([row]))))


def _equilibria(game: Game, points: Rows) -> Iterator[Equilibrium]:
    labels, rows = game.variables, len(game.row_labels)
    if not set(game.row_labels).isdisjoint(game.column_labels):
        labels = tuple(f"{'row' if i < rows else 'column'}: {label}" for i, label in enumerate(labels))
    names = Names(distinct([*labels, "payoff 1", "payoff 2"]))
    for point in points:
        *shares, first, second = fractions(point)
        yield Equilibrium(tuple(shares[:rows]), tuple(shares[rows:]), (first, second)).named(names, point)


def equilibrium_conditions(game: Game, poll: Poll) -> System:
    """On points (*x, *y, *payoffs): a strategy is unused, or it earns the payoff."""
    m, size = len(game.row_labels), len(game.variables)
    (p, A), (q, B) = game.payoffs
    rows = [affine([*enumerate(row, m), (size, -p)]) for row in polled(A, poll)]
    rows += [affine([*enumerate(row), (size + 1, -q)]) for row in polled(B, poll)]
    conditions = tuple((strategy, size + 2 + strategy) for strategy in range(size))
    return Polyhedron(("",) * (size + 2), tuple(Constraint(row, "") for row in rows), conditions)
