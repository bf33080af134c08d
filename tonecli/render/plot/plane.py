"""A problem in two variables: its feasible set, its pieces, and its optimum on the objective's contours."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from tonecli import kinds
from tonecli.exact.digits import decimal_text, exact_text
from tonecli.exact.linear import cleared, fractions
from tonecli.model.problem import Program, System
from tonecli.model.result import Result
from tonecli.render.plot.canvas import COLOURS, FEASIBLE, new_figure, piece_style
from tonecli.render.plot.geometry import Point, Shape, clipped, hull, shapes
from tonecli.render.plot.window import Scale, window_for

# How many windows away a ray is taken to end.
_FAR = 10**12


def plane_figure(
    problem: System,
    result: Result,
    feasible: Result,
    solutions: Result | None,
    dots: Sequence[Point] = (),
    title: str = "",
) -> Figure:
    """The picture. `feasible` answers the constraints alone, and `solutions` has the pieces, if any."""
    figure = new_figure(_title(problem, result, title), result)
    axes = figure.add_subplot()
    regions, pieces = shapes(feasible), shapes(solutions) if solutions else []
    marks = [point.x for point in result.optima] + [point.x for point in result.kkt_points or ()]
    marks += [result.witness.x] if result.witness else []
    window = window_for(regions + pieces + [Shape(marks, [])])

    if isinstance(problem, Program):
        _draw_contours(axes, problem, result.objective, window)
    for region in regions:
        _draw_shape(
            axes, region, window, FEASIBLE, "relaxation" if problem.integers else "feasible set", width=1
        )
    # The vertices of a relaxation are no solutions.
    vertices = [
        point for shape in (pieces if problem.integers else pieces or regions) for point in shape.points
    ]
    if len(pieces) > len(COLOURS) and all(len(points) == 1 and not rays for points, rays in pieces):
        _mark(axes, vertices, window, marker="o", color=COLOURS[0], markersize=5, label="solution")
    else:
        for index, piece in enumerate(pieces):
            colour, name = piece_style(index, len(pieces))
            _draw_shape(axes, piece, window, colour, name, width=4)
        _mark(axes, vertices, window, marker="o", color="black", markersize=4)
    _mark(axes, dots, window, marker=".", color=COLOURS[0], markersize=3, label="input point")
    _draw_optimum(axes, result, window)

    (x, y), names = window, problem.variables
    axes.set(
        xlim=(x(x.low), x(x.high)),
        ylim=(y(y.low), y(y.high)),
        xlabel=x.name(names[0]),
        ylabel=y.name(names[1]),
    )
    return figure


def _title(problem: System, result: Result, title: str) -> str:
    if result.objective is not None:
        exact = exact_text(result.objective)
        return "Optimum " + (exact if len(exact) < 30 else f"about {decimal_text(result.objective)}")
    if result.status in ("infeasible", "unbounded"):
        return result.status.capitalize()
    return title or kinds.summary(problem)(problem, result, False).picture_title


def _outline(shape: Shape, window: Sequence[Scale]) -> list[Point]:
    """The vertices of a shape, which is cut off well outside the window."""
    points = list(shape.points)
    for direction in shape.directions:
        step = _step(direction, window)
        points += [tuple(p + _FAR * s for p, s in zip(point, step, strict=True)) for point in shape.points]
    x, y = window
    frame = (x.span - x.low, 1, 0), (x.span + x.high, -1, 0), (y.span - y.low, 0, 1), (y.span + y.high, 0, -1)
    return reduce(clipped, frame, hull(points))


def _step(direction: Point, window: Sequence[Scale]) -> Point:
    """The direction, at the length that crosses the window once."""
    crossings = max(abs(value) / scale.span for value, scale in zip(direction, window, strict=True))
    return tuple(value / crossings for value in direction)


def _floats(points: Sequence[Point], window: Sequence[Scale]) -> list[list[float]]:
    return [[scale(point[axis]) for point in points] for axis, scale in enumerate(window)]


def _draw_shape(
    axes: Axes, shape: Shape, window: Sequence[Scale], colour: str, name: str | None, width: int
) -> None:
    vertices = _outline(shape, window)
    if len(vertices) == 1:
        _mark(axes, vertices, window, marker="o", color=colour, markersize=11, label=name)
    else:
        fill = to_rgba(colour, 0.25)
        axes.fill(
            *_floats(vertices, window),
            facecolor=fill,
            edgecolor=colour,
            linewidth=width,
            label=name,
            zorder=2,
        )


def _mark(axes: Axes, points: Sequence[Point], window: Sequence[Scale], **style: Any) -> None:
    if points:
        axes.plot(*_floats(points, window), linestyle="", zorder=3, **style)


def _draw_optimum(axes: Axes, result: Result, window: Sequence[Scale]) -> None:
    stationary = [point.x for point in result.kkt_points or ()]
    _mark(
        axes,
        stationary,
        window,
        marker="s",
        color="black",
        fillstyle="none",
        markersize=11,
        label="Kuhn-Tucker point",
    )
    optima = [point.x for point in result.optima]
    _mark(
        axes,
        optima,
        window,
        marker="*",
        color="gold",
        markeredgecolor="black",
        markersize=20,
        label="optimum",
    )
    if result.witness:
        start, direction = result.witness
        end = tuple(p + s / 3 for p, s in zip(start, _step(direction, window), strict=True))
        _mark(axes, [start], window, marker="o", color=COLOURS[1], label="witness and its direction")
        (x0, x1), (y0, y1) = _floats([start, end], window)
        arrow = {"arrowstyle": "-|>", "color": COLOURS[1], "linewidth": 3, "mutation_scale": 24}
        axes.annotate("", (x1, y1), (x0, y0), arrowprops=arrow, annotation_clip=False)


def _draw_contours(axes: Axes, program: Program, best: Fraction | None, window: Sequence[Scale]) -> None:
    x, y = window
    xs, ys = x.steps(), y.steps()
    values = [[_value(program, (across, up)) for across in xs] for up in ys]
    low, high = min(map(min, values)), max(map(max, values))
    if low == high:
        return
    height = Scale(low, high)
    surface = list(map(x, xs)), list(map(y, ys)), [list(map(height, row)) for row in values]
    contours = axes.contour(*surface, levels=12, cmap="viridis", linewidths=0.7, zorder=1)
    if height.is_plain:
        axes.clabel(contours, fontsize=8)
    if best is not None and low < best < high:
        axes.contour(*surface, levels=[height(best)], colors="black", linestyles="dashed", linewidths=1.2)


def _value(program: Program, point: Point) -> Fraction:
    denominator, numerators = cleared(point)
    return program.objective.value(fractions(program.with_kink_values((denominator, *numerators))))
