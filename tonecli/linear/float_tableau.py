"""A dense tableau of doubles, for the homotopy."""

from __future__ import annotations

from itertools import chain

import numpy as np

from tonecli.interruptible.allocation import require
from tonecli.interruptible.lapack import linalg, product
from tonecli.linear.homotopy import Column
from tonecli.linear.mixed_lcp import BASIC, Basis, MixedLcp, Poll
from tonecli.linear.scaling import ScaledMatrix

# Updates are collected, since one product of matrices is far quicker than as many of vectors.
# A round number: with few the product gains little, and with many each column pays for them all.
_BATCH = 48
# Beside the largest of its column: an entry that is taken for zero, and a residual that needs a new inverse.
# They lie four and six digits above rounding: lower ones pivot on noise, and invert all the time.
_NOISE, _DRIFT = 1e-12, 1e-10
# An entry is real if it is so many times its own correction. Noise is about as large as that.
_SIGNAL = 8
# Products are made in so many parts, or by so many rows, so that no second whole tableau is held.
_PARTS, _STRIP = 8, 256


def coordinates(lcp: MixedLcp, scaled: ScaledMatrix) -> tuple[tuple[np.ndarray, np.ndarray], np.ndarray]:
    """The row and the column of each entry of M, and its value."""
    rows = np.repeat(np.arange(len(lcp.rows)), list(map(len, lcp.rows)))
    columns = np.fromiter(chain.from_iterable(lcp.rows), int)
    return (rows, columns), np.fromiter(chain.from_iterable(scaled.entries), float)


class FloatTableau:
    """A dense tableau with delayed updates. Row k of `_columns` is column k without them."""

    def __init__(self, lcp: MixedLcp, scaled: ScaledMatrix, basis: Basis, poll: Poll) -> None:
        size = len(basis)
        self._poll = poll
        self._where, self._entries = coordinates(lcp, scaled)
        self._basic = np.array(basis) == BASIC
        self._left, self._right = np.zeros((_BATCH, size)), np.zeros((_BATCH, size))
        self._invert()

    def _invert(self) -> None:
        basic, size = np.flatnonzero(self._basic), len(self._basic)
        self._columns = columns = np.zeros((size, size))
        require(columns.itemsize * size * (size + len(basic)))
        columns.T[self._where] = self._entries
        self._count = self._age = 0
        inverse = linalg(np.linalg.inv, columns[np.ix_(basic, basic)], poll=self._poll)
        across = columns[basic]
        across[:, basic] = np.eye(len(basic))
        across = product(inverse, across, self._poll)
        for k in np.array_split(np.flatnonzero(~self._basic), _PARTS):
            self._poll()
            weights = columns[np.ix_(k, basic)]
            columns[np.ix_(k, basic)] = 0
            columns[k] -= weights @ across
        columns[basic] = across

    def column(self, k: int) -> Column:
        """Column k after a step of iterative refinement, which tells its entries from rounding noise."""
        self._poll()
        rough = self._column(k)
        error = self._error(k, rough)
        if self._age >= _BATCH and np.abs(error).max() > _DRIFT * np.abs(rough).max():
            self._invert()
            return self.column(k)
        complements, count = np.where(self._basic, error, 0), self._count
        column = rough + (error - complements)
        column -= complements @ self._columns + self._right[:count] @ complements @ self._left[:count]
        sizes = np.abs(column)
        kept = np.flatnonzero((sizes > _NOISE * sizes.max()) & (sizes > _SIGNAL * np.abs(column - rough)))
        return dict(zip(kept.tolist(), column[kept].tolist(), strict=True))

    def exchange(self, indices: tuple[int, ...]) -> None:
        for i, k in zip(indices, reversed(indices), strict=True):
            self._pivot(i, k)
        there, back = list(indices), list(reversed(indices))
        self._columns[there] = self._columns[back]
        for matrix in self._columns, self._left, self._right:
            matrix[:, there] = matrix[:, back]
        self._basic[there] ^= True
        self._age += 1

    def _error(self, k: int, column: np.ndarray) -> np.ndarray:
        """The residual Mz - F of the move that the column stands for."""
        z, forms = np.where(self._basic, column, 0), np.where(self._basic, 0, column)
        (forms if self._basic[k] else z)[k] = 1
        return np.asarray(np.bincount(self._where[0], self._entries * z[self._where[1]], len(z)) - forms)

    def _column(self, k: int) -> np.ndarray:
        return np.asarray(self._columns[k] + self._right[: self._count, k] @ self._left[: self._count])

    def _pivot(self, i: int, k: int) -> None:
        """Solve the value of row i for the nonbasic complement of column k."""
        self._poll()
        count, column = self._count, self._column(k)
        row = self._columns[:, i] + self._left[:count, i] @ self._right[:count]
        row[k] = -1
        row /= -column[i]
        column[i] = 1
        self._columns[k] = self._columns[:, i] = self._left[:, i] = self._right[:, k] = 0
        self._left[count], self._right[count] = column, row
        self._count += 1
        if self._count == _BATCH:
            self._apply_updates()

    def _apply_updates(self) -> None:
        count, self._count = self._count, 0
        for start in range(0, len(self._columns), _STRIP):
            self._columns[start : start + _STRIP] += (
                self._right[:count, start : start + _STRIP].T @ self._left[:count]
            )
