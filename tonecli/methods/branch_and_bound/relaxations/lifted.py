"""The linear program of McCormick's envelopes (McCormick 1976).

The unknowns are t; for each quadratic variable u, its place in the node's range; for each product of two of
these an unknown between its envelopes; and each row's value. They are tied by `matrix` z = 0, and each has
two bounds.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from tonecli.interruptible import Poll
from tonecli.linear import highs
from tonecli.methods.branch_and_bound.spatial.box import ZERO, BoxNode
from tonecli.methods.branch_and_bound.spatial.scaled import TINY, Floats, require_doubles, roundoff, sizes

# Where a convex square has its tangents. Nine leave an error of at most 1/64 of its range.
_TANGENTS = np.linspace(-1, 1, 9)


class LiftedProgram:
    """The part of the linear program that no node changes, and HiGHS with the last node's basis."""

    def __init__(self, node: BoxNode) -> None:
        model = node.model
        self.quadratic = moving = np.flatnonzero(model.is_quadratic)
        self.pairs = np.nonzero(np.triu(model.cost[np.ix_(1 + moving, 1 + moving)]))
        self.general = np.flatnonzero(model.side == 0)
        width, count = model.width, len(moving)
        self.products = width + count + np.arange(len(self.pairs[0]))
        self._columns = width + count + len(self.products)
        # Each product of two variables has two planes. The rows are held as they are, and with their values.
        height = (
            count + len(self.general) + len(model.equations) + 2 * int((self.pairs[0] != self.pairs[1]).sum())
        )
        require_doubles(2 * height * (self._columns + height))
        planes = []
        for i, j, product in zip(*self.pairs, self.products, strict=True):
            sign = np.sign(model.cost[1 + moving[i], 1 + moving[j]])
            # (u - a)^2 >= 0, or (1 + a u_i)(1 + sign a u_j) >= 0. A concave square needs only its bound.
            for a in (1, -1) if i != j else _TANGENTS if sign > 0 else ():
                planes.append(np.zeros(1 + self._columns))
                planes[-1][[0, 1 + product, 1 + width + i]] = (1, sign, a) if i != j else (a * a, 1, -2 * a)
                planes[-1][1 + width + j] += sign * a * (i != j)
        stated = np.vstack([np.eye(1 + width)[1 + moving], model.slacks[self.general], model.equations])
        self._rows = np.vstack([np.pad(stated, ((0, 0), (0, self._columns - width))), *planes])
        self.slacks = self._columns + count + np.arange(len(self.general))
        self.watched = np.append(np.arange(width), self.slacks)
        matrix, low, high = self.at(node)
        pattern = matrix[:, : self._columns] != 0
        pattern[np.arange(count), width + np.arange(count)] = True
        self._entries = np.nonzero(pattern)
        self._starts = np.searchsorted(self._entries[0], np.arange(len(matrix) + 1))
        # A warm start takes few pivots. If HiGHS stalls, its multipliers so far still give a bound.
        options: highs.Options = {"presolve": "off", "simplex_iteration_limit": 10 * len(matrix)}
        self._series = highs.Series(self._model(matrix, low, high, np.zeros(self._columns)), options)

    def at(self, node: BoxNode) -> tuple[Floats, Floats, Floats]:
        """The matrix, and the bounds of the unknowns."""
        model, rows, count = node.model, self._rows, len(self.quadratic)
        require_doubles(2 * len(rows) * (self._columns + len(rows)))
        matrix = np.hstack([rows[:, 1:], -np.eye(len(rows))])
        each = np.arange(count)
        matrix[each, model.width + each] = (node.low - node.high)[self.quadratic] / 2
        is_equal = np.arange(len(rows)) < count + len(self.general) + len(model.equations)
        is_equal[count : count + len(self.general)] = node.states[self.general] == ZERO
        # The rounding of a constant is within the error of its row.
        least = -rows[:, 0]
        least[:count] = (node.low + node.high)[self.quadratic] / 2
        most = np.where(is_equal, least, sizes(rows) + 1)
        products = np.where(self.pairs[0] == self.pairs[1], 0.0, -1.0)
        low = np.concatenate([node.low, -np.ones(count), products, least])
        return matrix, low, np.concatenate([node.high, np.ones(count + len(products)), most])

    def cost_at(self, node: BoxNode) -> tuple[float, Floats]:
        """With this constant, the cost on the unknowns is at most the scaled cost."""
        model, moving = node.model, self.quadratic
        middle = np.append(1, np.where(model.is_quadratic, (node.low + node.high) / 2, 0))
        half, slopes = (node.high - node.low)[moving] / 2, 2 * model.cost[1:] @ middle
        i, j = self.pairs
        products = model.cost[1 + moving[i], 1 + moving[j]] * half[i] * half[j] * (1 + (i != j))
        parts = [slopes * ~model.is_quadratic, slopes[moving] * half, products, np.zeros(len(self._rows))]
        error = roundoff(3 * model.width) * np.abs(model.cost).sum() + TINY
        return float(middle @ model.cost @ middle - error), np.concatenate(parts)

    def proposed(
        self, matrix: Floats, low: Floats, high: Floats, cost: Floats, poll: Poll
    ) -> tuple[Floats, Floats, Any, Floats]:
        """The weights, the unknowns, those that are basic, and weights that may show there is no point."""
        _, basis, values, duals, ray = self._series.solve(self._model(matrix, low, high, cost), poll)
        basic, height = np.flatnonzero(np.equal(basis or (), highs.BASIC)), len(matrix)
        return _padded(duals, height), _padded(values, self._columns), basic, _padded(ray, height)

    def _model(self, matrix: Floats, low: Floats, high: Floats, cost: Floats) -> highs.Model:
        sparse = highs.Sparse(self._starts, self._entries[1], matrix[self._entries])
        return highs.Model(cost[: self._columns], low, high, sparse)


def _padded(values: Any, length: int) -> Floats:
    return np.nan_to_num(values) if len(values) == length else np.zeros(length)
