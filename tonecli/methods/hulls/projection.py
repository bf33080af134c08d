"""The projection of a system without conditions on some of its variables.

Elimination is quick where few variables go, and building it up from its own vertices where few stay.
Either can blow up where the other does not, so they take turns, and the first to end gives the answer.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import heapreplace
from operator import mul

from tonecli.exact.linear import Vector, coprime, entries, spread
from tonecli.exact.rows import Rows
from tonecli.methods.hulls.description import FacetListing
from tonecli.methods.hulls.generators import polar_generators
from tonecli.methods.hulls.redundancy import PROGRAM_MICROSECONDS, find_facets, interior, row_cost
from tonecli.model.forms import affine
from tonecli.model.problem import Generators, System
from tonecli.reductions.affine_hull import on_affine_hull
from tonecli.runtime.context import Context

# A method yields the estimated microseconds of its next step, which depend on counts alone.
_Turns = Iterator[int]

# A facet that one of so many new vertices cuts off needs no linear program. Facets come near one another, so
# older vertices seldom do, and testing them all would be quadratic.
_RECENT = 32


def describe_projection(system: System, keep: Sequence[int], listing: FacetListing, context: Context) -> None:
    methods = {
        "variables are eliminated one by one": by_elimination(system, keep, listing, context),
        "linear programs find the projection's vertices": by_vertices(system, keep, listing, context),
    }
    turns = [(0, why) for why in sorted(methods)]
    while (cost := next(methods[turns[0][1]], None)) is not None:
        heapreplace(turns, (turns[0][0] + cost, turns[0][1]))
    context.runs("simplex", turns[0][1])


def by_vertices(system: System, keep: Sequence[int], listing: FacetListing, context: Context) -> _Turns:
    """Lassez's convex hull method: each facet so far is valid, or its linear program finds a new vertex."""
    program = PROGRAM_MICROSECONDS + sum(len(c.form.coefficients) for c in system.constraints)
    yield program
    from tonecli.linear import Optimum, Region, Unbounded

    def projected(row: Vector) -> Vector:
        return coprime([row[0], *(row[1 + j] for j in keep)])

    def beyond(plane: Vector) -> Vector | None:
        least = region.minimize(affine(zip(keep, plane[1:], strict=True), plane[0]))
        if isinstance(least, Unbounded):
            return projected(least.ray)
        return projected(least.point) if isinstance(least, Optimum) and least.value < 0 else None

    region = Region(system, context.poll)
    if (start := region.point()) is None:
        return
    found = [projected(start)]
    valid: set[Vector] = set()
    while True:
        equations, facets = polar_generators(Generators(("",) * len(keep), Rows(found)), context)
        # Setting up an engine is about half a linear program, and Python reads each entry of a facet.
        yield PROGRAM_MICROSECONDS // 2 + len(facets) * len(keep) * 10
        sides = [side for row in equations for side in (row, tuple(-entry for entry in row))]
        is_flat_known = valid.issuperset(sides)
        if is_flat_known:
            listing.set_equations(equations)
        new: list[Vector] = []
        for plane in facets if is_flat_known else sides:
            if plane in valid or any(sum(map(mul, plane, vertex)) < 0 for vertex in new[-_RECENT:]):
                continue
            yield program
            if vertex := beyond(plane):
                new.append(vertex)
                # So the next hull has only a few times as many facets.
                if len(new) * len(keep) > len(found):
                    break
            else:
                valid.add(plane)
                if is_flat_known:
                    listing.add(Rows([plane]))
        if is_flat_known and not new:
            listing.add(facets)
            return
        found += new


def by_elimination(system: System, keep: Sequence[int], listing: FacetListing, context: Context) -> _Turns:
    """Fourier-Motzkin elimination. Equations remove variables first, and no redundant row is multiplied."""
    size, count = len(system.variables), len(system.constraints)
    equalities = sum(c.is_equation for c in system.constraints)
    yield (count + size) * size * (1 + equalities // 8)
    if (inner := interior(system, context)) is None:
        return
    # The kept variables go last, so that an equation leads with one of them only if it has no other.
    order = [0, *(1 + j for j in sorted(set(range(size)) - set(keep))), *(1 + j for j in keep)]
    turned = [Rows(rows).mapped(entries(order)) for rows in (inner.strict.values(), inner.equations)]
    flat = on_affine_hull(turned[0], turned[1], 1 + size, context.poll).problem
    gone = range(1, 1 + size - len(keep))
    kept = [0, *range(gone.stop, 1 + size)]
    listing.set_equations(Rows(flat.equations).where_zero(entries(gone)).mapped(entries(kept)))

    columns, rows = flat.columns, _distinct(flat.rows)
    may_be_redundant = True
    while True:
        context.poll()
        growth = {i: _growth([row[i] for row in rows]) for i, j in enumerate(columns) if j in gone}
        position = min(growth, key=growth.__getitem__, default=None)
        if may_be_redundant and (position is None or growth[position] > 0):
            yield len(rows) * row_cost(rows)
            rows = _facets(rows, tuple(inner.point[order[j]] for j in columns), context)
            may_be_redundant = False
        elif position is None:
            listing.add(Rows(rows).mapped(spread(columns, kept)))
            return
        else:
            yield (len(rows) + max(growth[position], 0)) * len(columns)
            rows, may_be_redundant = _distinct(_eliminated(rows, position, context)), True
            del columns[position]


def _growth(column: list[int]) -> int:
    above, below = sum(entry > 0 for entry in column), sum(entry < 0 for entry in column)
    return above * below - above - below


def _distinct(rows: Iterator[Vector] | Rows) -> list[Vector]:
    return [row for row in dict.fromkeys(rows) if any(row[1:])]


def _eliminated(rows: list[Vector], position: int, context: Context) -> Iterator[Vector]:
    parts = [(row[position], row[:position] + row[position + 1 :]) for row in rows]
    below = [(-weight, rest) for weight, rest in parts if weight < 0]
    for height, rest in parts:
        context.poll()
        if height == 0:
            yield rest
        for depth, other in below if height > 0 else ():
            yield coprime([depth * a + height * b for a, b in zip(rest, other, strict=True)])


def _facets(rows: list[Vector], inside: Vector, context: Context) -> list[Vector]:
    found: list[int] = []

    def take(numbers: Sequence[int]) -> int:
        found.extend(numbers)
        return 0

    find_facets(rows, inside, context, take)
    return [rows[number] for number in sorted(found)]
