"""The rows and the options of a file for cdd or lrs."""

from __future__ import annotations

import re

from tonecli.formats.limits import MAX_CELLS, MAX_CONSTRAINTS, check_size, size_fault
from tonecli.formats.numbers import count_value, counted, is_number, quoted
from tonecli.formats.scanner import Scanner, Token, blanked
from tonecli.formats.source import Source
from tonecli.formats.table import Table
from tonecli.model.errors import InputError
from tonecli.model.forms import affine
from tonecli.model.problem import Objective, VolumeOption

_LINEARITY = ("linearity", "equality", "partial_enum")
_SENSES = ("maximize", "minimize", "maximise", "minimise")
_FLAGS = ("h-representation", "v-representation", "hull", "nonnegative", "lponly", "redund")
_OTHER_JOBS = {
    "preprojection": "a projection; write project",
    **dict.fromkeys(("redund_list", "facet_listing", "vertex_listing"), "some redundant rows; write redund"),
    "extract": "a choice of columns",
    "voronoi": "a Voronoi diagram",
    "tope_listing": "the cells of an arrangement",
    "find_interior": "an interior point",
    "strict_inequality": "strict inequalities",
    "bound": "only the vertices on one side of a bound",
    "truncate": "only the vertices next to the first",
}
# A comment starts a word. The stars of `***** 4 rational` are no comment, but the number of rows.
_COMMENT = re.compile(r"[*#%](?<!\S.)(?!\*{4,}\s+\d+\s+(?i:integer|rational|real)\b).*")
_END = re.compile(r"(?<!\S)end(?!\S)", re.IGNORECASE)
_ROW_RANGE = re.compile(r"(\d+)\s+(\d+)(?!\S)")
_INDEX = re.compile(r"[^\s,]+|\Z")
# A word that another follows starts a sentence, and is no keyword.
_PROSE = re.compile(
    rf"(?i)\S+[^\S\n]+(?!(?:begin|h-representation|nonnegative|{'|'.join(_LINEARITY)})(?!\S))[^\W\d_]"
)
# cdd and lrs find some keywords in the middle of a line.
_INNER_KEYWORD = re.compile(rf"(?i)\b({'|'.join(_LINEARITY + _SENSES)}):?(?:[\s,]+[-\d./]+){{2,}},?$")
_MAX_NOTES = 10


class IneContents(Scanner):
    """A whole file, read. `keywords` has the place of each option that counts, under its main name."""

    def __init__(self, source: Source) -> None:
        super().__init__(source, blanked(source.text, _COMMENT))
        self.keywords: dict[str, Token] = {}
        self.linearity: list[Token] = []
        self.columns: list[Token] = []
        self.redund_range = "0", "0"
        self.objectives: list[Objective] = []
        self.notes: list[str] = []
        self._skipped = self._linearity_lines = 0
        self.read_preamble()
        self.table = self.read_rows()
        self.read_options(self.table.width)

    def entry_error(self, message: str, row: int, hint: str) -> InputError:
        """An error at the first number of that row."""
        return self.fork(self._start).word_error(message, row * self.table.width, hint)

    def read_preamble(self) -> None:
        while keyword := self.token.lower():
            if not keyword.endswith("-representation") and self.ahead(_PROSE):
                self.skip_line("skipped the text")
            elif keyword == "begin":
                self.take()
                return
            elif keyword in _SENSES:
                raise self.error("the objective must come after end")
            else:
                self.read_option("skipped the text")
        if not self.source.text.strip():
            raise self.error("the file is empty")
        raise self.error("the file has no line 'begin'", "the rows stand between begin and end")

    def read_rows(self) -> Table:
        declared, width = self.read_sizes()
        self._start = start = self.match.start()
        # No number has an n, and a letter is found much faster than a pattern.
        letters = [place for letter in "nN" if (place := self.text.find(letter, start)) >= 0]
        end = _END.search(self.text, min(letters) - 1) if letters else None
        self.jump(start, end.start() if end else None)
        most = min(MAX_CONSTRAINTS, MAX_CELLS // (width - 1)) if declared is None else declared
        if self.has_more_words(most * width):
            if declared is None:
                raise self.word_error(size_fault(width - 1, most + 1) or "", most * width)
            message = f"expected 'end' here, after {counted(declared, 'row')} of {width} numbers"
            raise self.word_error(message, most * width, "the line after begin gives the sizes")
        entries = self.numbers()
        full, rest = divmod(len(entries[0]), width)
        if rest or (declared is not None and full < declared):
            wanted = "whole rows" if declared is None else counted(declared, "row")
            found = counted(full, "row") + (f" and {counted(rest, 'number')}" if rest else "")
            raise self.word_error(f"expected {wanted} of {width} numbers, but found {found}", most * width)
        if not end:
            raise self.source.error("the rows must be followed by a line 'end'", len(self.text))
        self.jump(end.end(), len(self.text))
        return Table(full, width, entries)

    def read_sizes(self) -> tuple[int | None, int]:
        """The number of rows, if it is given, and of columns."""
        hint = "begin is followed by the numbers of rows and columns and a type, as in: 6 4 rational"
        start, rows = self.match.start(), None
        if set(self.token) == {"*"}:
            self.take()
        else:
            rows = self.take_count("rows", hint)
        width = self.take_count("columns", hint)
        if width < 2:
            raise self.error("there is no variable: the first column holds the constants", at=self.previous)
        check_size(width - 1, rows or 0, self.source, start)
        if self.take()[0].lower() not in ("integer", "rational", "real"):
            raise self.error("expected integer, rational or real", hint, self.previous)
        return rows, width

    def read_options(self, width: int) -> None:
        while keyword := self.token.lower():
            if keyword in _SENSES:
                self.read_objective(width)
            elif keyword in ("begin", "end"):
                raise self.error(f"a second {keyword}: a file holds one problem")
            else:
                if keyword == "nonnegative" and keyword not in self.keywords:
                    self.add_note("nonnegative adds x >= 0 here, but lrs heeds it only before begin")
                self.read_option("ignored the option")

    def read_option(self, if_unknown: str) -> None:
        """Reads one of the options that may stand on either side of the rows."""
        keyword = self.token.lower()
        if keyword in _LINEARITY:
            self._linearity_lines += 1
            if self._linearity_lines == 2:
                self.add_note(
                    "these rows add to those of the linearity above, but lrs keeps only the last line"
                )
            self.linearity += self.read_list("row number")
        elif keyword in ("project", "eliminate"):
            if "project" in self.keywords or "eliminate" in self.keywords:
                raise self.error("a second projection: a file holds one")
            self.keywords[keyword] = self.match
            self.columns = self.read_list("column number")
        elif keyword in _FLAGS:
            self.keywords["v-representation" if keyword == "hull" else keyword] = self.take()
            if keyword == "redund" and (rows := self.ahead(_ROW_RANGE)):
                self.jump(rows.end())
                self.redund_range = rows[1], rows[2]
        elif keyword == "volume":
            self.notes.append(
                VolumeOption(
                    self.source.note("ignored the option 'volume', which is for a hull", self.take().start())
                )
            )
        elif keyword in _OTHER_JOBS:
            raise self.error(f"{self.token} is not supported: it asks for {_OTHER_JOBS[keyword]}")
        else:
            self.skip_line(if_unknown)

    def read_list(self, noun: str) -> list[Token]:
        """A keyword, a count, and that many numbers, which commas may separate."""
        keyword = self.take()
        words = self.fork(keyword.end(), _INDEX)
        if (count := count_value(words.take()[0])) is None:
            message = f"{keyword[0]} needs a count and then that many {noun}s"
            raise self.error(message, f"as in: {keyword[0]} 2 1 4", keyword)
        found = _take_numbers(words, keyword, count, noun, "its first number is the count")
        self.jump(words.match.start())
        return found

    def read_objective(self, width: int) -> None:
        if self.objectives:
            raise self.error("a second objective: a file holds one")
        keyword = self.keywords["objective"] = self.take()
        words = _take_numbers(self, keyword, width, "number", "the constant, then one for each variable")
        constant, *coefficients = map(self.value, words)
        maximize = keyword[0].lower().startswith("max")
        self.objectives.append(Objective(maximize, affine(enumerate(coefficients), constant), {}))

    def index(self, word: Token, count: int, noun: str) -> int:
        number = count_value(word[0])
        if number is None or not 1 <= number <= count:
            hint = f"the file has {counted(count, noun)}, numbered from 1"
            raise self.error(f"there is no {noun} {quoted(word[0])}", hint, word)
        return number - 1

    def skip_line(self, what: str) -> None:
        start = self.match.start()
        line = self.text[start : self.source.line_end(start)].rstrip()
        if inner := _INNER_KEYWORD.search(line):
            hint = f"start a line with {inner[1]} and its numbers, or put * before a comment"
            raise self.error(f"this line could be text, or could state {inner[1]}", hint)
        self._skipped += 1
        if self._skipped <= _MAX_NOTES + 1:
            is_last = self._skipped > _MAX_NOTES
            self.add_note("skipped more text from here on" if is_last else f"{what} {quoted(line)}")
        self.jump(start + len(line))

    def add_note(self, note: str) -> None:
        self.notes.append(self.source.note(note, self.match.start()))


def _take_numbers(words: Scanner, keyword: Token, count: int, noun: str, hint: str) -> list[Token]:
    found: list[Token] = []
    while len(found) <= count and is_number(words.token):
        found.append(words.take())
        check_size(0, len(found), words.source, words.previous.start())
    if len(found) != count:
        has = "more" if len(found) > count else len(found)
        raise words.error(f"{keyword[0]} needs {counted(count, noun)}, but has {has}", hint, keyword)
    return found
