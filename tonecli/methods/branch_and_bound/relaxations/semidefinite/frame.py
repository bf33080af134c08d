"""A node's program in coordinates of its own, in which its box is the cube -1 <= u <= 1."""

from __future__ import annotations

import numpy as np

from tonecli.methods.branch_and_bound.spatial.box import ZERO, BoxNode, EmptyNode
from tonecli.methods.branch_and_bound.spatial.scaled import TINY, Floats, Indices, rounding, roundoff

# Equations that are nearer to dependence than this are taken for one, as their inverse would lose half of a
# double's digits. That can only weaken a bound.
_RANK = 1e-7


class Frame:
    """A node's program on its own cube. At each point of the node, with v = (1, *u):

    - the scaled cost is at least `constant` + v'`cost`v;
    - `rows` v >= 0. They are 1, then each 1 + u, then each 1 - u, then the other `slacks` that may be zero;
    - of each `complementary` pair of rows, one is at most its entry in `margins`;
    - `equations` v is within `errors` of zero.
    """

    def __init__(self, node: BoxNode) -> None:
        model = node.model
        self.middle, self.half = (node.low + node.high) / 2, (node.high - node.low) / 2
        self.variables = np.flatnonzero(self.half)
        self.size = size = len(self.variables)
        self.cost = self.local(self.local(model.cost).T)
        error = roundoff(3 * model.width) * np.abs(model.cost).sum() + TINY
        self.constant, self.cost[0, 0] = float(self.cost[0, 0] - error), 0

        is_tight = (model.side == 0) & (node.states == ZERO)
        self.slacks = np.flatnonzero((model.side == 0) & ~is_tight & (node.ranges(model.slacks)[0] < 0))
        self.slacks = self.slacks[self.local(model.slacks[self.slacks])[:, 1:].any(axis=1)]
        slacks = self.local(model.slacks[self.slacks])
        slacks[:, 0] += rounding(model.slacks[self.slacks])
        cube = np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
        self.rows = np.vstack([np.hstack([np.ones((1 + 2 * size, 1)), cube]), slacks])

        # How far a row may be above zero where its slack is zero.
        self.margins = np.append(np.zeros(1 + 2 * size), 3 * rounding(model.slacks[self.slacks]))
        self.complementary = self._complementary(node)

        # The sides of the cube that only repeat what other slacks imply.
        is_implied, is_facet = np.array([node.low == -1, node.high == 1]), model.side != 0
        is_implied[(1 + model.side[is_facet]) // 2, model.variable[is_facet]] = False
        self.implied = 1 + np.flatnonzero(is_implied[:, self.variables])

        zeros = np.vstack([model.equations, model.slacks[is_tight], model.cost[1:][node.has_zero_gradient()]])
        self.equations, self.errors = self.local(zeros), rounding(zeros)
        self._solve_equations()

    def local(self, rows: Floats) -> Floats:
        """The same forms, on (1, *u)."""
        constants = rows[:, 0] + rows[:, 1:] @ self.middle
        return np.column_stack([constants, rows[:, 1 + self.variables] * self.half[self.variables]])

    def point(self, u: Floats) -> Floats:
        t = self.middle.copy()
        t[self.variables] += self.half[self.variables] * u
        return t

    def _complementary(self, node: BoxNode) -> tuple[Indices, Indices]:
        """The RLT equations, both ways: a binary's two bounds, and a condition's last two open factors."""
        model, size = node.model, self.size
        binary = 1 + np.flatnonzero(model.is_binary[self.variables])
        pairs = np.column_stack([binary, binary + size])
        if len(model.factors):
            # A slack is a row if it is general, or a facet that the box still touches. Row 0 is none.
            row = np.zeros(len(model.slacks), np.intp)
            row[self.slacks] = 1 + 2 * size + np.arange(len(self.slacks))
            for side, bounds in ((-1, node.low), (1, node.high)):
                is_row = (model.side == side) & ((bounds == side) & (self.half > 0))[model.variable]
                row[is_row] = 1 + size * (side > 0) + np.searchsorted(self.variables, model.variable[is_row])
            factors, is_open = node.unmet_conditions()
            rows = row[factors[is_open & (is_open.sum(axis=1, keepdims=True) == 2)]].reshape(-1, 2)
            pairs = np.vstack([pairs, rows[rows.all(axis=1)]])
        return pairs.ravel(), pairs[:, ::-1].ravel()

    def _solve_equations(self) -> None:
        """Approximately: the solutions are `basis` (1, *z), and `inverse` undoes the equations' slopes."""
        self.basis, self.inverse = np.eye(1 + self.size), np.zeros((1 + self.size, len(self.equations)))
        if not len(self.equations):
            return
        lengths = np.maximum(np.linalg.norm(self.equations[:, 1:], axis=1), 1e3 * self.errors)
        left, values, right = np.linalg.svd(self.equations[:, 1:] / lengths[:, None])
        rank = np.count_nonzero(values > _RANK)
        self.inverse[1:] = (right[:rank].T / values[:rank]) @ (left[:, :rank].T / lengths)
        self.basis = self.basis[:, : 1 + self.size - rank]
        self.basis[1:] = np.column_stack([-self.inverse[1:] @ self.equations[:, 0], right[rank:].T])
        # Sums of the equations in which the variables cancel must have no constant.
        weights = left[:, rank:].T / lengths
        sums = np.abs(weights @ self.equations)
        slack = self.errors + roundoff(sum(self.equations.shape)) * np.abs(self.equations).sum(axis=1)
        if np.any(sums[:, 0] > 2 * (sums[:, 1:].sum(axis=1) + np.abs(weights) @ slack)):
            raise EmptyNode
