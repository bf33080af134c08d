"""Cutting planes: rows that every solution meets, but that cut off points which break a condition.

They add no vertex to a face that meets every condition, so the optima that are listed stay the same.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, chain
from math import gcd
from typing import NamedTuple

from tonecli.analysis.propagation import SignedBounds, propagate_bounds
from tonecli.exact.linear import cleared
from tonecli.interruptible import Poll
from tonecli.model.forms import Affine, affine
from tonecli.model.problem import Constraint, Program
from tonecli.reductions.reduction import Reduction, Step


class _Share(NamedTuple):
    """A bounded variable scaled to the unit interval, on its way from `start` to `start + span`."""

    variable: int
    start: Fraction | int
    span: Fraction


def with_cuts(program: Program, dual_bound: Fraction | None, poll: Poll) -> Reduction[Program]:
    """Adds clique cuts and knapsack cuts. The `dual_bound` makes a linear objective one more knapsack row."""
    bounds = propagate_bounds(program, poll)
    shares = _shares(program, bounds)
    conflicts: dict[int, set[int]] = {k: set() for k in shares}
    binaries = {}
    for pair in program.conditions:
        if len(pair) == 2 and {*pair} <= shares.keys():
            first, second = (shares[k] for k in pair)
            if first.variable != second.variable:
                conflicts[pair[0]].add(pair[1])
                conflicts[pair[1]].add(pair[0])
            elif first.start + first.span == second.start:
                binaries[first.variable] = first, second
    cliques = (_at_most(1, {shares[k]: 1 for k in clique}) for clique in _cliques(conflicts, poll))
    rows, cost = [c.form for c in program.constraints], program.cost
    if cost.is_linear and dual_bound is not None:
        rows.append(cost.linear_part._replace(constant=cost.constant - dual_bound))
    knapsack_cuts = (_knapsack_cuts(row, binaries, bounds, poll) for row in rows if binaries)
    cuts = tuple(Constraint(form, "cut") for form in chain(cliques, *knapsack_cuts))
    if not cuts:
        return Reduction(program)
    return Reduction(replace(program, constraints=program.constraints + cuts), Step("cuts"))


def _shares(program: Program, bounds: SignedBounds) -> dict[int, _Share]:
    """The factors that measure one variable, as shares of their largest values."""
    factors, shares = {*chain(*program.conditions)}, {}
    for j, variable in enumerate(program.columns):
        for start, slope, _, k in variable.bounds:
            side = 1 if slope > 0 else -1
            if k in factors and (j, -side) in bounds and (length := -bounds[j, -side] - side * start) > 0:
                shares[k] = _Share(j, start, side * length)
    return dict(sorted(shares.items()))


def _cliques(conflicts: dict[int, set[int]], poll: Poll) -> Iterator[list[int]]:
    """Cliques of the conflict graph that cover all of its edges."""
    uncovered = {k: set(own) for k, own in conflicts.items()}
    for first, left in uncovered.items():
        while left:
            poll()
            clique, common = [first], conflicts[first]
            while common:
                clique.append(min(common & left or common))
                common = common & conflicts[clique[-1]]
            for k in clique:
                uncovered[k].difference_update(clique)
            yield clique


def _knapsack_cuts(
    row: Affine, binaries: dict[int, tuple[_Share, _Share]], bounds: SignedBounds, poll: Poll
) -> Iterator[Affine]:
    """For a knapsack row on binary variables: its rounding by the gcd, and a cardinality cut."""
    poll()
    room, weights = row.constant, {}
    for j, a in row.coefficients.items():
        if j in binaries:
            share = next(share for share in binaries[j] if a * share.span < 0)
            room, weights[share] = room + a * share.start, -a * share.span
        elif (bound := bounds.get((j, -1 if a > 0 else 1))) is None:
            return
        else:
            room -= abs(a) * bound
    if len(weights) < 2 or room >= sum(weights.values()):
        return
    denominator, whole = cleared(weights.values())
    step = gcd(*whole)
    if (rounded := room * denominator // step * step) < room * denominator:
        yield _at_most(rounded, dict(zip(weights, whole, strict=True)))
    if min(whole) < max(whole):
        yield _at_most(
            sum(total <= rounded for total in accumulate(sorted(whole))), dict.fromkeys(weights, 1)
        )


def _at_most(limit: int, weights: dict[_Share, int]) -> Affine:
    constant = limit + sum(weight * share.start / share.span for share, weight in weights.items())
    return affine(((share.variable, -weight / share.span) for share, weight in weights.items()), constant)
