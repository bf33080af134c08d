"""The branching rules for a box. Each returns the children, the most promising last."""

from __future__ import annotations

import numpy as np

from tonecli.methods.branch_and_bound.relaxations.protocol import BoxBound
from tonecli.methods.branch_and_bound.spatial.box import GRID, OPEN, POSITIVE, ZERO, BoxNode
from tonecli.methods.branch_and_bound.spatial.exact import KktPoint
from tonecli.methods.branch_and_bound.spatial.scaled import Indices

# A narrower range is not split: a square varies over it by 2^-40, which rounding errors hide.
_LEAST_WIDTH = 2.0**-20
# How far a split moves from the middle of a range towards the relaxation's point. At the middle the point may
# survive in a child; at the point itself, one child may be nearly the whole node.
_LEAN = 0.35
# A variable whose products are so many times the median hides the others from the splitting, which works in
# single precision.
_OUTLIER = 1e3


def by_outlier(node: BoxNode) -> list[BoxNode]:
    """Branches on a bound of a variable whose products dwarf most others'."""
    model, widths = node.model, node.high - node.low
    weights = np.abs(model.cost[1:, 1:]) @ widths * widths
    if not weights.any():
        return []
    is_outlier = weights > _OUTLIER * np.median(weights[weights > 0])
    facets = np.flatnonzero((model.side != 0) & (node.states == OPEN) & is_outlier[model.variable])
    return _by_slacks(node, facets[:1].tolist()) if len(facets) else []


def by_variable(node: BoxNode, bound: BoxBound) -> list[BoxNode]:
    """Branches on the quadratic variable that the relaxation is most wrong about."""
    model, errors = node.model, np.nan_to_num(bound.errors) * (node.high - node.low >= _LEAST_WIDTH)
    j = errors.argmax()
    if errors[j] <= 0:
        return []
    t = np.clip(np.nan_to_num(bound.point[j]), node.low[j], node.high[j])
    facets = np.flatnonzero((model.side != 0) & (model.variable == j) & (node.states == OPEN))
    if model.is_box_only[j] and len(facets):
        return _by_slacks(node, facets[np.argsort(-model.side[facets] * t)].tolist())
    middle = (node.low[j] + node.high[j]) / 2
    below, above = node.child(2), node.child(2)
    below.high[j] = above.low[j] = round((middle + _LEAN * (t - middle)) / GRID) * GRID
    return [above, below] if t <= middle else [below, above]


def by_slack(node: BoxNode, points: list[KktPoint]) -> list[BoxNode]:
    """Branches on a slack that one of the points needs to be positive before it dominates the node."""
    needs = [missing_slacks(node, point) for point in points]
    slacks = min((k for k in needs if np.all(node.states[k] == OPEN)), key=len, default=np.zeros(0))
    return _by_slacks(node, slacks[:1].tolist()) if len(slacks) else []


def missing_slacks(node: BoxNode, point: KktPoint) -> Indices:
    return np.flatnonzero((node.states != POSITIVE) & point.support)


def _by_slacks(node: BoxNode, slacks: list[int]) -> list[BoxNode]:
    """Either the first slack is zero, or else the second, and so on; or none is."""
    children = [node.child(len(slacks) + 1) for _ in range(len(slacks) + 1)]
    for count, child in enumerate(children):
        child.states[slacks[:count]] = POSITIVE
        child.states[slacks[count : count + 1]] = ZERO
    return children[::-1]
