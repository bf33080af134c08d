"""The sizes past which input is refused before time or memory is spent on it."""

from __future__ import annotations

from collections.abc import Callable

from tonecli.formats.source import MEBIBYTE, Source

MAX_ALGEBRAIC_BYTES = 16 * MEBIBYTE  # .cone and .lp
MAX_TABULAR_BYTES = 256 * MEBIBYTE  # every other format
MAX_VARIABLES = 10_000
MAX_CONSTRAINTS = 1_000_000
MAX_CELLS = 100_000_000
MAX_DIGITS = 100_000
MAX_EXPONENT = 100_000
MAX_NESTING = 200

# From the numbers of rows and columns of a matrix, the sentence that refuses it if it is past a limit.
SizeLimit = Callable[[int, int], str | None]


def size_fault(variables: int, constraints: int) -> str | None:
    """The sentence that refuses a problem of this size, if it is past a limit."""
    if variables > MAX_VARIABLES:
        return f"the problem has more variables than the limit of {MAX_VARIABLES:,}"
    if constraints > MAX_CONSTRAINTS:
        return f"the problem has more constraints than the limit of {MAX_CONSTRAINTS:,}"
    if variables * constraints > MAX_CELLS:
        return f"{variables:,} variables times {constraints:,} constraints is past the limit of {MAX_CELLS:,}"
    return None


def matrix_size_fault(rows: int, columns: int) -> str | None:
    return size_fault(columns, rows)


def lcp_size_fault(rows: int, columns: int) -> str | None:
    return size_fault(max(rows, columns), max(rows, columns))


def game_size_fault(rows: int, columns: int) -> str | None:
    """As `size_fault` for a game, where each strategy of either player is a variable."""
    if rows + columns > MAX_VARIABLES:
        return f"the players have more strategies than the limit of {MAX_VARIABLES:,}"
    return None


def check_size(variables: int, constraints: int, source: Source, offset: int) -> None:
    if fault := size_fault(variables, constraints):
        raise source.error(fault, offset)
