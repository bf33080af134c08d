"""A two-player game as a system whose vertices are its extreme equilibria.

They come back as points (*x, *y, *payoffs).
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from operator import mul, sub

from tonecli.exact.linear import Vector, coprime
from tonecli.exact.rows import Rows
from tonecli.interruptible import Poll, never, polled
from tonecli.model.forms import Affine, affine
from tonecli.model.outcome import Outcome
from tonecli.model.problem import Constraint, Game, Polyhedron, System
from tonecli.reductions.reduction import Reduction, Step
from tonecli.runtime.context import Context

# A payoff is an outlier if it lies this many times further below its column's median than most do.
# Ordinary spread stays far below that, and lifting such a payoff would cost the others three digits.
_FAR = 1000
# The most by which the two players' usual payoffs may differ in scale. A factor of 16 costs doubles only
# four bits, and below it the stated numbers are kept, which are shorter.
_UNEVEN = 16


def best_responses(game: Game, poll: Poll = never, *, is_balanced: bool = False) -> Reduction[System]:
    """The best-response polytopes x, y >= 0, Ay <= 1, B'x <= 1, with a condition for each strategy.

    A and B are the payoffs, shifted to be positive. The origin is a vertex too, and is no equilibrium.
    With `is_balanced`, floating point is spared outliers, and payoffs of very different scales.
    """
    rows, usual = [], None
    for (unit, payoffs), first in zip(game.cleared_payoffs(poll), (len(game.row_labels), 0), strict=True):
        shifts = _shifts(payoffs, is_balanced, poll)
        gains = [list(map(sub, row, shifts)) for row in polled(payoffs, poll)]
        positive = sorted(gain for row in polled(gains, poll) for gain in row if gain > 0) or [unit]
        least, median = positive[0], positive[len(positive) // 2]
        if is_balanced and usual and not usual / _UNEVEN < Fraction(median, unit) < usual * _UNEVEN:
            unit = round(median / usual) or 1
        usual = Fraction(median, unit)
        for row in gains:
            poll()
            terms = {j: Fraction(-gain - least, unit) for j, gain in enumerate(row, first) if gain != -least}
            rows.append(Affine(terms, Fraction(1)))
    return Reduction(_system(game, rows), _equilibria("best responses", game, [1] * len(rows)))


def zero_sum(game: Game, factors: Sequence[int], poll: Poll = never) -> Reduction[System]:
    """A zero-sum game in disguise as the monotone LCP Ay <= 1, A'x >= 1 with A > 0.

    With each row of B and then each column of A, in integers, times its factor, their sum must be a term
    for the row plus one for the column. Neither changes a best response, and the factors rescale x and y.
    """
    m, ((_, A), (_, B)) = len(game.row_labels), game.payoffs
    by_column = [a * factor + factors[0] * b[0] for a, factor, b in zip(A[0], factors[m:], B, strict=True)]
    A = [tuple(map(sub, map(mul, row, factors[m:]), by_column)) for row in polled(A, poll)]
    low, high = min(map(min, A)), max(map(max, A))
    shift = (high - low or 1) - low
    rows = [affine(enumerate((-a - shift for a in row), m), 1) for row in polled(A, poll)]
    rows += [
        affine(enumerate(a + shift for a in column), -1) for column in polled(zip(*A, strict=True), poll)
    ]
    return Reduction(_system(game, rows), _equilibria("zero-sum form", game, factors))


def _system(game: Game, rows: Sequence[Affine]) -> System:
    m, n = len(game.row_labels), len(game.column_labels)
    slacks = [f"r{i + 1}" for i in range(m)] + [f"c{j + 1}" for j in range(n)]
    return Polyhedron(
        variables=tuple([f"x{i + 1}" for i in range(m)] + [f"y{j + 1}" for j in range(n)]),
        constraints=tuple(map(Constraint, rows, slacks)),
        conditions=tuple((strategy, m + n + strategy) for strategy in range(m + n)),
    )


def _shifts(payoffs: Sequence[Vector], spares_outliers: bool, poll: Poll) -> list[int]:
    """The constant to take from each column of payoffs.

    A constant taken from a column changes no best response. The less is left, the better a search steers.
    Lifting an outlier would drown the rest of its column, and one positive row bounds the polytope.
    """
    columns = [sorted(column) for column in polled(zip(*payoffs, strict=True), poll)]
    middle = len(payoffs) // 2
    depths = sorted(column[middle] - column[middle // 2] for column in columns)
    reach = _FAR * depths[len(depths) // 2]
    usual = [next(value for value in column if value >= column[middle] - reach) for column in columns]
    if spares_outliers and reach and any(min(map(sub, row, usual)) >= 0 for row in payoffs):
        return usual
    return [column[0] for column in columns]


def _equilibria(name: str, game: Game, factors: Sequence[int]) -> Step:
    (p, A), (q, B) = game.payoffs

    def equilibrium(vertex: Vector) -> Vector:
        weights = list(map(mul, vertex[1:], factors))
        x, y = coprime(weights[: len(A)]), coprime(weights[len(A) :])
        # Every strategy in use earns the same.
        a, b = A[x.index(max(x))], B[y.index(max(y))]
        for_x, for_y = sum(y) * p * q, sum(x) * p * q
        payoffs = sum(map(mul, a, y)) * sum(x) * q, sum(map(mul, b, x)) * sum(y) * p
        return coprime([sum(x) * for_x, *[v * for_x for v in x], *[v * for_y for v in y], *payoffs])

    def whole(outcome: Outcome, context: Context) -> Outcome:
        rows, late = context.limits.as_many_as_fit(map(equilibrium, outcome.vertices))
        return outcome._replace(vertices=Rows(rows), reason=outcome.reason or late)

    return Step(name, lambda vertices: Rows(map(equilibrium, vertices)), whole)
