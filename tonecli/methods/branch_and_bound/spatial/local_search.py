"""A local search in floating point: an active-set method on a dictionary. Nothing here is trusted."""

from __future__ import annotations

import numpy as np

from tonecli.interruptible import Poll
from tonecli.methods.branch_and_bound.spatial.box import POSITIVE, BoxNode
from tonecli.methods.branch_and_bound.spatial.scaled import Floats, Indices, ScaledProgram, require_doubles

# Each inequality is moved out by about this much, so that no vertex is degenerate. Like the tolerances below
# it lies between the rounding errors and the data, which are scaled to 1. None of them decides an answer.
_PERTURBATION = 1e-11
# A start this near to a bound is put on it, as a relaxation's point has not quite converged.
_AT_BOUND = 0.99
# The least pivot, and the least for which an equation does not free a variable from its bound first.
_PIVOT, _FIRM = 1e-9, 1e-3
# A smaller slope or curvature counts as zero.
_FLAT = 1e-12
# The most faces of the conditions that one search visits. The tree reaches those that it misses.
_FACES = 4
# What a column is when it is no slack's or equation's.
_SUPERBASIC = -1


def local_minimum(node: BoxNode, start: Floats, poll: Poll) -> LocalSearch | None:
    """A search that has ended on the face of the conditions that is nearest to `start`, or on a next one."""
    model, found, zeros = node.model, None, None
    # The padding of conditions is the worst choice of all.
    distances = np.append(model.slacks @ np.append(1, start) + (node.states == POSITIVE), np.inf)
    for _ in range(_FACES):
        nearest = np.take_along_axis(model.factors, distances[model.factors].argmin(axis=1)[:, None], axis=1)
        if zeros == (zeros := sorted(set(nearest.ravel().tolist()))):
            break
        search = LocalSearch(model, start, zeros, poll)
        if not (search.is_feasible and search.minimize(model.cost)):
            break
        found, start = search, search.point[1:]
        # Of two factors that are zero, the one that the cost pushes up is let go.
        distances[:-1] = model.slacks @ search.point
        distances[:-1] -= (distances[:-1] < _FIRM**2) * (
            2 + np.tanh(search.multipliers()[: len(model.slacks)])
        )
    return found


class LocalSearch:
    """A dictionary of the slacks, the equations and (1, *t), in columns that are zero at the current point.

    The first column is the constant. Each other one is an active slack or equation, or is superbasic, or is
    held as the constant is. The slacks `zeros` count as equations.
    """

    def __init__(self, model: ScaledProgram, start: Floats, zeros: list[int], poll: Poll) -> None:
        self._poll, self._slacks = poll, len(model.slacks) - len(zeros)
        self._rows = len(model.slacks) + len(model.equations)
        kept = np.delete(np.arange(len(model.slacks)), zeros)
        self._order = np.concatenate(
            [kept, np.array(zeros, np.intp), np.arange(len(model.slacks), self._rows)]
        )
        size = 1 + model.width
        require_doubles(2 * size * (self._rows + size))
        self._table = np.vstack([model.slacks[kept], model.slacks[zeros], model.equations, np.eye(size)])
        # Multiples of the golden ratio spread evenly, so no two perturbations are alike.
        self._table[: self._slacks, 0] += _PERTURBATION * (1 + np.arange(self._slacks) * 0.618034 % 1)
        self._columns = np.full(size, _SUPERBASIC)
        self._columns[0] = self._rows
        # A variable that starts at one of its bounds needs no pivot.
        start, signs = start.copy(), np.ones(size)
        sides, variables = model.side[kept], model.variable[kept]
        for k in np.flatnonzero(sides * start[variables] > _AT_BOUND):
            j = variables[k]
            start[j], signs[1 + j], self._columns[1 + j] = sides[k] * self._table[k, 0], -sides[k], k
        self._table[:, 0] += self._table[:, 1:] @ start
        self._table *= signs
        self._cost = np.zeros((size, size))
        for row in range(self._slacks, self._rows):
            is_slack = (self._columns != _SUPERBASIC) & (self._columns < self._slacks)
            if np.abs(self._table[row, self._columns == _SUPERBASIC]).max(initial=0) <= _FIRM:
                self._columns[is_slack & (np.abs(self._table[row]) > _PIVOT)] = _SUPERBASIC
            slopes = self._table[row] * (self._columns == _SUPERBASIC)
            if np.abs(slopes).max() > _PIVOT:
                # The shortest move keeps most of the start's merit.
                self._move(slopes * (-self._table[row, 0] / (slopes @ slopes)))
                self._pivot(row, int(np.abs(slopes).argmax()))
        self.is_feasible = self._enter()

    @property
    def point(self) -> Floats:
        return self._table[self._rows :, 0]

    @property
    def active(self) -> tuple[int, ...]:
        """The slacks and equations that are columns."""
        return tuple(
            sorted(int(self._order[k]) for k in self._columns.tolist() if _SUPERBASIC < k < self._rows)
        )

    def multipliers(self) -> Floats:
        """For each slack, then each equation, the rate at which the cost grows with it."""
        rates = np.zeros(self._rows + 1)
        rates[self._columns] = 2 * self._cost[0]
        return rates[np.argsort(self._order)]

    def minimize(self, cost: Floats) -> bool:
        """Goes down to a Kuhn-Tucker point of v'`cost`v, and says whether it got there."""
        coordinates = self._table[self._rows :]
        self._cost = coordinates.T @ cost @ coordinates
        return self._descend()

    def _enter(self) -> bool:
        """Phase one: an artificial variable, which lifts the violated slacks, is brought down to 0."""
        lifts = np.maximum(-2 * self._table[: self._slacks, 0], 0)
        if not lifts.any():
            return True
        height = lifts.max()
        self._table = np.pad(self._table, ((0, 0), (0, 1)))
        self._table[: self._slacks, 0] += lifts
        self._table[: self._slacks, -1] = lifts / height
        self._table = np.pad(self._table, ((1, 0), (0, 0)))
        self._table[0, [0, -1]] = height, 1
        self._columns = np.append(self._columns + (self._columns != _SUPERBASIC), _SUPERBASIC)
        self._slacks, self._rows = self._slacks + 1, self._rows + 1
        self._cost = np.zeros((len(self._columns),) * 2)
        self._cost[0, -1] = self._cost[-1, 0] = 0.5
        self._descend(until=0)
        is_kept = self._columns != 0
        self._table, self._columns = self._table[1:, is_kept], self._columns[is_kept]
        self._columns -= self._columns != _SUPERBASIC
        self._slacks, self._rows = self._slacks - 1, self._rows - 1
        return not is_kept.all()

    def _descend(self, until: int | None = None) -> bool:
        is_stationary = False
        # A search takes a few steps for each row and column, so one that takes 20 is cycling.
        for _ in range(20 * (len(self._columns) + self._slacks)):
            self._poll()
            superbasic = np.flatnonzero(self._columns == _SUPERBASIC)
            direction = np.zeros(len(self._columns))
            if len(superbasic) and not is_stationary:
                direction[superbasic] = self._within(superbasic)
            else:
                is_slack = (self._columns != _SUPERBASIC) & (self._columns < self._slacks)
                rates = np.where(is_slack, self._cost[0], 0)
                if rates.min() > -_FLAT:
                    return True
                column = (rates / (np.abs(self._table[self._rows :]).sum(axis=0) + _FLAT)).argmin()
                self._columns[column], direction[column] = _SUPERBASIC, 1
            slope, curvature = self._cost[0] @ direction, direction @ self._cost @ direction
            is_curved = curvature > _FLAT * (direction @ direction)
            row, step = self._blocking(direction)
            if step == np.inf and not is_curved and abs(slope) < _FLAT:
                direction = -direction
                row, step = self._blocking(direction)
                if step == np.inf and direction.any():
                    # Nothing changes along this line, so one of its columns is held.
                    self._columns[np.abs(direction).argmax()] = self._rows
                    continue
            if (is_curved and -slope / curvature < step) or not direction.any():
                self._move(direction * (-slope / curvature if is_curved else 0))
                is_stationary = not is_stationary
            elif step == np.inf:
                return False
            else:
                self._move(direction * step)
                self._pivot(row, int((np.abs(self._table[row]) * (self._columns == _SUPERBASIC)).argmax()))
                is_stationary = False
                if row == until:
                    return True
        return False

    def _within(self, superbasic: Indices) -> Floats:
        """A descent direction in the superbasic columns: one of no positive curvature, else Newton's."""
        slopes, squares = self._cost[0, superbasic], self._cost[superbasic, superbasic]
        if squares.min() <= _FLAT:
            direction = np.zeros(len(superbasic))
            direction[np.where(squares <= _FLAT, np.abs(slopes), -1).argmax()] = 1
        else:
            values, vectors = np.linalg.eigh(self._cost[np.ix_(superbasic, superbasic)])
            direction = vectors[:, 0] if values[0] <= _FLAT else vectors @ (slopes @ vectors / values)
        return -direction if slopes @ direction > 0 else direction

    def _blocking(self, direction: Floats) -> tuple[int, float]:
        """The ratio test: the first slack in the way, and how far it is."""
        rates = self._table[: self._slacks] @ direction
        falling = np.flatnonzero(rates < -_PIVOT * np.abs(direction).max())
        if not len(falling):
            return 0, np.inf
        steps = np.maximum(self._table[falling, 0], 0) / -rates[falling]
        return int(falling[steps.argmin()]), float(steps.min())

    def _move(self, step: Floats) -> None:
        self._table[:, 0] += self._table @ step
        self._cost[0] += step @ self._cost
        self._cost[:, 0] = self._cost[0]

    def _pivot(self, row: int, column: int) -> None:
        """Makes a row that is zero the column."""
        self._table[row, 0] = 0
        change = self._table[row] / -self._table[row, column]
        change[column] = 1 / self._table[row, column] - 1
        self._table += self._table[:, column, None] * change
        self._cost += self._cost[:, column, None] * change
        self._cost += change[:, None] * self._cost[column]
        self._columns[column] = row
