"""The best exact Kuhn-Tucker points so far, and the local search that finds them."""

from __future__ import annotations

import threading
from fractions import Fraction

import numpy as np

from tonecli.analysis.cost_bounds import Range
from tonecli.exact.linear import Vector
from tonecli.interruptible import Poll
from tonecli.methods.branch_and_bound.spatial.box import OPEN, POSITIVE, ZERO, BoxNode, States
from tonecli.methods.branch_and_bound.spatial.exact import ExactProgram, KktPoint
from tonecli.methods.branch_and_bound.spatial.growth import Growth, growth, zero_slacks
from tonecli.methods.branch_and_bound.spatial.local_search import local_minimum
from tonecli.methods.branch_and_bound.spatial.scaled import Floats, ScaledProgram
from tonecli.model.problem import Program

# Scaled values as close as this, about half of a double's digits, are not told apart in floating point.
NEAR = 1e-8


class KktPoints:
    """The points that were about as good as the incumbent when they were found. Threads share it."""

    def __init__(self, program: Program, imposes_conditions: bool = False) -> None:
        self.exact = ExactProgram(program, imposes_conditions)
        self.by_support: dict[tuple[bool, ...], KktPoint] = {}
        self._scaled: ScaledProgram | None = None
        self._tried: set[tuple[int, ...]] = set()
        self._growths: dict[Vector, Growth | None] = {}
        self._lock = threading.Lock()

    def scaled(self, ranges: tuple[Range, ...], poll: Poll) -> ScaledProgram:
        """The program on these ranges, which as a rule are the last call's."""
        model = self._scaled
        if model is None or model.ranges != ranges:
            self._scaled = model = ScaledProgram(self.exact, ranges, poll)
        return model

    def add(self, point: KktPoint) -> None:
        with self._lock:
            self.by_support = {tuple(point.support): point} | self.by_support

    def dominating(self, states: States) -> list[KktPoint]:
        """The points that no optimum with these states is better than."""
        is_positive, points = states == POSITIVE, self.by_support.values()
        return [p for p in points if is_positive[p.support].all() and (states[p.held] == ZERO).all()]

    def tighten_bounds(self, point: KktPoint, node: BoxNode, poll: Poll) -> None:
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
        self, node: BoxNode, start: Floats, best: Fraction | None, poll: Poll
    ) -> KktPoint | States | None:
        """A new point that is about as good as the best; or, if it is not confirmed, a face to look in."""
        model = node.model
        if not (search := local_minimum(node, start, poll)):
            return None
        point, active = search.point, search.active
        if point @ model.cost @ point > model.above(best) + NEAR or active in self._tried:
            return None
        self._tried.add(active)
        if found := self.exact.kkt_point(active, poll):
            return found
        states = np.where(model.slacks @ point > NEAR, POSITIVE, OPEN).astype(np.uint8)
        states[np.abs(search.multipliers()[: len(states)]) > NEAR] = ZERO
        return states
