"""The two linear programs whose optima prove that another program is infeasible or unbounded."""

from __future__ import annotations

from collections.abc import Sequence

from tonecli.linear.pairs import LOWER, UPPER, Bound, Pairs, Row


def negated_columns(rows: Sequence[Row], width: int) -> list[Row]:
    """The rows of -A', on the multipliers."""
    columns: list[dict[int, int]] = [{} for _ in range(width)]
    for multiplier, row in enumerate(rows, width):
        for j, value in row.items():
            columns[j][multiplier] = -value
    return list(columns)


def least_violation(pairs: Pairs) -> Pairs:
    """Each row that fails at the first corner gets a variable that makes up for it, at a cost."""
    width = count = pairs.width
    x = [{LOWER: pairs.lower[j], UPPER: pairs.upper[j]}.get(pairs.resting(j)) for j in range(width)]
    rows = list(pairs.rows[width:])
    for k, (row, constant, low) in enumerate(
        zip(rows, pairs.constants[width:], pairs.lower[width:], strict=True)
    ):
        value = constant + sum(entry * end for j, entry in row.items() if (end := x[j]))
        if value < 0 or (value and low is None):
            weight = min(map(abs, row.values()), default=1)
            rows[k] = {**row, count: weight if value < 0 else -weight}
            count += 1

    def widened(bounds: Sequence[Bound], new: Bound) -> list[Bound]:
        return [*bounds[:width], *[new] * (count - width), *bounds[width:]]

    constants = [0] * width + [1] * (count - width) + list(pairs.constants[width:])
    matrix = negated_columns(rows, count) + rows
    return Pairs(
        matrix, constants, widened(pairs.lower, 0), widened(pairs.upper, None), count, is_linear=True
    )


def steepest_ray(pairs: Pairs) -> Pairs:
    """The least slope among the recession directions d with Qd = 0 and no entry above 1 in size."""
    width, flat = pairs.width, pairs.hessian
    rows = [*pairs.rows[width:], *flat]
    lower = [
        *(-1 if end is None else 0 for end in pairs.lower[:width]),
        *pairs.lower[width:],
        *[None] * len(flat),
    ]
    upper = [
        *(1 if end is None else 0 for end in pairs.upper[:width]),
        *pairs.upper[width:],
        *[None] * len(flat),
    ]
    constants = [*pairs.constants[:width], *[0] * len(rows)]
    return Pairs(negated_columns(rows, width) + rows, constants, lower, upper, width, is_linear=True)
