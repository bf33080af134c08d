"""Sparse affine forms in exact numbers: making them, evaluating them and writing them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from tonecli.exact.digits import exact_text
from tonecli.exact.linear import Form, Vector, cleared, dense, short_form

Numbers = Sequence[Fraction | int]


class Affine(NamedTuple):
    """`constant` plus each coefficient times the variable of that index. No coefficient is zero."""

    coefficients: Mapping[int, Fraction]
    constant: Fraction = Fraction(0)

    def slope(self, direction: Numbers) -> Fraction:
        terms = (value * direction[j] for j, value in self.coefficients.items() if direction[j])
        return sum(terms, Fraction(0))

    def value(self, x: Numbers) -> Fraction:
        return self.constant + self.slope(x)

    def times(self, factor: Fraction | int) -> Affine:
        """A multiple, by a factor that is not zero."""
        return Affine({j: value * factor for j, value in self.coefficients.items()}, self.constant * factor)

    def restricted(self, column: Mapping[int, int]) -> Affine:
        """The linear part, on the variables that have a column."""
        return Affine({column[j]: value for j, value in self.coefficients.items() if j in column})

    def in_integers(self) -> Form:
        """The same function of a row `(d, *x)`."""
        denominator, values = cleared((self.constant, *self.coefficients.values()))
        terms = zip((-1, *self.coefficients), values, strict=True)
        return Form(tuple([(1 + j, value) for j, value in terms if value]), denominator)

    def in_integers_quickly(self) -> Form:
        """The same, several times faster. It is not for `verify`, which does not trust the kernel."""
        return short_form(*self) or self.in_integers()

    def row(self, width: int) -> Vector:
        """A positive multiple, as the integers `(constant, *coefficients)`."""
        return tuple(dense(self.in_integers().terms, 1 + width))


def affine(terms: Iterable[tuple[int, Fraction | int]], constant: Fraction | int = 0) -> Affine:
    """The form with these terms, of which no two have the same variable."""
    return Affine({j: Fraction(value) for j, value in terms if value}, Fraction(constant))


def sum_words(
    terms: Iterable[tuple[Fraction | int, str]], number: Callable[[Fraction | int], str] = exact_text
) -> list[str]:
    """A sum of coefficients times names, where the constant's name is empty.

    Each word is a term and the next one's sign, so that a line may end after any.
    """
    words: list[str] = []
    for value, name in terms:
        if not value:
            continue
        is_negative = value.numerator < 0
        size = -value if is_negative else value
        word = name if size == 1 and name else "*".join(filter(None, (number(size), name)))
        if words:
            words[-1] += " -" if is_negative else " +"
        words.append(f"-{word}" if is_negative and not words else word)
    return words or ["0"]
