"""Errors and notes, on standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from contextlib import suppress

import click

from tonecli.cli.output import display_of
from tonecli.model.errors import InputError, Position, ToneError
from tonecli.render.display import Display, width_of

# A message may quote the user's text, and should still fit on a screen.
_LONGEST_MESSAGE = 600
# The characters of a long source line that are shown before the caret, and again from the caret on.
_CONTEXT = 60


def say(text: str) -> None:
    """Write lines that are already safe. With standard error gone, there is nobody to tell."""
    if sys.stderr is not None:
        with suppress(OSError):
            sys.stderr.write(text + "\n")
            sys.stderr.flush()


class NotePrinter:
    """Says each note once, unless `quiet`."""

    def __init__(self, quiet: bool, first: Iterable[str] = ()) -> None:
        self._quiet = quiet
        self._said: set[str] = set()
        for text in first:
            self.add(text)

    def add(self, text: str) -> None:
        if not self._quiet and text not in self._said:
            self._said.add(text)
            display = display_of(sys.stderr)
            say(f"{_styled('note:', 'cyan', display)} {_one_line(text, display)}")


def show_error(error: ToneError) -> None:
    display = display_of(sys.stderr)
    lines = [f"{_styled('error:', 'red', display)} {_one_line(error.message, display)}"]
    position = error.position if isinstance(error, InputError) else None
    number = f"{position.line if position else '':>2}"
    margin = " " * len(number)
    if position:
        lines.append(f"{margin}--> {display.text(str(position))}")
    # A fault of the whole file has no line to show.
    if position and position.source_line:
        source, caret = _excerpt(position, display)
        lines += [
            f"{margin} |",
            f"{number} | {source}".rstrip(),
            f"{margin} | {_styled(caret, 'red', display)}",
        ]
    if error.hint:
        lines.append(f"{margin} = {_one_line(error.hint, display)}")
    say("\n".join(lines))


def _excerpt(position: Position, display: Display) -> tuple[str, str]:
    """The source line, clipped round the fault, and the carets that stand under the fault."""
    line, start = position.source_line, position.column - 1
    end = start + min(position.length, _CONTEXT)
    first, last = max(0, start - _CONTEXT), start + _CONTEXT
    parts = (
        ("..." if first else "") + line[first:start],
        line[start:end],
        line[end:last] + ("..." if last < len(line) else ""),
    )
    before, fault, after = (display.text(part.replace("\t", " ")) for part in parts)
    return before + fault + after, " " * width_of(before) + "^" * max(1, width_of(fault))


def _one_line(text: str, display: Display) -> str:
    if len(text) > _LONGEST_MESSAGE:
        text = f"{text[: _LONGEST_MESSAGE // 2]}...{text[-_LONGEST_MESSAGE // 2 :]}"
    return display.text(text)


def _styled(text: str, colour: str, display: Display) -> str:
    return click.style(text, fg=colour, bold=True) if display.styles else text
