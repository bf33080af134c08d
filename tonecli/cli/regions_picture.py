"""`--plot` for critical regions: the laws of one parameter, the partition of two, or a section of more."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from matplotlib.figure import Figure

from tonecli.cli.messages import NotePrinter
from tonecli.exact.digits import decimal_text
from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, Polyhedron
from tonecli.model.result import RegionsResult, Result
from tonecli.render.plot.canvas import new_figure
from tonecli.render.plot.geometry import Point
from tonecli.render.plot.regions import laws_figure, partition_figure


def regions_figure(result: RegionsResult, run: Callable[..., Result], notes: NotePrinter) -> Figure:
    """`run` solves a problem in the time that is left."""
    names = result.parameters
    if not (names and result.regions):
        notes.add(f"the picture is empty, as there is no {'region' if names else 'parameter'}")
        return new_figure("The critical regions", result)
    if len(names) == 1:
        return laws_figure(result)
    fixed = _inner_point(result, run)[2:] if names[2:] else ()
    if fixed:
        values = ", ".join(
            f"{name} = {decimal_text(value)}" for name, value in zip(names[2:], fixed, strict=True)
        )
        notes.add(f"the picture shows the first two parameters, at {values}")
    return partition_figure(result, fixed)


def _inner_point(result: RegionsResult, run: Callable[..., Result]) -> Point:
    """A point inside a region: the origin, where a controller comes to rest, or else one of the first."""
    names = result.parameters
    if any(all(row[0] > 0 for row in region.inequalities) for region in result.regions):
        return (Fraction(0),) * len(names)
    sides = (Constraint(affine(enumerate(a), b), "") for b, *a in result.regions[0].inequalities)
    found = run(Polyhedron(names, tuple(sides), free=frozenset(range(len(names)))))
    parts = [[value / len(found.vertices) for value in vertex.x] for vertex in found.vertices]
    parts += ([value / max(map(abs, ray.x)) for value in ray.x] for ray in found.rays)
    return tuple(sum((part[j] for part in parts), Fraction(0)) for j in range(len(names)))
