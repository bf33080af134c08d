"""The best exact Kuhn-Tucker points so far, and the local search that finds them."""

from __future__ import annotations

import threading
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from tonecli.exact.linear import Vector
from tonecli.methods.branch_and_bound.spatial.box import OPEN, POSITIVE, ZERO, Node, States
from tonecli.methods.branch_and_bound.spatial.exact import ExactProgram, KktPoint
from tonecli.methods.branch_and_bound.spatial.growth import Growth, growth, zero_slacks
from tonecli.methods.branch_and_bound.spatial.local_search import LocalSearch
from tonecli.methods.branch_and_bound.spatial.scaled import Floats, ScaledProgram

# Scaled values as close as this, about half of a double's digits, are not told apart in floating point.
NEAR = 1e-8


class KktPoints:
    """`points` are those that were about as good as the best when they were found. Threads share it."""

    def __init__(self, exact: ExactProgram) -> None:
        self.exact = exact
        self.value: Fraction | None = None
        self.points: dict[tuple[bool, ...], KktPoint] = {}
        self._tried: set[tuple[int, ...]] = set()
        self._growths: dict[Vector, Growth | None] = {}
        self._lock = threading.Lock()

    def lower(self, value: Fraction | None) -> None:
        with self._lock:
            if value is not None and (self.value is None or value < self.value):
                self.value = value

    def add(self, point: KktPoint) -> None:
        with self._lock:
            self.points = {tuple(point.support): point} | self.points
        self.lower(point.value)

    def dominating(self, states: States) -> list[KktPoint]:
        """The points that no optimum with these states is better than."""
        is_positive = states == POSITIVE
        return [point for point in self.points.values() if is_positive[point.support].all()]

    def tighten_bounds(self, point: KktPoint, node: Node, poll: Callable[[], None]) -> None:
        """Raises the node's dual bound to the point's cost, if second-order growth shows that."""
        if point.row not in self._growths:
            self._growths[point.row] = (
                growth(self.exact, point.multipliers, poll) if point.multipliers else None
            )
        known = self._growths[point.row]
        if known is not None and (slacks := zero_slacks(known, node)) is not None:
            node.dual_bound = max(node.dual_bound, point.value)
            node.mark(slacks, ZERO)

    def search_from(
        self, model: ScaledProgram, start: Floats, poll: Callable[[], None]
    ) -> KktPoint | States | None:
        """A new point that is about as good as the best; or, if it is not confirmed, a face to look in."""
        search = LocalSearch(model, start, poll)
        if not (search.is_feasible and search.minimize(model.cost)):
            return None
        point, active = search.point, search.active
        if point @ model.cost @ point > model.above(self.value) + NEAR or active in self._tried:
            return None
        self._tried.add(active)
        if found := self.exact.kkt_point(active, poll):
            return found
        states = np.where(model.slacks @ point > NEAR, POSITIVE, OPEN).astype(np.uint8)
        states[search.multipliers()[: len(states)] > NEAR] = ZERO
        return states
