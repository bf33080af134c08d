"""The lines of an .mps file, cut into fields by white space or by the fixed columns."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import TypeVar

from tonecli.formats.limits import MAX_CONSTRAINTS, check_size
from tonecli.formats.numbers import NumberError, number_value, quoted, refuse_huge_numbers
from tonecli.formats.program import ProgramDraft, Terms
from tonecli.formats.source import MEBIBYTE, Source
from tonecli.model.errors import InputError

_Value = TypeVar("_Value")
Line = re.Match[str]
_LINE = re.compile(r"^[^*\n].*", re.MULTILINE)
_CONSTRAINT = re.compile(r"\n[ \t]*[LGE][ \t]")
# The name on an indented line that is no marker, or nothing on a line that starts a section.
_FIRST_FIELD = re.compile(r"\n(?:(?: {1,11}|\t)(?![* \t]|.*MARKER)(\S+)[ \t]+\S|[A-Za-z])")
_MAX_FIELDS = 8
_FIXED_FIELDS = re.compile(r" (.{2}) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})\s*")
_FIXED_WIDTH = 61
_DOLLAR = re.compile(r"\s(\$\S*)")


def check_early_size(source: Source) -> None:
    """Counts the rows and columns of a long file, to meet a limit long before reading would."""
    text = source.text
    refuse_huge_numbers(source, text)
    if len(text) < MEBIBYTE or not (rows := re.search(r"(?m)^ROWS", text[:MEBIBYTE])):
        return
    columns = text.find("\nCOLUMNS", rows.start()) + 1 or len(text)
    count = sum(1 for _ in islice(_CONSTRAINT.finditer(text, rows.start(), columns), MAX_CONSTRAINTS + 1))
    check_size(0, count, source, rows.start())
    names: set[str] = set()
    for line in _FIRST_FIELD.finditer(text, columns):
        if not line[1]:
            break
        names.add(line[1])
        check_size(len(names), count, source, line.start(1))


class Records:
    """A cursor over the lines. Only in the fixed layout may a name hold spaces."""

    line: Line

    def __init__(self, source: Source, is_fixed: bool) -> None:
        self.source = source
        self.is_fixed = is_fixed
        self.draft = ProgramDraft(source)
        self.terms: dict[str, Terms] = {}
        self.section = ""
        self.fields: list[str] = []
        self.number = cache(number_value)

    def lines(self) -> Iterator[list[str]]:
        """Moves to each line that is neither blank nor a comment."""
        for line in _LINE.finditer(self.source.text):
            if fields := self.split(line[0], self.is_fixed):
                self.line, self.fields = line, fields
                if fields[0][0] != "*" or self._is_data():
                    yield fields
                elif not any("column 1" in note for note in self.draft.notes):
                    self.note("skipped this line as a comment, although its * is not in column 1")

    def split(self, text: str, is_fixed: bool) -> list[str]:
        if "$" in text:
            text = self._without_comment(text)
        if is_fixed and (columns := _FIXED_FIELDS.fullmatch(text.ljust(_FIXED_WIDTH))):
            return [field for field in map(str.strip, columns.groups()) if field]
        return text.split(None, _MAX_FIELDS)

    def row(self, field: int) -> str:
        if (name := self.fields[field]) not in self.terms:
            raise self.error(f"there is no row {quoted(name)} under ROWS", field)
        return name

    def column(self, field: int) -> int:
        if (name := self.fields[field]) not in self.draft.variables:
            raise self.error(f"there is no column {quoted(name)} under COLUMNS", field)
        return self.draft.variables[name]

    def value(self, field: int, convert: Callable[[str], _Value]) -> _Value:
        try:
            return convert(self.fields[field])
        except NumberError as error:
            raise self.error(str(error), field) from None

    def check_length(self, lengths: tuple[int, ...], what: str) -> None:
        if len(self.fields) not in lengths:
            raise self.error(f"a line of this section holds {what}", max(lengths))

    def note(self, message: str) -> None:
        self.draft.notes.append(self.source.note(message, self.line.start()))

    def error(
        self, message: str, field: int = 0, hint: str | None = None, at: Line | None = None
    ) -> InputError:
        """An error at the field of that index, or at the last if there are not so many."""
        line = at or self.line
        start = end = 0
        for text in self.split(line[0], self.is_fixed)[: field + 1]:
            start = line[0].find(text, end)
            end = start + len(text)
        return self.source.error(message, line.start() + start, end - start, hint)

    def _is_known(self, name: str) -> bool:
        return name in self.terms or name in self.draft.variables

    def _is_data(self) -> bool:
        """Whether an indented line that starts with * starts with a name, and not with a comment."""
        first, *rest = self.fields
        has_entry = len(rest) in (2, 4) and self._is_known(rest[0]) and rest[1][0] in "+-.0123456789"
        return has_entry or self._is_known(first)

    def _without_comment(self, text: str) -> str:
        """The fields before a `$` comment. A name that is declared there or known may start with `$`."""
        first_free_field = 2 if self.section in ("ROWS", "LAZYCONS", "BOUNDS", "OBJNAME", "") else 1
        for word in _DOLLAR.finditer(text):
            field = len(text[: word.start()].split(None, _MAX_FIELDS))
            if field >= (1 if word[1] == "$" else first_free_field) and not self._is_known(word[1]):
                return text[: word.start()]
        return text
