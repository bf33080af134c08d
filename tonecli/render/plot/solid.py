"""A hull in three variables, as far as it lies in a window."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

from tonecli.exact.linear import fractions
from tonecli.exact.rows import Rows
from tonecli.model.problem import System
from tonecli.model.result import Result
from tonecli.render.plot.canvas import COLOURS, new_figure
from tonecli.render.plot.geometry import Point, hull
from tonecli.render.plot.window import Scale


def solid_figure(
    title: str,
    result: Result,
    system: System,
    vertices: Rows,
    window: Sequence[Scale],
    given: Sequence[Point],
) -> Figure:
    """The picture of the system's `vertices` within the window, with the `given` points as dots."""
    figure = new_figure(title, result)
    axes = figure.add_subplot(projection="3d")

    def floats(points: Sequence[Point]) -> list[list[float]]:
        return [[scale(value) for scale, value in zip(window, point, strict=True)] for point in points]

    points = list(map(fractions, vertices))
    planes = [constraint.form.row(3) for constraint in system.constraints]
    faces = []
    for plane, on in zip(planes, vertices.incidence(Rows(planes), lambda: None), strict=True):
        across, up = sorted({0, 1, 2} - {next((j for j in range(3) if plane[1 + j]), 0)})
        faces.append(floats(hull((points[i] for i in on), across, up)))
    if faces := list(filter(None, faces)):
        fill = to_rgba(COLOURS[0], 0.2)
        axes.add_collection3d(Poly3DCollection(faces, facecolors=fill, edgecolors=COLOURS[0], linewidths=0.6))
    if dots := given or (points if len(points) == 1 else ()):
        name = "input point" if given else None
        axes.plot(*zip(*floats(dots), strict=True), "o", color="black", markersize=2, label=name)
    for axis, scale, name in zip("xyz", window, system.variables, strict=True):
        axes.set(**{f"{axis}label": scale.name(name), f"{axis}lim": (scale(scale.low), scale(scale.high))})
    axes.set_box_aspect((1, 1, 1), zoom=0.9)
    return figure
