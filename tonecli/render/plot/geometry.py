"""Convex polygons in exact arithmetic."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from tonecli.model.result import Result

Point = tuple[Fraction, ...]


class Shape(NamedTuple):
    """The convex hull of `points`, plus the cone of `directions`."""

    points: list[Point]
    directions: list[Point]


def shapes(result: Result) -> list[Shape]:
    """The pieces of a result. A line counts as two directions."""
    origin = [(Fraction(0),) * len(result.variables)]
    lines = [tuple(sign * value for value in line.x) for line in result.lines for sign in (1, -1)]
    found = [
        Shape(
            [result.vertices[i].x for i in piece.vertices] or origin,
            [result.rays[i].x for i in piece.rays] + lines,
        )
        for piece in result.pieces or ()
    ]
    # A cone with no ray lists no piece, but is not empty.
    return found or ([Shape(origin, lines)] if result.status == "solved" else [])


def hull(points: Iterable[Point], across: int = 0, up: int = 1) -> list[Point]:
    """The vertices in order, of points in one plane that the coordinates `across` and `up` tell apart."""
    ordered = sorted(set(points), key=lambda point: (point[across], point[up]))

    def turns_left(a: Point, b: Point, c: Point) -> bool:
        return (b[across] - a[across]) * (c[up] - a[up]) > (b[up] - a[up]) * (c[across] - a[across])

    def chain(sweep: Iterable[Point]) -> list[Point]:
        vertices: list[Point] = []
        for point in sweep:
            while len(vertices) > 1 and not turns_left(vertices[-2], vertices[-1], point):
                vertices.pop()
            vertices.append(point)
        return vertices[:-1]

    return chain(ordered) + chain(reversed(ordered)) or ordered


def height(row: Sequence[Fraction | int], point: Point) -> Fraction:
    """b + a'x, for the row `(b, *a)`."""
    return sum((a * x for a, x in zip(row[1:], point, strict=True)), Fraction(row[0]))


def clipped(vertices: Sequence[Point], row: Sequence[Fraction | int]) -> list[Point]:
    """The part of a polygon where the row's height is not negative."""
    kept = []
    for a, b in zip(vertices, [*vertices[1:], *vertices[:1]], strict=True):
        own, following = height(row, a), height(row, b)
        if own >= 0:
            kept.append(a)
        if own * following < 0:
            share = own / (own - following)
            kept.append(tuple(p + share * (q - p) for p, q in zip(a, b, strict=True)))
    return kept
