"""`tone solve`."""

from __future__ import annotations

from typing import Any

import click

from tonecli import formats
from tonecli.cli.answer import answer
from tonecli.cli.inputs import check_data_files, data_option, encoding_option, from_option
from tonecli.cli.options import PATH, Request, solver_options


@click.command(short_help="Solve the problem in a file.")
@click.argument("file", type=PATH)
@click.option("--edges", is_flag=True, help="Also the pairs of adjacent vertices and rays.")
@click.option("--regions", is_flag=True, help="The critical regions: the solution as formulas in parameters.")
@click.option("--parameters", metavar="NAMES", help="For --regions of a system, its parameters, such as a,b.")
@data_option
@from_option(*formats.FORMATS)
@encoding_option
@solver_options
def solve(
    file: str, data: dict[str, str], source_format: str | None, encoding: str | None, **options: Any
) -> int:
    """Solve the problem in FILE: .cone, .ine, .ext, .nfg, .lp, .mps, .qps or .nl, or - for standard input.

    \b
    Examples:
      tone solve examples/tone1975.cone --trace
      tone solve examples/controller.cone --regions --float
      tone solve examples/cube.ine --format ext -o cube.ext
      echo 'x1 + x2 <= 1; x1*x2 = 0' | tone solve - --pieces
    """
    check_data_files(data, file)
    typed = (source_format or formats.format_of(file)) in ("cone", None)
    return answer(
        lambda: formats.load(file, source_format, encoding=encoding, data=data),
        Request(**options),
        typed=typed,
    )
