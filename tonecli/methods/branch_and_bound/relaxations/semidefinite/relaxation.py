"""The semidefinite bound with products of slacks (Burer and Vandenbussche 2008; Chen and Burer 2012)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from tonecli.methods.branch_and_bound.relaxations.protocol import Finding, Relaxation
from tonecli.methods.branch_and_bound.relaxations.semidefinite.certificate import Proof, completed
from tonecli.methods.branch_and_bound.relaxations.semidefinite.frame import Frame
from tonecli.methods.branch_and_bound.relaxations.semidefinite.splitting import Estimate, Splitting
from tonecli.methods.branch_and_bound.spatial.box import Node
from tonecli.methods.branch_and_bound.spatial.scaled import require_doubles

# A frame is made anew when the box has shrunk to this part of it, on average.
_STALE = 0.7
# A node is split when so many calls leave more than this part of its gap.
_PATIENCE, _STALLED = 2, 0.6
# Below this mean variance the relaxation is close to a single point.
_SHARP = 0.05
# A step holds at least so many matrices of the products of bounds, and the first step twice as many.
_MATRICES = 4


class Semidefinite(Relaxation):
    def __init__(self, estimate: Estimate | None = None) -> None:
        self._estimate = estimate
        self._splitting: Splitting | None = None
        self._floors: list[float] = []

    def improve(self, node: Node, ceiling: float, poll: Callable[[], None]) -> Finding:
        order = 1 + 2 * int(np.count_nonzero(node.high - node.low))
        require_doubles((_MATRICES if self._splitting else 2 * _MATRICES) * order**2)
        if self._splitting is None or self._is_stale(node):
            frame = Frame(node)
            self._splitting = Splitting(
                self._estimate.within(frame) if self._estimate else Estimate.blank(frame)
            )
            self._floors = []
        self._estimate = frame, mean, covariance, multipliers = self._splitting.improve(poll)
        self._proof = Proof(frame, completed(frame, multipliers))
        self._floors.append(max([self._proof.floor, *self._floors[-1:]]))
        errors = np.zeros(node.model.width)
        errors[frame.variables] = np.diag(covariance) * np.linalg.norm(frame.cost[1:, 1:], axis=1)
        is_sharp = bool(np.trace(covariance) <= _SHARP * frame.size)
        return Finding(
            self._proof.floor, frame.point(mean), errors, is_sharp, float(np.linalg.norm(frame.cost))
        )

    def confine(self, node: Node, ceiling: float) -> None:
        self._proof.confine(node, ceiling)

    def is_spent(self, node: Node, ceiling: float) -> bool:
        if len(self._floors) <= _PATIENCE or self._is_stale(node):
            return False
        return not ceiling - self._floors[-1] < _STALLED * (ceiling - self._floors[-1 - _PATIENCE])

    def for_part(self) -> Semidefinite:
        return Semidefinite(self._estimate)

    def _is_stale(self, node: Node) -> bool:
        assert self._estimate
        frame = self._estimate.frame
        ratios = (node.high - node.low)[frame.variables] / frame.half[frame.variables] / 2
        return bool(ratios.sum() < _STALE * frame.size)
