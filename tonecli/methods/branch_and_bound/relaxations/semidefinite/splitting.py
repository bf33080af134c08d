"""Douglas-Rachford splitting on the semidefinite relaxation. It proposes multipliers, and is not trusted.

The moments Y of (1, *u) are semidefinite, and the RLT products Z = A Y A' of the rows A are nonnegative. The
method projects on the two cones in turn. Its iterate is Z less Z's multipliers.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tonecli.interruptible import Poll
from tonecli.methods.branch_and_bound.relaxations.semidefinite.certificate import RltMultipliers, remainder
from tonecli.methods.branch_and_bound.relaxations.semidefinite.frame import Frame
from tonecli.methods.branch_and_bound.relaxations.semidefinite.triangles import Triangles
from tonecli.methods.branch_and_bound.spatial.scaled import TINY, Floats, sizes

# The method converges for any factor below 2, and as a rule faster towards that end.
_OVERRELAXATION = 1.8
# The splitting does best when the multipliers are about this many times as large as the products. With a step
# far to either side, one of the two converges and the other lags.
_BALANCE = 1.2
# A cold start has no multipliers to balance, so the step is at least this part of the cost for each row.
_LEAST_STEP = 0.2
# The weight of a row that others imply. At full weight, those of a simplex drown its facets.
_IMPLIED = 0.15
# The steps on each eigendecomposition of one call. At first the eigenvectors turn quickly.
_FIRST_STEPS, _STEPS = (1, 2, 4, 8, 15, 15), (15, 15, 15)


class Iterate(NamedTuple):
    """The state of the splitting in a frame, from which a child node starts warm."""

    frame: Frame
    mean: Floats
    covariance: Floats
    multipliers: RltMultipliers

    @classmethod
    def blank(cls, frame: Frame) -> Iterate:
        products = np.zeros((len(frame.rows),) * 2)
        multipliers = RltMultipliers(products, np.zeros((0, 4), np.intp), np.zeros(0))
        return cls(frame, frame.basis[1:, 0], np.zeros((frame.size,) * 2), multipliers)

    @property
    def moments(self) -> Floats:
        point = np.append(1, self.mean)
        moments = np.outer(point, point)
        moments[1:, 1:] += self.covariance
        return moments

    def within(self, frame: Frame) -> Iterate:
        """The same state in a smaller frame, where each old row is a nonnegative sum of new ones."""
        old = self.frame
        kept = np.searchsorted(old.variables, frame.variables)
        shift = (frame.middle - old.middle)[old.variables] / old.half[old.variables]
        ratio = frame.half[frame.variables] / old.half[frame.variables]
        slopes = old.rows[:, 1 + kept] * ratio
        constants = old.rows[:, 0] + old.rows[:, 1:] @ shift - np.abs(slopes).sum(axis=1)
        sums = np.column_stack([constants, slopes, -slopes, np.zeros((len(slopes), len(frame.slacks)))])
        _, before, after = np.intersect1d(old.slacks, frame.slacks, return_indices=True)
        sums[1 + 2 * old.size + before] = 0
        sums[1 + 2 * old.size + before, 1 + 2 * frame.size + after] = 1
        sums = np.maximum(sums, 0)
        products, triangles, weights = self.multipliers
        place = np.full(old.size, -1)
        # A triangle inequality is kept only if its variables' ranges have hardly changed.
        place[kept] = np.where(ratio > 0.7, np.arange(frame.size), -1)
        triangles = np.column_stack([triangles[:, 0], place[triangles[:, 1:]]])
        is_whole = (triangles >= 0).all(axis=1)
        multipliers = RltMultipliers(sums.T @ products @ sums, triangles[is_whole], weights[is_whole])

        mean = np.clip((self.mean - shift)[kept] / ratio, -1, 1)
        variances = np.maximum(np.diag(self.covariance)[kept], 1e-12)
        spread = np.minimum(1 / ratio, np.sqrt((1 - mean**2) / variances))
        return Iterate(
            frame, mean, self.covariance[np.ix_(kept, kept)] * np.outer(spread, spread), multipliers
        )


class Splitting:
    def __init__(self, start: Iterate) -> None:
        self.frame = frame = start.frame
        size = frame.size
        rows = frame.rows @ frame.basis
        # Triangles pay only where the box is most of the polyhedron, and need its rows at one scale.
        is_first = not start.multipliers.products.any()
        is_box = 4 * len(frame.slacks) <= size and 2 * len(frame.implied) <= size
        self._wants_triangles = is_box and (is_first or len(start.multipliers.weights) > 0)
        self._scales = _row_scales(start, rows, balanced=not (is_first or self._wants_triangles))
        if not is_box:
            self._scales[frame.implied] *= _IMPLIED
        rows *= self._scales[:, None]
        # With the constant's column last, one entry of the moments in this basis says that Y00 = 1.
        self._basis, upper = np.linalg.qr(np.roll(rows, -1, axis=1))
        back = frame.basis @ np.roll(np.linalg.inv(upper), 1, axis=0)
        self._constant = float(upper[-1, -1] ** 2)
        self._cost, self._back = back.T @ frame.cost @ back, back
        self._held = frame.complementary[0] * len(rows) + frame.complementary[1]

        moments = start.moments
        products = np.maximum(frame.rows @ moments @ frame.rows.T, 0) * np.outer(self._scales, self._scales)
        duals = start.multipliers.products / np.outer(self._scales, self._scales)
        duals[0, 0] = 0
        self._step = float(np.linalg.norm(duals) / np.linalg.norm(products) / _BALANCE)
        self._step = max(self._step, _LEAST_STEP * float(np.linalg.norm(self._cost[:-1])) / len(rows) + TINY)
        rest = remainder(frame, start.multipliers)
        rest[0, 0] -= np.vdot(rest, moments)
        self._constant_dual = float(back[:, -1] @ rest @ back[:, -1]) / self._step
        self._iterate = (products - duals / self._step).astype(np.float32)
        self._triangles = Triangles(size, len(rows), self._held, start.multipliers, self._step)
        self._last = start
        self._is_fresh = True

    def improve(self, poll: Poll) -> Iterate:
        if self._wants_triangles and not self._is_fresh:
            self._triangles.renew(self._last.moments[1:, 1:], np.diag(self._last.covariance))
        for steps in _FIRST_STEPS if self._is_fresh else _STEPS:
            moments = self._advance(steps, poll)
        self._is_fresh = False
        products = self._projected()
        duals = products - self._iterate
        triangles, weights = self._triangles.multipliers(duals, self._step)
        scaled = duals * np.outer(self._scales, self._scales * self._step)
        mean = moments[0, 1:]
        multipliers = RltMultipliers(scaled, triangles, weights)
        self._last = Iterate(self.frame, mean, moments[1:, 1:] - np.outer(mean, mean), multipliers)
        self._rebalance(products, float(np.linalg.norm(duals) / (np.linalg.norm(products) + 1e-9)) / _BALANCE)
        return self._last

    def _projected(self) -> Floats:
        products: Floats = np.maximum(self._iterate, 0)
        products.put(self._held, 0)
        self._triangles.project(self._iterate, products)
        return products

    def _advance(self, steps: int, poll: Poll) -> Floats:
        """Some steps on one eigendecomposition: near a matrix, the projection is close to its derivative."""
        iterate, cost = self._iterate, self._cost / self._step
        products = self._projected()
        target = self._basis.T @ (2 * products - iterate) @ self._basis - cost
        target[-1, -1] = self._constant - self._constant_dual
        values, vectors = np.linalg.eigh(target)
        kept, sizes = np.maximum(values, 0), np.abs(values) + TINY
        derivative = (np.add.outer(kept, kept) / np.add.outer(sizes, sizes)).astype(np.float32)
        basis, cost, last = (
            a.astype(np.float32) for a in (self._basis @ vectors, vectors.T @ cost @ vectors, vectors[-1])
        )
        constant, across = np.outer(last, last), np.ascontiguousarray(basis.T)
        for step in range(steps):
            poll()
            if step:
                products = self._projected()
            inner = across @ (products + products - iterate) @ basis
            inner -= cost
            inner += (self._constant - self._constant_dual - float(np.vdot(inner, constant))) * constant
            inner *= derivative
            excess = float(np.vdot(inner, constant)) - self._constant
            inner -= excess * constant
            change = basis @ inner @ across
            change -= products
            change *= _OVERRELAXATION
            iterate += change
            self._constant_dual += _OVERRELAXATION * excess
        back = self._back @ vectors
        moments: Floats = back @ inner @ back.T
        return moments

    def _rebalance(self, products: Floats, ratio: float) -> None:
        # Each change of the step sets the method back, so small ones are skipped and large ones damped.
        if not 0.7 < ratio < 1.4:
            factor = min(max(ratio, 0.5), 4)
            self._iterate = products + (self._iterate - products) / factor
            self._step *= factor
            self._constant_dual /= factor
            self._triangles.divide(factor)


def _row_scales(start: Iterate, rows: Floats, *, balanced: bool) -> Floats:
    """Rows of about one length. If `balanced`, longer where their multipliers outweigh their products."""
    frame, scales = start.frame, np.ones(len(rows))
    general = slice(1 + 2 * frame.size, None)
    scales[general] = 1.5 / np.maximum(
        np.linalg.norm(rows[general, 1:], axis=1), 1e-3 * sizes(frame.rows[general])
    )
    if balanced:
        both = np.outer(scales, scales)
        products = np.linalg.norm(np.maximum(frame.rows @ start.moments @ frame.rows.T, 0) * both, axis=1)
        duals = np.linalg.norm(start.multipliers.products / both, axis=1)
        scales[1:] *= ((duals / (duals.mean() + TINY) + 0.25) / (products / products.mean() + 0.25))[
            1:
        ] ** 0.4
    return scales
