"""`tone lcp`."""

from __future__ import annotations

from typing import Any

import click

from tonecli import formats
from tonecli.cli.answer import answer
from tonecli.cli.inputs import encoding_option, header_option
from tonecli.cli.options import PATH, Request, solver_options


@click.command(short_help="All solutions of a linear complementarity problem.")
@click.argument("m", type=PATH)
@click.argument("q", type=PATH)
@encoding_option
@header_option
@solver_options
def lcp(m: str, q: str, encoding: str | None, header: bool | None, **options: Any) -> int:
    """All solutions of w = Mz + q, w >= 0, z >= 0, w'z = 0.

    M and Q are files of numbers, as NumPy, R, MATLAB or a spreadsheet saves them: text, .npy, .mtx or .xlsx.

    \b
    Example:
      tone lcp examples/lcp.M.txt examples/lcp.q.txt
    """
    return answer(lambda: formats.load_lcp(m, q, encoding, header), Request(**options))
