"""The triangle inequalities in the semidefinite relaxation: their separation, and their enforcement."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from tonecli.methods.branch_and_bound.relaxations.semidefinite.certificate import (
    TRIANGLE_SIDES,
    TRIANGLE_SIGNS,
    RltMultipliers,
)
from tonecli.methods.branch_and_bound.spatial.scaled import Floats, Indices

# The cuts of one round. Fewer take more rounds; more share their pairs, which shortens each one's step.
_NEW_PER_VARIABLE = 10
# A smaller violation or variance may be no more than the error of the unconverged iterate.
_VIOLATION = 0.02
# Separation looks at the variables of largest variance. So many have 341,376 triples, and that grows
# cubically.
_MOST_VARIABLES = 128
# 4 u_i u_j is this sum of the products of 1 + u_i or 1 - u_i with 1 + u_j or 1 - u_j.
_MIX = np.array([[1], [1], [-1], [-1]], np.float32)


class Triangles:
    """The triangle inequalities of one splitting, in which the RLT products at `held` are zero.

    Their weights are in the units of the splitting, and each projection moves them by one step.
    """

    def __init__(self, size: int, rows: int, held: Indices, start: RltMultipliers, step: float) -> None:
        self._size, self._rows, self._is_free = size, rows, np.ones(rows * rows, np.float32)
        self._is_free[held] = 0
        self._use(start.triangles, start.weights / (8 * step))

    def _use(self, triangles: Indices, weights: Floats) -> None:
        self._triangles, self._weights, size = triangles, weights, self._size
        first, second = (triangles[:, 1:][:, vertices].T for vertices in TRIANGLE_SIDES)
        pairs, places, counts = np.unique(first * size + second, return_inverse=True, return_counts=True)
        places = places.reshape(first.shape)
        self._steps = 1.8 / counts[places].sum(axis=0)
        self._signed = places + len(pairs) * (TRIANGLE_SIGNS[triangles[:, 0]].T < 0)
        i, j = np.divmod(pairs, max(size, 1))
        i, j = 1 + i + size * np.array([[0], [1], [0], [1]]), 1 + j + size * np.array([[0], [1], [1], [0]])
        self._entries, self._mirrored = i * self._rows + j, j * self._rows + i
        self._mask = self._is_free[self._entries]
        self._gather()

    def _gather(self) -> None:
        count = self._entries.shape[1]
        sums = np.bincount(self._signed.ravel(), np.concatenate([self._weights] * 3), 2 * count)
        self._push = _MIX * (sums[:count] - sums[count:]).astype(np.float32)

    def renew(self, moments: Floats, variances: Floats) -> None:
        """Drops those that have no weight, and takes in the most violated."""
        order = np.argsort(-variances)[:_MOST_VARIABLES]
        loose = np.sort(order[variances[order] > _VIOLATION])
        vertices, sides = _triples(len(loose))
        values = TRIANGLE_SIGNS @ moments[np.ix_(loose, loose)].take(sides)
        least = values.min(axis=0)
        violated = np.flatnonzero(least < -1 - _VIOLATION)
        violated = violated[np.argsort(least[violated])[: _NEW_PER_VARIABLE * self._size]]
        new = np.column_stack([values[:, violated].argmin(axis=0), loose[vertices[violated]]])
        is_used = self._weights > 0
        triangles = np.vstack([self._triangles[is_used], new])
        _, first = np.unique(triangles @ self._size ** np.arange(3, -1, -1), return_index=True)
        self._use(triangles[first], np.append(self._weights[is_used], np.zeros(len(new)))[first])

    def project(self, iterate: Floats, products: Floats) -> None:
        if len(self._weights):
            entries = iterate.take(self._entries)
            pairs = _MIX[:, 0] / 4 @ (np.maximum(entries + self._push, 0) * self._mask)
            values = 1 + np.append(pairs, -pairs).take(self._signed).sum(axis=0)
            self._weights = np.maximum(self._weights - self._steps * values, 0)
            self._gather()
            moved = np.maximum(entries + self._push, 0) * self._mask
            products.put(self._entries, moved)
            products.put(self._mirrored, moved)

    def multipliers(self, duals: Floats, step: float) -> tuple[Indices, Floats]:
        """The triangles and their true weights, whose part is taken out of `duals`."""
        for entries in (self._entries, self._mirrored):
            duals.put(entries, duals.take(entries) - self._push)
        return self._triangles, 8 * step * self._weights.astype(float)

    def divide(self, factor: float) -> None:
        self._weights /= factor
        self._gather()


@lru_cache(maxsize=4)
def _triples(size: int) -> tuple[Indices, Indices]:
    """Each i < j < k, and where its three pairs are in a flat matrix."""
    each = np.arange(size)
    vertices = np.argwhere((each[:, None, None] < each[:, None]) & (each[:, None] < each))
    first, second = (vertices[:, side].T for side in TRIANGLE_SIDES)
    return vertices, first * size + second
