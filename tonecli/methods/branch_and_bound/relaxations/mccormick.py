"""A linear bound, for programs in which few variables are quadratic.

HiGHS proposes weights for the equations of the lifted program, and any weights give a bound on the box of
its unknowns (Neumaier and Shcherbina 2004).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tonecli.methods.branch_and_bound.relaxations.lifted import LiftedProgram
from tonecli.methods.branch_and_bound.relaxations.protocol import Finding, Relaxation
from tonecli.methods.branch_and_bound.spatial.box import Empty, Node
from tonecli.methods.branch_and_bound.spatial.scaled import (
    TINY,
    Floats,
    require_doubles,
    rounding,
    roundoff,
)

# The node is bounded again once a quadratic variable's range has shrunk to this part.
_STALE = 0.7


class Envelopes(Relaxation):
    def __init__(self, program: LiftedProgram) -> None:
        self._program = program

    def improve(self, node: Node, ceiling: float, poll: Callable[[], None]) -> Finding:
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
            raise Empty
        least, self._rates = self._least(cost, weights * scale)
        self._floor = math.nextafter(constant + least, -math.inf) if math.isfinite(least) else -math.inf

        u, products = np.split(values[model.width :], [len(moving)])
        products, (first, second) = products[: len(program.pairs[0])], program.pairs
        wrong = np.abs(cost[program.products]) * (np.abs(u[first] * u[second] - products) + 1e-6)
        errors = np.zeros(model.width)
        np.add.at(errors, moving[np.append(first, second)], np.append(wrong, wrong))
        point = np.append(1, values[: model.width])
        is_promising = bool(point @ model.cost @ point < ceiling + 1e-7 * scale)
        return Finding(self._floor, point[1:], errors, is_promising, scale / math.sqrt(len(cost)))

    def confine(self, node: Node, ceiling: float) -> None:
        """The cost exceeds the floor by the sum of each rate times the way from its cheaper end."""
        gap = (ceiling - self._floor) * (1 + roundoff(0)) + TINY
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
        node.narrow(low[: model.width], high[: model.width])
        walls, margins = np.outer([-np.inf, np.inf], np.ones(len(model.walls))), rounding(model.walls)
        walls[:, program.general] = low[program.walls], high[program.walls]
        walls[:, program.general] += model.walls[program.general, 0]
        node.learn_walls(walls[0] - margins, walls[1] + margins)

    def is_spent(self, node: Node, ceiling: float) -> bool:
        return bool(np.all((node.high - node.low)[self._program.quadratic] >= _STALE * self._widths))

    def for_part(self) -> Envelopes:
        return Envelopes(self._program)

    def _least(self, cost: Floats, weights: Floats) -> tuple[float, Floats]:
        """A limit on the cost, and the rates at which the cost grows from it."""
        rates = cost - weights @ self._matrix
        least = np.minimum(rates * self._low, rates * self._high).sum()
        return float(least - self._error(weights) - roundoff(len(cost)) * np.abs(cost).sum()), rates

    def _error(self, weights: Any) -> Any:
        """More than all roundings in a weighted sum of the equations, and in its value on the box."""
        terms = np.abs(self._matrix) @ np.maximum(np.maximum(-self._low, self._high), 1)
        return roundoff(sum(self._matrix.shape)) * (np.abs(weights) @ terms + 1e-3) + TINY

    def _least_within(self, forms: Floats, low: Floats, high: Floats, gap: float) -> Floats:
        """Each form's limit where the gap is not used up: a knapsack, in which the gap gets a price."""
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
