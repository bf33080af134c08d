"""Sparse LU factors in NumPy, for many matrices with one pattern and safe pivots on the diagonal.

The order is by multiple minimum degree (Liu 1985). Supernodes that do not touch and have one shape are
eliminated together, so that Python takes a step for each batch and none for each entry.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tonecli.interruptible import Poll, polled
from tonecli.interruptible.allocation import require
from tonecli.interruptible.lapack import linalg

# The most entries that are stored or updated. Each takes about 40 bytes while the pattern is analysed.
_MOST_ENTRIES = 12_000_000
# A round takes degrees up to so many times the least, and two more. With 1, a band needs a round for each
# row, and far above 2 the fill grows.
_DEGREE_RANGE = 1.5
# A supernode takes in a neighbour that widens its border by one part in so many. The zeros that this stores
# cost LAPACK less than another update of the border costs NumPy.
_RELAXED = 8
# With fewer than so many entries for each of the matrix, a second order could not save the time to find it.
_LITTLE_FILL = 20

# The pivots and the borders of supernodes that have one shape.
_Shape = tuple[np.ndarray, np.ndarray]


class _Batch(NamedTuple):
    """Supernodes of one shape, each a row of `pivots` and of `border`; and where their updates are stored."""

    pivots: np.ndarray
    border: np.ndarray
    updated: np.ndarray


class SparseLu:
    """Analyses the pattern at once, and raises LinAlgError if that fills in too far."""

    def __init__(self, size: int, where: tuple[np.ndarray, np.ndarray], poll: Poll) -> None:
        self._poll = poll
        shapes = _cheapest_order(size, where, poll)

        def keys(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
            poll()
            return np.ravel(rows[:, :, None] * size + columns[:, None, :])

        require(40 * sum(len(p) * (p.shape[1] + b.shape[1]) ** 2 for p, b in shapes))
        stored = np.concatenate([keys(*block) for p, b in shapes for block in ((p, p), (p, b), (b, p))])
        order = np.argsort(stored)
        stored = stored[order]

        def places(wanted: np.ndarray) -> np.ndarray:
            return np.asarray(order[np.searchsorted(stored, wanted)])

        self._count = len(stored)
        self._entries = places(where[0] * size + where[1])
        self._diagonal = places(np.arange(size) * (size + 1))
        self._batches = [_Batch(p, b, places(keys(b, b))) for p, b in shapes]
        self._factors: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []

    def factor(self, entries: np.ndarray, diagonal: np.ndarray) -> None:
        """Factors the matrix with these entries in the places of the pattern, plus a diagonal."""
        values, start, self._factors = np.zeros(self._count), 0, []
        values[self._entries] = entries
        values[self._diagonal] += diagonal
        for pivots, border, updated in polled(self._batches, self._poll):
            (count, p), m, blocks = pivots.shape, border.shape[1], []
            for height, width in (p, p), (p, m), (m, p):
                end = start + count * height * width
                blocks.append(values[start:end].reshape(count, height, width))
                start = end
            square, right, below = blocks
            inverse = self._inverse(square)
            right = inverse @ right
            np.subtract.at(values, updated, np.ravel(below * right if p == 1 else below @ right))
            self._factors.append((inverse, right, below))

    def solve(self, sides: np.ndarray) -> np.ndarray:
        x, steps = sides.copy(), list(zip(self._batches, self._factors, strict=True))
        for (pivots, border, _), (inverse, _, below) in steps:
            part = inverse @ x[pivots][:, :, None]
            x[pivots] = part[:, :, 0]
            np.subtract.at(x, border.ravel(), np.ravel(below @ part))
        for (pivots, border, _), (_, right, _) in reversed(steps):
            x[pivots] -= (right @ x[border][:, :, None])[:, :, 0]
        return x

    def _inverse(self, squares: np.ndarray) -> np.ndarray:
        if squares.shape[1] == 1:
            return np.asarray(1 / squares)
        if len(squares) > 1:
            return np.asarray(np.linalg.inv(squares))
        return np.asarray(linalg(np.linalg.inv, squares[0], poll=self._poll)[None])


def _cheapest_order(size: int, where: tuple[np.ndarray, np.ndarray], poll: Poll) -> list[_Shape]:
    """Degrees alone can mislead: [Q -A'; A 0] with dense blocks in Q fills least if those go first."""
    rows, columns = (np.concatenate(both) for both in (where, where[::-1]))
    order = np.argsort(rows, kind="stable")
    ends, adjacent = np.cumsum(np.bincount(rows, minlength=size)).tolist(), columns[order].tolist()
    curved = set(where[0][where[0] == where[1]].tolist())
    best, least = None, np.inf
    for first in set[int](), curved:
        neighbours = {i: set(adjacent[ends[i - 1] if i else 0 : ends[i]]) - {i} for i in range(size)}
        shapes, entries = [], 0
        for pivots, border in _supernodes(neighbours, first, poll):
            shapes.append((pivots, border))
            entries += len(pivots) * (pivots.shape[1] + border.shape[1]) ** 2
            if entries > min(least, _MOST_ENTRIES):
                break
        else:
            best, least = shapes, entries
        if least < _LITTLE_FILL * (len(where[0]) + size) or len(curved) in (0, size):
            break
    if best is None:
        raise np.linalg.LinAlgError("too much fill")
    return best


def _supernodes(neighbours: dict[int, set[int]], first: set[int], poll: Poll) -> Iterator[_Shape]:
    """Eliminates the graph, beginning with the nodes `first`."""
    while neighbours:
        allowed = (first & neighbours.keys()) or set(neighbours)
        highest = _DEGREE_RANGE * min(len(neighbours[i]) for i in allowed) + 2
        touched: set[int] = set()
        shapes = defaultdict(list)
        for _, i in sorted((len(neighbours[i]), i) for i in allowed if len(neighbours[i]) <= highest):
            if i in touched or i not in neighbours:
                continue
            poll()
            pivots, front = [i], neighbours.pop(i)
            front.add(i)
            spare = len(front) // _RELAXED
            for j in (front & allowed) - touched - {i}:
                if len(neighbours[j]) < len(front) + spare and len(new := neighbours[j] - front) <= spare:
                    pivots.append(j)
                    front |= new
                    spare -= len(new)
                    del neighbours[j]
            border = front.difference(pivots)
            for j in border:
                own = neighbours[j]
                own |= border
                own.difference_update(pivots)
                own.remove(j)
            touched |= border
            shapes[len(pivots), len(border)].append(pivots + sorted(border))
        for (p, _), fronts in shapes.items():
            table = np.array(fronts)
            yield table[:, :p], table[:, p:]
