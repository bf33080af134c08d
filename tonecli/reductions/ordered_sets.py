"""Conditions that are kinks of one argument, as a special ordered set of type 2 (SOS2).

If the factors of a condition differ by u - a, they are max(0, u - a) and max(0, a - u). With many such
breakpoints a, the linear constraints say next to nothing until all of them are decided. So u is written as a
convex combination of the breakpoints, plus a step beyond either end, and each factor as a sum of the weights.
On every face, the constraints then give the convex hull of what is left of the graph,
and deciding one breakpoint decides all on one side of it.

The weights are affine in the variables, and nonnegative on every solution. So the vertices and rays stay.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from fractions import Fraction
from itertools import chain, combinations, count
from operator import mul
from random import Random
from typing import NamedTuple

from tonecli.exact.linear import Vector, kernel_basis
from tonecli.interruptible import Poll, polled
from tonecli.model.forms import Affine, affine
from tonecli.model.problem import Constraint, System
from tonecli.reductions.reduction import Reduction, Step, projection
from tonecli.reductions.tableau import CONSTANT, SparseTableau

_Pair = tuple[int, ...]
_Row = dict[int, int]

# Equations are substituted until they have written so many times the entries that there were. Those that
# define a factor or an argument are short, and need about one pass; the rest could fill every row.
_FILL = 8
# Planes are compared modulo this prime. That only proposes, and goes wrong once in about so many times.
_PRIME = 2**31 - 1


class _Breakpoint(NamedTuple):
    """Of the two factors, `above` is max(0, u - `value`) over `rise`, and `below` the other over `fall`."""

    value: Fraction
    above: int
    rise: Fraction
    below: int
    fall: Fraction


def ordered_sets(system: System, poll: Poll) -> Reduction[System]:
    """For a plain system without an objective. The weights follow its own variables."""
    chains = list(_chains(system, poll))
    if not chains:
        return Reduction(system)
    width, coordinates = len(system.variables), system.coordinates
    replaced = {factor for points in chains for point in points for factor in (point.above, point.below)}
    kept = [k for k in range(len(coordinates)) if k < width or k not in replaced]
    equations, sums, end = list[Affine](), list[Affine](), width
    for points in polled(chains, poll):
        values = sorted({point.value for point in points})
        left, *inner, right = weights = range(end, end := end + len(values) + 2)
        equations.append(affine(((j, 1) for j in inner), -1))
        equations.append(_less(coordinates[points[0].below].times(points[0].fall), [(left, 1)]))
        for value, above, rise, _, _ in points:
            beyond = [(j, own - value) for j, own in zip(inner, values, strict=True) if own > value]
            equations.append(_less(coordinates[above].times(rise), [*beyond, (right, 1)]))
        # A factor is zero exactly where the weights on its side are.
        for k in inner:
            sums.append(affine((j, 1) for j in weights if j < k))
            sums.append(affine((j, 1) for j in weights if j > k))
    place = {k: i if k < width else i + end - width for i, k in enumerate(kept)}
    first, free = len(kept) + end - width, system.free | replaced.intersection(range(width))
    # Solved for the free variables from the definitions on, the other equations stay short in the weights.
    tableau = SparseTableau(poll)
    _substitute(tableau, [equations, _equations(system)], end, free)
    for j in tableau.rows.keys() & free:
        tableau.rows[j][j] = -tableau.denominators[j]
    equations = [
        affine(((j, a) for j, a in row.items() if j != CONSTANT), row.get(CONSTANT, 0))
        for row in tableau.rows.values()
    ]
    reduced = replace(
        system,
        variables=(*system.variables, *("",) * (end - width)),
        constraints=(
            *(system.inequalities[k - width] for k in kept[width:]),
            *(Constraint(form, "") for form in sums),
            *(Constraint(form, "", is_equation=True) for form in equations),
        ),
        conditions=(
            *(tuple(place[k] for k in own) for own in system.conditions if own[0] not in replaced),
            *((k, k + 1) for k in range(first, first + len(sums), 2)),
        ),
        free=free,
    )
    return Reduction(reduced, Step("ordered sets", projection(system)))


def _equations(system: System) -> list[Affine]:
    return [constraint.form for constraint in system.constraints if constraint.is_equation]


def _substitute(
    tableau: SparseTableau, groups: Sequence[Sequence[Affine]], first_key: int, columns: Set[int]
) -> None:
    """Adds the equations, and solves each for one of the columns: group by group, the short ones first."""
    unused = count(first_key)
    keyed = [{next(unused): form for form in group} for group in groups]
    for key, form in chain(*(group.items() for group in keyed)):
        tableau.add(key, form)
        tableau.equations.add(key)
    rows = tableau.rows
    most_work = _FILL * sum(map(len, rows.values()))
    for group in keyed:
        for key in sorted(group, key=lambda key: len(rows[key])):
            if tableau.work <= most_work and (own := [j for j in rows[key] if j in columns]):
                tableau.pivot(key, min(own, key=lambda j: (len(tableau.holders[j]), j)))


def _less(form: Affine, terms: Sequence[tuple[int, Fraction | int]]) -> Affine:
    return Affine({**form.coefficients, **{j: Fraction(-a) for j, a in terms}}, form.constant)


def _chains(system: System, poll: Poll) -> Iterator[list[_Breakpoint]]:
    """The breakpoints of each argument that has several, in rising order.

    The slopes of a condition's factors span a plane, and the argument is where two such planes meet. So it is
    found however the rows are scaled, and whatever the equations define.
    """
    uses = Counter(chain(*system.conditions))
    pairs = [pair for pair in system.conditions if len(pair) == 2 and uses[pair[0]] == uses[pair[1]] == 1]
    if len(pairs) < 2:
        return
    factors = _Factors(system, pairs, poll)
    waiting = {pair: plane for pair in polled(pairs, poll) if any(plane := factors.plane(pair))}
    while waiting:
        poll()
        own, (a, b, c, d, e, f) = waiting.popitem()
        dual = f, -e, d, c, -b, a
        met = [pair for pair, plane in waiting.items() if not sum(map(mul, dual, plane)) % _PRIME]
        for other in polled(met, poll):
            if argument := factors.shared_argument(own, other):
                points = sorted(filter(None, (factors.breakpoint(pair, argument) for pair in (own, *met))))
                if points[0].value < points[-1].value:
                    for point in points:
                        waiting.pop((min(point.above, point.below), max(point.above, point.below)), None)
                    yield points
                    break


class _Factors:
    """The factors of some conditions, with the equations substituted."""

    def __init__(self, system: System, pairs: Sequence[_Pair], poll: Poll) -> None:
        width, tableau = len(system.variables), SparseTableau(poll)
        keys = {factor: width + factor for factor in chain(*pairs)}
        for factor, key in keys.items():
            tableau.add(key, system.coordinates[factor])
        _substitute(tableau, [_equations(system)], width + len(system.coordinates), set(range(width)))
        self._poll = poll
        self._rows = {factor: tableau.rows[key] for factor, key in keys.items()}
        self._denominators = {factor: tableau.denominators[key] for factor, key in keys.items()}
        # The constant comes last, and does not move.
        bits = Random(0).getrandbits
        self._directions = [[*(bits(_PRIME.bit_length()) for _ in range(width)), 0] for _ in range(4)]

    def plane(self, pair: _Pair) -> list[int]:
        """The span of the two slopes along four random directions, in Pluecker coordinates."""
        rows = (self._rows[factor] for factor in pair)
        x, y = (
            [sum(map(mul, row.values(), map(d.__getitem__, row))) for d in self._directions] for row in rows
        )
        return [(x[i] * y[j] - x[j] * y[i]) % _PRIME for i, j in combinations(range(4), 2)]

    def shared_argument(self, pair: _Pair, other: _Pair) -> _Row | None:
        """The slope of a difference of the pair's factors, with positive weights, in the other's plane."""
        first, second, *rest = (self._rows[factor] for factor in (*pair, *other))
        for a, b, _, _ in self._dependences(first, second, *rest):
            if a * b < 0:
                return {j: a * first.get(j, 0) + b * second.get(j, 0) for j in {*first, *second} - {CONSTANT}}
        return None

    def breakpoint(self, pair: _Pair, argument: _Row) -> _Breakpoint | None:
        for *weights, scale in self._dependences(*(self._rows[factor] for factor in pair), argument):
            if scale and weights[0] * weights[1] < 0:
                (fall, below), (rise, above) = sorted(
                    zip((Fraction(-a, scale) for a in weights), pair, strict=True)
                )
                value = -rise * self._rows[above].get(CONSTANT, 0) - fall * self._rows[below].get(CONSTANT, 0)
                return _Breakpoint(
                    value, above, rise * self._denominators[above], below, -fall * self._denominators[below]
                )
        return None

    def _dependences(self, *rows: _Row) -> list[Vector]:
        """The weights under which the slopes add up to zero."""
        columns = sorted(set(chain(*rows)) - {CONSTANT})
        return kernel_basis(([row.get(j, 0) for row in rows] for j in columns), len(rows), self._poll)
