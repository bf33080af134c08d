"""A box node: the optima in a box at which some slacks are zero and some positive."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from tonecli.interruptible import Poll
from tonecli.methods.branch_and_bound.nodes import SavedBox
from tonecli.methods.branch_and_bound.spatial.exact import ExactProgram
from tonecli.methods.branch_and_bound.spatial.scaled import (
    TINY,
    Flags,
    Floats,
    Indices,
    ScaledProgram,
    require_doubles,
    rounding,
)

States = NDArray[np.uint8]
ZERO, POSITIVE, OPEN = b"0+."
# The bounds of a box are multiples of this, so that its middle and its width are exact doubles.
GRID = 2.0**-44
# A rescaled range is at least this wide, so that a fixed variable does not collapse the cube.
_LEAST_WIDTH = 2.0**-16
# Propagation may converge only in the limit. It stops after so many sweeps, or one that gains under a tenth.
_SWEEPS = 4


class EmptyNode(Exception):
    """Raised when a node turns out to hold no optimum."""


@dataclass
class BoxNode:
    """A box in the cube of `model`, with the slacks' states and its `share` of the whole search."""

    model: ScaledProgram
    states: States
    low: Floats
    high: Floats
    dual_bound: Fraction
    share: float = 1.0
    # How often the cube has been fitted to the box.
    rescalings: int = 0
    # Upper bounds on the slacks that are proved, but not saved.
    most: Floats | float = np.inf

    @classmethod
    def whole(cls, model: ScaledProgram, dual_bound: Fraction) -> BoxNode:
        high = np.ones(model.width)
        return cls(model, np.full(len(model.slacks), OPEN, np.uint8), -high, high, dual_bound)

    @classmethod
    def restored(cls, model: ScaledProgram, saved: SavedBox) -> BoxNode:
        low, high = np.frombuffer(saved.bounds, "<f8").reshape(2, -1).astype(float)
        states = np.frombuffer(saved.states.encode(), np.uint8).copy()
        return cls(model, states, low, high, saved.dual_bound, saved.share, saved.rescalings)

    def saved(self) -> SavedBox:
        states, bounds = (
            self.states.tobytes().decode(),
            np.append(self.low, self.high).astype("<f8").tobytes(),
        )
        return SavedBox(self.dual_bound, self.rescalings, states, bounds, self.model.ranges, self.share)

    def rescaled(self, exact: ExactProgram, poll: Poll) -> BoxNode:
        """The same node in a cube that fits its box, where doubles resolve more."""
        low = np.minimum(self.low, 1 - _LEAST_WIDTH)
        bounds = zip(self.model.ranges, low, np.maximum(self.high, low + _LEAST_WIDTH), strict=True)
        ranges = (
            ((a + b + (b - a) * Fraction(s)) / 2, (a + b + (b - a) * Fraction(t)) / 2)
            for (a, b), s, t in bounds
        )
        high = np.ones(self.model.width)
        return replace(
            self,
            model=ScaledProgram(exact, tuple(ranges), poll),
            low=-high,
            high=high,
            rescalings=self.rescalings + 1,
            most=np.inf,
        )

    def child(self, count: int) -> BoxNode:
        """A copy, to become one of so many children."""
        states, low, high = self.states.copy(), self.low.copy(), self.high.copy()
        return replace(self, states=states, low=low, high=high, share=self.share / count)

    def mark(self, slacks: Flags | list[bool] | list[int], state: int) -> None:
        known = self.states[slacks]
        if np.any((known != OPEN) & (known != state)):
            raise EmptyNode
        self.states[slacks] = state

    def intersect(self, low: Floats, high: Floats) -> None:
        """Takes in bounds that may each be off by a few roundings, or not be numbers."""
        self.low = np.fmax(self.low, (np.floor(np.clip(low, -2, 2) / GRID) - 1) * GRID)
        self.high = np.fmin(self.high, (np.ceil(np.clip(high, -2, 2) / GRID) + 1) * GRID)

    def learn_slacks(self, low: Floats, high: Floats) -> None:
        """Takes in proved bounds on the slacks."""
        if np.any(high < 0):
            raise EmptyNode
        self.mark(low > 0, POSITIVE)
        self.most = np.fmin(self.most, high)

    def slack_upper_bounds(self) -> Floats:
        """Upper bounds on the slacks. A facet's is exact, as a tie may be at the facet opposite."""
        model = self.model
        far = np.where(model.side < 0, 1 + self.high[model.variable], 1 - self.low[model.variable])
        most = np.fmin(self.most, np.where(model.side != 0, far, self.ranges(model.slacks)[1]))
        return np.where(self.states == ZERO, 0, most)

    def learn_gradient(self, low: Floats, high: Floats) -> None:
        """Takes in proved bounds on the gradient. A box-only variable moves downhill to its bound."""
        self.high[self.model.is_box_only & (low > 0)] = -1
        self.low[self.model.is_box_only & (high < 0)] = 1

    def propagate(self) -> None:
        """Bound propagation through the rows, the conditions and the gradient, by interval arithmetic."""
        model = self.model
        for _ in range(_SWEEPS):
            width = self.high - self.low
            self._propagate_conditions()
            self._match_facets()
            general = model.side == 0
            # The stacked rows and their absolute values, or the absolute values of the cost or the slacks.
            stacked = (int(general.sum()) + 2 * len(model.equations)) * (1 + model.width)
            require_doubles(max(2 * stacked, model.cost.size, model.slacks.size))
            tight = np.vstack([model.slacks[general & (self.states == ZERO)], model.equations])
            self._propagate_rows(np.vstack([model.slacks[general], model.equations, -tight]))
            self.learn_gradient(*self.ranges(model.cost[1:]))
            self._match_facets()
            self.learn_slacks(*self.ranges(model.slacks))
            if not self._propagate_conditions() and np.all(self.high - self.low >= 0.9 * width):
                break

    def ranges(self, rows: Floats) -> tuple[Floats, Floats]:
        middle = rows[:, 0] + rows[:, 1:] @ ((self.low + self.high) / 2)
        radius = np.abs(rows[:, 1:]) @ ((self.high - self.low) / 2) + rounding(rows)
        return middle - radius, middle + radius

    def has_zero_gradient(self) -> Flags:
        """Which variables are box-only and strictly between their bounds, and so stationary."""
        is_stationary: Flags = self.model.is_box_only & self._is_off(-1) & self._is_off(1)
        return is_stationary

    def unmet_conditions(self) -> tuple[Indices, Flags]:
        """The factors of each condition that has no zero one yet, and which of them are open."""
        states = np.append(self.states, POSITIVE)[self.model.factors]
        is_unmet = (states != ZERO).all(axis=1)
        return self.model.factors[is_unmet], states[is_unmet] == OPEN

    def _propagate_conditions(self) -> bool:
        """Sets the last open factor of each condition to zero, and says whether there was one."""
        if not len(self.model.factors):
            return False
        factors, is_open = self.unmet_conditions()
        if not is_open.any(axis=1).all():
            raise EmptyNode
        last = factors[is_open & (is_open.sum(axis=1, keepdims=True) == 1)]
        self.states[last] = ZERO
        return len(last) > 0

    def _is_off(self, side: int) -> Flags:
        is_off: Flags = self.low > -1 if side < 0 else self.high < 1
        is_off[self.model.variable[(self.model.side == side) & (self.states == POSITIVE)]] = True
        return is_off

    def _match_facets(self) -> None:
        model = self.model
        at_low, at_high = (model.is_binary & self._is_off(side) for side in (1, -1))
        for side, is_at in ((-1, at_low), (1, at_high)):
            is_at[model.variable[(model.side == side) & (self.states == ZERO)]] = True
        self.high[at_low], self.low[at_high] = -1, 1
        if np.any(self.low > self.high):
            raise EmptyNode
        for side, far_bound in ((-1, self.high), (1, self.low)):
            self.mark((model.side == side) & (far_bound[model.variable] == side), ZERO)
            self.mark((model.side == side) & self._is_off(side)[model.variable], POSITIVE)

    def _propagate_rows(self, rows: Floats) -> None:
        """No variable can use up more than the most that a nonnegative row has."""
        most = self.ranges(rows)[1]
        if np.any(most < 0):
            raise EmptyNode
        slopes = rows[:, 1:]
        reach = most[:, None] / np.maximum(np.abs(slopes), TINY)
        below = np.where(slopes > TINY, reach, 4).min(axis=0, initial=4)
        above = np.where(slopes < -TINY, reach, 4).min(axis=0, initial=4)
        self.intersect(self.high - below, self.low + above)
