"""One step of the search: a node's bound is raised a little, and the node is narrowed, closed or split."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tonecli.exact.rows import Rows
from tonecli.methods.branch_and_bound.nodes import Leaf
from tonecli.methods.branch_and_bound.relaxations.lifted import LiftedProgram
from tonecli.methods.branch_and_bound.relaxations.mccormick import Envelopes
from tonecli.methods.branch_and_bound.relaxations.protocol import Relaxation
from tonecli.methods.branch_and_bound.relaxations.semidefinite.relaxation import Semidefinite
from tonecli.methods.branch_and_bound.spatial import branching
from tonecli.methods.branch_and_bound.spatial.box import ZERO, Empty, Node
from tonecli.methods.branch_and_bound.spatial.exact import Stationary
from tonecli.methods.branch_and_bound.spatial.kkt_points import NEAR, Incumbent
from tonecli.methods.branch_and_bound.spatial.scaled import Floats, Scaled
from tonecli.methods.branch_and_bound.trials import Probes
from tonecli.runtime.engine import Control

# A gap below this part of the cost's variation is taken for a tie, which no bound can close.
_TIED = 1e-4
# The growth of the cost is looked at from so many points, the nearest to the node.
_NEAREST = 2
# The cube is fitted to a box on which the cost varies less than this, but only so often.
_FAINT, _MOST_ZOOMS = 1e-5, 8


@dataclass
class Work:
    """A node, and what is known about it that only saves time."""

    node: Node
    relaxation: Relaxation
    steps: int = 0
    next_descent: int = 0

    @classmethod
    def on(cls, node: Node) -> Work:
        return cls(node, Envelopes(LiftedProgram(node)) if _suits_planes(node.model) else Semidefinite())


class Step:
    """With `one`, ties are not looked for."""

    def __init__(self, best: Incumbent, one: bool, control: Control, probes: Probes) -> None:
        self._best, self._one, self._probes = best, one, probes
        self._publish, self._poll = control.publish, control.poll

    def __call__(self, work: Work) -> list[Work | Leaf]:
        """What is left of the node; the part to go on with is the last."""
        try:
            # A proposal may overflow or be no number. Its proof then shows nothing.
            with np.errstate(all="ignore"):
                return self._advance(work)
        except Empty:
            return []
        except np.linalg.LinAlgError:
            return [_leaf(work.node)]

    def _advance(self, work: Work) -> list[Work | Leaf]:
        node, relaxation, model = work.node, work.relaxation, work.node.model
        node.settle()
        if (rest := self._closed(node)) is not None:
            return rest
        if self._best.value is None and not work.next_descent and not _suits_planes(model):
            self._descend(work, (node.low + node.high) / 2)
            return [work]
        finding = relaxation.improve(node, self._ceiling(model), self._poll)
        work.steps += 1
        self._probes.count_step()
        if math.isfinite(finding.floor):
            node.floor = max(node.floor, model.exact(finding.floor))
        if (rest := self._closed(node)) is not None:
            return rest
        if work.steps >= work.next_descent and (finding.is_promising or node.share == 1):
            self._descend(work, finding.point)
        ceiling = self._ceiling(model)
        relaxation.confine(node, ceiling)
        node.settle()
        if (rest := self._closed(node)) is not None:
            return rest
        if 0 < finding.variation < _FAINT and node.zooms < _MOST_ZOOMS:
            return [Work.on(node.zoomed(self._best.exact, self._poll))]
        if not relaxation.is_spent(node, ceiling):
            return [work]
        if work.next_descent != 2 * work.steps and (finding.is_promising or not _suits_planes(model)):
            self._descend(work, finding.point)
        gap = ceiling - max(finding.floor, model.above(node.floor))
        if gap < _TIED * finding.variation + NEAR and (rest := self._tied(work)) is not None:
            return rest
        if self._probes.ends_before_cut(_leaf(node).states, self._best.value):
            return []
        return _parts(work, branching.by_variable(node, finding)) or [_leaf(node)]

    def _tied(self, work: Work) -> list[Work | Leaf] | None:
        """What exact arguments leave of a node whose bound is near the best cost; None if they fail."""
        node, best = work.node, self._best
        ceiling = node.model.above(best.value)
        near = [point for point in best.points.values() if node.model.above(point.value) < ceiling + NEAR]
        near.sort(key=lambda point: len(branching.missing_walls(node, point)))
        for point in near[:_NEAREST]:
            best.confine(point, node, self._poll)
        if best.value is not None and node.floor >= best.value:
            rest = self._closed(node)
            return [_leaf(node)] if rest is None else rest
        if parts := branching.by_outlier(node):
            return _parts(work, parts)
        if self._probes.ends_ties(_leaf(node).states, best.value):
            return []
        return _parts(work, branching.by_wall(node, near)) or None

    def _ceiling(self, model: Scaled) -> float:
        """No wanted point has a higher scaled cost."""
        value = self._best.value
        return model.above(value - model.grain if self._one and value is not None else value)

    def _closed(self, node: Node) -> list[Work | Leaf] | None:
        """Nothing if the node holds no wanted point, a leaf if at most ties, and None if it stays open."""
        if self._probes.has_ended(_leaf(node).states):
            return []
        value = self._best.value
        if value is None:
            return None
        if node.floor > value or (
            self._one and (node.floor == value or node.floor > value - node.model.grain)
        ):
            return []
        points = self._best.settling(node.states)
        if any(point.value > value for point in points):
            return []
        # The task that found them may have been lost.
        self._publish(Rows(point.row for point in points))
        if any(self._one or point.is_alone for point in points):
            return []
        for point in points:
            node.floor = max(node.floor, point.value)
            node.mark(point.priced, ZERO)
        return [_leaf(node)] if points else None

    def _descend(self, work: Work, start: Floats) -> None:
        work.next_descent = max(2 * work.steps, 1)
        found = self._best.search_from(work.node.model, np.clip(np.nan_to_num(start), -1, 1), self._poll)
        if isinstance(found, Stationary):
            self._publish(Rows([found.row]))
            self._best.add(found)
        elif found is not None:
            self._probes.ends(found.tobytes().decode(), self._best.value)


def _parts(work: Work, parts: list[Node]) -> list[Work | Leaf]:
    return [Work(part, work.relaxation.for_part()) for part in parts]


def _leaf(node: Node) -> Leaf:
    return Leaf(node.floor, node.states.tobytes().decode(), node.share)


def _suits_planes(model: Scaled) -> bool:
    """Where few variables are quadratic, or chords are the best that any bound knows of each term."""
    squares = model.cost[1:, 1:]
    is_separable = int(np.count_nonzero(squares)) == int(np.count_nonzero(np.diag(squares) < 0))
    return is_separable or 3 * int(model.is_quadratic.sum()) <= model.width
