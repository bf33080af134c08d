"""The argument `bounds`, in the forms that SciPy takes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from tonecli.formats.array_tables import is_infinity, items_of, ratio_of
from tonecli.formats.numbers import NumberError, counted
from tonecli.formats.table import ZERO
from tonecli.model.builder import Side
from tonecli.model.errors import InputError

_TWO_ARRAYS = "for an array of lower and one of upper bounds, give scipy.optimize.Bounds(lb, ub)"
_HINT = f"None is no bound; {_TWO_ARRAYS}"


def bounds_of(value: Any) -> list[tuple[Side, Side]]:
    """The bounds as one pair for all variables, or one for each. None, NaN and infinity mean no bound."""
    if hasattr(value, "lb") and hasattr(value, "ub") and items_of(value) is None:
        return _zipped(_side("bounds.lb", value.lb, -math.inf), _side("bounds.ub", value.ub, math.inf))
    items = () if value is None else items_of(value)
    is_one_pair = items is not None and len(items) == 2 and items_of(items[0]) is None
    pairs = [items] if is_one_pair or items is None else list(map(items_of, items))
    found = []
    for index, pair in enumerate(pairs):
        name = f"bounds[{index}]" if items is not None and not is_one_pair else "bounds"
        if pair is None or len(pair) != 2:
            raise InputError(f"{name} must be a pair (lower, upper)", hint=_HINT)
        found.append((_bound(f"{name}[0]", pair[0], -math.inf), _bound(f"{name}[1]", pair[1], math.inf)))
    return found or [(ZERO, math.inf)]


def bounds_notes(value: Any, pairs: list[tuple[Side, Side]]) -> tuple[str, ...]:
    """A note if the bounds of two variables could also be the (lb, ub) of least_squares."""
    if len(pairs) != 2 or not isinstance(value, Sequence):
        return ()
    has_tuples = all(isinstance(item, tuple) for item in value)
    if has_tuples and not isinstance(value, tuple):
        return ()
    try:
        other = _zipped(_side("", value[0], -math.inf), _side("", value[1], math.inf))
    except InputError:
        return ()
    # Tuples in a tuple and lists in a list are usual for pairs, so there the other reading must be a box.
    is_usual = type(value[0]) is type(value)
    if other == pairs or (is_usual and any(lower >= upper for lower, upper in other)):
        return ()
    return (f"bounds is read as a pair (lower, upper) for x1 and one for x2, as linprog does; {_TWO_ARRAYS}",)


def _side(name: str, value: object, infinity: float) -> list[Side]:
    if (items := items_of(value)) is None:
        return [_bound(name, value, infinity)]
    return [_bound(f"{name}[{index}]", entry, infinity) for index, entry in enumerate(items)]


def _zipped(lower: list[Side], upper: list[Side]) -> list[tuple[Side, Side]]:
    """The pairs of bounds. One number on a side stands for all variables."""
    size = max(len(lower), len(upper), 1)
    if not {len(lower), len(upper)} <= {1, size}:
        raise InputError(f"bounds.lb has {counted(len(lower), 'number')}, and bounds.ub has {len(upper):,}")
    return list(zip(lower * (size // len(lower)), upper * (size // len(upper)), strict=True))


def _bound(name: str, entry: Any, infinity: float) -> Side:
    # An array of floats holds None as NaN.
    is_nan = isinstance(entry, Real) and not isinstance(entry, Rational) and math.isnan(entry)
    if entry is None or is_nan or is_infinity(entry, infinity):
        return infinity
    try:
        return Fraction(*ratio_of(entry))
    except NumberError as error:
        raise InputError(f"{name}: {error}", hint=_HINT) from None
