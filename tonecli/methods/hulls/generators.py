"""From points, rays and lines to facets."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tonecli.exact.bit_sets import bit_set
from tonecli.exact.linear import entries, kernel_basis
from tonecli.exact.rows import Rows, RowSet
from tonecli.methods.enumeration.search import extreme_solutions
from tonecli.methods.enumeration.tall import Quickhull, suits_quickhull
from tonecli.methods.hulls.description import FacetListing
from tonecli.model.outcome import Outcome
from tonecli.model.planes import Planes
from tonecli.model.problem import Generators, Hull
from tonecli.model.trace import Trace
from tonecli.reductions.affine_hull import on_affine_hull
from tonecli.reductions.polar import polar, projected, with_origin
from tonecli.runtime.context import Context


class _Found(NamedTuple):
    # Where it came with no more work, and the generators are points: the extreme ones.
    extreme: list[int] | None = None
    trace: Trace | None = None


def describe_generators(
    generators: Generators, listing: FacetListing, context: Context, *, are_given: bool = True
) -> None:
    """Facet enumeration. Generators that `are_given` by the user have numbers for the result to cite."""
    rows = Rows(generators.rows)
    if not rows:
        return
    found = _find(with_origin(generators), context, listing.set_equations, listing.add)
    listing.trace = found.trace
    if not are_given:
        return
    listing.incidence = lambda planes: _incidence(rows, planes, context)
    if not generators.lines and not rows.directions():
        extreme = found.extreme or _extreme(rows, listing.facets(), context)
        listing.essential = list(extreme)


def describe_solutions(
    solve: Callable[[Context], Outcome], hull: Hull, listing: FacetListing, context: Context
) -> None:
    """The hull of a union of pieces. The checkpoint and the cluster are for the enumeration of those."""
    found = solve(context.auxiliary(is_saved=True)).whole()
    rows = found.vertices.ordered(context.poll) + found.rays.ordered(context.poll) + found.lines
    lines = frozenset(range(len(rows) - len(found.lines), len(rows)))
    generators = projected(Generators(hull.source.variables, rows, lines), hull.keep)
    describe_generators(generators, listing, context.unsaved(), are_given=False)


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
    inner = context.unlimited().streaming(lambda batch: add(reduction.invert_rows(batch.rays)))
    return _Found(trace=extreme_solutions(reduction.problem, inner, is_degenerate=True).whole().trace)


def _incidence(rows: Rows, planes: Planes, context: Context) -> Iterator[list[int]]:
    return rows.incidence(planes.rows.mapped(planes.forms), context.poll)


def _extreme(points: Rows, facets: Planes, context: Context) -> Sequence[int]:
    """The numbers of the extreme points: each is all that the facets through it have in common."""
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
