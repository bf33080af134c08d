"""The best exact Kuhn-Tucker points so far, and the local search that finds them."""

from __future__ import annotations

import threading
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from tonecli.exact.linear import Vector
from tonecli.methods.branch_and_bound.spatial.box import OPEN, POSITIVE, ZERO, Node, States
from tonecli.methods.branch_and_bound.spatial.exact import Exact, Stationary
from tonecli.methods.branch_and_bound.spatial.growth import Growth, growth, walls_of_ties
from tonecli.methods.branch_and_bound.spatial.local_search import Descent
from tonecli.methods.branch_and_bound.spatial.scaled import Floats, Scaled

# Doubles cannot be relied on to tell scaled values apart that are as close as this.
NEAR = 1e-8


class Incumbent:
    """`points` are those that were about as good as the best when they were found. Threads share it."""

    def __init__(self, exact: Exact) -> None:
        self.exact = exact
        self.value: Fraction | None = None
        self.points: dict[tuple[bool, ...], Stationary] = {}
        self._tried: set[tuple[int, ...]] = set()
        self._growths: dict[Vector, Growth | None] = {}
        self._lock = threading.Lock()

    def lower(self, value: Fraction | None) -> None:
        with self._lock:
            if value is not None and (self.value is None or value < self.value):
                self.value = value

    def add(self, point: Stationary) -> None:
        with self._lock:
            self.points = {tuple(point.support): point} | self.points
        self.lower(point.value)

    def settling(self, states: States) -> list[Stationary]:
        """The points that no optimum with these states is better than."""
        is_positive = states == POSITIVE
        return [point for point in self.points.values() if is_positive[point.support].all()]

    def confine(self, point: Stationary, node: Node, poll: Callable[[], None]) -> None:
        """Tells the node what the cost's growth from the point shows."""
        if point.row not in self._growths:
            self._growths[point.row] = growth(self.exact, point.prices, poll) if point.prices else None
        known = self._growths[point.row]
        if known is not None and (walls := walls_of_ties(known, node)) is not None:
            node.floor = max(node.floor, point.value)
            node.mark(walls, ZERO)

    def search_from(
        self, model: Scaled, start: Floats, poll: Callable[[], None]
    ) -> Stationary | States | None:
        """A new point that is about as good as the best; or, if it is not confirmed, a face to look in."""
        descent = Descent(model, start, poll)
        if not (descent.is_feasible and descent.minimize(model.cost)):
            return None
        point, active = descent.point, descent.active
        if point @ model.cost @ point > model.above(self.value) + NEAR or active in self._tried:
            return None
        self._tried.add(active)
        if found := self.exact.stationary(active, poll):
            return found
        states = np.where(model.walls @ point > NEAR, POSITIVE, OPEN).astype(np.uint8)
        states[descent.multipliers()[: len(states)] > NEAR] = ZERO
        return states
