"""Numbers to digits and back, at any length.

Python refuses `int` and `str` past a process-wide count of digits, which a library must not change.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from numbers import Rational
from typing import NamedTuple, cast

# The least cap that Python lets a program set is 640 digits. So many bits are 600 digits at most.
_SAFE_DIGITS = 600
_SAFE_BITS = 1990


def parse_digits(digits: str) -> int:
    """The value of a string of decimal digits."""
    if len(digits) <= _SAFE_DIGITS:
        return int(digits)
    half = len(digits) // 2
    shift: int = 10**half
    return parse_digits(digits[:-half]) * shift + parse_digits(digits[-half:])


def integer_text(value: int) -> str:
    if value.bit_length() <= _SAFE_BITS:
        return str(value)
    if flint := sys.modules.get("flint"):
        return str(flint.fmpz(value))
    if value < 0:
        return "-" + integer_text(-value)
    half = value.bit_length() * 3 // 20
    high, low = divmod(value, 10**half)
    return integer_text(high) + integer_text(low).zfill(half)


@Rational.register
class _LowestTerms(NamedTuple):
    """A numerator and a denominator that Fraction takes as they are, with no gcd."""

    numerator: int
    denominator: int


def fraction(numerator: int, denominator: int) -> Fraction:
    """The fraction in lowest terms.

    Python's time grows with the square of the length, so FLINT reduces long numbers if it is loaded. It is
    never imported for this: at 30,000 bits it saves under a millisecond, and the value is the same.
    """
    if denominator.bit_length() <= _SAFE_BITS or not (flint := sys.modules.get("flint")):
        return Fraction(numerator, denominator)
    reduced = flint.fmpq(numerator, denominator)
    return Fraction(cast(Rational, _LowestTerms(int(reduced.p), int(reduced.q))))


def hexadecimal(numbers: Iterable[int]) -> bytes:
    """The numbers as one line of hexadecimal, which unlike decimal takes linear time."""
    return (" ".join([f"{number:x}" for number in numbers]) + "\n").encode()


def exact_text(value: Fraction | int) -> str:
    """The number in full, as `3` or `-15/4`."""
    numerator = integer_text(value.numerator)
    return numerator if value.denominator == 1 else f"{numerator}/{integer_text(value.denominator)}"


def decimal_text(value: Fraction | int) -> str:
    """The nearest float as a JSON number; outside the range of floats, 17 significant digits."""
    if value == 0 or sys.float_info.min <= max(value, -value) <= sys.float_info.max:
        return repr(float(value))
    context = Context(prec=17, Emax=10**9, Emin=-(10**9))
    return format(
        context.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(context), "e"
    )
