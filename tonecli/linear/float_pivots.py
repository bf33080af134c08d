"""NumPy proposes the basis of an LCP, and repairs what HiGHS leaves. `scaled` is the whole matrix M."""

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
from tonecli.linear.mixed_lcp import (
    BASIC,
    DENSE,
    LOWER,
    UPPER,
    BasicSolution,
    BasisStatus,
    BoundValue,
    Poll,
    Proposal,
)
from tonecli.linear.scaling import ScaledMatrix, infeasibility_size, median

Sparse = dict[int, dict[int, float]]

# Beside the largest infeasibility, what a pivot and a block pivot take for zero. Both lie well above
# rounding, the second more as its solves are not refined. What they miss, the next round magnifies.
_TOLERANCE, _COARSE = 1e-10, 1e-8
# What stands in for a zero on the diagonal: above rounding, and too small to matter beside `_COARSE`.
_RIDGE = 1e-12
# The least share of its row that a sparse pivot has, so that one step loses three digits at most.
_SAFE = 1e-3
# Values are capped at this power of two, so that a product of three still is a double.
_LARGEST = 300
# Block pivots can cycle, so they end after so many rounds without progress. Each costs a factorization.
_PATIENCE = 3
# A sparse pivot is taken while its updates in Python cost less than the row that it spares LAPACK. They
# are counted as so many times dearer, a round number, and a few are always allowed.
_PYTHON_SLOWDOWN, _FEW_UPDATES = 2000, 16


def propose(solution: BasicSolution, scaled: ScaledMatrix, seed: int, poll: Poll) -> Proposal:
    # A usual path has a few pivots for each pair. A longer one is likely cycling, and starts anew.
    pivots = 100 + 10 * len(solution.basis)
    return _pivoted(solution, scaled, poll, lambda homotopy: homotopy.solve(1.0, pivots, seed))


def towards_vertex(solution: BasicSolution, scaled: ScaledMatrix, poll: Poll) -> Proposal:
    variables = range(solution.lcp.width)
    return _pivoted(solution, scaled, poll, lambda homotopy: Proposal(homotopy.reach_vertex(variables)))


def _pivoted(
    solution: BasicSolution, scaled: ScaledMatrix, poll: Poll, steps: Callable[[Homotopy], Proposal]
) -> Proposal:
    forms, bounds = recentred(solution, scaled)
    try:
        with np.errstate(all="raise", under="ignore"):
            tableau = FloatTableau(solution.lcp, scaled, solution.basis, poll)
            return steps(Homotopy(tableau, solution.basis, forms, bounds, _TOLERANCE))
    except (ArithmeticError, np.linalg.LinAlgError):
        return Proposal(None)


def block_pivots(
    solution: BasicSolution, scaled: ScaledMatrix, poll: Poll, *, is_trial: bool = False
) -> Proposal:
    """Block principal pivoting (Júdice and Pires 1994), for as long as the infeasibilities get fewer.

    With a definite matrix that takes a few rounds, and each is as sparse as the matrix. A trial ends
    unless each round halves the infeasibilities, and proposes only a basis that seems to have none.
    """
    (rows, columns), entries = coordinates(solution.lcp, scaled)
    start, (lows, highs) = recentred(solution, scaled)
    lower = np.array([-np.inf if bound is None else bound for bound in lows])
    upper = np.array([np.inf if bound is None else bound for bound in highs])
    statuses = np.array([solution.infeasibilities.get(i, status) for i, status in enumerate(solution.basis)])
    best, fewest, patience = None, len(statuses) + 1, _PATIENCE
    with suppress(ArithmeticError, np.linalg.LinAlgError), np.errstate(all="raise", under="ignore"):
        while patience and fewest:
            z, basic = np.select([statuses == LOWER, statuses == UPPER], [lower, upper]), statuses == BASIC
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
            repaired = np.select(
                [z < lower - _COARSE, z > upper + _COARSE, pushed], [LOWER, UPPER, BASIC], statuses
            )
            infeasibilities = int((repaired != statuses).sum())
            if is_trial and 2 * infeasibilities > fewest + 1:
                break
            best, fewest, patience = (
                (statuses, infeasibilities, _PATIENCE)
                if infeasibilities < fewest
                else (best, fewest, patience - 1)
            )
            statuses = repaired
    return Proposal(None if best is None or (is_trial and fewest) else list(map(BasisStatus, best.tolist())))


def _solve(rows: Sparse, right: list[float], poll: Poll) -> list[float]:
    """Solves a system with a symmetric pattern: by sparse diagonal pivots while they pay, then densely."""
    queue, steps = sorted((len(row), i) for i, row in rows.items()), []
    while queue and queue[0][0] ** 2 <= _FEW_UPDATES + len(rows) ** 2 // _PYTHON_SLOWDOWN:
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


def recentred(solution: BasicSolution, scaled: ScaledMatrix) -> tuple[list[float], list[list[float | None]]]:
    """The forms and the bounds, shifted to the basic solution and scaled by its largest infeasibility."""
    unknowns = [-exponent for exponent in scaled.columns]
    forms = list(zip(solution.forms, scaled.rows, strict=True))
    usual = median(size(form, solution.denominator) + shift for form, shift in forms if form)
    unit = max(
        (infeasibility_size(solution, i, unknowns, scaled.rows) for i in solution.infeasibilities),
        default=usual,
    )

    def distance(i: int, bound: BoundValue) -> float | None:
        return None if bound is None else rounded(*solution.distance(i, bound), unknowns[i] - unit, _LARGEST)

    return (
        [rounded(form, solution.denominator, shift - unit, _LARGEST) for form, shift in forms],
        [
            [distance(i, bound) for i, bound in enumerate(bounds)]
            for bounds in (solution.lcp.lower, solution.lcp.upper)
        ],
    )
