"""`--format latex`: a whole document in ASCII, with the stage table or else the result."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from string import ascii_letters
from typing import NamedTuple

from tonecli.render.canonical_form import preamble
from tonecli.render.display import Display, printable
from tonecli.render.grid import Grid, column_blocks
from tonecli.render.report import Report
from tonecli.render.stage_table import stage_grid, survivors_line

_START = r"""\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{3pt}
\begin{document}
\raggedright
"""
# In widths of a digit, which is half an em: the line, the space round a column, and the widest cell.
# What is wider goes below the table, where it can run over lines and pages.
_LINE = 148
_COLUMN_GAP = 3
_WIDEST = 60
_ROWS_ON_A_PAGE = 36
# A longer word may be broken after each so many characters.
_LONGEST_WORD = 20

_SPECIAL = {
    **{c: f"\\{c}" for c in "#$%&_{}"},
    **{c: f"{{{c}}}" for c in "[]*`'"},
    **{c: f"${c}$" for c in "<>|"},
    **{c: rf"\texttt{{\char{ord(c)}}}" for c in '\\^~"'},
    # The braces keep two hyphens from becoming a dash.
    "-": "-{}",
    **{"λ": r"$\lambda$", "Λ": r"$\Lambda$"},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "ø": r"\o{}", "Æ": r"\AE{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}"},
}
# The Greek letters that TeX names as Unicode does.
_GREEK = "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΥΦΨΩ"
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030a\u030c\u0327", "`'^~=\"rvc", strict=True))


class _TexCell(NamedTuple):
    tex: str
    width: int


def latex_chunks(report: Report) -> Iterator[str]:
    # Whatever the stream can show, TeX can set a λ.
    report = report._replace(display=Display())
    result = report.result
    yield _START
    if report.table and result.trace:
        for heading, lines in preamble(result.trace, report.summary.system_title, report.display):
            yield from _paragraphs([heading, *lines])
        yield from _tables(stage_grid(result.trace, report))
        yield from _paragraphs([survivors_line(result.trace)])
    # The survivors of a cone without free variables are its answers. All others take a step more.
    if not (
        report.table
        and result.trace
        and result.trace.cone.columns == result.variables
        and not (result.pieces or result.edges)
    ):
        yield from _paragraphs(report.summary.opening())
        answers = report.summary.listing(" ", report.display.slack)
        if answers.cells:
            yield from _tables(answers.grid())
        yield from _paragraphs(report.summary.remarks())
    yield from _paragraphs(report.summary.closing())
    yield "\\end{document}\n"


def escaped(text: str) -> str:
    """TeX that sets this text, in lines short enough for TeX to read."""
    words = []
    for word in printable(text).split():
        pieces = (word[i : i + _LONGEST_WORD] for i in range(0, len(word), _LONGEST_WORD))
        words.append("\\allowbreak{}%\n".join("".join(map(_character, piece)) for piece in pieces))
    return "\n".join(" ".join(words[i : i + 16]) for i in range(0, len(words), 16))


def _character(character: str) -> str:
    if character in _SPECIAL or character.isascii():
        return _SPECIAL.get(character, character)
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1]
        return f"$\\{name.lower() if character.islower() else name.title()}$"
    parts = unicodedata.normalize("NFD", character)
    if parts[0] in ascii_letters and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[U+{ord(character):04X}]}}"


def _paragraphs(lines: Iterable[str]) -> Iterator[str]:
    return (escaped(line).replace("$<$=", r"$\le$").replace("$>$=", r"$\ge$") + "\n\n" for line in lines)


def _tables(grid: Grid) -> Iterator[str]:
    """A tabular for each page and block of columns. Unlike a longtable, it lines up in one run of TeX."""
    footnotes: list[str] = []

    def fitted(text: str, width: int, tex: str) -> _TexCell:
        if width <= _WIDEST:
            return _TexCell(tex, width)
        footnotes.append(f"({len(footnotes) + 1}) {text}")
        return _TexCell(f"see ({len(footnotes)})", len(str(len(footnotes))) + 6)

    def cell(row: int, column: int) -> _TexCell:
        text = grid.rows[row][column]
        tex = rf"\underline{{{text}}}" if (row, column) in grid.underlined else text
        return fitted(text, len(text) + 1, f"${tex}$" if text and column >= grid.labels else tex)

    header = [fitted(name, _name_width(name), _name(name)) for name in grid.header]
    for first in range(0, len(grid.rows), _ROWS_ON_A_PAGE):
        page = range(len(grid.rows))[first : first + _ROWS_ON_A_PAGE]
        rows = [header, *([cell(row, column) for column in range(len(header))] for row in page)]
        widths = [max(entry.width for entry in column) + _COLUMN_GAP for column in zip(*rows, strict=True)]
        for block in column_blocks(widths, grid.labels, _LINE):
            layout = ("l" if j < grid.labels else "|r" if j in grid.group_starts else "r" for j in block)
            yield f"\\begin{{tabular}}{{{''.join(layout)}}}\n"
            for number, row in enumerate(rows):
                # A rule stands under the header, and above each stage.
                rule = "\\hline\n" if number == 1 or (grid.labels > 1 and row[0].tex) else ""
                yield rule + " & ".join(row[j].tex for j in block) + " \\\\\n"
            yield "\\end{tabular}\n\\bigskip\n\n"
    yield from _paragraphs(footnotes)


def _name(name: str) -> str:
    """`x1` as the paper sets it, with a subscript."""
    if match := re.fullmatch(r"([A-Za-zλ])([0-9]*)", name):
        return f"${_character(match[1]).strip('$')}" + (f"_{{{match[2]}}}$" if match[2] else "$")
    return escaped(name)


def _name_width(name: str) -> int:
    """An upper bound on a name's width: a letter is up to two digits wide, and [U+65E5] ten."""
    return sum(10 if "U+" in _character(character) else 2 for character in printable(name))
