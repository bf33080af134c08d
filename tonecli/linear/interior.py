"""Mehrotra's (1992) interior-point method proposes which unknowns of a mixed LCP lie at their bounds.

It takes some twenty sparse factorizations at any size, and is not troubled by degeneracy. It ends in the
middle of the set of solutions, so that what it proposes is a basis only if there is just one.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tonecli.interruptible.blas import one_thread
from tonecli.linear.float_pivots import recentred
from tonecli.linear.float_tableau import coordinates
from tonecli.linear.mixed_lcp import BASIC, LOWER, UPPER, BasicSolution, BasisStatus, Poll, Proposal
from tonecli.linear.scaling import ScaledMatrix
from tonecli.linear.sparse_lu import SparseLu

# The start is so many times as far from the bounds as a first Newton step says that the solution is. From a
# start that is too near the steps stay short, and each power of a hundred too far costs about one more.
_REACHES = 1e1, 1e5, 1e9
# The share of the way to the nearest bound that a step takes. It is the usual one.
_DAMPING = 0.995
# Added to the diagonal, so that every order of pivots is safe: near the square root of rounding, where what
# it changes and what dividing by it loses are alike. Iterative refinement takes its effect out again.
_RIDGE, _REFINEMENTS = 1e-9, 2
# On the diagonal, this holds an unknown whose bounds are equal.
_RIGID = 1e30
# A path that ends above the first error has found nothing. Below the second a partition is proposed once two
# steps agree on it, and at the third rounding rules.
_ROUGH, _NEAR, _EXHAUSTED = 1e-5, 1e-9, 1e-18
# A start is given up after so many steps that have not halved the error.
_PATIENCE = 5


def partitions(solution: BasicSolution, scaled: ScaledMatrix, poll: Poll) -> Iterator[Proposal]:
    """Ever better guesses at the statuses of a solution that is at as few bounds as possible."""
    try:
        path = _CentralPath(solution, scaled, poll)
    except np.linalg.LinAlgError:
        return
    for reach in _REACHES:
        last = proposed = None
        for statuses, error in _progress(path, reach):
            if error < _NEAR and proposed is None and statuses == last:
                yield Proposal(proposed := statuses)
            last, least = statuses, error
        if last and least < _ROUGH:
            yield Proposal(None if last == proposed else last)
            return
    yield Proposal(None, unsolvable=True)


def _progress(path: _CentralPath, reach: float) -> Iterator[tuple[list[BasisStatus], float]]:
    """The statuses and the error after each step that has halved that."""
    least, patience, has_started = np.inf, _PATIENCE, False
    while patience and least > _EXHAUSTED:
        try:
            with one_thread(), np.errstate(all="raise", under="ignore"):
                if not has_started:
                    path.start(reach)
                statuses, error, has_started = path.step(), path.error(), True
        except (ArithmeticError, np.linalg.LinAlgError):
            return
        patience -= 1
        if error < least / 2:
            least, patience = error, _PATIENCE
            yield statuses, error


class _CentralPath:
    """An iterate z. Each finite bound has a gap and a multiplier, which stay positive."""

    def __init__(self, solution: BasicSolution, scaled: ScaledMatrix, poll: Poll) -> None:
        self._where, self._entries = coordinates(solution.lcp, scaled)
        constants, (lows, highs) = recentred(solution, scaled)
        self._constants, size = np.array(constants), len(constants)
        self._lu = SparseLu(size, self._where, poll)
        lower, upper = np.array(lows, float), np.array(highs, float)
        self._fixed = lower == upper
        below, above = (np.flatnonzero(~np.isnan(side) & ~self._fixed) for side in (lower, upper))
        self._owners = np.concatenate([below, above])
        self._signs = np.repeat([1.0, -1.0], [len(below), len(above)])
        self._bounds = np.concatenate([lower[below], upper[above]])

    def start(self, reach: float) -> None:
        self._z = np.zeros(len(self._constants))
        self._gaps = np.maximum(self._distances(), 1)
        self._multipliers = 1 / self._gaps
        self._factor()
        _, gaps, multipliers = self._direction(np.zeros(len(self._gaps)))
        far = reach * np.abs(gaps).max(initial=1)
        self._gaps = np.maximum(self._distances(), far)
        self._multipliers = reach * np.abs(multipliers).max(initial=1) * far / self._gaps

    def error(self) -> float:
        """The mean product of a gap and its multiplier, or the square of the residual if that is larger."""
        residual = np.where(self._fixed, 0, self._forms() - self._summed(self._signs * self._multipliers))
        outside = np.abs(self._distances() - self._gaps) / (1 + self._gaps)
        largest = max(np.abs(residual).max(), outside.max(initial=0))
        return float(max(self._gaps @ self._multipliers / max(len(self._gaps), 1), largest**2))

    def step(self) -> list[BasisStatus]:
        """Takes a step. A bound seems active if its gap shrinks faster than its multiplier (Tapia 1980)."""
        gaps, multipliers = self._gaps, self._multipliers
        self._factor()
        _, dg, dm = self._direction(np.zeros(len(gaps)))
        active = dg / gaps < dm / multipliers
        length, total = min(self._longest(dg, dm), 1), gaps @ multipliers or 1
        centring = ((gaps + length * dg) @ (multipliers + length * dm) / total) ** 3
        dz, dg, dm = self._direction(centring * total / max(len(gaps), 1) - length * dg * dm)
        length = min(_DAMPING * self._longest(dg, dm), 1)
        self._z += length * dz
        self._gaps, self._multipliers = gaps + length * dg, multipliers + length * dm
        statuses = np.where(self._fixed, LOWER, BASIC)
        statuses[self._owners[active]] = np.where(self._signs[active] > 0, LOWER, UPPER)
        return list(map(list(BasisStatus).__getitem__, statuses.tolist()))

    def _factor(self) -> None:
        self._diagonal = self._summed(self._multipliers / self._gaps) + _RIGID * self._fixed
        self._lu.factor(self._entries, self._diagonal + _RIDGE)

    def _direction(self, products: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Newton's step in z, the gaps and the multipliers, towards these products of the last two."""
        gaps, multipliers = self._gaps, self._multipliers
        outside = self._distances() - gaps
        sides = self._summed(self._signs * (products - multipliers * outside) / gaps) - self._forms()
        dz = self._lu.solve(sides)
        for _ in range(_REFINEMENTS):
            dz += self._lu.solve(sides - self._times(dz) - self._diagonal * dz)
        dg = self._signs * dz[self._owners] + outside
        return dz, dg, (products - multipliers * dg) / gaps - multipliers

    def _longest(self, dg: np.ndarray, dm: np.ndarray) -> float:
        fastest = -min((dg / self._gaps).min(initial=0), (dm / self._multipliers).min(initial=0))
        return float(1 / fastest) if fastest else np.inf

    def _distances(self) -> np.ndarray:
        return np.asarray(self._signs * (self._z[self._owners] - self._bounds))

    def _forms(self) -> np.ndarray:
        return np.asarray(self._constants + self._times(self._z))

    def _times(self, z: np.ndarray) -> np.ndarray:
        return np.bincount(self._where[0], self._entries * z[self._where[1]], len(z))

    def _summed(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._owners, values, len(self._z))
