"""Takes out of a matrix's text what is no part of its cells. Every offset stays as it is."""

from __future__ import annotations

import re

from tonecli.formats.matrix.layout import SPREADSHEET_ERROR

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
_LAST_OF_CELL = r"""[\d.](?:[\d./]|[eEdD][-+]?)*\s*[,;\])"]|[\d.]\S* *$"""
_SPACED_SIGN = rf"""(?m)(^[ \t]*|[,;\[("]\s*)([-+−–])( +)(?={_LAST_OF_CELL})"""


def without_comments(text: str) -> str:
    end = end_of_last(text, "#%")
    return _COMMENT.sub(lambda match: match["kept"] or " " * len(match[0]), text[:end]) + text[end:]


def end_of_last(text: str, signs: str) -> int:
    """The end of the last line with one of `signs`. A pattern need not crawl over the numbers after it."""
    last = max(map(text.rfind, signs))
    return 0 if last < 0 else text.find("\n", last) % (len(text) + 1)


def with_signs_joined(text: str) -> str:
    """The text with `- 2` as -2 where commas or semicolons show that it is one cell."""
    if not ("," in text or ";" in text) or " " not in text or not any(f"{s} " in text for s in "-+−–"):
        return text
    # In brackets a line may go on with a difference, and a dash before every row is a bullet.
    starts_row = "[" not in text and re.search(r"(?m)^(?! *[-–] ).*\d[^\S\n]*$", text)

    def joined(match: re.Match[str]) -> str:
        return match[1] + match[3] + match[2] if match[1].strip() or starts_row else match[0]

    return re.sub(_SPACED_SIGN, joined, text)
