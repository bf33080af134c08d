"""`--plot` for critical regions: the laws of one parameter, the partition of two, or a section of more."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from matplotlib.figure import Figure

from tonecli.cli.messages import NotePrinter
from tonecli.exact.digits import decimal_text
from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, Objective, Polyhedron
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
    """A point inside the first region: the origin, where a controller comes to rest, if that is one."""
    names, rows = result.parameters, result.regions[0].inequalities
    point = (Fraction(0),) * len(names)
    if any(row[0] <= 0 for row in rows):
        # Each facet is moved in by the last variable, which is as large as it can be, up to 1.
        constraints = [Constraint(affine([(len(names), -1)], 1), "")]
        for row in rows:
            margin = 0 if tuple(-entry for entry in row) in rows else max(map(abs, row[1:]))
            constraints.append(Constraint(affine(enumerate((*row[1:], -margin)), row[0]), ""))
        system = Polyhedron((*names, ""), tuple(constraints), free=frozenset(range(len(names))))
        found = run(system.with_objective(Objective(True, affine([(len(names), 1)]), {})), one=True)
        point = found.optima[0].x[:-1] if found.optima else point
    return point
