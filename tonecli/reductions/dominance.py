"""A game without the strategies that no equilibrium plays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from itertools import groupby
from operator import or_

from tonecli.exact.linear import Vector, spread
from tonecli.interruptible import polled
from tonecli.model.problem import Game
from tonecli.reductions.reduction import Reduction, Step


def without_dominated(game: Game, poll: Callable[[], None]) -> Reduction[Game]:
    """Iterated elimination of dominated strategies. Equilibria come back with those at zero."""
    players = [_Player(payoffs.rows, poll) for payoffs in game.cleared_payoffs(poll)]
    while players[0].drop_against(players[1].kept, poll) | players[1].drop_against(players[0].kept, poll):
        pass
    rows, columns, m = players[0].kept, players[1].kept, len(game.row_labels)
    if len(rows) + len(columns) == len(game.variables):
        return Reduction(game)
    A, B = (
        tuple(tuple(payoffs[i][j] for j in columns) for i in polled(rows, poll))
        for payoffs in (game.row_payoffs, game.column_payoffs)
    )
    labels = tuple(game.row_labels[i] for i in rows), tuple(game.column_labels[j] for j in columns)
    smaller = replace(game, row_payoffs=A, column_payoffs=B, row_labels=labels[0], column_labels=labels[1])
    last = len(game.variables)
    kept = [0, *(1 + i for i in rows), *(1 + m + j for j in columns), last + 1, last + 2]
    padding = spread(kept, range(last + 3))
    return Reduction(smaller, Step("dominated strategies", lambda points: points.mapped(padding)))


class _Player:
    def __init__(self, payoffs: list[Vector], poll: Callable[[], None]) -> None:
        self.kept = list(range(len(payoffs)))
        everyone = (1 << len(payoffs)) - 1
        # For strategy i against j, the bit sets of the strategies that earn less, and that earn more.
        self._worse = [[0] * len(row) for row in polled(payoffs, poll)]
        self._better = [[0] * len(row) for row in polled(payoffs, poll)]
        for j, column in enumerate(zip(*payoffs, strict=True)):
            poll()
            earned, below = column.__getitem__, 0
            for _, tied in groupby(sorted(self.kept, key=earned), earned):
                level = list(tied)
                up_to = below | sum(1 << i for i in level)
                for i in level:
                    self._worse[i][j], self._better[i][j] = below, everyone ^ up_to
                below = up_to

    def drop_against(self, others: list[int], poll: Callable[[], None]) -> bool:
        before = self.kept
        self.kept = [i for i in before if self._may_be_best(i, others, poll)]
        return len(self.kept) < len(before)

    def _may_be_best(self, i: int, others: list[int], poll: Callable[[], None]) -> bool:
        """If k never earns less than i, then i is a best reply only where k never earns more.

        That narrows what the other player can be using, against which yet more strategies never earn less.
        """
        worse, better = self._worse[i], self._better[i]
        while others:
            poll()
            sometimes_worse = reduce(or_, [worse[j] for j in others])
            narrowed = [j for j in others if not better[j] & ~sometimes_worse]
            if len(narrowed) == len(others):
                return True
            others = narrowed
        return False
