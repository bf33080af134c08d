"""One step of the search: a node's bound is raised a little, and the node is narrowed, closed or split."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tonecli.exact.rows import Rows
from tonecli.methods.branch_and_bound.nodes import Leaf
from tonecli.methods.branch_and_bound.relaxations.lifted import LiftedProgram
from tonecli.methods.branch_and_bound.relaxations.mccormick import McCormick
from tonecli.methods.branch_and_bound.relaxations.protocol import Relaxation
from tonecli.methods.branch_and_bound.relaxations.semidefinite.relaxation import Semidefinite
from tonecli.methods.branch_and_bound.spatial import branching
from tonecli.methods.branch_and_bound.spatial.box import ZERO, EmptyNode, Node
from tonecli.methods.branch_and_bound.spatial.exact import KktPoint
from tonecli.methods.branch_and_bound.spatial.kkt_points import NEAR, KktPoints
from tonecli.methods.branch_and_bound.spatial.scaled import Floats, ScaledProgram
from tonecli.methods.branch_and_bound.trials import KernelTrials
from tonecli.runtime.engine import Control

# A gap below this part of the cost's variation is taken for a tie, which no bound can close.
_TIED = 1e-4
# The growth of the cost is looked at from so many points, the nearest to the node.
_NEAREST = 2
# The cube is fitted to a box on which the cost varies less than this, but only so often.
_FAINT, _MOST_RESCALINGS = 1e-5, 8


@dataclass
class Work:
    """A node, and what is known about it that only saves time."""

    node: Node
    relaxation: Relaxation
    steps: int = 0
    next_local_search: int = 0

    @classmethod
    def on(cls, node: Node) -> Work:
        return cls(node, McCormick(LiftedProgram(node)) if _suits_mccormick(node.model) else Semidefinite())


class Step:
    """With `one`, ties are not looked for."""

    def __init__(self, best: KktPoints, one: bool, control: Control, trials: KernelTrials) -> None:
        self._best, self._one, self._trials = best, one, trials
        self._publish, self._poll = control.publish, control.poll

    def __call__(self, work: Work) -> list[Work | Leaf]:
        """What is left of the node; the part to go on with is the last."""
        try:
            # A proposal may overflow or be no number. Its proof then shows nothing.
            with np.errstate(all="ignore"):
                return self._advance(work)
        except EmptyNode:
            return []
        except np.linalg.LinAlgError:
            return [_leaf(work.node)]

    def _advance(self, work: Work) -> list[Work | Leaf]:
        node, relaxation, model = work.node, work.relaxation, work.node.model
        node.propagate()
        if (rest := self._closed(node)) is not None:
            return rest
        if self._best.value is None and not work.next_local_search and not _suits_mccormick(model):
            self._search_locally(work, (node.low + node.high) / 2)
            return [work]
        bound = relaxation.improve(node, self._cutoff(model), self._poll)
        work.steps += 1
        self._trials.count_step()
        if math.isfinite(bound.dual_bound):
            node.dual_bound = max(node.dual_bound, model.exact(bound.dual_bound))
        if (rest := self._closed(node)) is not None:
            return rest
        if work.steps >= work.next_local_search and (bound.is_promising or node.share == 1):
            self._search_locally(work, bound.point)
        cutoff = self._cutoff(model)
        relaxation.tighten_bounds(node, cutoff)
        node.propagate()
        if (rest := self._closed(node)) is not None:
            return rest
        if 0 < bound.variation < _FAINT and node.rescalings < _MOST_RESCALINGS:
            return [Work.on(node.rescaled(self._best.exact, self._poll))]
        if not relaxation.has_stalled(node, cutoff):
            return [work]
        if work.next_local_search != 2 * work.steps and (bound.is_promising or not _suits_mccormick(model)):
            self._search_locally(work, bound.point)
        gap = cutoff - max(bound.dual_bound, model.above(node.dual_bound))
        if gap < _TIED * bound.variation + NEAR and (rest := self._tied(work)) is not None:
            return rest
        if self._trials.ends_before_split(_leaf(node).states, self._best.value):
            return []
        return _parts(work, branching.by_variable(node, bound)) or [_leaf(node)]

    def _tied(self, work: Work) -> list[Work | Leaf] | None:
        """What exact arguments leave of a node whose bound is near the best cost; None if they fail."""
        node, best = work.node, self._best
        cutoff = node.model.above(best.value)
        near = [point for point in best.points.values() if node.model.above(point.value) < cutoff + NEAR]
        near.sort(key=lambda point: len(branching.missing_slacks(node, point)))
        for point in near[:_NEAREST]:
            best.tighten_bounds(point, node, self._poll)
        if best.value is not None and node.dual_bound >= best.value:
            rest = self._closed(node)
            return [_leaf(node)] if rest is None else rest
        if parts := branching.by_outlier(node):
            return _parts(work, parts)
        if self._trials.ends_ties(_leaf(node).states, best.value):
            return []
        return _parts(work, branching.by_slack(node, near)) or None

    def _cutoff(self, model: ScaledProgram) -> float:
        """No wanted point has a higher scaled cost."""
        value = self._best.value
        return model.above(value - model.cost_step if self._one and value is not None else value)

    def _closed(self, node: Node) -> list[Work | Leaf] | None:
        """Nothing if the node holds no wanted point, a leaf if at most ties, and None if it stays open."""
        if self._trials.has_ended(_leaf(node).states):
            return []
        value = self._best.value
        if value is None:
            return None
        if node.dual_bound > value or (
            self._one and (node.dual_bound == value or node.dual_bound > value - node.model.cost_step)
        ):
            return []
        points = self._best.dominating(node.states)
        if any(point.value > value for point in points):
            return []
        # The task that found them may have been lost.
        self._publish(Rows(point.row for point in points))
        if any(self._one or point.is_strict for point in points):
            return []
        for point in points:
            node.dual_bound = max(node.dual_bound, point.value)
            node.mark(point.has_multiplier, ZERO)
        return [_leaf(node)] if points else None

    def _search_locally(self, work: Work, start: Floats) -> None:
        work.next_local_search = max(2 * work.steps, 1)
        found = self._best.search_from(work.node.model, np.clip(np.nan_to_num(start), -1, 1), self._poll)
        if isinstance(found, KktPoint):
            self._publish(Rows([found.row]))
            self._best.add(found)
        elif found is not None:
            self._trials.ends(found.tobytes().decode(), self._best.value)


def _parts(work: Work, parts: list[Node]) -> list[Work | Leaf]:
    return [Work(part, work.relaxation.for_child()) for part in parts]


def _leaf(node: Node) -> Leaf:
    return Leaf(node.dual_bound, node.states.tobytes().decode(), node.share)


def _suits_mccormick(model: ScaledProgram) -> bool:
    """Where few variables are quadratic, or chords are the best that any bound knows of each term."""
    squares = model.cost[1:, 1:]
    is_separable = int(np.count_nonzero(squares)) == int(np.count_nonzero(np.diag(squares) < 0))
    return is_separable or 3 * int(model.is_quadratic.sum()) <= model.width
