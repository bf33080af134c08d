"""`tone nash`."""

from __future__ import annotations

from typing import Any

import click

from tonecli import formats
from tonecli.cli.answer import answer
from tonecli.cli.inputs import encoding_option, from_option, header_option
from tonecli.cli.options import PATH, Request, solver_options


@click.command(short_help="All extreme Nash equilibria of a two-player game.")
@click.argument("game", type=PATH, metavar="GAME|A")
@click.argument("b", type=PATH, required=False)
@from_option("nfg", "lrsnash", "matrix")
@encoding_option
@header_option
@solver_options
def nash(
    game: str,
    b: str | None,
    source_format: str | None,
    encoding: str | None,
    header: bool | None,
    **options: Any,
) -> int:
    """All extreme Nash equilibria of a two-player game in which both players maximize.

    GAME is a Gambit .nfg file, the input of lrsnash, or a table of payoff pairs such as (3, 5). A and B
    are the two players' payoff matrices, each with a row for every strategy of the first player. A alone
    is the zero-sum game with B = -A.

    \b
    Examples:
      tone nash examples/battle.nfg
      tone nash examples/game.A.txt examples/game.B.txt --pieces
    """
    return answer(lambda: formats.load_game(game, b, source_format, encoding, header), Request(**options))
