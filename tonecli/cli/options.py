"""The options and arguments that several commands share."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any

import click

from tonecli.cli.output import STANDARD_OUTPUT
from tonecli.cli.signals import Deadline
from tonecli.model.errors import UsageError
from tonecli.model.settings import Settings

Command = Callable[..., int]

# The readers and writers report what is wrong with a path; this type only gives tab completion.
PATH = click.Path(readable=False, allow_dash=True)


class Request:
    """The values of `solver_options`: those of the output here, and those of the run in `settings`."""

    def __init__(
        self,
        *,
        table: bool | None,
        trace: bool,
        json: bool,
        format: str | None,
        output: str,
        decimal: bool,
        plot: str | None,
        quiet: bool,
        verbose: bool,
        **options: Any,
    ) -> None:
        if json and format not in (None, "json"):
            raise UsageError(f"--json and --format {format} ask for different outputs", "give one of them")
        self.format = format or ("json" if json else "text")
        self.table, self.trace, self.decimal = table, trace, decimal
        self.output, self.plot = output, plot
        self.quiet, self.verbose = quiet, verbose
        self.settings = Settings.of(options)
        self.deadline = Deadline(self.settings.time_limit, self.settings.memory_limit)


def parse_size(text: str) -> int:
    """Bytes, from `150M`, `1.5GiB` or `4096`. The units are powers of 1024."""
    match = re.fullmatch(r"(\d{1,20}(?:\.\d{0,20})?) ?(?:([KMGT])I?)?B?", text.strip().upper())
    size = int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")) if match else 0
    if not size:
        raise click.BadParameter(f"{text!r} is no size; write it like 150M or 2G")
    return size


def _parse_seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < math.inf:
        raise click.BadParameter(f"{text!r} is no number of seconds")
    return seconds


def _choice(*values: str) -> click.Choice[str]:
    return click.Choice(values, case_sensitive=False)


def _option(*names: str, text: str, **attributes: Any) -> Callable[[Command], Command]:
    return click.option(*names, help=text, **attributes)


output_option = _option(
    "-o",
    "--output",
    type=PATH,
    metavar="FILE",
    default=STANDARD_OUTPUT,
    text="Write to FILE, which is replaced only when the new one is whole.",
)
quiet_option = _option("-q", "--quiet", is_flag=True, text="No notes and no progress.")

_COUNT = click.IntRange(min=1)
_SOLVER_OPTIONS = (
    _option("--table/--no-table", default=None, text="The stage table. Default: for a small .cone problem."),
    _option("--trace", is_flag=True, text="Every step in words and numbers; in JSON, the stages."),
    _option("--json", is_flag=True, text="The same as --format json."),
    _option(
        "--format",
        type=_choice("text", "json", "jsonl", "csv", "ext", "ine", "cone", "latex"),
        text="Default: text.",
    ),
    output_option,
    _option("--float", "decimal", is_flag=True, text="Decimal numbers, rounded once, at output."),
    _option("--one", is_flag=True, text="One solution, equilibrium or global optimum, with no ties."),
    _option("--pieces", is_flag=True, text="Also the maximal convex pieces, and a game's components."),
    _option("--kkt", is_flag=True, text="Also every extreme Kuhn-Tucker point of a program."),
    _option(
        "--engine",
        type=_choice("auto", "paper", "stage", "branch"),
        default="auto",
        text="All give the same result. A table or a trace comes from paper.",
    ),
    _option(
        "--order",
        type=_choice("given", "auto"),
        text="Of the constraints. Default: given for a table or trace.",
    ),
    _option(
        "--degeneracy",
        type=_choice("every", "final"),
        default="every",
        text="When the paper engine makes its Degeneracy Test. Default: at every stage.",
    ),
    _option("--jobs", type=_COUNT, metavar="N", text="Cores to use. Default: all."),
    _option("--time-limit", type=_parse_seconds, metavar="S", text="Stop after S seconds."),
    _option("--memory-limit", type=parse_size, metavar="SIZE", text="Stay under SIZE, such as 150M or 2G."),
    _option("--max-results", type=_COUNT, metavar="N", text="Stop after N answers."),
    _option(
        "--checkpoint", type=PATH, metavar="FILE", text="Save finished work in FILE, and resume from it."
    ),
    _option("--scheduler", metavar="ADDRESS", text="Run on the Dask cluster at ADDRESS."),
    _option("--proof", type=PATH, metavar="FILE", text="Write a proof that nothing is missing, for verify."),
    _option("--plot", type=PATH, metavar="FILE", text="Draw a picture in FILE, an .svg or a .png."),
    quiet_option,
    _option(
        "-v", "--verbose", is_flag=True, text="Print the plan, and which engine ran, why and for how long."
    ),
)


def solver_options(command: Command) -> Command:
    """Give a command the options of `Request`, as keyword arguments."""
    for option in reversed(_SOLVER_OPTIONS):
        command = option(command)
    return command
