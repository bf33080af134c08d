"""The answer to a game."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from tonecli.model.problem import Game
from tonecli.render.listing import AnswerTable, Group, Section
from tonecli.render.summary import Summary


class GameSummary(Summary):
    problem: Game
    piece, members = "Nash subset", "equilibria"
    is_set = False
    system_title = "The system of best responses:"

    def listing(self, separator: str, slack_name: Callable[[str], str] = str) -> AnswerTable:
        game, equilibria = self.problem, self.result.equilibria
        groups = [
            Group(game.row_labels, game.players[0]),
            Group(game.column_labels, game.players[1]),
            Group(game.players, "payoff"),
        ]
        rows = (tuple(self.numbers(part, separator) for part in equilibrium) for equilibrium in equilibria)
        return AnswerTable(groups, [Section("equilibrium", len(equilibria), rows)])

    def opening(self) -> Iterator[str]:
        if self.result.equilibria:
            yield from filter(None, [self.problem.title])
            yield "The probabilities of {}, those of {}, and the payoffs:".format(*self.problem.players)

    def conclusion(self) -> str:
        if not self.result.all:
            return self.one_of_perhaps_more()
        return f"The game has {self.found()}, and this list is complete."


SUMMARY = GameSummary
