"""Compresses a network: a cone with sparse equations, and variables split into `forward*backward = 0`.

Such a pair is the positive and the negative part of one net flux. Fluxes whose rows in a basis of the null
space are parallel are proportional in every solution, and become one (Gagneur and Klamt, 2004). The
solutions lie in the subspace that is left, and are a union of faces, so their extreme rays are the same.
"""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from functools import partial
from math import gcd
from typing import NamedTuple

from tonecli.exact.linear import Form, cleared, coprime, dense, numerators, sparse
from tonecli.exact.rows import Rows
from tonecli.exact.sparse import composed, transposed
from tonecli.interruptible import Poll, polled
from tonecli.model.canonical import CanonicalCone, Row
from tonecli.model.forms import affine
from tonecli.reductions.reduction import Reduction, Step
from tonecli.reductions.tableau import SparseTableau

# The entries that elimination may write for each entry of the dense matrix. Past that the equations fill
# in, and few fluxes are proportional.
_FILL = 8

# For each variable that is not zero in it, its value in one unit of a merged variable.
_Merged = dict[int, Fraction]


class _Backward(NamedTuple):
    """The net flux is the forward variable less `weight` times this one."""

    column: int
    weight: Fraction


def compressed(cone: CanonicalCone, poll: Poll) -> Reduction[CanonicalCone]:
    """The cone with its proportional variables merged, and marked if it is a network."""
    pairs, is_sparse = _reversible_pairs(cone), cone.has_sparse_equations
    is_network = len(pairs) == len(cone.conditions) and (
        (is_sparse or bool(pairs)) if cone.t is None else (is_sparse and bool(pairs))
    )
    steps = []
    # Merging may block a reaction or fix its direction, and that may merge others.
    while pairs and 0 < len(merged := _merged_variables(cone, pairs, poll)) < len(cone.columns):
        cone, lift = _substituted(cone, merged, poll)
        steps.append(Step(rows=partial(Rows.mapped, forms=lift)))
        pairs = _reversible_pairs(cone)
    return Reduction(cone._replace(is_network=is_network), *steps)


def _reversible_pairs(cone: CanonicalCone) -> dict[int, _Backward]:
    """The conditions on two variables that have opposite columns in the equations, by their first."""
    columns = transposed(sparse(row.coefficients) for row in cone.rows if row.is_equation)
    pairs, taken = {}, set[int]()
    for condition in cone.conditions:
        if len(condition) != 2 or not taken.isdisjoint(condition) or not columns.keys() >= {*condition}:
            continue
        forward, backward = (columns[j] for j in condition)
        row = next(iter(forward))
        weight = Fraction(-backward.get(row, 0), forward[row])
        if weight > 0 and backward == {k: -weight * a for k, a in forward.items()}:
            pairs[condition[0]] = _Backward(condition[1], weight)
            taken.update(condition)
    return pairs


def _merged_variables(cone: CanonicalCone, pairs: dict[int, _Backward], poll: Poll) -> list[_Merged]:
    """There are none if all are zero, or if the null space takes too long to find."""
    backward = {pair.column for pair in pairs.values()}
    fluxes = [j for j in range(len(cone.columns)) if j not in backward]
    if (null_space := _null_space(cone, fluxes, poll)) is None:
        return []
    # For each direction in the null space, the fluxes along it with their multiples. t stays as it is.
    subsets: dict[frozenset[tuple[int, int]], _Merged] = defaultdict(dict)
    for j in polled(fluxes, poll):
        row, denominator = null_space[j]
        if row and j != cone.t:
            factor = gcd(*row.values()) * (1 if row[min(row)] > 0 else -1)
            subsets[frozenset((k, a // factor) for k, a in row.items())][j] = Fraction(factor, denominator)
    merged = [] if cone.t is None else [{cone.t: Fraction(1)}]
    for subset in subsets.values():
        for sign in (1, -1):
            if all(sign * value > 0 or j in pairs for j, value in subset.items()):
                parts = (
                    (j, abs(value)) if sign * value > 0 else (pairs[j].column, abs(value) / pairs[j].weight)
                    for j, value in subset.items()
                )
                merged.append(dict(parts))
    return sorted(merged, key=min)


def _null_space(
    cone: CanonicalCone, fluxes: list[int], poll: Poll
) -> dict[int, tuple[dict[int, int], int]] | None:
    """Each flux as a form in the independent ones, with its denominator."""
    tableau, width = SparseTableau(poll), len(cone.columns)
    for key, row in enumerate(cone.rows, width):
        if row.is_equation:
            tableau.add(key, affine((j, row.coefficients[j]) for j in fluxes if row.coefficients[j]))
            tableau.equations.add(key)
    while waiting := [key for key in tableau.equations if tableau.rows[key]]:
        key = min(waiting, key=lambda key: len(tableau.rows[key]))
        tableau.pivot(key, min(tableau.rows[key], key=lambda j: len(tableau.holders[j])))
        if tableau.work > _FILL * width * len(cone.rows):
            return None
    return {j: (tableau.rows.get(j, {j: 1}), tableau.denominators.get(j, 1)) for j in fluxes}


def _substituted(cone: CanonicalCone, merged: list[_Merged], poll: Poll) -> tuple[CanonicalCone, list[Form]]:
    """The cone in the merged variables, and the forms that give the old ones."""
    weights = transposed(dict(zip(own, coprime(cleared(own.values())[1]), strict=True)) for own in merged)
    coordinate = {j: next(iter(own)) for j, own in weights.items()}
    rows, places = list[Row](), {}
    for k, row in enumerate(polled(cone.rows, poll)):
        terms = composed(sparse(row.coefficients).items(), weights)
        if terms or not row.is_equation:
            places[k], coordinate[len(cone.columns) + k] = len(rows), len(merged) + len(rows)
            rows.append(row._replace(coefficients=coprime(dense(terms.items(), len(merged)))))
    conditions = (
        tuple(sorted({coordinate[factor] for factor in condition}))
        for condition in cone.conditions
        if coordinate.keys() >= {*condition}
    )
    smaller = CanonicalCone(
        columns=tuple(cone.columns[min(own)] for own in merged),
        rows=tuple(rows),
        conditions=tuple(dict.fromkeys(conditions)),
        t=None if cone.t is None else coordinate[cone.t],
        pattern_order=tuple(places[k] for k in cone.pattern_order if k in places),
    )
    return smaller, numerators([Form(tuple(weights.get(j, {}).items())) for j in range(len(cone.columns))])
