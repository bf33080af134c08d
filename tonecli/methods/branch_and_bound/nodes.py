"""The faces of the search, as the text that a checkpoint holds.

A face is its kind, its dual bound, and then: for a `node`, its scale, its slacks' states, its box and the
ranges of its cube; for a `leaf`, its slacks' states; for a `cone`, a face of the Kuhn-Tucker system's cone;
and for the `start`, the ranges. Numbers are hexadecimal, and a box is little-endian doubles.
"""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from tonecli.analysis.cost_bounds import Range

_NUMBER = "-?[0-9a-f]+/[1-9a-f][0-9a-f]*"


class Leaf(NamedTuple):
    """The Kuhn-Tucker points at which the slacks have these states are left to the kernel."""

    dual_bound: Fraction
    states: str
    share: float


def face_text(kind: str, dual_bound: Fraction, *parts: str) -> str:
    return " ".join((kind, _text(dual_bound), *parts))


def face_parts(text: str) -> tuple[str, Fraction, list[str]]:
    kind, dual_bound, *parts = text.split(" ")
    return kind, _number(dual_bound), parts


def face_pattern(width: int, slacks: int) -> re.Pattern[str]:
    states, ranges = f"[0+.]{{{slacks}}}", f"{_NUMBER}(,{_NUMBER}){{{2 * width - 1}}}"
    node = f"[0-9]+ {states} [0-9a-f]{{{32 * width}}} {ranges}"
    kinds = {"start": ranges, "node": node, "leaf": states, "cone": "[0+.]+"}
    return re.compile("|".join(f"{kind} {_NUMBER} {rest}" for kind, rest in kinds.items()))


def ranges_text(ranges: tuple[Range, ...]) -> str:
    return ",".join(_text(end) for ends in ranges for end in ends)


@lru_cache(maxsize=8)
def read_ranges(text: str) -> tuple[Range, ...]:
    ends = list(map(_number, text.split(",")))
    return tuple(zip(ends[::2], ends[1::2], strict=True))


def _text(number: Fraction) -> str:
    return f"{number.numerator:x}/{number.denominator:x}"


def _number(text: str) -> Fraction:
    return Fraction(*(int(part, 16) for part in text.split("/")))
