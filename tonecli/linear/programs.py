"""Auxiliary linear programs: two prove a program infeasible or unbounded, and two find a vertex."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from tonecli.linear.mixed_lcp import (
    BASIC,
    LOWER,
    UPPER,
    BasicSolution,
    Basis,
    BoundValue,
    MixedLcp,
    SparseRow,
    product,
)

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
    face = MixedLcp(
        negated_columns(rows, len(place)) + rows, constants, lower, upper, len(place), is_linear=True
    )
    return _with_generic_cost(face) if face.free_variables else face


def optimal_face_program(solution: BasicSolution) -> MixedLcp:
    """The LP of the optima of a linear program, by complementary slackness with this solution."""
    lcp, width = solution.lcp, solution.lcp.width
    lower, upper = list(lcp.lower), list(lcp.upper)
    for j, form in enumerate(solution.forms[:width]):
        if form:
            lower[j] = upper[j] = lower[j] if form > 0 else upper[j]
    for i, multiplier in enumerate(solution.z[width:], width):
        if multiplier:
            lower[i] = upper[i] = None
    return _with_generic_cost(lcp._replace(lower=lower, upper=upper))


def _with_generic_cost(lcp: MixedLcp) -> MixedLcp:
    """Rising with each slack at a random rate, the cost lets no free variable rest between vertices."""
    costs, random = [0] * lcp.width, Random(0)
    for i, (low, high) in enumerate(zip(lcp.lower, lcp.upper, strict=True)):
        if low != high:
            rate = random.randrange(1, _RATES) * (-1 if low is None else 1)
            for j, a in (lcp.rows[i] if i >= lcp.width else {i: 1}).items():
                costs[j] += rate * a
    return lcp._replace(constants=[*costs, *lcp.constants[lcp.width :]])
