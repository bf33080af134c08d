"""The input of lrsnash: `m n`, then the m by n matrices A and B."""

from __future__ import annotations

import re

from tonecli.formats.limits import game_size_fault
from tonecli.formats.scanner import Scanner, blanked
from tonecli.formats.source import Source
from tonecli.formats.table import Table, numbered
from tonecli.model.problem import Game

_COMMENT = re.compile(r"[#%*](?<!\S.).*")
_HINT = "one file is a Gambit .nfg game, or holds m n, then A, then B; otherwise give A and B as two files"


def read_lrsnash(source: Source) -> Game:
    words = Scanner(source, blanked(source.text, _COMMENT))
    if not words.token:
        raise words.error("the file is empty")
    rows, columns = (words.take_count(what, _HINT, least=1) for what in ("rows", "columns"))
    if fault := game_size_fault(rows, columns):
        raise words.error(fault, at=words.previous)
    payoffs = words.exactly(2 * rows * columns, f"payoffs for two {rows} by {columns} matrices", _HINT)
    both = Table(2 * rows, columns, payoffs).matrix()
    return Game(both[:rows], both[rows:], numbered("", rows), numbered("", columns))
