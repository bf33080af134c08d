"""How a node is split."""

from __future__ import annotations

import numpy as np

from tonecli.methods.branch_and_bound.relaxations.protocol import Finding
from tonecli.methods.branch_and_bound.spatial.box import GRID, OPEN, POSITIVE, ZERO, Node
from tonecli.methods.branch_and_bound.spatial.exact import Stationary
from tonecli.methods.branch_and_bound.spatial.scaled import Indices

# A range is not cut below this width.
_LEAST_WIDTH = 2.0**-20
# How far a cut moves from the middle of a range towards the relaxation's point.
_LEAN = 0.35
_OUTLIER = 1e3


def by_outlier(node: Node) -> list[Node]:
    """On an end of a variable whose products dwarf most others', which doubles then cannot see."""
    model, widths = node.model, node.high - node.low
    weights = np.abs(model.cost[1:, 1:]) @ widths * widths
    if not weights.any():
        return []
    is_outlier = weights > _OUTLIER * np.median(weights[weights > 0])
    ends = np.flatnonzero((model.side != 0) & (node.states == OPEN) & is_outlier[model.variable])
    return _by_walls(node, ends[:1].tolist()) if len(ends) else []


def by_variable(node: Node, finding: Finding) -> list[Node]:
    """On the quadratic variable that the relaxation is most wrong about. The likeliest part is the last."""
    model, errors = node.model, np.nan_to_num(finding.errors) * (node.high - node.low >= _LEAST_WIDTH)
    j = errors.argmax()
    if errors[j] <= 0:
        return []
    t = np.clip(np.nan_to_num(finding.point[j]), node.low[j], node.high[j])
    ends = np.flatnonzero((model.side != 0) & (model.variable == j) & (node.states == OPEN))
    if model.is_apart[j] and len(ends):
        return _by_walls(node, ends[np.argsort(-model.side[ends] * t)].tolist())
    middle = (node.low[j] + node.high[j]) / 2
    below, above = node.part(2), node.part(2)
    below.high[j] = above.low[j] = round((middle + _LEAN * (t - middle)) / GRID) * GRID
    return [above, below] if t <= middle else [below, above]


def by_wall(node: Node, points: list[Stationary]) -> list[Node]:
    """On a wall that one of the points needs to be positive before it settles the node."""
    needs = [missing_walls(node, point) for point in points]
    walls = min((k for k in needs if np.all(node.states[k] == OPEN)), key=len, default=np.zeros(0))
    return _by_walls(node, walls[:1].tolist()) if len(walls) else []


def missing_walls(node: Node, point: Stationary) -> Indices:
    return np.flatnonzero((node.states != POSITIVE) & point.support)


def _by_walls(node: Node, walls: list[int]) -> list[Node]:
    """Either the first wall is zero, or else the second, and so on; or none is."""
    parts = [node.part(len(walls) + 1) for _ in range(len(walls) + 1)]
    for count, part in enumerate(parts):
        part.states[walls[:count]] = POSITIVE
        part.states[walls[count : count + 1]] = ZERO
    return parts[::-1]
