"""The branching rules for a box. Each returns the children, the most promising last."""

from __future__ import annotations

import numpy as np

from tonecli.methods.branch_and_bound.relaxations.protocol import BoxBound
from tonecli.methods.branch_and_bound.spatial.box import GRID, OPEN, POSITIVE, ZERO, BoxNode
from tonecli.methods.branch_and_bound.spatial.exact import KktPoint
from tonecli.methods.branch_and_bound.spatial.scaled import TINY, Indices

# A narrower range is not split: a square varies over it by 2^-40, which rounding errors hide.
_LEAST_WIDTH = 2.0**-20
# How far a split moves from the middle of a range towards the relaxation's point. At the middle the point may
# survive in a child; at the point itself, one child may be nearly the whole node.
_LEAN = 0.35
# A variable whose products are so many times the median hides the others from the splitting, which works in
# single precision.
_OUTLIER = 1e3
# A smaller violation of a condition may be no more than the error of the unconverged semidefinite iterate.
_VIOLATION = 0.01
# Each variable counts with this part of the mean error beside its own, as a linear one has none.
_EVEN = 0.1


def by_outlier(node: BoxNode) -> list[BoxNode]:
    """Branches on a bound of a variable whose products dwarf most others'."""
    model, widths = node.model, node.high - node.low
    weights = np.abs(model.cost[1:, 1:]) @ widths * widths
    if not weights.any():
        return []
    is_outlier = weights > _OUTLIER * np.median(weights[weights > 0])
    facets = np.flatnonzero((model.side != 0) & (node.states == OPEN) & is_outlier[model.variable])
    return _by_slacks(node, facets[:1].tolist()) if len(facets) else []


def by_condition(node: BoxNode, bound: BoxBound) -> list[BoxNode]:
    """Branches on a condition that the relaxation's point violates, weighted by its variables' errors."""
    factors, is_open = node.unmet_conditions()
    if not len(factors):
        return []
    rows, point, errors = node.model.slacks, np.nan_to_num(bound.point), np.nan_to_num(bound.errors)
    slopes = np.abs(rows[:, 1:])
    weights = slopes @ (np.abs(errors) + _EVEN * np.abs(errors).mean() + TINY) / (slopes.sum(axis=1) + TINY)
    # How far each slack is on the way from zero to its upper bound.
    values = rows @ np.append(1, point) / np.maximum(node.slack_upper_bounds(), TINY)
    values = np.where(is_open, values.take(factors, mode="clip"), np.inf)
    violations = values.min(axis=1)
    scores = (
        (weights.take(factors, mode="clip") * is_open).sum(axis=1) * violations * (violations > _VIOLATION)
    )
    if not scores[worst := scores.argmax()] > 0:
        return []
    own = factors[worst, is_open[worst]]
    return _by_slacks(node, own[np.argsort(values[worst, is_open[worst]])].tolist(), or_none=False)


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


def _by_slacks(node: BoxNode, slacks: list[int], or_none: bool = True) -> list[BoxNode]:
    """Either the first slack is zero, or else the second, and so on; or, with `or_none`, none is."""
    children = [node.child(len(slacks) + or_none) for _ in range(len(slacks) + or_none)]
    for count, child in enumerate(children):
        child.states[slacks[:count]] = POSITIVE
        child.states[slacks[count : count + 1]] = ZERO
    return children[::-1]
