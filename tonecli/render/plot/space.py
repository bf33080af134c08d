"""A cone in three variables and its pieces, cut off at |x|₁ = 1 like the paper's C_k."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

from tonecli.model.problem import System
from tonecli.model.result import Result
from tonecli.render.plot.canvas import FEASIBLE, label, new_figure, piece_style
from tonecli.render.plot.geometry import Point, Shape, hull, shapes

_ORIGIN = (Fraction(0),) * 3
_MOST_NAMED_RAYS = 12


def space_figure(problem: System, result: Result, feasible: Result, solutions: Result | None) -> Figure:
    """The picture. `feasible` answers the constraints alone, and `solutions` has the pieces, if any."""
    figure = new_figure("The cone and its pieces" if solutions else "The cone", result)
    axes = figure.add_subplot(projection="3d", computed_zorder=False)
    pieces = shapes(solutions) if solutions else []
    layers: list[tuple[Shape, str, str | None, int]] = [
        (s, FEASIBLE, "feasible set", 1) for s in shapes(feasible)
    ]
    layers += [(piece, *piece_style(index, len(pieces)), 3) for index, piece in enumerate(pieces)]
    for shape, colour, name, width in layers:
        faces = [[list(map(float, vertex)) for vertex in face] for face in set(_faces(shape, problem))]
        if faces:
            fill = to_rgba(colour, 0.12 * width)
            axes.add_collection3d(
                Poly3DCollection(faces, facecolors=fill, edgecolors=colour, linewidths=width)
            )
        axes.plot([], [], [], color=colour, linewidth=width, label=name)

    axes.plot([0], [0], [0], "o", color="black", markersize=4)
    for number, ray in enumerate(result.rays, 1):
        tip = [float(value) for value in _unit(ray.x)]
        axes.plot(*([value] for value in tip), "o", color="black", markersize=4)
        if len(result.rays) <= _MOST_NAMED_RAYS:
            axes.text(*tip, f"  ray {number}", zorder=10)
    for index, (axis, name) in enumerate(zip("xyz", problem.variables, strict=True)):
        axes.set(**{f"{axis}label": label(name), f"{axis}lim": (-1 if index in problem.free else 0, 1)})
    axes.set_box_aspect((1, 1, 1), zoom=0.9)
    return figure


def _unit(direction: Point) -> Point:
    length = sum(map(abs, direction))
    return tuple(value / length for value in direction)


def _faces(shape: Shape, problem: System) -> Iterator[tuple[Point, ...]]:
    """What the shape has in common with each plane that bounds the problem."""
    normals = [constraint.form.coefficients for constraint in problem.constraints]
    normals += [{index: Fraction(1)} for index in range(3) if index not in problem.free]
    tips = [_unit(direction) for direction in shape.directions]
    for normal in filter(None, normals):
        inside = [tip for tip in tips if not sum(value * tip[index] for index, value in normal.items())]
        if inside:
            across, up = sorted({0, 1, 2} - {min(normal)})
            yield tuple(hull([_ORIGIN, *inside], across, up))
