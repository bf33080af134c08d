"""The processing of a box node: propagation, a relaxation, local search, bound tightening and branching.

Each call raises the dual bound a little. A node also ends at an exact Kuhn-Tucker point that dominates it
(see `KktPoint`), and what neither argument closes becomes a leaf for exact search.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tonecli.exact.rows import Rows
from tonecli.interruptible.blas import one_thread
from tonecli.methods.branch_and_bound.nodes import Leaf, SavedBox, Start, TreeNode
from tonecli.methods.branch_and_bound.relaxations.lifted import LiftedProgram
from tonecli.methods.branch_and_bound.relaxations.mccormick import McCormick
from tonecli.methods.branch_and_bound.relaxations.protocol import BoxRelaxation
from tonecli.methods.branch_and_bound.relaxations.semidefinite.relaxation import Semidefinite
from tonecli.methods.branch_and_bound.spatial import branching
from tonecli.methods.branch_and_bound.spatial.box import ZERO, BoxNode, EmptyNode
from tonecli.methods.branch_and_bound.spatial.exact import KktPoint
from tonecli.methods.branch_and_bound.spatial.kkt_points import NEAR, KktPoints
from tonecli.methods.branch_and_bound.spatial.scaled import Floats, ScaledProgram
from tonecli.methods.branch_and_bound.tree import TaskState
from tonecli.methods.branch_and_bound.trials import ExactTrials
from tonecli.model.settings import Settings
from tonecli.runtime.engine import Face

# Second-order growth is tried from so many points, the nearest to the node. Each costs an exact inverse.
_NEAREST = 2
# The cube is fitted to a box on which the cost varies less than this, before rounding errors hide the gap.
# Rescaling cannot separate true ties, so it is done only so often.
_FAINT, _MOST_RESCALINGS = 1e-5, 8


@dataclass
class WarmBox:
    """A box node with its relaxation and its counts, which only save time and are not saved."""

    node: BoxNode
    relaxation: BoxRelaxation
    steps: int = 0
    next_local_search: int = 0

    @classmethod
    def on(cls, node: BoxNode) -> WarmBox:
        return cls(node, McCormick(LiftedProgram(node)) if _suits_mccormick(node.model) else Semidefinite())

    @property
    def dual_bound(self) -> Fraction:
        return self.node.dual_bound

    def face(self) -> Face:
        return self.node.saved().face()


class BoxProcessor:
    """Serves one task. `rows_of` gives the rows that report a point to the runtime."""

    def __init__(
        self,
        points: KktPoints,
        state: TaskState,
        trials: ExactTrials,
        rows_of: Callable[[KktPoint], Rows],
        settings: Settings,
    ) -> None:
        self._points, self._state, self._trials, self._rows_of = points, state, trials, rows_of
        self._incumbent, self._poll, self._settings = state.incumbent, state.control.poll, settings
        state.resources.enter_context(one_thread())

    def process(self, box: TreeNode) -> list[TreeNode]:
        if isinstance(box, Start):
            return [WarmBox.on(BoxNode.whole(self._points.scaled(box.ranges, self._poll), box.dual_bound))]
        if isinstance(box, SavedBox):
            box = WarmBox.on(BoxNode.restored(self._points.scaled(box.ranges, self._poll), box))
        assert isinstance(box, WarmBox)
        self._state.nodes += not box.steps
        try:
            # A proposal may overflow or be no number. It then proves nothing.
            with np.errstate(all="ignore"):
                return self._advance(box)
        except EmptyNode:
            return []
        except np.linalg.LinAlgError:
            return [_leaf(box.node)]

    def _advance(self, box: WarmBox) -> list[TreeNode]:
        node, relaxation, model = box.node, box.relaxation, box.node.model
        node.propagate()
        if (rest := self._closed(node)) is not None:
            return rest
        if self._incumbent.value is None and not box.next_local_search and not _suits_mccormick(model):
            self._search_locally(box, (node.low + node.high) / 2)
            return [box]
        bound = relaxation.improve(node, self._cutoff(model), self._poll)
        box.steps += 1
        self._trials.count_step()
        if math.isfinite(bound.dual_bound):
            node.dual_bound = max(node.dual_bound, model.exact(bound.dual_bound))
        if (rest := self._closed(node)) is not None:
            return rest
        if box.steps >= box.next_local_search and (bound.is_promising or node.share == 1):
            self._search_locally(box, bound.point)
        cutoff = self._cutoff(model)
        relaxation.tighten_bounds(node, cutoff)
        node.propagate()
        if (rest := self._closed(node)) is not None:
            return rest
        if 0 < bound.variation < _FAINT and node.rescalings < _MOST_RESCALINGS:
            return [WarmBox.on(node.rescaled(self._points.exact, self._poll))]
        if not relaxation.has_stalled(node, cutoff):
            return [box]
        if box.next_local_search != 2 * box.steps and (bound.is_promising or not _suits_mccormick(model)):
            self._search_locally(box, bound.point)
        gap = cutoff - max(bound.dual_bound, model.above(node.dual_bound))
        if gap < self._settings.tied_gap * bound.variation + NEAR and (rest := self._tied(box)) is not None:
            return rest
        if children := branching.by_condition(node, bound):
            return _children(box, children)
        if self._trials.ends_before_split(_leaf(node).states):
            return []
        return _children(box, branching.by_variable(node, bound)) or [_leaf(node)]

    def _tied(self, box: WarmBox) -> list[TreeNode] | None:
        """What exact arguments leave of a node whose bound is near the incumbent; None if they fail."""
        node, points, best = box.node, self._points, self._incumbent.value
        cutoff = node.model.above(best)
        near = [
            point for point in points.by_support.values() if node.model.above(point.value) < cutoff + NEAR
        ]
        near.sort(key=lambda point: len(branching.missing_slacks(node, point)))
        for point in near[:_NEAREST]:
            points.tighten_bounds(point, node, self._poll)
        if best is not None and node.dual_bound >= best:
            rest = self._closed(node)
            return [_leaf(node)] if rest is None else rest
        if children := branching.by_outlier(node):
            return _children(box, children)
        if self._trials.ends_ties(_leaf(node).states):
            return []
        return _children(box, branching.by_slack(node, near)) or None

    def _cutoff(self, model: ScaledProgram) -> float:
        """No wanted point has a higher scaled cost."""
        best = self._incumbent.value
        return model.above(best - model.cost_step if self._state.one and best is not None else best)

    def _closed(self, node: BoxNode) -> list[TreeNode] | None:
        """Nothing if the node holds no wanted point, a leaf if at most ties, and None if it stays open."""
        if self._trials.has_ended(_leaf(node).states):
            return []
        best, one = self._incumbent.value, self._state.one
        if best is None:
            return None
        if self._incumbent.prunes(node.dual_bound, one) or (
            one and node.dual_bound > best - node.model.cost_step
        ):
            return []
        points = self._points.dominating(node.states)
        if any(point.value > best for point in points):
            return []
        for point in points:
            # The task that found it may have been lost.
            self._report(point)
        if any(one or point.is_strict for point in points):
            return []
        for point in points:
            node.dual_bound = max(node.dual_bound, point.value)
            node.mark(point.has_multiplier, ZERO)
        return [_leaf(node)] if points else None

    def _search_locally(self, box: WarmBox, start: Floats) -> None:
        box.next_local_search = max(2 * box.steps, 1)
        if not self._settings.local_search:
            return
        start = np.clip(np.nan_to_num(start), -1, 1)
        found = self._points.search_from(box.node, start, self._incumbent.value, self._poll)
        if isinstance(found, KktPoint):
            self._report(found)
            self._points.add(found)
        elif found is not None:
            self._trials.ends(found.tobytes().decode())

    def _report(self, point: KktPoint) -> None:
        self._state.control.publish(rows := self._rows_of(point))
        self._incumbent.update(point.value, rows)


def _children(box: WarmBox, nodes: list[BoxNode]) -> list[TreeNode]:
    return [WarmBox(node, box.relaxation.for_child()) for node in nodes]


def _leaf(node: BoxNode) -> Leaf:
    return Leaf(node.dual_bound, node.states.tobytes().decode(), node.share)


def _suits_mccormick(model: ScaledProgram) -> bool:
    """Whether at most a third of the variables are quadratic, or all terms are concave squares.

    The semidefinite bound lifts the linear variables too, and bounds such squares by their secants.
    """
    squares = model.cost[1:, 1:]
    is_separable = int(np.count_nonzero(squares)) == int(np.count_nonzero(np.diag(squares) < 0))
    return is_separable or 3 * int(model.is_quadratic.sum()) <= model.width
