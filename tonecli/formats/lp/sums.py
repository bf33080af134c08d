"""The tokens of an .lp file, and the sums that they form."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import cache

from tonecli.formats.limits import size_fault
from tonecli.formats.numbers import NumberError, quoted, ratio
from tonecli.formats.program import (
    QUADRATIC_CONSTRAINTS,
    Products,
    ProgramDraft,
    Terms,
    add_term,
    bound_value,
)
from tonecli.formats.scanner import Scanner, Token
from tonecli.formats.source import Source
from tonecli.formats.table import ZERO
from tonecli.model.builder import Side
from tonecli.model.errors import InputError

_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_IN_NAME = r"[^\s:+\-*^<>=\[\]²³×·]"
NUMBER = rf"{_DECIMAL}(?:/{_DECIMAL})?"
INFINITY = rf"(?i:inf|infinity|∞)(?!{_IN_NAME}|\[|[^\S\n]*:)"
# A round bracket starts a name only if it closes there. SCIP and Gurobi write subscripts, as in x[1,2].
NAME = rf"""(?:[^\W\d²³]|[!"#$%&?@`'{{}}|~∞]|\((?={_IN_NAME}+\)))(?:{_IN_NAME}+|\[[^\s\[\]^*]*\])*"""
_TOKEN = re.compile(
    rf"(?P<number>{NUMBER})|(?P<infinity>{INFINITY})|(?P<name>{NAME})(?P<label>[^\S\n]*:)?|->|[<>=]=|=[<>]|\S|\Z"
)
BOUND = re.compile(rf"[-+]?\s*(?:{NUMBER}|{INFINITY})")
_SIGNS = ("+", "-")
_PRODUCTS = ("*", "^", "²")
_TWO = re.compile(r"2(?:\.0*)?")
_BRACKETS_HINT = "as in: [ x^2 + 4 x * y ] / 2"
# CPLEX allows these signs in a name, but beside a variable `stem` they are more likely arithmetic.
_DOUBTFUL_NAME = re.compile(r"(?P<stem>.+)/[0-9.]+|\([0-9./]*(?P<factor>.+)\)")
# Gurobi ends a name only at a space.
_HYPHENATED = re.compile(rf"{NAME}(?:-(?:{_IN_NAME}|[\[\]])+)+")
_HYPHEN_HINT = "write _ for a hyphen in a name, and spaces around a minus"


class SumReader(Scanner):
    """Reads linear and quadratic sums, and adds the variables that it meets to `draft`."""

    def __init__(self, source: Source, text: str, row_count: int) -> None:
        super().__init__(source, text, _TOKEN)
        self.draft = ProgramDraft(source)
        self._row_count = row_count
        self._coefficient = cache(_quotient)
        self._first_uses: list[Token] = []
        self._constants: list[Token] = []
        self._hyphenated: Token | None = None

    @property
    def kind(self) -> str | None:
        """Whether the token is a number, an infinity, a name or a label."""
        return self.match.lastgroup

    def read_sum(self, products: Products, *, is_objective: bool = False) -> tuple[Terms, Fraction]:
        """The terms and the constant of a sum, which may be empty. Brackets add to `products`."""
        terms: Terms = {}
        constant = ZERO
        goes_on = self.token in (*_SIGNS, "[") or self.kind in ("number", "name")
        while goes_on:
            is_negative = self._read_signs()
            if self.token == "[":
                self._read_brackets(products, is_negative, 2 if is_objective else 1)
                if is_objective:
                    self._read_half()
            else:
                has_number = self.kind == "number"
                coefficient = self._read_coefficient(is_negative)
                if self.kind == "name":
                    add_term(terms, self.read_variable(), coefficient)
                elif has_number and self.previous[0] != "*":
                    self._constants.append(self.previous)
                    constant += coefficient
                else:
                    raise self.expected("a variable" if has_number else "a number or a variable")
                if self.token in _PRODUCTS and terms:
                    raise self._product_error(is_objective)
            goes_on = self.token in _SIGNS
        return terms, constant

    def read_bound(self, hint: str | None = None) -> Side:
        if not self.ahead(BOUND):
            raise self.expected("a number", hint)
        sign = self.take()[0] if self.token in _SIGNS else ""
        try:
            return bound_value(sign + self.take()[0])
        except NumberError as error:
            raise self.error(str(error), at=self.previous) from None

    def read_variable(self, kind: str = "name") -> int:
        if self.kind != kind:
            raise self.expected("a variable")
        variables, name = self.draft.variables, self.match["name"]
        if name not in variables:
            if name[-1] in ";,":
                raise self.error(
                    f"{quoted(name)} would be one name", "a line end, not ; or a comma, ends a row"
                )
            if fault := size_fault(len(variables) + 1, self._row_count):
                raise self.error(fault)
            self.draft.add_variable(name)
            self._first_uses.append(self.match)
        use = self.take()
        if self.token == "-" and use.end() == self.match.start() and not self._hyphenated:
            self._hyphenated = _HYPHENATED.match(self.source.text, use.start())
        return variables[name]

    def check_names(self) -> None:
        """Refuses what could be read in two ways, now that all the variables are known."""
        variables = self.draft.variables
        for number in self._constants:
            if (name := number[0].lstrip("0123456789.")) in variables:
                message = f"{quoted(number[0])} could be a number, or a multiple of the variable {name}"
                raise self.error(message, "put a space before the variable", number)
        divisions = []
        for use in self._first_uses:
            if parts := _DOUBTFUL_NAME.fullmatch(use["name"]):
                if (parts["stem"] or parts["factor"]) in variables:
                    hint = "write 0.5 x for x/2" if parts["stem"] else "round brackets do not group terms"
                    raise self.error(f"{quoted(use[0])} would be one name", hint, use)
                divisions += [use] if "/" in use[0] else []
        if divisions:
            note = f"{quoted(divisions[0][0])} is read as a name, not as a division"
            self.draft.notes.append(self.source.note(note, divisions[0].start()))
        if word := self._hyphenated:
            note = (
                f"{quoted(word[0])} is read as a difference, as CPLEX does, but Gurobi reads it as one name"
            )
            self.draft.notes.append(self.source.note(f"{note}; {_HYPHEN_HINT}", word.start()))

    def expected(self, what: str, hint: str | None = None) -> InputError:
        """The error for something missing. If a line has just ended, it is missing there."""
        if self.starts_line():
            return self.error(f"expected {what} after {quoted(self.previous[0])}", hint, self.previous)
        if self.token == "-" and _HYPHENATED.match(self.text, self.previous.start()):
            hint = f"only Gurobi allows this name; {_HYPHEN_HINT}"
        return self.error(f"expected {what}, but found {quoted(self.token)}", hint)

    def _read_brackets(self, products: Products, is_negative: bool, divisor: int) -> None:
        opening = self.take()
        while self.token != "]":
            if self.previous is not opening and self.token not in _SIGNS:
                raise self.expected("+, - or ]")
            coefficient = self._read_coefficient(self._read_signs() != is_negative, divisor)
            first = second = self.read_variable()
            if self.token not in _PRODUCTS:
                raise self.error("a term in brackets must be quadratic", _BRACKETS_HINT, self.previous)
            operator = self.take()[0]
            if operator == "*":
                second = self.read_variable()
            elif operator == "^" and not _TWO.fullmatch(self.take()[0]):
                raise self.error("only terms of degree 2 are supported here", at=self.previous)
            if self.token in _PRODUCTS:
                raise self.error("terms of degree 3 or more are not supported")
            add_term(products, (min(first, second), max(first, second)), coefficient)
        self.take()

    def _read_half(self) -> None:
        closing = self.previous
        if self.take()[0] != "/" or not _TWO.fullmatch(self.take()[0]):
            hint = "the brackets hold twice the quadratic terms"
            raise self.error("in the objective, ] must be followed by / 2", hint, closing)

    def _product_error(self, is_objective: bool) -> InputError:
        operator = self.take()
        if operator[0] == "*" and self.kind == "number":
            return self.error("write the coefficient before the variable", at=operator)
        if is_objective:
            return self.error("quadratic terms must stand in [ ] / 2", _BRACKETS_HINT, operator)
        return self.error(*QUADRATIC_CONSTRAINTS, operator)

    def _read_signs(self) -> bool:
        """Reads a run of signs, and returns whether they make a minus."""
        is_negative = False
        while self.token in _SIGNS:
            is_negative ^= self.take()[0] == "-"
        return is_negative

    def _read_coefficient(self, is_negative: bool, divisor: int = 1) -> Fraction:
        has_number = self.kind == "number"
        try:
            value = self._coefficient(self.token if has_number else "1", -divisor if is_negative else divisor)
        except NumberError as error:
            raise self.error(str(error)) from None
        if has_number:
            self.take()
            if self.token == "*":
                self.take()
        return value


def _quotient(number: str, divisor: int) -> Fraction:
    numerator, denominator = ratio(number)
    return Fraction(numerator, denominator * divisor)
