"""The nodes of the tree, and the text that stands for each in a checkpoint and between tasks.

A face node is its states, its dual bound and its ranges, in decimal. Any other is its kind, its dual bound
and its own fields: fractions are hexadecimal, and a box is little-endian doubles.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, Protocol

from tonecli.analysis.cost_bounds import Range
from tonecli.runtime.engine import Face

_NUMBER = "-?[0-9a-f]+/[1-9a-f][0-9a-f]*"


class TreeNode(Protocol):
    """A part of the search, in which no solution costs less than `dual_bound`."""

    @property
    def dual_bound(self) -> Fraction | float: ...

    def face(self) -> Face:
        """Its text, and its share of the whole search."""


class FaceNode(NamedTuple):
    """A face of a program with conditions. The secant relaxation narrows the `ranges` of its variables."""

    states: str
    dual_bound: float = -math.inf
    share: float = 1.0
    ranges: Sequence[float] = ()
    # Where the kernel leaves the node unresolved: a part that meets every condition and may improve.
    candidate: str | None = None

    def face(self) -> Face:
        return " ".join([self.states, *map(repr, (self.dual_bound, *self.ranges))]), self.share


class Start(NamedTuple):
    """The root of a nonconvex program, before any floating point is set up for it."""

    dual_bound: Fraction
    ranges: tuple[Range, ...]

    def face(self) -> Face:
        return _text("start", self.dual_bound, _ranges_text(self.ranges)), 1.0


class SavedBox(NamedTuple):
    """A box node without its relaxation: `bounds` within the cube that stands for `ranges`."""

    dual_bound: Fraction
    rescalings: int
    states: str
    bounds: bytes
    ranges: tuple[Range, ...]
    share: float

    def face(self) -> Face:
        fields = str(self.rescalings), self.states, self.bounds.hex(), _ranges_text(self.ranges)
        return _text("node", self.dual_bound, *fields), self.share


class Leaf(NamedTuple):
    """The optima at which the slacks have these states, which are left to exact search."""

    dual_bound: Fraction
    states: str
    share: float

    def face(self) -> Face:
        return _text("leaf", self.dual_bound, self.states), self.share


class ConeNode(NamedTuple):
    """A face of the Kuhn-Tucker system's cone: what the kernel has left of a leaf."""

    dual_bound: Fraction
    states: str
    share: float

    def face(self) -> Face:
        return _text("cone", self.dual_bound, self.states), self.share


def read_node(face: Face) -> TreeNode:
    text, share = face
    kind, bound, *fields = text.split(" ")
    if kind == "start":
        return Start(_number(bound), _ranges(fields[0]))
    if kind == "node":
        rescalings, states, bounds, ranges = fields
        return SavedBox(
            _number(bound), int(rescalings), states, bytes.fromhex(bounds), _ranges(ranges), share
        )
    if kind in ("leaf", "cone"):
        return (Leaf if kind == "leaf" else ConeNode)(_number(bound), fields[0], share)
    return FaceNode(kind, float(bound), share, [*map(float, fields)])


def dual_bound_of(face: Face) -> Fraction | None:
    """A node's dual bound, if it has one, without reading the rest of its text."""
    kind, bound, *_ = face[0].split(" ", 2)
    if kind.isalpha():
        return _number(bound)
    return None if float(bound) == -math.inf else Fraction(float(bound))


def node_pattern(kinds: Sequence[str], width: int, slacks: int) -> re.Pattern[str]:
    """The text of these kinds of node, for a program with so many variables and slacks."""
    states, ranges = f"[0+.]{{{slacks}}}", f"{_NUMBER}(,{_NUMBER}){{{2 * width - 1}}}"
    box = f"[0-9]+ {states} [0-9a-f]{{{32 * width}}} {ranges}"
    fields = {"start": ranges, "node": box, "leaf": states, "cone": "[0+.]+"}
    return re.compile("|".join(f"{kind} {_NUMBER} {fields[kind]}" for kind in kinds))


def _text(kind: str, dual_bound: Fraction, *fields: str) -> str:
    return " ".join((kind, _number_text(dual_bound), *fields))


def _ranges_text(ranges: tuple[Range, ...]) -> str:
    return ",".join(_number_text(bound) for bounds in ranges for bound in bounds)


# Nearly all nodes of a search have the same ranges.
@lru_cache(maxsize=8)
def _ranges(text: str) -> tuple[Range, ...]:
    bounds = list(map(_number, text.split(",")))
    return tuple(zip(bounds[::2], bounds[1::2], strict=True))


def _number_text(number: Fraction) -> str:
    return f"{number.numerator:x}/{number.denominator:x}"


def _number(text: str) -> Fraction:
    return Fraction(*(int(part, 16) for part in text.split("/")))
