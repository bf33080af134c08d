"""Gambit's games in strategic form."""

from __future__ import annotations

import re
from fractions import Fraction

from tonecli.formats.limits import game_size_fault
from tonecli.formats.numbers import count_value, counted, fractions_of, quoted
from tonecli.formats.scanner import Scanner
from tonecli.formats.source import Source
from tonecli.formats.table import ZERO, numbered, strategies
from tonecli.model.problem import Game, Matrix

_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|["{},]|[^\s"{},]+|\Z', re.DOTALL)
_START_HINT = 'a Gambit game starts like this: NFG 1 R "title" { "Row" "Column" }'


def read_nfg(source: Source) -> Game:
    return _NfgReader(source, source.text, _TOKEN).game()


class _NfgReader(Scanner):
    def game(self) -> Game:
        self.read_signature()
        title = self.read_text("the title of the game")
        start = self.match
        players = self.read_names("the players", others=0)
        if len(players) != 2:
            message = f"this game has {counted(len(players), 'player')}"
            raise self.error(f"{message}, but only two-player games are supported", at=start)
        self.expect("{", "to open the strategies")
        rows = self.read_strategies(others=0)
        columns = self.read_strategies(others=len(rows))
        self.expect("}", "after the strategies of the two players")
        if self.token.startswith('"'):
            self.read_text("a comment")
        payoffs = self.read_payoffs(len(rows) * len(columns))

        def matrix(player: int) -> Matrix:
            # The first player's strategy changes fastest.
            return tuple(tuple(payoffs[2 * row + player :: 2 * len(rows)]) for row in range(len(rows)))

        return Game(matrix(0), matrix(1), rows, columns, (players[0] or "Row", players[1] or "Column"), title)

    def read_signature(self) -> None:
        if not self.token:
            raise self.error("the file is empty", _START_HINT)
        if self.token.upper() == "EFG":
            raise self.error("games in extensive form are not supported", "export it from Gambit as .nfg")
        for allowed in (("NFG",), ("1",), ("R", "D")):
            if self.token.upper() not in allowed:
                raise self.error(f"expected {' or '.join(allowed)}", _START_HINT)
            self.take()

    def read_strategies(self, others: int) -> tuple[str, ...]:
        """One player's strategies, from their count or their names."""
        start = self.match
        if self.token == "{":
            if names := self.read_names("a player's strategies", others):
                return strategies(names)
            raise self.error("each player needs at least one strategy", at=start)
        if not (count := count_value(self.token)):
            raise self.error("expected the strategies of a player: a count of 1 or more, or names in { }")
        if fault := game_size_fault(others, count):
            raise self.error(fault)
        self.take()
        return numbered("", count)

    def read_names(self, what: str, others: int) -> list[str]:
        self.expect("{", f"to open the names of {what}")
        names: list[str] = []
        while self.token != "}":
            if fault := game_size_fault(others, len(names) + 1):
                raise self.error(fault)
            names.append(self.read_text(f"}} or one more name of {what}"))
        self.take()
        return names

    def read_payoffs(self, cells: int) -> list[Fraction]:
        """Two payoffs for each cell, from a flat list, or from the outcomes and the outcome of each cell."""
        if self.token != "{":
            return fractions_of(self.exactly(2 * cells, f"payoffs, two for each of {counted(cells, 'cell')}"))
        outcomes = {ZERO: (ZERO, ZERO)}
        self.take()
        while self.token != "}":
            self.expect("{", "to open an outcome, or } to close the list")
            self.read_text("the name of the outcome")
            outcomes[Fraction(len(outcomes))] = self.read_payoff(), self.read_payoff()
            self.expect("}", "after the payoffs of the two players")
        self.take()
        payoffs: list[Fraction] = []
        for cell, number in enumerate(
            fractions_of(self.exactly(cells, "outcome numbers, one for each cell"))
        ):
            if number not in outcomes:
                hint = f"the file lists {counted(len(outcomes) - 1, 'outcome')}, and 0 means no payoffs"
                raise self.word_error("there is no outcome with this number", cell, hint)
            payoffs += outcomes[number]
        return payoffs

    def read_payoff(self) -> Fraction:
        if self.token in ("}", ""):
            raise self.error("an outcome needs a payoff for each of the two players")
        payoff = self.value(self.take())
        if self.token == ",":
            self.take()
        return payoff

    def read_text(self, what: str) -> str:
        if self.token == '"':
            raise self.error("this quote is never closed", 'write \\" for a quote inside a name')
        if not self.token.startswith('"'):
            raise self.error(f"expected {what}, in straight double quotes")
        return self.take()[0][1:-1].replace('\\"', '"')

    def expect(self, token: str, purpose: str) -> None:
        if self.token != token:
            found = quoted(self.token) if self.token else "the end of the file"
            raise self.error(f"expected {token} {purpose}, but found {found}")
        self.take()
