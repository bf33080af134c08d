"""Roughly the nanoseconds that FLINT takes, by which a call is known to be long. Entries have `bits` bits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

# To take one entry from Python to FLINT and back.
_COPY = 300


def longest(rows: Iterable[Sequence[Any]]) -> int:
    """The bits of the longest of these integers."""
    return max((int(max(max(row), -min(row)).bit_length()) for row in rows if row), default=0)


def minor_bits(order: int, bits: int) -> int:
    """The bits of a minor at most, by Hadamard's bound."""
    return order * (bits + order.bit_length() // 2)


def modular_elimination(height: int, width: int) -> float:
    return height * width * (_COPY + min(height, width) / 2)


def solution(order: int, sides: int, bits: int) -> float:
    """The work for so many right sides. Each word of a solution takes a product with the matrix."""
    lifting: float = 25 * order**2 * minor_bits(order, bits) / 64 * (1 + bits / 64) ** 0.7
    return modular_elimination(order, order + sides) + sides * lifting


def elimination(height: int, width: int, bits: int) -> float:
    """The work of an echelon form. The rank is not known, so the dearest is taken."""
    rank = min(height, 3 * width // 4)
    return modular_elimination(height, width) + solution(rank, width - rank, bits)


def product(height: int, inner: int, width: int, bits: int) -> float:
    multiplication: float = (1 + bits / 64) ** 1.5
    return _COPY * ((height + width) * inner + height * width) + height * inner * width * multiplication


def charpoly(order: int, bits: int) -> float:
    """The work of a characteristic polynomial: a modular elimination for each word of the determinant."""
    return 2 * order**3 * (1 + minor_bits(order, bits) / 64)
