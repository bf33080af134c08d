"""A game as one table with both players' payoffs in each cell, as books print it."""

from __future__ import annotations

import re
from collections.abc import Callable

from tonecli.formats.limits import game_size_fault
from tonecli.formats.matrix.cleaning import without_comments
from tonecli.formats.matrix.file import MatrixFile
from tonecli.formats.table import Table, bimatrix_game
from tonecli.model.problem import Game

_NUMBER = r"""(?:[-+−–] *)?\.?\d[^\s,;()\[\]"']*"""
_COMMA_NUMBER = rf"{_NUMBER}(?:,\d+)?"
_ENCLOSED = (
    r"[(\[](?<!\w.)\s*"
    rf"(?:({_NUMBER})(?:\s*,\s*|\s+)({_NUMBER})|({_COMMA_NUMBER})\s*;\s*({_COMMA_NUMBER}))\s*[)\]]"
)
# The 05 of 0,05 shows a decimal comma.
_BARE = rf"""(?<![^\s;"])({_NUMBER}), ?(?!0\d)({_NUMBER})(?![^\s;"])"""
_TRIPLES = r"(?m)^(?:[ \t]*\([^(),]+,[^(),]+,[^()]+\)){2,}[ \t]*$"
# In an outline, this stands for each pair. No text holds it.
_PAIR = "\0"
_SIDE_BY_SIDE = "\0[^\n\0]*\0"
# A zero that nobody writes, and which fits in the place of the shortest pair.
_MARK = "0/7"
# Enough characters for a note, at no cost to a long file.
_TAIL = 2000


def read_pairs(file: MatrixFile, *, bare: bool = False) -> Game | None:
    """The game, if the cells are pairs in brackets. With `bare`, if they are pairs such as `3,5`."""
    pattern = _BARE if bare else _ENCLOSED
    if not _has_pairs(file, pattern):
        return None

    def table(cell: Callable[[list[str]], str]) -> Table:
        def replaced(pair: re.Match[str]) -> str:
            word = cell([part.replace(" ", "").replace(",", ".") for part in pair.groups() if part])
            return word.ljust(len(pair[0]))

        return file.readings(game_size_fault, text=re.sub(pattern, replaced, file.source.text))[0]

    a, b, marked = table(lambda pair: pair[0]), table(lambda pair: pair[1]), table(lambda _: _MARK)
    if bare and marked.width < 2:
        return None
    for index, entry in enumerate(zip(*marked.entries, strict=True)):
        if entry != (0, 7):
            message = "this row has a single number where a pair of payoffs must be"
            raise marked.error(message, index // marked.width, "write each cell like (3, 5)")
    if any(_MARK in label for label in marked.row_labels + marked.column_labels):
        raise marked.error("a strategy is named like a pair of payoffs", 0, "put a letter before its name")
    notes = [f"{file.name}: a cell such as 3,5 is read as the two players' payoffs"] if bare else []
    return bimatrix_game(a, b._replace(notes=tuple(notes)))


def refuse_pairs(file: MatrixFile) -> None:
    """Refuses pairs of payoffs in one player's matrix, where they would pass for its rows."""
    if "(" in file.source.text and (cell := re.search(_TRIPLES, file.source.text)):
        message = "this table has more than two payoffs in a cell, and a game must have two players"
        raise file.source.line_error(message, cell.start(), "put each row of a matrix on its own line")
    if _has_pairs(file, _ENCLOSED) and (pair := re.search(_ENCLOSED, file.source.text)):
        message = "this table has both players' payoffs, so it is the whole game"
        raise file.source.error(message, pair.start(), len(pair[0]), "give tone nash this file alone")


def may_be_pairs(file: MatrixFile) -> bool:
    """Whether a matrix that has been read seems, by its last rows, to have a decimal comma in every cell."""
    if "," not in (text := file.source.text[-_TAIL:]):
        return False
    outline = re.sub(_BARE, _PAIR, text)
    return _ends_with_pair(outline) and not re.search(r"\0[^\n\0]*\d|\d[ ;\t\"]+\0", outline)


def _ends_with_pair(outline: str) -> bool:
    """Whether no number follows the last pair, as one does if pairs are only in titles or labels."""
    return _PAIR in outline and not re.search(r"(?<![\w.])\d", outline.rpartition(_PAIR)[2])


def _has_pairs(file: MatrixFile, pattern: str) -> bool:
    """Whether the pairs are the cells of a table, and not the rows of a matrix with two columns."""
    source, text = file.source, file.source.text
    if (pattern == _ENCLOSED and "(" not in text and "[" not in text) or not re.search(pattern, text):
        return False
    # A row may be labelled #1.
    text = without_comments(re.sub(r"(?m)^([ \t]*)#(?=\d+[\s,;])", r"\1_", text))
    outline = re.sub(pattern, _PAIR, text)
    if not _ends_with_pair(outline):
        return False
    if pattern == _BARE or re.search(r"[\[(]\s*[\[(]\s*\0", re.sub(r"\w\(", "", outline)):
        return True
    before, between = outline[: outline.find(_PAIR)], outline[outline.find(_PAIR) : outline.rfind(_PAIR)]
    if not re.search(_SIDE_BY_SIDE, outline):
        # One in each line is a row, unless it has a label.
        return bool(re.search(r"[^\W\d]", between))
    is_round, is_enclosed = text[len(before)] == "(", bool(re.search(r"[\[(]\s*$", before))
    is_list = re.fullmatch(r"(?:\0\s*,\s*)+|(?:\0\s*;\s*)+", between) is not None
    if "\n" not in between:
        return is_round and not is_list
    if not is_enclosed or (is_round and not is_list):
        return True
    if is_round and len({line.count(_PAIR) for line in outline.split("\n")} - {0}) == 1:
        message = "this list could hold the rows of a matrix, or a table of payoff pairs"
        hint = "put each row of a matrix on its own line, or each row of pairs in its own brackets"
        raise source.line_error(message, len(before), hint)
    return False
