"""Tells a row with a label such as #1 from a comment."""

from __future__ import annotations

import re

from tonecli.formats.matrix.cleaning import end_of_last, with_signs_joined, without_comments
from tonecli.formats.matrix.layout import (
    CAPTION,
    SPACE,
    SPREADSHEET_ERROR,
    cells,
    find_layout,
    find_separator,
    has_numbers_of,
    is_entry,
    is_label,
)

_HASH_LINE = rf"(?m)^([ \t,;]*(?!(?:{SPREADSHEET_ERROR.pattern})(?![^\s,;]))#)(?=.*\d)(.*)"


def hash_rows(raw: str, lines: list[str], offsets: list[int], separator: str | None) -> list[tuple[int, str]]:
    """The lines of `raw` that start with # and yet are rows, with their offsets. `lines` are the others.

    That takes a table with labels in its first column, and all the cells of a row.
    """
    matches = list(re.finditer(_HASH_LINE, raw[: end_of_last(raw, "#")]))
    if not matches:
        return []
    rests = with_signs_joined(without_comments("\n".join(line[2] for line in matches))).split("\n")
    found = [(line.start(), line[1] + rest) for line, rest in zip(matches, rests, strict=True)]
    own = separator or find_separator(lines)
    sample = cells(lines[-1], own) if lines else []
    is_caption = len(sample) == 2 and len(lines) == 1 and CAPTION.fullmatch(sample[0])
    if not (any(map(is_entry, sample)) and (sample[0] or lines[1:])) or is_caption:
        # At most titles and a header are left, so every row has such a label, or there is no table.
        found = [(offset, line) for offset, line in found if not offsets or offset > offsets[-1]]
        texts = [line for _, line in found]
        own = separator or find_separator(texts)
        return _full_rows(found, texts[-1], own) if found else []
    if not (rows := _full_rows(found, lines[-1], own)):
        return []
    layout = find_layout(lines, own, labels_anywhere=True)
    starts = (cells(line, own)[layout.margin : layout.margin + 1] for line in lines[layout.first_row :])
    if not layout.has_labels and not any(any(map(is_label, start)) for start in starts):
        return []
    return [row for row in rows if not layout.header or row[0] > offsets[layout.first_row - 1]]


def _full_rows(found: list[tuple[int, str]], sample: str, separator: str) -> list[tuple[int, str]]:
    full = cells(sample, separator)
    # The sample's own label may be empty.
    indents = (len(line) - len(line.lstrip(separator)) for line in (sample, found[0][1]))
    margin = 0 if separator == SPACE else min(indents)

    def is_row(line: str) -> bool:
        row = cells(line, separator)
        label, *rest = row[margin:] or [""]
        is_rank = label[1:].isdigit()
        if not label.startswith("#") or not (is_rank or (label.strip("#") and is_label(label))):
            return False
        # An empty label at the end of one row does not make the other longer.
        written = 0 if separator == SPACE else min(line.count(separator), sample.count(separator)) + 1
        if len(row) != len(full) and written < max(len(row), len(full)):
            return False
        # A row with a mistake in it must not vanish, if its label shows that it is no remark.
        return any(map(is_entry, rest)) and (is_rank or has_numbers_of(full[margin + 1 :], rest))

    return [(offset, line) for offset, line in found if is_row(line)]
