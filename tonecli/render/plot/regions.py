"""Critical regions: the laws of one parameter, or the partition of two."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations

from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from tonecli.model.regions import Region
from tonecli.model.result import RegionsResult
from tonecli.render.plot.canvas import COLOURS, FEASIBLE, label, new_figure
from tonecli.render.plot.geometry import Point, Shape, clipped, height
from tonecli.render.plot.window import Scale, window_for

_LINES = ("solid", "dashed", "dotted", "dashdot")
# The part of the picture that a region must fill to have room for its number.
_NUMBERED_AREA = Fraction(1, 700)

Rows = Sequence[Sequence[Fraction | int]]


def laws_figure(result: RegionsResult) -> Figure:
    figure = new_figure("The laws", result)
    axes = figure.add_subplot()
    [x] = window_for([_shape(region.inequalities, 1) for region in result.regions], 1)
    whole: list[Point] = [(x.low,), (x.high,)]
    ends = [reduce(clipped, region.inequalities, whole) for region in result.regions]
    spans = [(min(own), max(own)) for own in ends]
    values = [_values(region, span) for region, span in zip(result.regions, spans, strict=True)]
    [y] = window_for([Shape([(value,) for own in values for pair in own for value in pair], [])], 1)
    names, styles = result._dependent, len(COLOURS) * len(_LINES)
    for j, name in enumerate(names):
        # A gap after each region, as a law may jump.
        across = [value for (low,), (high,) in spans for value in (x(low), x(high), float("nan"))]
        up = [value for own in values for value in (*map(y, own[j]), float("nan"))]
        style = {"color": COLOURS[j % len(COLOURS)], "linestyle": _LINES[j // len(COLOURS) % len(_LINES)]}
        # Matplotlib leaves a label that starts with an underscore out of the legend.
        entry = f" {label(name)}" if len(names) <= styles else None if j else f"{len(names)} variables"
        axes.plot(across, up, marker=".", label=entry, **style)  # type: ignore[arg-type]
    for end in {end for span in spans for (end,) in span} - {x.low, x.high}:
        axes.axvline(x(end), color=FEASIBLE, linewidth=0.5, zorder=1)
    axes.set(xlim=(x(x.low), x(x.high)), xlabel=x.name(result.parameters[0]))
    axes.set(ylim=(y(y.low), y(y.high)), ylabel=y.name(names[0] if len(names) == 1 else "value"))
    return figure


def partition_figure(result: RegionsResult, fixed: Point) -> Figure:
    """The first two parameters, with any others at the `fixed` values."""
    figure = new_figure("The critical regions", result)
    axes = figure.add_subplot()
    sections = [
        [(height((b, *rest), fixed), first, second) for b, first, second, *rest in region.inequalities]
        for region in result.regions
    ]
    x, y = window = window_for([_shape(rows, 2) for rows in sections])
    frame: list[Point] = [(x.low, y.low), (x.high, y.low), (x.high, y.high), (x.low, y.high)]
    polygons = {k: own for k, rows in enumerate(sections) if (own := reduce(clipped, rows, frame))}
    # Regions that share a law share their colour.
    laws: dict[object, int] = {}
    colours = [COLOURS[laws.setdefault(result.regions[k].law, len(laws)) % len(COLOURS)] for k in polygons]
    outlines = [[(x(across), y(up)) for across, up in polygon] for polygon in polygons.values()]
    areas = [_area(polygon, window) for polygon in polygons.values()]
    if any(areas):
        fills = [to_rgba(colour, 0.45) for colour in colours]
        axes.add_collection(PolyCollection(outlines, facecolors=fills, edgecolors="black", linewidths=0.5))
    else:
        for outline, colour in zip(outlines, colours, strict=True):
            axes.plot(*zip(*outline, strict=True), color=colour, linewidth=3, marker="o")
    for k, outline, area in zip(polygons, outlines, areas, strict=True):
        if area >= _NUMBERED_AREA:
            across, up = (sum(values) / len(values) for values in zip(*outline, strict=True))
            axes.text(across, up, str(k + 1), ha="center", va="center", fontsize=8)
    axes.set(xlim=(x(x.low), x(x.high)), xlabel=x.name(result.parameters[0]))
    axes.set(ylim=(y(y.low), y(y.high)), ylabel=y.name(result.parameters[1]))
    return figure


def _values(region: Region, span: Sequence[Point]) -> list[list[Fraction]]:
    return [[height(row, end) for end in span] for row in region.law]


def _shape(rows: Rows, size: int) -> Shape:
    """What the window must hold: the vertices, or else a point of each side; and the axes that lead out."""
    sides = [row for row in rows if any(row[1:])]
    crossings: list[Point] = [
        (Fraction(b * f - c * e) / (a * e - b * d), Fraction(c * d - a * f) / (a * e - b * d))
        for (c, a, b), (f, d, e) in (combinations(sides, 2) if size == 2 else ())
        if a * e != b * d
    ]
    nearest = (tuple(Fraction(-b * own) / sum(e * e for e in a) for own in a) for b, *a in sides)
    points = [point for point in crossings or nearest if all(height(row, point) >= 0 for row in rows)]
    lines = [row[1:] for row in sides] + [(-row[2], row[1]) for row in sides if size == 2]
    steps = (tuple(Fraction(sign * own) for own in line) for line in lines for sign in (1, -1))
    leading_out = [step for step in steps if all(height((0, *row[1:]), step) >= 0 for row in sides)]
    return Shape(points, leading_out if points else [])


def _area(polygon: Sequence[Point], window: Sequence[Scale]) -> Fraction:
    """As a part of the window."""
    edges = zip(polygon, [*polygon[1:], polygon[0]], strict=True)
    return (
        abs(sum((a * d - b * c for (a, b), (c, d) in edges), Fraction(0)))
        / 2
        / window[0].span
        / window[1].span
    )
