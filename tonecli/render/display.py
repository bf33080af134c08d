"""What a stream can show, and how a user's text is made safe for it."""

from __future__ import annotations

from typing import NamedTuple
from unicodedata import category

# Controls, the marks that reorder or hide text, lone surrogates, and line and paragraph separators.
_UNSAFE_CATEGORIES = {"Cc", "Cf", "Cs", "Zl", "Zp"}


class Display(NamedTuple):
    """Where text goes. A pipe or a file has no `width` and no `styles`."""

    encoding: str = "utf-8"
    width: int | None = None
    styles: bool = False

    def text(self, text: str) -> str:
        """One line as it will be seen, with an escape for each character that cannot be."""
        return printable(text).encode(self.encoding, "backslashreplace").decode(self.encoding)

    def sign(self, preferred: str, plain: str) -> str:
        return preferred if self.text(preferred) == preferred else plain

    def slack(self, name: str) -> str:
        """`l1` as `λ1`, where that can be shown."""
        return self.sign("λ", "l") + name[1:] if name[:1] == "l" and name[1:].isdecimal() else name


def printable(text: str) -> str:
    """The text, with each character that would steer a terminal spelled as an escape like `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if category(c) in _UNSAFE_CATEGORIES else c for c in text)


def width_of(text: str) -> int:
    """The terminal cells that printable text takes."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
