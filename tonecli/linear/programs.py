"""Auxiliary linear programs: two prove a program infeasible or unbounded, and one finds a vertex."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from random import Random

from tonecli.linear.mixed_lcp import BASIC, LOWER, UPPER, Basis, BoundValue, MixedLcp, SparseRow, product

# So many different rates make a tie rare, and a tie only costs a pivot.
_RATES = 1000


def negated_columns(rows: Sequence[SparseRow], width: int) -> list[SparseRow]:
    """The rows of -A', on the multipliers."""
    columns: list[dict[int, int]] = [{} for _ in range(width)]
    for multiplier, row in enumerate(rows, width):
        for j, value in row.items():
            columns[j][multiplier] = -value
    return list(columns)


def least_violation(lcp: MixedLcp) -> MixedLcp:
    """The phase-one LP: each row that the starting point violates gets an artificial variable."""
    width = count = lcp.width
    x = [{LOWER: lcp.lower[j], UPPER: lcp.upper[j]}.get(lcp.nonbasic_status(j)) for j in range(width)]
    rows = list(lcp.rows[width:])
    for k, (row, constant, low) in enumerate(
        zip(rows, lcp.constants[width:], lcp.lower[width:], strict=True)
    ):
        value = constant + sum(entry * bound for j, entry in row.items() if (bound := x[j]))
        if value < 0 or (value and low is None):
            weight = min(map(abs, row.values()), default=1)
            rows[k] = {**row, count: weight if value < 0 else -weight}
            count += 1

    def widened(bounds: Sequence[BoundValue], new: BoundValue) -> list[BoundValue]:
        return [*bounds[:width], *[new] * (count - width), *bounds[width:]]

    constants = [0] * width + [1] * (count - width) + list(lcp.constants[width:])
    matrix = negated_columns(rows, count) + rows
    return MixedLcp(matrix, constants, widened(lcp.lower, 0), widened(lcp.upper, None), count, is_linear=True)


def steepest_ray(lcp: MixedLcp) -> MixedLcp:
    """The LP of the least slope among the recession directions d with Qd = 0 and all |d_j| <= 1."""
    width, flat = lcp.width, lcp.hessian
    rows = [*lcp.rows[width:], *flat]
    lower = [
        *(-1 if bound is None else 0 for bound in lcp.lower[:width]),
        *lcp.lower[width:],
        *[None] * len(flat),
    ]
    upper = [
        *(1 if bound is None else 0 for bound in lcp.upper[:width]),
        *lcp.upper[width:],
        *[None] * len(flat),
    ]
    constants = [*lcp.constants[:width], *[0] * len(rows)]
    return MixedLcp(negated_columns(rows, width) + rows, constants, lower, upper, width, is_linear=True)


def face_program(lcp: MixedLcp, statuses: Basis) -> MixedLcp:
    """The LP of the solutions that have these statuses. Its variables are the BASIC ones."""
    place = {i: k for k, i in enumerate(i for i, status in enumerate(statuses) if status == BASIC)}
    common, z = lcp.at_bounds(statuses)
    rows: list[SparseRow] = []
    constants, lower = [0] * len(place), [lcp.lower[i] for i in place]
    for i, (row, status) in enumerate(zip(lcp.rows, statuses, strict=True)):
        if status == BASIC or lcp.lower[i] != lcp.upper[i]:
            sign = -1 if status == UPPER else 1
            rows.append({place[j]: sign * common * a for j, a in row.items() if j in place})
            constants.append(sign * (common * lcp.constants[i] + product(row, z)))
            lower.append(None if status == BASIC else 0)
    upper = [lcp.upper[i] for i in place] + [None] * len(rows)
    # A cost that rises with each slack at a random rate keeps a free variable from resting between vertices.
    if any(low is None and high is None for low, high in zip(lower[: len(place)], upper, strict=False)):
        rate = partial(Random(0).randrange, 1, _RATES)
        signs = (
            {k: -1 if lower[k] is None else 1} for k in place.values() if (lower[k], upper[k]) != (None, None)
        )
        for slack in (*signs, *(row for row, low in zip(rows, lower[len(place) :], strict=True) if low == 0)):
            weight = rate()
            for k, a in slack.items():
                constants[k] += weight * a
    return MixedLcp(
        negated_columns(rows, len(place)) + rows, constants, lower, upper, len(place), is_linear=True
    )
