"""`--plot` for a hull: the set itself in up to three variables, else its projection on the first three."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import cast

from matplotlib.figure import Figure

from tonecli.cli.messages import NotePrinter
from tonecli.exact.linear import fractions
from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, Generators, Hull
from tonecli.model.result import HullResult, Result
from tonecli.render.hulls import as_problem
from tonecli.render.plot.canvas import new_figure
from tonecli.render.plot.geometry import Point, Shape, shapes
from tonecli.render.plot.plane import plane_figure
from tonecli.render.plot.solid import solid_figure
from tonecli.render.plot.window import window_for

# More dots only blacken the picture, and swell an SVG file.
_MOST_DOTS = 2000


def hull_figure(problem: Hull, result: Result, run: Callable[..., Result], notes: NotePrinter) -> Figure:
    """`run` solves a problem in the time that is left."""
    keep = (problem.keep or tuple(range(len(problem.variables))))[:3]
    if len(problem.variables) > 3 and not result.reason:
        notes.add("the picture shows the projection on the first three variables")
        problem = replace(problem, keep=keep)
        result = run(problem)
    if not result.reason:
        system = as_problem(cast("HullResult", result))
        if len(keep) == 1:
            level = Constraint(affine([(1, 1)]), "", is_equation=True)
            system = replace(
                system, variables=(*system.variables, ""), constraints=(*system.constraints, level)
            )
        whole, dots = run(system, pieces=True), _dots(problem, keep)
        if len(keep) < 3 and not whole.reason:
            return plane_figure(system, result, whole, None, dots, "The hull")
        window = window_for([*shapes(whole), Shape(dots, [])], 3)
        if whole.rays or whole.lines:
            frame = [affine([(j, 1)], -scale.low) for j, scale in enumerate(window)]
            frame += [affine([(j, -1)], scale.high) for j, scale in enumerate(window)]
            constraints = (*system.constraints, *(Constraint(side, "") for side in frame))
            whole = run(replace(system, constraints=constraints))
        if not whole.reason:
            title = "The hull" if whole.vertices else "Infeasible"
            return solid_figure(title, result, system, whole.vertices.rows, window, dots)
    notes.add("the picture is empty, as the whole hull was not found in time")
    return new_figure("The hull", result)


def _dots(problem: Hull, keep: tuple[int, ...]) -> list[Point]:
    """The input points, or evenly many of them."""
    rows = problem.source.rows if isinstance(problem.source, Generators) else ()
    chosen = (fractions(row) for row in rows[:: len(rows) // _MOST_DOTS + 1] if row[0])
    return [tuple(point[j] for j in keep) + (0 * point[0],) * (len(keep) == 1) for point in chosen]
