"""Exact numbers that `numpy.asarray` takes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tonecli.exact.linear import Vector, fractions

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray

# Up to this size the coefficients of an inequality stay whole numbers.
_LARGEST_UNSCALED = 10**5


def array_of(rows: Iterable[Vector], shape: tuple[int, ...], dtype: DTypeLike | None) -> NDArray[Any]:
    """The rows `(d, *x)` as the nearest floats, or with the dtype `object` as Fractions."""
    import numpy

    if numpy.dtype(dtype) == numpy.dtype(object):
        return numpy.array(list(map(fractions, rows)), object).reshape(shape)
    values: list[float] = []
    for denominator, *numerators in rows:
        denominator = denominator or 1
        # Python rounds a quotient of integers correctly, however long they are.
        try:
            values += [numerator / denominator for numerator in numerators]
        except OverflowError:
            values += [quotient(numerator, denominator) for numerator in numerators]
    return numpy.array(values, dtype).reshape(shape)


def quotient(numerator: int, denominator: int) -> float:
    try:
        return numerator / denominator
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf


@dataclass(frozen=True, repr=False)
class ExactArray(Sequence[Any]):
    """A matrix, whose items are tuples of Fraction, or without a `width` a vector."""

    rows: Sequence[Vector]
    width: int | None

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return ExactArray(self.rows[index], self.width)
        values = fractions(self.rows[index])
        return values[0] if self.width is None else values

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 20 else f"<{len(self)} rows>"

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self),) if self.width is None else (len(self), self.width)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return array_of(self.rows, self.shape, dtype)


def scale_for_floats(coefficients: Sequence[int]) -> int:
    """What to divide an inequality by, so that floats hold it and the usual tolerances fit it."""
    largest = max(map(abs, coefficients))
    return largest if largest > _LARGEST_UNSCALED else 1


def system_arrays(
    rows: Iterable[Vector], width: int, is_equation: bool = False
) -> tuple[ExactArray, ExactArray]:
    """A and b of Ax <= b or Ax = b, from the rows `(b, *a)` that say b + a'x >= 0, or = 0."""
    sign = -1 if is_equation else 1
    left, right = [], []
    for constant, *coefficients in rows:
        scale = scale_for_floats(coefficients)
        left.append((scale, *(-sign * value for value in coefficients)))
        right.append((scale, sign * constant))
    return ExactArray(left, width), ExactArray(right, None)
