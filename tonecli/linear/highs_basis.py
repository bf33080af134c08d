"""HiGHS proposes the basis of a program.

It always sees the program shifted to an exact basic solution. Where that comes from its own last proposal,
the infeasibilities are magnified: iterative refinement (Gleixner, Steffy and Wolter 2016).
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import accumulate, chain
from math import inf

import numpy as np

from tonecli.exact.doubles import rounded, size
from tonecli.linear import highs
from tonecli.linear.mixed_lcp import BASIC, LOWER, UPPER, ZERO, BasicSolution, Basis, MixedLcp, Poll, Proposal
from tonecli.linear.scaling import ScaledMatrix, infeasibility_size, median, scaled_row

# Powers of two. HiGHS takes 1e20 for infinite, and its tolerances of 1e-7 mean nothing beside 1e12.
_LARGEST, _LARGEST_MAGNIFIED = 50, 30
_CODES = {LOWER: highs.LOWER, BASIC: highs.BASIC, UPPER: highs.UPPER, ZERO: highs.ZERO}
# A superbasic variable is one that a quadratic cost holds between its bounds.
_STATUSES = {code: status for status, code in _CODES.items()} | {highs.SUPERBASIC: BASIC}


def propose(
    solution: BasicSolution,
    scaled: ScaledMatrix,
    start: Basis | None,
    poll: Poll,
    *,
    magnify: bool,
    ridge: float | None = None,
) -> Proposal:
    """The basis that HiGHS reaches. `scaled` is the matrix A of the program, and `start` a warm start.

    HiGHS adds `ridge` to the diagonal of Q. Without one, it sees only the gradient at the basic solution.
    """
    lcp = solution.lcp
    options = {
        # The limits only end a run that cycles: a usual one has a few iterations for each row and column.
        "simplex_iteration_limit": 1000 + 20 * len(lcp.rows),
        # Its active-set method can cycle, and is dense in the variables that no constraint holds.
        "qp_iteration_limit": 500 + 2 * len(lcp.rows),
        "qp_nullspace_limit": 500,
        "qp_regularization_value": ridge or 0.0,
    }
    unknowns, forms = _exponents(solution, scaled, magnify)
    model, slacks = _model(solution, scaled, unknowns, forms, _LARGEST_MAGNIFIED if magnify else _LARGEST)
    if ridge is not None:
        model = model._replace(hessian=_hessian(lcp, len(model.cost), unknowns, forms))
    codes = _codes(lcp, start, slacks) if start and ridge is None else None
    found = highs.solve(model, options, codes, poll)
    unsolvable = ["kInfeasible"] + ["kUnbounded", "kUnboundedOrInfeasible"] * (
        lcp.is_linear or ridge is not None
    )
    return Proposal(_basis(lcp, found.basis, slacks), found.status in unsolvable)


def _exponents(solution: BasicSolution, scaled: ScaledMatrix, magnify: bool) -> tuple[list[int], list[int]]:
    """The powers of two by which HiGHS sees each unknown, and each form."""
    lcp, width, denominator = solution.lcp, solution.lcp.width, solution.denominator
    forms = scaled.columns + scaled.rows
    unknowns = [-exponent for exponent in forms]
    # What moves with the variables is primal: their bounds, and the forms of the multipliers.
    sizes: tuple[list[int], list[int]] = [], []
    if magnify:
        for i, status in solution.infeasibilities.items():
            sizes[(i < width) == (status == BASIC)].append(infeasibility_size(solution, i, unknowns, forms))
    values: tuple[list[int], list[int]] = [], []
    widths = []
    for i, form in enumerate(solution.forms):
        if form:
            values[i < width].append(size(form, denominator) + forms[i])
        if i < width and (high := lcp.upper[i]) is not None and (distance := solution.distance(i, high))[0]:
            widths.append(size(*distance) + unknowns[i])
    # Bounds that are far off say nothing about the size of the solution.
    usual = min((median(part) for part in (values[0], widths) if part), default=0), median(values[1])
    primal, dual = (
        -max(infeasibilities, default=bits - 2) for infeasibilities, bits in zip(sizes, usual, strict=True)
    )
    return (
        [exponent + (primal if i < width else dual) for i, exponent in enumerate(unknowns)],
        [exponent + (dual if i < width else primal) for i, exponent in enumerate(forms)],
    )


def _model(
    solution: BasicSolution, scaled: ScaledMatrix, unknowns: list[int], forms: list[int], cap: int
) -> tuple[highs.Model, list[int]]:
    """The shifted program, and the multipliers whose rows got a slack column, which has them as its cost."""
    lcp, width, denominator = solution.lcp, solution.lcp.width, solution.denominator
    values = [
        rounded(form, denominator, shift, cap) for form, shift in zip(solution.forms, forms, strict=True)
    ]
    cost = values[:width]
    bounds = [
        (
            -inf if low is None else rounded(*solution.distance(j, low), unknowns[j], cap),
            inf if high is None else rounded(*solution.distance(j, high), unknowns[j], cap),
        )
        for j, low, high in zip(range(width), lcp.lower, lcp.upper, strict=False)
    ]
    indices: list[Collection[int]] = list(lcp.rows[width:])
    entries, ranges, slacks = list(scaled.entries), [], []
    for k, i in enumerate(range(width, len(lcp.rows))):
        sides = (-inf if lcp.upper[i] == 0 else -values[i]), (-values[i] if lcp.lower[i] is None else inf)
        if solution.z[i] and sides[0] != sides[1]:
            bounds.append(sides)
            indices[k], entries[k], sides = [*indices[k], len(cost)], [*entries[k], -1.0], (0.0, 0.0)
            cost.append(rounded(solution.z[i], denominator, unknowns[i], cap))
            slacks.append(i)
        ranges.append(sides)
    lower, upper = np.array(bounds + ranges).T
    return highs.Model(np.array(cost), lower, upper, _sparse(indices, entries)), slacks


def _hessian(lcp: MixedLcp, order: int, unknowns: list[int], forms: list[int]) -> highs.Sparse:
    triangle = [{j: q for j, q in lcp.rows[i].items() if i <= j < lcp.width} for i in range(lcp.width)]
    triangle += [{}] * (order - lcp.width)
    columns = [-exponent for exponent in unknowns]
    return _sparse(
        triangle, [scaled_row(row, shift, columns) for row, shift in zip(triangle, forms, strict=False)]
    )


def _sparse(indices: Sequence[Collection[int]], entries: list[list[float]]) -> highs.Sparse:
    return highs.Sparse(
        np.array([0, *accumulate(map(len, indices))]),
        np.fromiter(chain.from_iterable(indices), int),
        np.fromiter(chain.from_iterable(entries), float),
    )


def _codes(lcp: MixedLcp, start: Basis, slacks: list[int]) -> list[int]:
    """A basis in the codes of HiGHS, for which a row is basic where its multiplier is not."""
    rows = {i: highs.LOWER if start[i] == BASIC else highs.BASIC for i in range(lcp.width, len(start))}
    columns = [_CODES[status] for status in start[: lcp.width]] + [rows[i] for i in slacks]
    return [*columns, *(rows | dict.fromkeys(slacks, highs.LOWER)).values()]


def _basis(lcp: MixedLcp, codes: list[int] | None, slacks: list[int]) -> Basis | None:
    if codes is None or len(codes) != len(lcp.rows) + len(slacks):
        return None
    statuses, count = [_STATUSES[code] for code in codes], lcp.width + len(slacks)
    columns, rows = statuses[:count], statuses[count:]
    for i, status in zip(slacks, columns[lcp.width :], strict=True):
        if status == BASIC:
            rows[i - lcp.width] = BASIC
    return columns[: lcp.width] + [LOWER if status in (BASIC, ZERO) else BASIC for status in rows]
