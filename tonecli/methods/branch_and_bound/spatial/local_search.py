"""A local search in floating point: an active-set method on a dictionary. Nothing here is trusted."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from tonecli.methods.branch_and_bound.spatial.scaled import Floats, Indices, Scaled, require_doubles

# Each wall is moved out by about this much, so that no vertex is degenerate.
_PERTURBATION = 1e-11
_AT_BOUND = 0.99
_PIVOT, _FIRM = 1e-9, 1e-3
_FLAT = 1e-12
# What a column is when it is no wall's or equation's.
_LOOSE = -1


class Descent:
    """The walls, the equations and (1, *t) as forms in the columns, which are all zero at the current point.

    The first column is the constant. Each other one is a wall or an equation that holds, or is loose, or
    is held as the constant is.
    """

    def __init__(self, model: Scaled, start: Floats, poll: Callable[[], None]) -> None:
        self._poll, self._walls = poll, len(model.walls)
        self._rows = self._walls + len(model.equations)
        size = 1 + model.width
        require_doubles(2 * size * (self._rows + size))
        self._table = np.vstack([model.walls, model.equations, np.eye(size)])
        self._table[: self._walls, 0] += _PERTURBATION * (1 + np.arange(self._walls) * 0.618034 % 1)
        self._columns = np.full(size, _LOOSE)
        self._columns[0] = self._rows
        # A variable that starts at one of its bounds needs no pivot.
        start, signs = start.copy(), np.ones(size)
        for k in np.flatnonzero(model.side * start[model.variable] > _AT_BOUND):
            j = model.variable[k]
            start[j], signs[1 + j], self._columns[1 + j] = (
                model.side[k] * self._table[k, 0],
                -model.side[k],
                k,
            )
        self._table[:, 0] += self._table[:, 1:] @ start
        self._table *= signs
        self._cost = np.zeros((size, size))
        for row in range(self._walls, self._rows):
            is_wall = (self._columns != _LOOSE) & (self._columns < self._walls)
            if np.abs(self._table[row, self._columns == _LOOSE]).max(initial=0) <= _FIRM:
                self._columns[is_wall & (np.abs(self._table[row]) > _PIVOT)] = _LOOSE
            slopes = self._table[row] * (self._columns == _LOOSE)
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
        """The walls and equations that are columns."""
        return tuple(sorted(k for k in self._columns.tolist() if _LOOSE < k < self._rows))

    def multipliers(self) -> Floats:
        """For each wall, then each equation, the rate at which the cost grows with it."""
        rates = np.zeros(self._rows + 1)
        rates[self._columns] = 2 * self._cost[0]
        return rates[:-1]

    def minimize(self, cost: Floats) -> bool:
        """Goes down to a Kuhn-Tucker point of v'`cost`v, and says whether it got there."""
        coordinates = self._table[self._rows :]
        self._cost = coordinates.T @ cost @ coordinates
        return self._descend()

    def _enter(self) -> bool:
        """Reaches the polyhedron. One more variable, which lifts the broken walls, is brought down to 0."""
        lifts = np.maximum(-2 * self._table[: self._walls, 0], 0)
        if not lifts.any():
            return True
        height = lifts.max()
        self._table = np.pad(self._table, ((0, 0), (0, 1)))
        self._table[: self._walls, 0] += lifts
        self._table[: self._walls, -1] = lifts / height
        self._table = np.pad(self._table, ((1, 0), (0, 0)))
        self._table[0, [0, -1]] = height, 1
        self._columns = np.append(self._columns + (self._columns != _LOOSE), _LOOSE)
        self._walls, self._rows = self._walls + 1, self._rows + 1
        self._cost = np.zeros((len(self._columns),) * 2)
        self._cost[0, -1] = self._cost[-1, 0] = 0.5
        self._descend(until=0)
        is_kept = self._columns != 0
        self._table, self._columns = self._table[1:, is_kept], self._columns[is_kept]
        self._columns -= self._columns != _LOOSE
        self._walls, self._rows = self._walls - 1, self._rows - 1
        return not is_kept.all()

    def _descend(self, until: int | None = None) -> bool:
        is_level = False
        for _ in range(20 * (len(self._columns) + self._walls)):
            self._poll()
            loose = np.flatnonzero(self._columns == _LOOSE)
            direction = np.zeros(len(self._columns))
            if len(loose) and not is_level:
                direction[loose] = self._within(loose)
            else:
                is_wall = (self._columns != _LOOSE) & (self._columns < self._walls)
                rates = np.where(is_wall, self._cost[0], 0)
                if rates.min() > -_FLAT:
                    return True
                column = (rates / (np.abs(self._table[self._rows :]).sum(axis=0) + _FLAT)).argmin()
                self._columns[column], direction[column] = _LOOSE, 1
            slope, curvature = self._cost[0] @ direction, direction @ self._cost @ direction
            is_bent = curvature > _FLAT * (direction @ direction)
            row, step = self._blocking(direction)
            if step == np.inf and not is_bent and abs(slope) < _FLAT:
                direction = -direction
                row, step = self._blocking(direction)
                if step == np.inf and direction.any():
                    # Nothing changes along this line, so one of its columns is held.
                    self._columns[np.abs(direction).argmax()] = self._rows
                    continue
            if (is_bent and -slope / curvature < step) or not direction.any():
                self._move(direction * (-slope / curvature if is_bent else 0))
                is_level = not is_level
            elif step == np.inf:
                return False
            else:
                self._move(direction * step)
                self._pivot(row, int((np.abs(self._table[row]) * (self._columns == _LOOSE)).argmax()))
                is_level = False
                if row == until:
                    return True
        return False

    def _within(self, loose: Indices) -> Floats:
        """A way down among the loose columns: one that does not bend up if there is any, else Newton's."""
        slopes, squares = self._cost[0, loose], self._cost[loose, loose]
        if squares.min() <= _FLAT:
            direction = np.zeros(len(loose))
            direction[np.where(squares <= _FLAT, np.abs(slopes), -1).argmax()] = 1
        else:
            values, vectors = np.linalg.eigh(self._cost[np.ix_(loose, loose)])
            direction = vectors[:, 0] if values[0] <= _FLAT else vectors @ (slopes @ vectors / values)
        return -direction if slopes @ direction > 0 else direction

    def _blocking(self, direction: Floats) -> tuple[int, float]:
        """The first wall in the way, and how far it is."""
        rates = self._table[: self._walls] @ direction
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
