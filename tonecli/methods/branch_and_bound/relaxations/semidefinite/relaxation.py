"""The semidefinite relaxation with RLT (Burer and Vandenbussche 2008; Chen and Burer 2012)."""

from __future__ import annotations

import numpy as np

from tonecli.interruptible import Poll
from tonecli.methods.branch_and_bound.relaxations.protocol import BoxBound, BoxRelaxation
from tonecli.methods.branch_and_bound.relaxations.semidefinite.certificate import VerifiedBound, completed
from tonecli.methods.branch_and_bound.relaxations.semidefinite.frame import Frame
from tonecli.methods.branch_and_bound.relaxations.semidefinite.splitting import Iterate, Splitting
from tonecli.methods.branch_and_bound.spatial.box import BoxNode
from tonecli.methods.branch_and_bound.spatial.scaled import require_doubles

# The frame is rebuilt when the box has shrunk to this part of it, on average. The RLT products are then about
# twice as tight, which pays for setting up anew.
_STALE = 0.7
# A node is split when so many calls leave more than this part of its gap. The splitting converges slowly in
# the end: more patience is spent on that tail, and less splits nodes that a few more calls would prune.
_PATIENCE, _STALLED = 2, 0.6
# Below this mean variance (of at most 1) the relaxation is nearly a point, and a good start for a local
# search.
_SHARP = 0.05
# For the memory limit: a step holds at least so many matrices of RLT products, and the first twice as many.
_MATRICES = 4


class Semidefinite(BoxRelaxation):
    def __init__(self, iterate: Iterate | None = None) -> None:
        self._iterate = iterate
        self._splitting: Splitting | None = None
        self._dual_bounds: list[float] = []

    def improve(self, node: BoxNode, cutoff: float, poll: Poll) -> BoxBound:
        order = 1 + 2 * int(np.count_nonzero(node.high - node.low))
        require_doubles((_MATRICES if self._splitting else 2 * _MATRICES) * order**2)
        if self._splitting is None or self._is_stale(node):
            frame = Frame(node)
            self._splitting = Splitting(
                self._iterate.within(frame) if self._iterate else Iterate.blank(frame)
            )
            self._dual_bounds = []
        self._iterate = frame, mean, covariance, multipliers = self._splitting.improve(poll)
        self._verified = VerifiedBound(frame, completed(frame, multipliers))
        self._dual_bounds.append(max([self._verified.dual_bound, *self._dual_bounds[-1:]]))
        errors = np.zeros(node.model.width)
        errors[frame.variables] = np.diag(covariance) * np.linalg.norm(frame.cost[1:, 1:], axis=1)
        is_sharp = bool(np.trace(covariance) <= _SHARP * frame.size)
        return BoxBound(
            self._verified.dual_bound, frame.point(mean), errors, is_sharp, float(np.linalg.norm(frame.cost))
        )

    def tighten_bounds(self, node: BoxNode, cutoff: float) -> None:
        self._verified.tighten_bounds(node, cutoff)

    def has_stalled(self, node: BoxNode, cutoff: float) -> bool:
        if len(self._dual_bounds) <= _PATIENCE or self._is_stale(node):
            return False
        return not cutoff - self._dual_bounds[-1] < _STALLED * (cutoff - self._dual_bounds[-1 - _PATIENCE])

    def for_child(self) -> Semidefinite:
        return Semidefinite(self._iterate)

    def _is_stale(self, node: BoxNode) -> bool:
        assert self._iterate
        frame = self._iterate.frame
        ratios = (node.high - node.low)[frame.variables] / frame.half[frame.variables] / 2
        return bool(ratios.sum() < _STALE * frame.size)
