"""Simple bounds on variables, and what follows from them for a concave term."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from tonecli.exact.linear import Vector
from tonecli.model.cost import Cost
from tonecli.model.forms import Affine
from tonecli.model.outcome import Outcome
from tonecli.model.points import Multipliers, Pricing, multipliers_at
from tonecli.model.problem import Objective, Program, System
from tonecli.reductions.reduction import Reduction, Step
from tonecli.runtime.context import Context

# A longer condition splits a face into so many that it costs the search more than it saves.
_MOST_FACTORS = 3


class _BoundAt(NamedTuple):
    """A bound on a variable, and the coordinate that is zero there."""

    value: Fraction | int
    coordinate: int


class _Excess(NamedTuple):
    """At a bound the square is steeper than its secant, and that bound's multiplier makes up for it."""

    variable: int
    bound: tuple[int, int]
    slack: int
    excess: Fraction


def boxes(problem: System) -> dict[int, tuple[_BoundAt, _BoundAt]]:
    """The tightest lower and upper bound of each variable that has both, and has them from no equation."""
    return {
        j: (_BoundAt(low.value, low.coordinate), _BoundAt(high.value, high.coordinate))
        for j, variable in enumerate(problem.columns)
        if (low := variable.lower) and (high := variable.upper)
        if low.coordinate is not None and high.coordinate is not None
    }


def blocked_concave_terms(problem: Program) -> Reduction[Program]:
    """A program with the same optima, which must exist, and fewer other Kuhn-Tucker points.

    Where the cost is strictly concave along x, something must block x at an optimum: a condition.
    If only its bounds can, x is at one of them, and there the square equals its secant. With the secant
    in its place, a point is stationary only if the other bound is no better.

    On a box, the same goes where the cost is linear along x: an optimum with x between its bounds
    lies inside a segment of optima, so it is not extreme.
    """
    width, cost = len(problem.variables), problem.cost
    blocking: defaultdict[int, list[int]] = defaultdict(list)
    coupled: set[int] = set()
    for coordinate, inequality in enumerate(problem.inequalities, width):
        for j in inequality.form.coefficients:
            blocking[j].append(coordinate)
        if len(inequality.form.coefficients) > 1:
            coupled.update(inequality.form.coefficients)
    tied = {j for c in problem.constraints if c.is_equation for j in c.form.coefficients}
    box = boxes(problem)
    is_box = not coupled and not tied and all(low.value < high.value for low, high in box.values())
    conditions, excesses = [], []
    gradient, constant = list(cost.gradient), cost.constant
    for j, row in enumerate(cost.gradient):
        half = row.coefficients.get(j, Fraction(0)) / 2
        if half > 0 or j in tied or (half == 0 and not (is_box and j in box)):
            continue
        if j in box and j not in coupled:
            low, high = box[j]
            conditions.append(tuple(sorted((low.coordinate, high.coordinate))))
            others = {i: value for i, value in row.coefficients.items() if i != j}
            gradient[j] = Affine(others, row.constant + half * (low.value + high.value))
            constant -= half * low.value * high.value
            for own, other in ((low, high), (high, low)):
                if half and (slack := own.coordinate - width) >= 0:
                    rate = half / problem.inequalities[slack].form.coefficients[j]
                    excesses.append(
                        _Excess(j, own.value.as_integer_ratio(), slack, rate * (own.value - other.value))
                    )
        elif len(factors := [j] * (j not in problem.free) + blocking[j]) <= _MOST_FACTORS:
            conditions.append(tuple(factors))
    objective = Objective.of(Cost(tuple(gradient), constant))
    reduced = replace(problem, conditions=tuple(conditions), objective=objective)

    def with_own_multipliers(outcome: Outcome, _: Context) -> Outcome:
        if not (outcome.multipliers and excesses):
            return outcome
        return outcome._replace(multipliers=partial(_without_secants, excesses, outcome.multipliers))

    return Reduction(reduced, Step("concave terms", outcome=with_own_multipliers))


def _without_secants(excesses: Sequence[_Excess], pricing: Pricing, optimum: Vector) -> Multipliers:
    found = multipliers_at(optimum, pricing)
    values = list(found.inequalities)
    for j, (numerator, denominator), slack, excess in excesses:
        if optimum[1 + j] * denominator == optimum[0] * numerator:
            # Where optima are many, most of these are zero, and a sum of Fractions is slow.
            values[slack] = values[slack] + excess if values[slack] else excess
    return found._replace(inequalities=tuple(values))
