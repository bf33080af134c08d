"""The options that say how files are read."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., int])


def from_option(*formats: str) -> Callable[[_Command], _Command]:
    choice = click.Choice(formats, case_sensitive=False)
    return click.option("--from", "source_format", type=choice, help="The format, whatever the extension.")


encoding_option = click.option(
    "--encoding", metavar="NAME", help="Such as cp1251, gbk or shift_jis. Default: UTF-8, else Windows-1252."
)
columns_option = click.option(
    "--columns", metavar="NAMES", help="Read only these columns of points, by header or by number from 1."
)
header_option = click.option(
    "--header/--no-header",
    default=None,
    help="Whether a matrix's first row of numbers only names its columns.",
)
