"""The values of the grammar's expressions."""

from __future__ import annotations

import re
from fractions import Fraction
from math import log10

from tonecli.formats.limits import MAX_DIGITS, MAX_EXPONENT
from tonecli.formats.numbers import NumberError, number_value
from tonecli.language import typos
from tonecli.language.arithmetic import Arithmetic, Expression, Rational, Sum, Term
from tonecli.language.mistakes import Located, Mistake, PastLimit
from tonecli.language.names import canonical, is_name_character
from tonecli.language.parser import Token

_PLAIN_TERM = re.compile(r"([-+]?)[ \n]*(?=\w)([0-9./]*(?:(?<=[0-9])e-[0-9]+)?)[ *]*(\w*)[*^]?(\w*)")


class ExpressionRules:
    """A method for each rule of the grammar. It is given the values of the parts, and uses them up."""

    def __init__(self, text: str, arithmetic: Arithmetic) -> None:
        self._text = text
        self._arithmetic = arithmetic
        self._names: dict[str, str] = {}
        self._numbers: dict[str, Rational] = {"": 1, "+": 1, "-": -1}

    def add(self, left: Expression, sign: Token | None, right: Expression) -> Sum:
        total = self._arithmetic.as_sum(left)
        total.end = right.end
        return self._arithmetic.add(total, right, -1 if sign == "-" else 1)

    def add_terms(self, left: Expression, right: Sum) -> Sum:
        return self.add(left, None, right)

    def multiply(self, left: Term, _: Token | None, right: Term) -> Term:
        left.end, left.name = right.end, None
        left.coefficient = self._arithmetic.times(left.coefficient, right.coefficient, left)
        left.factors += right.factors
        left.degree += right.degree
        return left

    def juxtapose(self, left: Term, right: Term) -> Term:
        typos.check_juxtaposition(self._text, left, right, constant=not right.degree)
        return self.multiply(left, None, right)

    def divide(self, left: Term, _: Token, right: Term) -> Term:
        if right.degree:
            raise Mistake("division is by constants only", right, "multiply both sides by the divisor")
        if not right.coefficient:
            raise Mistake("division by zero", right)
        left.end, left.name = right.end, None
        quotient = _simplest(Fraction(left.coefficient, right.coefficient))
        left.coefficient = self._arithmetic.checked(quotient, left)
        return left

    def apply_sign(self, sign: Token, term: Term) -> Term:
        term.start = sign.start
        if sign == "-":
            term.coefficient, term.name = -term.coefficient, None
        return term

    def square(self, base: Term, sign: Token) -> Term:
        return self.exponentiate(base, sign, Term(sign.start, sign.end, 2, []))

    def exponentiate(self, base: Term, _: Token, exponent: Term) -> Term:
        count = exponent.coefficient.numerator
        if exponent.number != count:
            raise Mistake("an exponent must be a whole number", exponent, "numbers are rational, and exact")
        if abs(count) > MAX_EXPONENT:
            raise PastLimit(f"this exponent is above the limit of {MAX_EXPONENT:,}", exponent)
        base.end, base.name = exponent.end, None
        if count == 0:
            return Term(base.start, base.end, 1, [])
        if count < 0:
            if base.degree:
                message = "a negative power divides by a variable, and division is by constants only"
                raise Mistake(message, base)
            if not base.coefficient:
                raise Mistake("division by zero", base)
            base.coefficient, count = 1 / Fraction(base.coefficient), -count
        size = max(abs(base.coefficient.numerator), base.coefficient.denominator)
        # The logarithm spares work far from the limit; near it, the value itself decides.
        digits = log10(size) * count
        if digits > MAX_DIGITS + 1 or (digits > MAX_DIGITS - 1 and size**count >= 10**MAX_DIGITS):
            raise PastLimit(f"the value of this power has more digits than the limit of {MAX_DIGITS:,}", base)
        base.coefficient = self._arithmetic.checked(base.coefficient**count, base)
        base.degree *= count
        # Above degree 2 the term can only be a condition, where a repeated factor adds nothing.
        if count == base.degree == 2:
            base.factors *= 2
        return base

    def bracket(self, opening: Token, inner: Expression, closing: Token) -> Term:
        start, end = opening.start, closing.end
        if inner.number is not None:
            return Term(start, end, inner.number, [])
        if isinstance(inner, Term) and inner.degree > 1:
            return Term(start, end, inner.coefficient, inner.factors, inner.degree)
        factor = self._arithmetic.as_sum(inner)
        factor.start, factor.end = start, end
        return Term(start, end, 1, [factor], factor.degree)

    def number(self, token: Token) -> Term:
        return Term(token.start, token.end, self._number(token.value, token), [])

    def name(self, token: Token) -> Term:
        name = self._name(token.value, token.start)
        return Term(token.start, token.end, 1, [name], 1, name)

    def terms(self, run: Token) -> Sum:
        total, plus = Sum(run.start, run.end), self._arithmetic.plus
        for match in _PLAIN_TERM.finditer(self._text, run.start, run.end):
            sign, digits, first, second = match.groups()
            value = self._number(sign + digits, run)
            if second:
                factors = [
                    self._name(each, run.start) for each in (first, first if second == "2" else second)
                ]
                start = match.start(1 if sign == "-" and match.start() == run.start else 2)
                total.products.append(Term(start, match.end(), value, [*factors], 2))
            elif first:
                name = self._name(first, run.start)
                total.linear[name] = plus(total.linear.get(name), value, run)
            else:
                total.constant = plus(total.constant, value, run)
        total.degree = 2 if total.products else int(bool(total.linear))
        return total

    def _name(self, spelling: str, start: int) -> str:
        if spelling not in self._names:
            for place, character in enumerate("" if spelling.isascii() else spelling.rstrip("'")):
                if not is_name_character(character) or not (place or character.isalpha()):
                    raise typos.unknown_sign(self._text, start + place)
            self._names[spelling] = canonical(spelling)
        return self._names[spelling]

    def _number(self, spelling: str, where: Located) -> Rational:
        if spelling not in self._numbers:
            try:
                self._numbers[spelling] = _simplest(number_value(spelling.lstrip("+")))
            except NumberError as error:
                # The lexer has seen to the spelling, so only its size can be wrong.
                raise PastLimit(str(error), where) from None
        value = self._numbers[spelling]
        return self._arithmetic.checked(value, where) if "e" in spelling or "E" in spelling else value


def _simplest(value: Fraction) -> Rational:
    return value.numerator if value.denominator == 1 else value
