"""Cuts the lines of a table into cells, and tells its titles, header and labels from its numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from tonecli.formats.numbers import is_not_finite, is_number

SPACE = " "
_QUOTED = r""""[^"]*(?:""[^"]*)*"|'[^']*'|“[^“”]*”"""
_OPENING_QUOTE = re.compile("[\"'“]")
# In order of precedence: a semicolon or a tab frees the comma to be a decimal mark.
_CELLS = {
    **{s: rf"(?<![^{s}])(?: *(?:{_QUOTED}) *(?![^{s}])|[^{s}]*)" for s in ";\t,"},
    SPACE: rf"(?:{_QUOTED})(?!\S)|\S+",
}
DECIMAL_COMMA = re.compile(r"[-+−–]?[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?")
_SPACED_NUMBERS = re.compile(r"(?:^|\t) *[-+−–.0-9][-+./0-9eE]* +[-+−–.]*[0-9][-+./0-9eE]*(?!\S)")
# Cut at its comma, `down;0;1.200,25` would be a label and 25. `x[1,2]` is a label.
_SWALLOWED_CELL = re.compile(r"(?:.*[;\t]|[^(\[{]*,) *[-+−–]?[0-9]")
# A letter, a rank such as #1, or an index as R prints it.
_LABEL = re.compile(r"[^\W\d_]|^#|^\[(?:\d+,?|,\d+)\]$")
# What a spreadsheet writes for a formula that failed, such as #N/A or #DIV/0!.
SPREADSHEET_ERROR = re.compile(r"[#](?:N/A|NV|[A-Z][A-Z/0]*[!?])|Err:\d+")
# A word and a number look like a row. With one of these words they are a title.
CAPTION = re.compile(r"(?i)(?:table|player|game|example|matrix|vector|problem|figure|case|test)\W*")
# R calls unnamed columns V1 or X1, and pandas calls them 0.
_COLUMN_PREFIXES = "VX"


class Layout(NamedTuple):
    """Where a table's numbers are. The lines before `first_row` are titles, but for a last `header`."""

    first_row: int
    # How many empty cells stand to the left of every row.
    margin: int
    has_labels: bool
    header: tuple[str, ...] = ()
    # Whether the header says that the first column holds labels, even if they are numbers.
    has_corner: bool = False


def cells(line: str, separator: str) -> list[str]:
    """The cells without their quotes, and without the empty ones at the end."""
    if _OPENING_QUOTE.search(line):
        found = [_unquoted(line[start:end]) for start, end in spans(line, separator)]
    elif separator == SPACE:
        return line.split()
    else:
        found = list(map(str.strip, line.split(separator)))
    while found and not found[-1]:
        found.pop()
    return found


def spans(line: str, separator: str) -> list[tuple[int, int]]:
    """Where in the line each cell is, quotes included."""
    ends = ((cell.start() + len(cell[0].rstrip()), cell[0]) for cell in re.finditer(_CELLS[separator], line))
    return [(end - len(text.strip()), end) for end, text in ends]


def is_entry(cell: str) -> bool:
    """Whether the cell is meant as a number, if only one that is missing."""
    return (
        is_number(cell)
        or is_not_finite(cell)
        or any(p.fullmatch(cell) for p in (DECIMAL_COMMA, SPREADSHEET_ERROR))
    )


def is_label(cell: str) -> bool:
    return _LABEL.search(cell) is not None and not is_entry(cell) and not has_several_numbers(cell)


def has_several_numbers(cell: str) -> bool:
    parts = re.split(r"[\s,;]+", cell, maxsplit=2)
    return len(parts) > 1 and all(map(is_number, parts[:2]))


def find_separator(lines: Sequence[str]) -> str:
    """The separator of the last line that has one. Titles, which may hold any sign, come first."""
    for line in reversed(lines):
        if present := [s for s in _CELLS if s in line.strip()]:
            # A label at the end of a row may hold any sign too, but hardly in each of the last lines.
            last = [re.sub(_QUOTED, "", other.strip()) for other in lines[-3:]]
            common = next((s for s in present if all(s in other for other in last)), present[0])
            separator = next((s for s in (*present, SPACE) if _is_row(line, s)), common)
            is_mixed = separator == "\t" and any(
                _SPACED_NUMBERS.search(other) for other in lines if SPACE in other
            )
            return SPACE if is_mixed else separator
    return SPACE


def _is_row(line: str, separator: str) -> bool:
    first, *others = [cell for cell in cells(line, separator) if cell] or [""]
    if not others or not all(map(is_entry, others)):
        return False
    if is_entry(first):
        return True
    start, end = next(span for span in spans(line, separator) if span[0] < span[1])
    return is_label(first) and not _SWALLOWED_CELL.match(re.sub(_QUOTED, "", line[start:end]))


def find_layout(lines: Sequence[str], separator: str, *, labels_anywhere: bool = False) -> Layout:
    ending = slice(None if labels_anywhere else -1, None)
    last, sample = _last_row(lines, separator, ending)
    margin = min(_margin(cells(lines[k], separator)) for k in (last, max(last - 1, 0)))
    if last == 0 or not any(map(is_entry, cells(lines[last - 1], separator)[ending])):
        margin = _margin(sample)

    def inside(index: int) -> list[str]:
        found = cells(lines[index], separator)
        return found[min(margin, _margin(found)) :]

    width = len(sample) - margin
    has_labels = width > 1 and is_label(sample[margin]) and not (last and is_entry(inside(last - 1)[0]))
    first = 0
    while first < last:
        row = inside(first)
        # Under a header of names, a row of numbers that starts with an empty cell lacks a number.
        names = inside(first - 1) if first else []
        is_headed = len(names) == width and all(map(is_label, names)) and all(map(is_entry, row[1:]))
        if not row[0] and inside(first + 1)[0] and (not is_headed or (has_labels and not labels_anywhere)):
            return Layout(first + 1, margin, True, tuple(row[1:]), has_corner=True)
        if not _is_heading(row, width, has_labels):
            break
        if labels_anywhere and _is_like(row, sample[margin:], separator):
            break
        first += 1

    if width > 1:
        # A header of numbers has been taken for the first row so far.
        for top in (first, first - 1):
            if 0 <= top < last and _lacks_corner(lines[top], lines[top + 1 :], separator, width):
                return Layout(top + 1, margin, True, tuple(inside(top)), has_corner=True)
    if labels_anywhere:
        first -= _rows_below_names([inside(k) for k in range(first)], width, separator)
    above = inside(first - 1) if first else []
    columns = width - has_labels
    is_header = len(above) in (width, columns) and not any(map(is_entry, above))
    if labels_anywhere and separator != SPACE and len(above) > width and not any(map(is_entry, above)):
        # The last row ends in empty labels.
        return Layout(first, margin, has_labels, tuple(above[has_labels:]))
    return Layout(first, margin, has_labels, tuple(above[-columns:]) if is_header else ())


def _is_like(row: list[str], sample: list[str], separator: str) -> bool:
    """Whether a line is a row: its numbers stand where those of `sample` do, whatever its labels."""
    if has_numbers_of(sample, row) and (separator != SPACE or len(row) == len(sample)):
        return True
    # A label with a separator in it is a mistake to point out, and no title.
    is_longer = len(row) > len(sample) and is_label(sample[0]) and sum(map(is_entry, sample)) > 1
    return is_longer and has_numbers_of(sample[::-1], row[::-1])


def _rows_below_names(headings: list[list[str]], width: int, separator: str) -> int:
    """How many of the last `headings` are rows after all, as they have numbers and a header above them."""
    for count, line in enumerate(reversed(headings)):
        numbers = sum(map(is_entry, line))
        # Between spaces any title has several cells, so only the very look of a row will do.
        if separator == SPACE and (len(line) != width or numbers == 1):
            return 0
        if not numbers:
            return count if len(line) >= width else 0
    return 0


def has_numbers_of(sample: list[str], row: list[str]) -> bool:
    return all(k < len(row) and is_entry(row[k]) for k, cell in enumerate(sample) if is_entry(cell))


def _last_row(lines: Sequence[str], separator: str, ending: slice) -> tuple[int, list[str]]:
    """The line that shows what a row looks like: the last with a number in `ending`, or else anywhere."""
    for part in (ending, slice(None)):
        for index in reversed(range(len(lines))):
            row = cells(lines[index], separator)
            if any(map(is_entry, row[part])):
                return index, row
    return 0, cells(lines[0], separator)


def _margin(row: list[str]) -> int:
    return next(index for index, cell in enumerate(row) if cell)


def _is_heading(row: list[str], width: int, has_labels: bool) -> bool:
    """Whether a line above the numbers is text. One that could be a row with a mistake is not."""
    numbers, words = sum(map(is_entry, row)), sum(map(is_label, row))
    if not numbers:
        return words > 0 or not any(character.isdigit() for character in "".join(row))
    if len(row) == 1 < width and SPREADSHEET_ERROR.fullmatch(row[0]):
        # A title may be a formula.
        return True
    if has_labels and len(row) == width:
        return False
    if words >= max(2, numbers):
        return len(row) != width or is_label(row[0])
    if len(row) == 2 and CAPTION.fullmatch(row[0]):
        return True
    return not has_labels and is_label(row[0]) and len(row) not in (width, width + 1)


def _lacks_corner(top: str, rows: Sequence[str], separator: str, width: int) -> bool:
    """Whether `top` is a header above labelled rows, with no cell above the labels.

    R's write.table does that. Between spaces, an empty top-left cell shows only as an indent.
    """
    header = cells(top, separator)
    if len(header) != width - 1:
        return False
    label_is_quoted, *others_are_quoted = _are_quoted(rows[0], separator)
    if label_is_quoted and not all(others_are_quoted) and all(_are_quoted(top, separator)):
        return True
    labels = [cells(row, separator)[0] for row in rows]
    is_indented = separator == SPACE and _indent(top) > _indent(rows[0])
    if all(map(is_label, labels)):
        return is_indented and all(map(is_entry, header))
    if all(map(is_label, header)):
        is_header = is_indented or _count_up([cell.lstrip(_COLUMN_PREFIXES) for cell in header])
    else:
        is_header = is_indented and _count_up(header)
    return is_header and _count_up(labels)


def _are_quoted(line: str, separator: str) -> list[bool]:
    return [bool(_OPENING_QUOTE.match(line, start)) for start, _ in spans(line, separator)]


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _count_up(texts: list[str]) -> bool:
    return any(texts == [str(start + k) for k in range(len(texts))] for start in (0, 1))


def _unquoted(cell: str) -> str:
    if cell[:1] + cell[1:][-1:] in ('""', "''", "“”"):
        return cell[1:-1].replace('""', '"').strip()
    return cell
