"""Fractions of any size as doubles."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from math import ldexp

from tonecli.interruptible import Poll

# Beside a diagonal near 1, any entry past this power of two makes a matrix indefinite.
_CAP = 20


def rounded(numerator: int, denominator: int, exponent: int, cap: int) -> float:
    """About numerator / denominator * 2^exponent, but not much above 2^cap in size."""
    if not numerator:
        return 0.0
    above, below = max(numerator.bit_length() - 64, 0), max(denominator.bit_length() - 64, 0)
    exponent = min(exponent, cap - size(numerator, denominator))
    return ldexp((numerator >> above) / (denominator >> below), exponent + above - below)


def size(numerator: int, denominator: int) -> int:
    """The binary exponent of the fraction, give or take one."""
    return numerator.bit_length() - denominator.bit_length()


def power_of_two(value: Fraction) -> Fraction:
    """A power of two that is within a factor of two of the value's size."""
    return Fraction(2) ** size(value.numerator, value.denominator)


def halves(rows: Mapping[int, Mapping[int, Fraction]]) -> dict[int, int]:
    """The powers of two by which to divide rows and columns, so that the diagonal is near 1."""
    return {i: size(row[i].numerator, row[i].denominator) // 2 for i, row in rows.items()}


def balanced(rows: Mapping[int, Mapping[int, Fraction]], poll: Poll) -> dict[int, dict[int, float]]:
    """The matrix in floating point, scaled by `halves`. A capped entry makes it indefinite either way."""
    half, floats = halves(rows), dict[int, dict[int, float]]()
    # With such scales, a quotient too small for a double is far below rounding when it is scaled.
    is_in_range = max(map(abs, half.values()), default=0) < 400
    for i, row in rows.items():
        poll()
        with suppress(OverflowError):
            if is_in_range:
                own = {j: ldexp(v.numerator / v.denominator, -half[i] - half[j]) for j, v in row.items()}
                if max(map(abs, own.values())) < 1 << _CAP:
                    floats[i] = own
                    continue
        floats[i] = {j: rounded(v.numerator, v.denominator, -half[i] - half[j], _CAP) for j, v in row.items()}
    return floats
