"""NumPy proposes the basis of an LCP, and mends what HiGHS leaves. `scaled` is the whole matrix M."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from heapq import heappop, heappush

import numpy as np

from tonecli.exact.congruence import dense_array
from tonecli.exact.doubles import rounded, size
from tonecli.interruptible.lapack import linalg
from tonecli.linear.float_tableau import FloatTableau, coordinates
from tonecli.linear.homotopy import Homotopy
from tonecli.linear.pairs import BASIC, DENSE, LOWER, UPPER, Bound, Corner, Place, Poll, Proposal
from tonecli.linear.scaling import Scaled, fault_size, median

Sparse = dict[int, dict[int, float]]

_TOLERANCE, _COARSE = 1e-10, 1e-8
# What stands in for a zero on the diagonal, and the least share of its row that a pivot has.
_RIDGE, _SAFE = 1e-12, 1e-3
_LARGEST = 300


def propose(corner: Corner, scaled: Scaled, seed: int, poll: Poll) -> Proposal:
    pivots = 100 + 10 * len(corner.basis)
    return _pivoted(corner, scaled, poll, lambda homotopy: homotopy.solve(1.0, pivots, seed))


def towards_vertex(corner: Corner, scaled: Scaled, poll: Poll) -> Proposal:
    variables = range(corner.pairs.width)
    return _pivoted(corner, scaled, poll, lambda homotopy: Proposal(homotopy.reach_vertex(variables)))


def _pivoted(corner: Corner, scaled: Scaled, poll: Poll, steps: Callable[[Homotopy], Proposal]) -> Proposal:
    forms, bounds = _seen_from(corner, scaled)
    try:
        with np.errstate(all="raise", under="ignore"):
            tableau = FloatTableau(corner.pairs, scaled, corner.basis, poll)
            return steps(Homotopy(tableau, corner.basis, forms, bounds, _TOLERANCE))
    except (ArithmeticError, np.linalg.LinAlgError):
        return Proposal(None)


def swapped(corner: Corner, scaled: Scaled, poll: Poll) -> Proposal:
    """Mends all faults at once, for as long as that soon leaves fewer (Júdice and Pires 1994).

    With a definite matrix that takes a few rounds, and each is as sparse as the matrix.
    """
    (rows, columns), entries = coordinates(corner.pairs, scaled)
    start, (lows, highs) = _seen_from(corner, scaled)
    lower = np.array([-np.inf if end is None else end for end in lows])
    upper = np.array([np.inf if end is None else end for end in highs])
    places = np.array([corner.faults.get(i, place) for i, place in enumerate(corner.basis)])
    best, fewest, patience = None, len(places) + 1, 3
    with suppress(ArithmeticError, np.linalg.LinAlgError), np.errstate(all="raise", under="ignore"):
        while patience and fewest:
            z, basic = np.select([places == LOWER, places == UPPER], [lower, upper]), places == BASIC
            matrix: Sparse = {i: {i: _RIDGE} for i in np.flatnonzero(basic).tolist()}
            inside = basic[rows] & basic[columns]
            for i, j, entry in zip(
                *(part[inside].tolist() for part in (rows, columns, entries)), strict=True
            ):
                matrix[i][j] = entry
                matrix[j].setdefault(i, 0.0)
            z -= _solve(matrix, (start + np.bincount(rows, entries * z[columns], len(z))).tolist(), poll)
            forms = start + np.bincount(rows, entries * z[columns], len(z))
            pushed = ~basic & (((forms > _COARSE) & (z > lower)) | ((forms < -_COARSE) & (z < upper)))
            mended = np.select(
                [z < lower - _COARSE, z > upper + _COARSE, pushed], [LOWER, UPPER, BASIC], places
            )
            faults = int((mended != places).sum())
            best, fewest, patience = (places, faults, 3) if faults < fewest else (best, fewest, patience - 1)
            places = mended
    return Proposal(None if best is None else list(map(Place, best.tolist())))


def _solve(rows: Sparse, right: list[float], poll: Poll) -> list[float]:
    """Pivots on the diagonal while that is cheap and safe. The pattern of the entries is symmetric."""
    queue, steps = sorted((len(row), i) for i, row in rows.items()), []
    while queue and queue[0][0] ** 2 <= 16 + len(rows) ** 2 // 2000:
        count, i = heappop(queue)
        if len(row := rows.get(i, {})) != count or row[i] < _SAFE * max(map(abs, row.values())):
            continue
        poll()
        pivot = rows.pop(i).pop(i)
        for j in row:
            other = rows[j]
            multiple = other.pop(i) / pivot
            right[j] -= multiple * right[i]
            for k, entry in row.items():
                other[k] = other.get(k, 0.0) - multiple * entry
            heappush(queue, (len(other), j))
        steps.append((i, pivot, row))
    if len(rows) > DENSE:
        raise np.linalg.LinAlgError("too large")
    z = [0.0] * len(right)
    solved = linalg(np.linalg.solve, dense_array(rows, poll), [right[i] for i in rows], poll=poll)
    for i, value in zip(rows, solved.tolist(), strict=True):
        z[i] = value
    for i, pivot, row in reversed(steps):
        z[i] = (right[i] - sum(entry * z[j] for j, entry in row.items())) / pivot
    return z


def _seen_from(corner: Corner, scaled: Scaled) -> tuple[list[float], list[list[float | None]]]:
    """The forms and the bounds, with the corner as the origin and its worst fault as the unit."""
    unknowns = [-exponent for exponent in scaled.columns]
    forms = list(zip(corner.forms, scaled.rows, strict=True))
    usual = median(size(form, corner.denominator) + shift for form, shift in forms if form)
    unit = max((fault_size(corner, i, unknowns, scaled.rows) for i in corner.faults), default=usual)

    def room(i: int, end: Bound) -> float | None:
        return None if end is None else rounded(*corner.room(i, end), unknowns[i] - unit, _LARGEST)

    return (
        [rounded(form, corner.denominator, shift - unit, _LARGEST) for form, shift in forms],
        [[room(i, end) for i, end in enumerate(ends)] for ends in (corner.pairs.lower, corner.pairs.upper)],
    )
