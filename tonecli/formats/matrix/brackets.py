"""A matrix in brackets, as Python, NumPy, JSON, MATLAB or Julia write it."""

from __future__ import annotations

import re
from itertools import islice

from tonecli.formats.limits import MAX_CONSTRAINTS, MAX_VARIABLES, SizeLimit
from tonecli.formats.matrix.delimited import EMPTY_CELL, ragged_row, skipped_note
from tonecli.formats.numbers import NumberError, Ratios, ratio, ratios
from tonecli.formats.scanner import Token
from tonecli.formats.source import Source
from tonecli.formats.table import Table

# A bracket that starts a line, or follows `M =` or `array(`. R's index, as in `[1,] 2 3`, is a label.
OPENING = re.compile(
    r"""^[ \t]*(?:\w+[ \t]*(?:=|:=?|<-)[ \t]*)?(?:(?:np\.|numpy\.)?(?:array|[Mm]atrix|tensor)\([ \t]*)?
    (?!\[\d+,?\][ \t]+[^\s\[;,])(?=\[\s*(?:[-+−–.\d\[\]"']|(?i:nan|inf)\b))""",
    re.MULTILINE | re.VERBOSE,
)
_CLOSING = re.compile(r"(?:\.?')?\s*(?:(?:,\s*dtype=[\w.]+\s*)?\))?[\s;,]*")
# MATLAB's three dots join a line to the next.
_CONTINUATION = re.compile(r"\.\.\.[^\S\n]*\n(?!\s*\[)")
_GROUP = re.compile(r"[\s,;]*\[([^\[\]]*)(.?)")
_OUTER = re.compile(r"\[[\s,;]*\[")
_AFTER_GROUPS = re.compile(r"[\s,;]*(.?)")
_ROW = re.compile(r"[^\s;][^;\n]*")
_WRAPPED_ROW = re.compile(r"[^\s;][^;]*")
_CELL = re.compile(r"[^\s,]+")
_MISSING_CELL = re.compile(r"^,|,[^\S\n]*,")
_ONLY_NUMBERS = re.compile(r"^[-+ \t.]*\d[-+ \t.,;/\deE]*$", re.MULTILINE)


def read_brackets(source: Source, text: str, opening: Token, limit: SizeLimit, is_vector: bool) -> Table:
    """The table in `text`, which is `source` with blanks for comments. `opening` matched OPENING."""
    if numbers := _ONLY_NUMBERS.search(text, 0, opening.start()):
        raise source.line_error("these numbers stand outside the brackets", numbers.start())
    title = text[: opening.start()].lstrip()
    notes = (skipped_note(source, opening.start() - len(title), title),) if title else ()
    text, start = _CONTINUATION.sub(lambda dots: " " * len(dots[0]), text), opening.end()
    # Counting the rows to come meets a limit long before reading them would.
    count = max(text.count(";"), text.count("]")) - 1
    if fault := limit(count, 1):
        raise source.error(fault, start + 1)
    rows, end = _find_rows(source, text, start, is_vector)
    if (rest := (_CLOSING.match(text, end) or opening).end()) < len(text):
        raise source.line_error("nothing may follow the closing bracket", rest, "a file holds one matrix")
    if not rows:
        raise source.error("the matrix is empty: it has no numbers", start)
    height, width = len(rows), sum(1 for _ in islice(_CELL.finditer(rows[0][0]), MAX_VARIABLES + 1))
    offsets = [row.start() for row in rows]
    if fault := limit(height, width):
        raise source.error(fault, offsets[0])
    entries = _read_cells(source, rows, width)
    if text.startswith(("'", ".'"), end):
        cells = [column * height + row for row in range(height) for column in range(width)]
        return Table(width, height, entries, cells, source, offsets[:1], notes)
    return Table(height, width, entries, None, source, offsets, notes)


def _find_rows(source: Source, text: str, start: int, is_vector: bool) -> tuple[list[Token], int]:
    """The rows of `[…]`, `[[…], […]]` or `[…] […]`, and where the last bracket ends."""
    is_nested = _OUTER.match(text, start) is not None
    rows: list[Token] = []
    end = start + is_nested
    while group := _GROUP.match(text, end):
        if group[2] == "[":
            raise source.error("a row holds numbers, not more brackets", group.start(2))
        if not group[2]:
            raise source.error("this bracket is never closed", group.start(1) - 1)
        # Within a row's own brackets, and in a vector, a line end is only a space.
        is_whole, end = end == start, group.end()
        pattern = _ROW if is_whole and not is_vector else _WRAPPED_ROW
        found = list(islice(pattern.finditer(text, *group.span(1)), MAX_CONSTRAINTS + 1))
        rows += found
        if len(found) != 1 and is_whole:
            break
        if len(found) != 1:
            raise source.error("each pair of brackets must hold one row", group.start(1) - 1)
    if is_nested and (after := _AFTER_GROUPS.match(text, end)):
        if not after[1]:
            raise source.error("this bracket is never closed", start)
        if after[1] != "]":
            raise source.error("expected a row in brackets, or the closing bracket", after.start(1))
        end = after.end()
    return rows, end


def _read_cells(source: Source, rows: list[Token], width: int) -> Ratios:
    cells: list[str] = []
    for row in rows:
        if gap := _MISSING_CELL.search(row[0]):
            raise source.error(EMPTY_CELL[0], row.start() + gap.end() - 1, hint=EMPTY_CELL[1])
        if len(found := row[0].replace(",", " ").split()) != width:
            raise ragged_row(source, row.start(), len(found), width)
        cells += found
    try:
        return ratios(cells, lambda cell: ratio(cell.strip("\"'") or cell))
    except NumberError as error:
        row = rows[error.index // width]
        cell = list(_CELL.finditer(row[0]))[error.index % width]
        raise source.error(str(error), row.start() + cell.start(), len(cell[0])) from None
