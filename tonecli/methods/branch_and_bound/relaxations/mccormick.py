"""The McCormick relaxation: a linear bound, for programs in which few variables are quadratic.

HiGHS proposes multipliers for the equations of the lifted program. Any multipliers give a true bound on the
box of its unknowns, once every rounding is taken off (Neumaier and Shcherbina 2004).
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from tonecli.interruptible import Poll
from tonecli.methods.branch_and_bound.relaxations.lifted import LiftedProgram
from tonecli.methods.branch_and_bound.relaxations.protocol import BoxBound, BoxRelaxation
from tonecli.methods.branch_and_bound.spatial.box import BoxNode, EmptyNode
from tonecli.methods.branch_and_bound.spatial.scaled import (
    TINY,
    Floats,
    require_doubles,
    rounding,
    roundoff,
)

# The node is solved again once a quadratic variable's range has shrunk to this part: the envelopes' error
# goes with the square of the width, so it has then halved.
_STALE = 0.7


class McCormick(BoxRelaxation):
    def __init__(self, program: LiftedProgram) -> None:
        self._program = program

    def improve(self, node: BoxNode, cutoff: float, poll: Poll) -> BoxBound:
        program = self._program
        model, moving = node.model, program.quadratic
        self._widths = (node.high - node.low)[moving]
        self._matrix, self._low, self._high = program.at(node)
        constant, cost = program.cost_at(node)
        scale = float(np.abs(cost) @ (self._high - self._low)) + TINY
        weights, values, self._basis, ray = program.proposed(
            self._matrix, self._low, self._high, cost / scale, poll
        )
        if max(self._least(0 * cost, sign * ray)[0] for sign in (1, -1)) > 0:
            raise EmptyNode
        least, self._rates = self._least(cost, weights * scale)
        self._dual_bound = math.nextafter(constant + least, -math.inf) if math.isfinite(least) else -math.inf

        u, products = np.split(values[model.width :], [len(moving)])
        products, (first, second) = products[: len(program.pairs[0])], program.pairs
        wrong = np.abs(cost[program.products]) * (np.abs(u[first] * u[second] - products) + 1e-6)
        errors = np.zeros(model.width)
        np.add.at(errors, moving[np.append(first, second)], np.append(wrong, wrong))
        point = np.append(1, values[: model.width])
        is_promising = bool(point @ model.cost @ point < cutoff + 1e-7 * scale)
        return BoxBound(self._dual_bound, point[1:], errors, is_promising, scale / math.sqrt(len(cost)))

    def tighten_bounds(self, node: BoxNode, cutoff: float) -> None:
        """Reduced-cost tightening: no unknown may go so far from its cheaper bound that it uses the gap."""
        gap = (cutoff - self._dual_bound) * (1 + roundoff(0)) + TINY
        if not 0 < gap < math.inf:
            return
        rates, low, high = self._rates, self._low, self._high
        reach = gap / np.maximum(np.abs(rates), TINY) * (1 + roundoff(0)) + roundoff(0) * (
            np.abs(low) + np.abs(high)
        )
        low, high = (
            np.where(rates < 0, np.fmax(low, high - reach), low),
            np.where(rates > 0, np.fmin(high, low + reach), high),
        )
        program, model = self._program, node.model
        wanted = np.flatnonzero(np.isin(self._basis, program.watched))
        require_doubles(2 * self._matrix.size)
        try:
            weights = np.linalg.solve(self._matrix[:, self._basis].T, np.eye(len(self._basis))[:, wanted]).T
        except np.linalg.LinAlgError:
            weights, wanted = np.zeros((0, len(self._matrix))), wanted[:0]
        # Each basic unknown is written in the others.
        basic, forms = self._basis[wanted], -weights @ self._matrix
        forms[np.arange(len(basic)), basic] += 1
        errors = self._error(weights)
        least, most = (self._least_within(sign * forms, low, high, gap) - errors for sign in (1, -1))
        low[basic], high[basic] = np.fmax(low[basic], least), np.fmin(high[basic], -most)
        node.intersect(low[: model.width], high[: model.width])
        slacks, margins = np.outer([-np.inf, np.inf], np.ones(len(model.slacks))), rounding(model.slacks)
        slacks[:, program.general] = low[program.slacks], high[program.slacks]
        slacks[:, program.general] += model.slacks[program.general, 0]
        node.learn_slacks(slacks[0] - margins, slacks[1] + margins)

    def has_stalled(self, node: BoxNode, cutoff: float) -> bool:
        return bool(np.all((node.high - node.low)[self._program.quadratic] >= _STALE * self._widths))

    def for_child(self) -> McCormick:
        return McCormick(self._program)

    def _least(self, cost: Floats, weights: Floats) -> tuple[float, Floats]:
        """A lower bound on the cost, and the reduced costs."""
        rates = cost - weights @ self._matrix
        least = np.minimum(rates * self._low, rates * self._high).sum()
        return float(least - self._error(weights) - roundoff(len(cost)) * np.abs(cost).sum()), rates

    def _error(self, weights: Any) -> Any:
        """More than all roundings in a weighted sum of the equations, and in its value on the box."""
        terms = np.abs(self._matrix) @ np.maximum(np.maximum(-self._low, self._high), 1)
        return roundoff(sum(self._matrix.shape)) * (np.abs(weights) @ terms + 1e-3) + TINY

    def _least_within(self, forms: Floats, low: Floats, high: Floats, gap: float) -> Floats:
        """A lower bound on each form where the gap is not used up, from the dual of that knapsack."""
        signs = np.where(self._rates < 0, -1, 1)
        start, rates = np.where(signs < 0, self._high, self._low), np.abs(self._rates)
        spans = np.where(signs < 0, start - low, high - start)
        falls = np.maximum(-forms * signs, 0)
        ratios = falls / np.maximum(rates, TINY)
        order = np.argsort(-ratios, axis=1)
        is_paid = np.cumsum((rates * spans)[order], axis=1) >= gap
        prices = np.where(is_paid, np.take_along_axis(ratios, order, axis=1), 0).max(axis=1)
        lost = prices * gap + np.maximum(falls - prices[:, None] * rates, 0) @ spans
        terms = np.abs(forms) @ (np.abs(start) + spans) + lost
        least: Floats = forms @ start - lost - roundoff(len(start)) * terms
        return least
