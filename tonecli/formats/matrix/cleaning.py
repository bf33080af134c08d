"""Takes out of a matrix's text what is no part of its cells. Every offset stays as it is."""

from __future__ import annotations

import re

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
    last_row,
)

# The first branch passes over what only looks like a comment.
_COMMENT = re.compile(
    rf"""(?P<kept>
        "[^"\n]*"
      | (?:{SPREADSHEET_ERROR.pattern})(?![^\s,;])
      | \d%  |  \d[ \xa0\u202f]%(?=[;,\t]|[ ][-\d.,]+[^\S\n]%|$)   # percentages
      | [^\W\d][ ]?[#%](?=\S)                                # labels such as Plan #1
      | \#(?<=[^\s,;\]][,;\t]\#)[0-9A-Fa-f]+(?=[,;\t])       # a rank or a colour between two cells
    ) | [#%].*""",
    re.MULTILINE | re.VERBOSE,
)
_HASH_LINE = rf"(?m)^([ \t,;]*(?!(?:{SPREADSHEET_ERROR.pattern})(?![^\s,;]))#)(?=.*\d)(.*)"
_SPACED_SIGN = r"""(?m)(^|[,;\[("])(\s*)([-+−–])( +)(?=[\d.](?:[\d./]|[eEdD][-+]?)*\s*[,;\])"]|[\d.]\S* *$)"""


def without_comments(text: str) -> str:
    last = max(text.rfind("#"), text.rfind("%"))
    if last < 0:
        return text
    end = text.find("\n", last) % (len(text) + 1)
    return _COMMENT.sub(lambda match: match["kept"] or " " * len(match[0]), text[:end]) + text[end:]


def hash_rows(raw: str, lines: list[str], offsets: list[int], separator: str | None) -> list[tuple[int, str]]:
    """The lines of `raw` that start with # and yet are rows, with their offsets. `lines` are the others.

    That takes a table with labels in its first column, and all the cells of a row.
    """
    found = [
        (line.start(), with_signs_joined(line[1] + without_comments(line[2])))
        for line in re.finditer(_HASH_LINE, raw)
    ]
    if not found:
        return []
    own = separator or find_separator(lines)
    sample = cells(lines[-1], own) if lines else []
    is_caption = len(sample) == 2 and len(lines) == 1 and CAPTION.fullmatch(sample[0])
    if any(map(is_entry, sample)) and (sample[0] or lines[1:]) and not is_caption:
        layout = find_layout(lines, own, labels_anywhere=True)
        margin, first = layout.margin, layout.first_row
        starts = (cells(line, own)[margin : margin + 1] for line in lines[first:])
        if not layout.has_labels and not any(any(map(is_label, start)) for start in starts):
            return []
        start = offsets[first - 1] if layout.header else -1
    else:
        # At most titles and a header are left, so every row has such a label, or there is no table.
        own = separator or find_separator([line for _, line in found])
        sample = last_row([line for _, line in found], own)[1]
        margin, start = next(k for k, cell in enumerate(sample) if cell), offsets[-1] if offsets else -1

    def is_row(line: str) -> bool:
        label, *rest = cells(line, own)[margin:] or [""]
        if not label.startswith("#") or not label.strip("#") or not is_label(label):
            return False
        # An empty label at the end of one row does not make the other longer.
        lengths = len(rest) + margin + 1, len(sample)
        if lengths[0] != lengths[1] and (own == SPACE or min(line.count(own), full) + 1 < max(lengths)):
            return False
        # A row with a mistake in it must not vanish, if its label shows that it is no remark.
        return any(map(is_entry, rest)) and (
            label[1:].isdigit() or has_numbers_of(sample[margin + 1 :], rest)
        )

    full = lines[-1].count(own) if lines else 0
    return [(offset, line) for offset, line in found if offset > start and is_row(line)]


def with_signs_joined(text: str) -> str:
    """`- 2` is -2 where commas or semicolons show that it is one cell, and so no difference."""
    if not ("," in text or ";" in text) or " " not in text or not any(f"{s} " in text for s in "-+−–"):
        return text
    # In brackets a line may go on with a difference, and a dash before every row is a bullet.
    starts_row = "[" not in text and re.search(r"(?m)^(?! *[-–] ).*\d[^\S\n]*$", text)

    def joined(match: re.Match[str]) -> str:
        return match.expand(r"\1\2\4\3") if match[1] or starts_row else match[0]

    return re.sub(_SPACED_SIGN, joined, text)
