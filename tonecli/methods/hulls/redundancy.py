"""The least description of a system without conditions, by one linear program a row at most."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import mul
from typing import NamedTuple

from tonecli.exact.linear import Vector, coprime, dense
from tonecli.exact.rows import Rows
from tonecli.interruptible import polled
from tonecli.methods.enumeration.tall import Clarkson, clarkson_cost
from tonecli.methods.hulls.description import FacetListing
from tonecli.model.forms import affine
from tonecli.model.planes import Planes
from tonecli.model.problem import Constraint, Polyhedron, System
from tonecli.reductions.affine_hull import on_affine_hull
from tonecli.runtime.context import Context

# A small exact linear program takes about a millisecond, and then a microsecond for each entry.
PROGRAM_MICROSECONDS = 1000


class Interior(NamedTuple):
    """A system's rows `(b, *a)` by number, signs last; and a point where all `strict` ones are positive."""

    strict: dict[int, Vector]
    equations: list[Vector]
    point: Vector


def describe_system(system: System, listing: FacetListing, context: Context) -> None:
    context.runs("simplex", "one linear program a row settles it")
    inner = interior(system, context)
    if inner is None:
        return
    reduction = on_affine_hull(Rows(inner.strict.values()), inner.equations, len(inner.point), context.poll)
    flat = reduction.problem
    listing.set_equations(Rows(flat.equations))
    numbers: dict[Vector, list[int]] = {}
    for number, row in zip(inner.strict, flat.rows, strict=True):
        if any(row[1:]):
            numbers.setdefault(row, []).append(number)
    rows, firsts = list(numbers), [equal[0] for equal in numbers.values()]
    given: dict[Vector, list[int]] = {}

    def take(indices: Sequence[int]) -> int:
        facets = reduction.invert_rows(Rows(rows[i] for i in indices))
        given.update(zip(facets, (numbers[rows[i]] for i in indices), strict=True))
        return listing.add(facets)

    point = tuple(inner.point[j] for j in flat.columns)
    find_facets(rows, point, context, take, ([inner.strict[number] for number in firsts], inner.equations))
    count = len(system.constraints)

    def incidence(planes: Planes) -> list[list[int]]:
        return [[number for number in given[row] if number < count] for row in planes]

    listing.incidence = incidence
    if len(system.free) == len(system.variables):
        listing.essential = sorted(equal[0] for equal in given.values())


def interior(system: System, context: Context) -> Interior | None:
    """A point in the relative interior, and the implicit equations. None if the system is empty.

    Each program makes more rows positive, until the sum of those left cannot grow.
    """
    width = 1 + len(system.variables)
    strict, equations = {}, []
    for number, constraint in enumerate(system.constraints):
        context.poll()
        if constraint.is_equation:
            equations.append(constraint.form.row(width - 1))
        else:
            strict[number] = constraint.form.row(width - 1)
    for j in range(width - 1):
        if j not in system.free:
            context.poll()
            strict[len(system.constraints) + j] = tuple(dense([(1 + j, 1)], width))
    origin = tuple(dense([(0, 1)], width))
    if all(row[0] > 0 for row in strict.values()) and not any(row[0] for row in equations):
        return Interior(strict, equations, origin)

    from tonecli.linear import Infeasible, Optimum, Region

    region, point, tight = Region(system, context.poll), (0,) * width, dict(strict)
    while tight or not point[0]:
        total = [-sum(column) for column in polled(zip(*tight.values(), strict=True), context.poll)]
        best = region.minimize(affine(enumerate(total[1:])))
        if isinstance(best, Infeasible):
            return None
        steps = [best.point] if isinstance(best, Optimum) else [best.point, best.ray]
        point = tuple(map(sum, zip(point, *steps, strict=True)))
        loose = [number for number, row in polled(tight.items(), context.poll) if sum(map(mul, row, point))]
        if not loose:
            break
        for number in loose:
            del tight[number]
    strict = {number: row for number, row in strict.items() if number not in tight}
    return Interior(strict, equations + list(tight.values()), coprime(point))


def find_facets(
    rows: Sequence[Vector],
    inside: Vector,
    context: Context,
    take: Callable[[Sequence[int]], int],
    as_given: tuple[Sequence[Vector], Sequence[Vector]] | None = None,
) -> None:
    """Hands `take` the numbers of the rows that give facets. They are distinct, and positive `inside`.

    The same rows `as_given`, beside their equations, are often sparser.
    """
    if not rows:
        return
    given, equations = as_given or (rows, ())
    forced = context.settings.clarkson
    if not (clarkson_cost(rows) <= _program_cost(given) if forced is None else forced):
        _by_programs(given, equations, context, take)
        return

    def take_numbers(found: Rows) -> int:
        return take([number for (number,) in found if number < len(rows)])

    everywhere = tuple(dense([(0, 1)], len(inside)))
    Clarkson(Rows([*rows, everywhere]), inside).finish(context, take_numbers)


def _program_cost(rows: Sequence[Vector]) -> int:
    """Roughly the microseconds of a linear program on these rows."""
    return PROGRAM_MICROSECONDS + sum(len(row) - row.count(0) for row in rows)


def row_cost(rows: Sequence[Vector]) -> int:
    """The same for the test of one row, by the quicker way."""
    return int(min(_program_cost(rows), clarkson_cost(rows))) if rows else 0


def _by_programs(
    rows: Sequence[Vector],
    equations: Sequence[Vector],
    context: Context,
    take: Callable[[Sequence[int]], int],
) -> None:
    """Redundancy removal by linear programs: a row gives a facet if the others let it be negative."""
    from tonecli.linear import Optimum, Region

    size = len(rows[0]) - 1
    forms = [affine(enumerate(row[1:]), row[0]) for row in (*rows, *equations)]
    constraints = tuple(Constraint(form, "", k >= len(rows)) for k, form in enumerate(forms))
    region = Region(Polyhedron(("",) * size, constraints, free=frozenset(range(size))), context.poll)
    dropped: set[int] = set()
    for k in range(len(rows)):
        least = region.minimize(forms[k], ignored=dropped | {size + k})
        if isinstance(least, Optimum) and least.value >= 0:
            dropped.add(size + k)
        else:
            take([k])
