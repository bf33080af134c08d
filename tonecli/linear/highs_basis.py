"""HiGHS proposes the basis of a program.

It always sees the program from an exact corner. Where that is the corner of its own last proposal, the
faults are magnified until it can see them (Gleixner, Steffy and Wolter 2016).
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import accumulate, chain
from math import inf

import numpy as np

from tonecli.exact.doubles import rounded, size
from tonecli.linear import highs
from tonecli.linear.pairs import BASIC, LOWER, UPPER, ZERO, Basis, Corner, Pairs, Poll, Proposal
from tonecli.linear.scaling import Scaled, fault_size, median, scaled_row

# Powers of two. HiGHS takes 1e20 for infinite, and its tolerances of 1e-7 mean nothing beside 1e12.
_LARGEST, _LARGEST_MAGNIFIED = 50, 30
_STATUSES = {LOWER: highs.LOWER, BASIC: highs.BASIC, UPPER: highs.UPPER, ZERO: highs.ZERO}
# A superbasic variable is one that a quadratic cost holds between its bounds.
_PLACES = {status: place for place, status in _STATUSES.items()} | {highs.SUPERBASIC: BASIC}


def propose(
    corner: Corner,
    scaled: Scaled,
    start: Basis | None,
    poll: Poll,
    *,
    magnify: bool,
    ridge: float | None = None,
) -> Proposal:
    """`scaled` is the matrix A of the program, and `start` a basis that may be near.

    HiGHS adds `ridge` to the diagonal of Q. Without one, it sees only the slope of the cost at the corner.
    """
    pairs = corner.pairs
    options = {
        "simplex_iteration_limit": 1000 + 20 * len(pairs.rows),
        # Its active-set method can cycle, and is dense in the variables that no constraint holds.
        "qp_iteration_limit": 500 + 2 * len(pairs.rows),
        "qp_nullspace_limit": 500,
        "qp_regularization_value": ridge or 0.0,
    }
    unknowns, forms = _exponents(corner, scaled, magnify)
    model, slacks = _model(corner, scaled, unknowns, forms, _LARGEST_MAGNIFIED if magnify else _LARGEST)
    if ridge is not None:
        model = model._replace(hessian=_hessian(pairs, len(model.cost), unknowns, forms))
    statuses = _statuses(pairs, start, slacks) if start and ridge is None else None
    solution = highs.solve(model, options, statuses, poll)
    hopeless = ["kInfeasible"] + ["kUnbounded", "kUnboundedOrInfeasible"] * (
        pairs.is_linear or ridge is not None
    )
    return Proposal(_basis(pairs, solution.basis, slacks), solution.status in hopeless)


def _exponents(corner: Corner, scaled: Scaled, magnify: bool) -> tuple[list[int], list[int]]:
    """The powers of two by which HiGHS sees each unknown, and each form."""
    pairs, width, denominator = corner.pairs, corner.pairs.width, corner.denominator
    forms = scaled.columns + scaled.rows
    unknowns = [-exponent for exponent in forms]
    # What moves with the variables is primal: their bounds, and the forms of the multipliers.
    sizes: tuple[list[int], list[int]] = [], []
    if magnify:
        for i, place in corner.faults.items():
            sizes[(i < width) == (place == BASIC)].append(fault_size(corner, i, unknowns, forms))
    values: tuple[list[int], list[int]] = [], []
    widths = []
    for i, form in enumerate(corner.forms):
        if form:
            values[i < width].append(size(form, denominator) + forms[i])
        if i < width and (high := pairs.upper[i]) is not None and (room := corner.room(i, high))[0]:
            widths.append(size(*room) + unknowns[i])
    # Bounds that are far off say nothing about the size of the solution.
    usual = min((median(part) for part in (values[0], widths) if part), default=0), median(values[1])
    primal, dual = (-max(faults, default=bits - 2) for faults, bits in zip(sizes, usual, strict=True))
    return (
        [exponent + (primal if i < width else dual) for i, exponent in enumerate(unknowns)],
        [exponent + (dual if i < width else primal) for i, exponent in enumerate(forms)],
    )


def _model(
    corner: Corner, scaled: Scaled, unknowns: list[int], forms: list[int], cap: int
) -> tuple[highs.Model, list[int]]:
    """Also the multipliers whose rows got a column for their slack, which has them as its cost."""
    pairs, width, denominator = corner.pairs, corner.pairs.width, corner.denominator
    values = [rounded(form, denominator, shift, cap) for form, shift in zip(corner.forms, forms, strict=True)]
    cost = values[:width]
    bounds = [
        (
            -inf if low is None else rounded(*corner.room(j, low), unknowns[j], cap),
            inf if high is None else rounded(*corner.room(j, high), unknowns[j], cap),
        )
        for j, low, high in zip(range(width), pairs.lower, pairs.upper, strict=False)
    ]
    indices: list[Collection[int]] = list(pairs.rows[width:])
    entries, ranges, slacks = list(scaled.entries), [], []
    for k, i in enumerate(range(width, len(pairs.rows))):
        ends = (-inf if pairs.upper[i] == 0 else -values[i]), (-values[i] if pairs.lower[i] is None else inf)
        if corner.z[i] and ends[0] != ends[1]:
            bounds.append(ends)
            indices[k], entries[k], ends = [*indices[k], len(cost)], [*entries[k], -1.0], (0.0, 0.0)
            cost.append(rounded(corner.z[i], denominator, unknowns[i], cap))
            slacks.append(i)
        ranges.append(ends)
    lower, upper = np.array(bounds + ranges).T
    return highs.Model(np.array(cost), lower, upper, _sparse(indices, entries)), slacks


def _hessian(pairs: Pairs, order: int, unknowns: list[int], forms: list[int]) -> highs.Sparse:
    triangle = [{j: q for j, q in pairs.rows[i].items() if i <= j < pairs.width} for i in range(pairs.width)]
    triangle += [{}] * (order - pairs.width)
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


def _statuses(pairs: Pairs, start: Basis, slacks: list[int]) -> list[int]:
    """A row is basic for HiGHS where its multiplier is not."""
    rows = {i: highs.LOWER if start[i] == BASIC else highs.BASIC for i in range(pairs.width, len(start))}
    columns = [_STATUSES[place] for place in start[: pairs.width]] + [rows[i] for i in slacks]
    return [*columns, *(rows | dict.fromkeys(slacks, highs.LOWER)).values()]


def _basis(pairs: Pairs, statuses: list[int] | None, slacks: list[int]) -> Basis | None:
    if statuses is None or len(statuses) != len(pairs.rows) + len(slacks):
        return None
    places, count = [_PLACES[status] for status in statuses], pairs.width + len(slacks)
    columns, rows = places[:count], places[count:]
    for i, place in zip(slacks, columns[pairs.width :], strict=True):
        if place == BASIC:
            rows[i - pairs.width] = BASIC
    return columns[: pairs.width] + [LOWER if place in (BASIC, ZERO) else BASIC for place in rows]
