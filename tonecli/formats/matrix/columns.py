"""Which columns of a table of points are coordinates: those without text, or those asked for."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from itertools import filterfalse, zip_longest

from tonecli.formats.limits import matrix_size_fault
from tonecli.formats.matrix.delimited import DelimitedReader, skipped_note
from tonecli.formats.matrix.layout import SPACE, cells, is_entry, is_label, spans
from tonecli.formats.numbers import Ratios, count_value, counted, quoted
from tonecli.formats.table import Table
from tonecli.model.errors import InputError, UsageError
from tonecli.model.hull import listed, names_in

_PLAIN_NUMBER = re.compile(r"-?[0-9]*\.?[0-9]*")
# A gap, a complex number or a mistyped decimal does not make a column of numbers one of labels.
_NO_TEXT = re.compile(
    r"(?i)n[./]a\.?|<na>|null|none|nil|missing|\(?[-+.\de ]*[-+][.\de ]+(?:[ij]|im)\)?|(?=.*\.)[\W\ded]+"
)
# Dates, times and codes such as 12-7 are text without a letter, unless they stand among numbers.
_CODE = re.compile(r"\d+[-:_]\d[-+:._\d ]*|\d\d?([./])\d\d?\1\d{2,4}[:\d ]*|\d{4}([./])\d\d?\2\d\d?")


def read_columns(reader: DelimitedReader, wanted: str | None) -> Table:
    """The table of the columns that `wanted` lists, or else of all those that hold no text."""
    names = _names(reader)
    fault = None
    if wanted is None:
        try:
            table = reader.table(matrix_size_fault)
        except InputError as error:
            fault = error
        else:
            left = reader.layout.has_labels
            notes = _empty_notes(reader, names, left + table.width)
            return table._replace(column_labels=names[left:][: table.width], notes=(*table.notes, *notes))
    width, labels = _survey(reader, names)
    numeric = [column for column in range(width) if column not in labels]
    if fault and not (labels and numeric):
        raise fault
    picked = numeric if wanted is None else pick(wanted, names[:width], width, labels)
    for column in picked:
        if column in labels:
            message = f"the column {_called(names, column)} holds text, so it is no coordinate"
            raise reader.error(message, labels[column][0], reader.layout.margin + column)
    # Beside a column of both text and numbers, a short row may lack any of its cells.
    is_clear = bool(names) and not any(has_numbers for _, has_numbers in labels.values())
    table = _Picker(reader, picked, width, labels, is_clear).table(matrix_size_fault)
    places = tuple(map(numeric.index, picked))
    notes = reader.heading_notes()
    if wanted is None:
        notes += _empty_notes(reader, names, width)
        notes += [_label_note(reader, names, column, *labels[column]) for column in sorted(labels)]
    else:
        read = ", ".join(f"{_called(names, c)} as x{k + 1}" for c, k in zip(picked, places, strict=True))
        notes.append(f"{reader.source.name}: read the column{'s' if picked[1:] else ''} {read}")
    headers = tuple(names[column] if column < len(names) else "" for column in picked)
    if wanted is None:
        reader.check_total_column(headers)
    return table._replace(notes=tuple(notes), column_labels=headers, places=places)


def pick(wanted: str, names: Sequence[str], width: int, labels: Collection[int] = ()) -> list[int]:
    """The columns that `wanted` lists: by header, by number from 1, or as the k-th without text by x<k>."""
    numeric = [column for column in range(width) if column not in labels]
    variables = {f"x{k}": column for k, column in enumerate(numeric, 1)}
    picked: list[int] = []
    for word in names_in(wanted, names):
        found = {column for column, name in enumerate(names) if name == word != ""}
        if 1 <= (number := count_value(word) or 0) <= width:
            found.add(number - 1)
        if not found and word in variables and word not in map(str.lower, names):
            found.add(variables[word])
        found = found or {column for column, name in enumerate(names) if name.lower() == word.lower() != ""}
        if not found:
            known = f"{listed([name for name in names if name])}, or " if any(names) else ""
            raise UsageError(f"there is no column {quoted(word)}", f"the columns are {known}1 to {width}")
        found = found.difference(labels) or found
        if len(found) > 1:
            either = " or ".join(name for name, column in variables.items() if column in found)
            raise UsageError(
                f"{quoted(word)} could mean more than one column", f"write {either or 'its number'}"
            )
        picked += found
    if len(set(picked)) < len(picked):
        raise UsageError("--columns lists a column twice")
    return picked


def _names(reader: DelimitedReader) -> tuple[str, ...]:
    """The header's name for each column, labels included."""
    layout, separator = reader.layout, reader.separator
    width, first = layout.has_labels + reader.width, layout.first_row
    above = cells(reader.lines[first - 1], separator)[layout.margin :] if first else []
    if layout.header:
        corner = above[0] if len(above) > len(layout.header) else ""
        return (corner,) * layout.has_labels + layout.header
    # Some of the names may be numbers.
    if separator != SPACE and len(above) >= width:
        return tuple(above)
    # NumPy writes the header as a comment.
    end = reader.offsets[first]
    comment = reader.source.text[reader.source.text.rfind("\n", 0, max(0, end - 1)) + 1 : end].strip()
    for words in (cells(comment.lstrip("#% "), separator), cells(comment, separator)):
        if comment[:1] in ("#", "%") and len(words) == width and all(map(is_label, words)):
            return tuple(words)
    return ()


def _survey(reader: DelimitedReader, names: tuple[str, ...]) -> tuple[int, dict[int, tuple[int, bool]]]:
    """The number of columns; and of each with labels, a row with text and whether others have numbers."""
    layout = reader.layout

    def is_text(cell: str) -> bool:
        # As a label, it would turn the inequality `2 x<=5` into a point.
        is_relation = reader.separator == SPACE and re.search("[<>=≤≥]", cell)
        return is_label(cell) and not is_relation and not _NO_TEXT.fullmatch(cell)

    texts: dict[int, int] = {}
    codes: dict[int, int] = {}
    numbers: set[int] = set()
    lengths: set[int] = set()
    for start, lines in reader.batches():
        rows = [cells(line, reader.separator)[layout.margin :] for line in lines]
        lengths.update(map(len, rows))
        for column, entries in enumerate(zip_longest(*rows, fillvalue="")):
            if column not in numbers and any(map(is_entry, entries)):
                numbers.add(column)
            # A word that is only in the first line of a bare table is more likely a title or a header.
            is_top = not names and start == layout.first_row and column in numbers
            skipped = is_top and not (len(rows[0]) > 2 and re.search(r"\d", entries[0]))
            odd = filterfalse(_PLAIN_NUMBER.fullmatch, entries[skipped:])
            if column not in texts and (text := next(filter(is_text, odd), None)):
                texts[column] = start + entries.index(text)
            if column not in numbers and (code := next(filter(_CODE.fullmatch, entries), None)):
                codes.setdefault(column, start + entries.index(code))
    texts = {column: row for column, row in codes.items() if column not in numbers} | texts
    if layout.has_corner:
        texts.setdefault(0, layout.first_row)
    width = layout.has_labels + reader.width if reader.separator == SPACE else max(lengths)
    width = min(len(names), max(lengths)) if names else width
    return width, {column: (row, column in numbers) for column, row in texts.items() if column < width}


def _called(names: Sequence[str], column: int) -> str:
    return quoted(names[column]) if column < len(names) and names[column] else str(column + 1)


def _empty_notes(reader: DelimitedReader, names: Sequence[str], width: int) -> list[str]:
    offset = reader.offsets[reader.layout.first_row]
    return [reader.source.note(f"skipped the empty column {quoted(name)}", offset) for name in names[width:]]


def _label_note(
    reader: DelimitedReader, names: Sequence[str], column: int, row: int, has_numbers: bool
) -> str:
    cell = cells(reader.lines[row], reader.separator)[reader.layout.margin + column]
    if column == 0 and reader.layout.has_corner:
        return skipped_note(reader.source, reader.offsets[row], f"{cell}, ...", "label column")
    note = f"skipped the label column {_called(names, column)}, which holds the text {quoted(cell)}"
    doubt = " among numbers; if that is a slip, a coordinate is missing" if has_numbers else ""
    return reader.source.note(note + doubt, reader.offsets[row])


class _Picker(DelimitedReader):
    """Reads some of the columns. With `may_be_short`, a row may end after the last of them."""

    def __init__(
        self,
        reader: DelimitedReader,
        picked: list[int],
        width: int,
        labels: Collection[int],
        may_be_short: bool,
    ) -> None:
        super().__init__(reader.source, reader.lines, reader.offsets, reader.separator, reader.layout)
        margin = self.layout.margin
        self.columns, self.width = [margin + column for column in picked], len(picked)
        self.label_columns = [margin + column for column in labels]
        self.end, self.needed = margin + width, max(self.columns) + 1
        # No label holds a tab, and the rows of a workbook leave out their last empty cells.
        self.may_be_short = self.separator == "\t" or (may_be_short and self.separator != SPACE)

    def read_rows(self, start: int, lines: list[str]) -> Ratios:
        entries: list[str] = []
        for index, line in enumerate(lines, start):
            row = self.row(index)
            if len(row) != self.end:
                written = len(spans(line, self.separator))
                if len(row) > self.end or written < (self.needed if self.may_be_short else self.end):
                    self.numbers(entries, start, self.columns)
                    raise self.ragged(index, max(len(row), min(written, self.end)))
                row += [""] * (self.end - len(row))
            entries += map(row.__getitem__, self.columns)
        return self.numbers(entries, start, self.columns)

    def ragged(self, row: int, length: int) -> InputError:
        found, wanted = length - self.layout.margin, self.end - self.layout.margin
        message = f"this row has {counted(found, 'cell')}, but the table has {counted(wanted, 'column')}"
        hint = "put quotes round a label that holds a separator, and # before a comment"
        return self.source.line_error(message, self.offsets[row], hint)

    def check_headings(self) -> None:
        self.check_total_row(self.label_columns)
