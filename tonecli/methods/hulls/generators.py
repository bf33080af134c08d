"""From points, rays and lines to facets."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from tonecli.exact.bit_sets import bit_set
from tonecli.exact.linear import entries, kernel_basis
from tonecli.exact.rows import Rows, RowSet
from tonecli.methods.enumeration.solutions import extreme_solutions
from tonecli.methods.enumeration.tall import Quickhull, suits_quickhull
from tonecli.methods.hulls.description import Description
from tonecli.model.errors import Stopped
from tonecli.model.hull import Generators
from tonecli.model.planes import Planes
from tonecli.model.trace import Trace
from tonecli.reductions.affine_hull import on_affine_hull
from tonecli.reductions.polar import polar
from tonecli.runtime.context import Context


class _Found(NamedTuple):
    # Where it came with no more work, and the generators are points: the extreme ones.
    extreme: list[int] | None = None
    trace: Trace | None = None


def projected(generators: Generators, keep: tuple[int, ...] | None) -> Generators:
    """The rows come as Rows."""
    rows = generators.rows if isinstance(generators.rows, Rows) else Rows(generators.rows)
    if keep is None:
        return replace(generators, rows=rows)
    names = tuple(generators.variables[j] for j in keep)
    return Generators(names, rows.mapped(entries([0, *(1 + j for j in keep)])), generators.lines)


def with_origin(generators: Generators) -> Generators:
    """Directions alone span a cone. No row at all is the empty set."""
    rows = Rows(generators.rows)
    if not rows or rows.points():
        return generators
    return replace(generators, rows=rows + Rows([(1, *(0 for _ in generators.variables))]))


def describe_generators(
    generators: Generators, description: Description, context: Context, *, are_given: bool = True
) -> None:
    """Generators that `are_given` by the user have numbers, which the result may refer to."""
    rows = Rows(generators.rows)
    if not rows:
        return
    found = _find(with_origin(generators), context, description.set_equations, description.add)
    description.trace = found.trace
    if not are_given:
        return
    description.incidence = lambda planes: _incidence(rows, planes, context)
    if not generators.lines and not rows.directions():
        extreme = found.extreme or _extreme(rows, description.facets(), context)
        description.essential = list(extreme)


def polar_generators(generators: Generators, context: Context) -> tuple[Rows, Rows]:
    """The equations and the facets, of which 1 >= 0 may be one."""
    equations, facets = RowSet(), RowSet()
    _find(generators, context.auxiliary(), equations.add, lambda rows: len(facets.add(rows)))
    return equations.close(), facets.close()


def _find(
    generators: Generators,
    context: Context,
    set_equations: Callable[[Rows], object],
    add: Callable[[Rows], int],
) -> _Found:
    rows = Rows(generators.rows)
    context.record.chain = ("polar",)
    if suits_quickhull(len(rows), rows.width, context):
        engine = Quickhull(rows, sorted(generators.lines))

        def take(facets: Rows) -> int:
            set_equations(engine.lines)
            return add(facets)

        if engine.run(context, take):
            set_equations(engine.lines)
            return _Found(engine.facet_rows)
    normals = kernel_basis(rows, rows.width, context.poll)
    flat = on_affine_hull(Rows(), normals, rows.width, context.poll).problem
    set_equations(Rows(flat.equations))
    reduction = polar(generators, flat.columns)
    # The description counts the results, as it leaves out 1 >= 0.
    found = extreme_solutions(
        reduction,
        context.with_options({"max_results": None}),
        lambda batch: add(reduction.invert(batch.rays)),
        is_degenerate=True,
    )
    if found.reason:
        raise Stopped(found.reason)
    return _Found(trace=found.trace)


def _incidence(rows: Rows, planes: Planes, context: Context) -> Iterator[list[int]]:
    return rows.incidence(planes.rows.mapped(planes.forms), context.poll)


def _extreme(points: Rows, facets: Planes, context: Context) -> Sequence[int]:
    """A point is extreme if it is all that the facets through it have in common."""
    first: dict[tuple[int, ...], int] = {}
    for number, point in enumerate(points.mapped(entries(range(points.width)))):
        first.setdefault(point, number)
    numbers = list(first.values())
    if not facets:
        return numbers
    faces: dict[int, int] = {}
    unsettled = set(range(len(numbers)))
    for on_facet in _incidence(points.take(numbers), facets, context):
        if not unsettled:
            break
        if doubtful := unsettled.intersection(on_facet):
            context.poll()
            bits = bit_set(on_facet)
            for i in doubtful:
                faces[i] = faces.get(i, bits) & bits
                if faces[i] == 1 << i:
                    unsettled.remove(i)
                    del faces[i]
    return [number for i, number in enumerate(numbers) if i not in unsettled]
