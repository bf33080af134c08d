"""Finds the critical region that holds a parameter, and evaluates its law there."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from numbers import Integral, Rational
from operator import mul
from typing import Any

import numpy

from tonecli.exact.linear import Vector, cleared
from tonecli.model.answers import Values
from tonecli.model.errors import UsageError
from tonecli.model.hull import listed
from tonecli.model.names import Names
from tonecli.model.regions import Region


class PointLocation:
    """Floating point rules out the regions that are certainly far off. Exact numbers decide on the rest."""

    def __init__(self, regions: Sequence[Region], variables: Sequence[str], parameters: int) -> None:
        self._regions, self._names = regions, Names(variables)
        # With this row, which always holds, no region is without one.
        whole = (1, *[0] * parameters)
        self._inequalities = [(whole, *region.inequalities) for region in regions]
        rows = [_rounded(row) for own in self._inequalities for row in own]
        self._rounded = numpy.array(rows).reshape(-1, 1 + parameters)
        self._starts = numpy.cumsum([0, *map(len, self._inequalities)])[:-1]
        # No rounded entry is above 1, and each entry and each operation is off by at most 2^-53 of its size.
        self._error = (parameters + 4) ** 2 * 2.0**-52

    def values(self, points: Sequence[Vector]) -> list[Values | None]:
        """For each point `(d, *θ)`, the law's values in the first region that holds it."""
        law_of = cache(lambda place: self._regions[place]._law_rows)
        found: list[Values | None] = []
        for point in points:
            place = next((k for k in self._near(point) if self._holds(k, point)), None)
            if place is None:
                found.append(None)
                continue
            values = [Fraction(sum(map(mul, row[1:], point)), row[0] * point[0]) for row in law_of(place)]
            denominator, numerators = cleared(values)
            found.append(Values(values).named(self._names, (denominator, *numerators)))
        return found

    def _near(self, point: Vector) -> Sequence[int]:
        if not self._regions:
            return ()
        least = numpy.minimum.reduceat(self._rounded @ _rounded(point), self._starts)
        return [int(place) for place in numpy.flatnonzero(least >= -self._error)]

    def _holds(self, place: int, point: Vector) -> bool:
        return all(sum(map(mul, row, point)) >= 0 for row in self._inequalities[place])


def _rounded(row: Vector) -> list[float]:
    largest = max(map(abs, row))
    return [entry / largest for entry in row]


def read_points(theta: Any, names: Sequence[str]) -> tuple[list[Vector], bool]:
    """The points `(d, *θ)` in the argument of `evaluate`, and whether it is an array of them."""
    count = len(names)
    wanted = f"give a number for each parameter ({listed(names)}), or an array with such a row for each point"
    if hasattr(theta, "keys") and all(name in theta for name in names):
        theta = numpy.array([_entries(theta[name]) for name in names], object).T
    elif isinstance(theta, Mapping):
        raise UsageError(f"there is no value for {next(name for name in names if name not in theta)}", wanted)
    array = numpy.array(_entries(theta), object)
    is_one = array.ndim <= 1 and array.size == count
    if not (is_one or array.shape[1:] == (count,) or (array.ndim == 1 and (count == 1 or not array.size))):
        raise UsageError(f"cannot evaluate at an array of the shape {array.shape}", wanted)
    rows = array.reshape(1 if is_one else len(array), count)
    return [
        (d, *numerators) for d, numerators in (cleared(list(map(_exact, row))) for row in rows)
    ], not is_one


def _entries(values: Any) -> Any:
    """Nested lists of the numbers as they are. NumPy would lengthen the decimals of short floats."""
    if hasattr(values, "__array__") and not isinstance(values, Sequence):
        array = numpy.asarray(values)
        return list(map(_entries, array)) if array.ndim else array[()]
    is_nested = isinstance(values, Sequence) and not isinstance(values, str)
    return list(map(_entries, values)) if is_nested else values


def _exact(value: object) -> Fraction:
    """A float is its shortest decimal, as in every other argument."""
    if isinstance(value, Integral):
        return Fraction(int(value))
    try:
        return Fraction(value if isinstance(value, Rational) else str(value))
    except (ValueError, ZeroDivisionError):
        raise UsageError(f"cannot evaluate at {value!r}, which is no finite number") from None
