"""The answer to a multiparametric problem: each critical region, and its law as formulas."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import cast

from tonecli.model.problem import System
from tonecli.model.regions import row_texts
from tonecli.model.result import RegionsResult
from tonecli.render.listing import AnswerTable
from tonecli.render.summary import READABLE, Summary

_ZERO, _ONE = ("0", "0.0"), ("1", "1.0")


class RegionsSummary(Summary):
    result: RegionsResult

    is_set = False
    system_title = None

    @property
    def system(self) -> System:
        return cast("System", self.problem.source)

    def listing(self, separator: str, slack_name: Callable[[str], str] = str) -> AnswerTable:
        """Formulas make no table."""
        return AnswerTable([], [])

    def remarks(self) -> Iterator[str]:
        yield from super().remarks()
        for number, (inequalities, law) in enumerate(row_texts(self.result.regions, " ", self.decimal), 1):
            if number > 1:
                yield ""
            yield f"region {number}"
            yield from _under("where", list(self._inequalities(inequalities)) or ["no limit applies"])
            named = zip(self.result._dependent, map(str.split, law), strict=True)
            yield from _under("then", [f"{name} = {self._sum(row[1:], row[0])}" for name, row in named])

    def conclusion(self) -> str:
        count, followers = len(self.result.regions), len(self.system.followers)
        answer = "a best reply" if followers == 1 else "an equilibrium" if followers else "a solution"
        subject = "The one region covers" if count == 1 else f"The {count} regions cover"
        return f"{subject} exactly the parameters with {answer}; the search is complete."

    def has_long_numbers(self) -> bool:
        rows = (row for parts in row_texts(self.result.regions[:20], " ", False) for row in chain(*parts))
        return any(len(number) > READABLE for row in rows for number in row.split())

    def _inequalities(self, texts: Sequence[str]) -> Iterator[str]:
        """An equation is given once, and two bounds on one parameter share a line."""
        waiting = [text.split() for text in texts]
        while waiting:
            row = waiting.pop(0)
            first, *others = used = _used(row)
            is_lower, opposite = not row[first].startswith("-"), list(map(_negated, row))
            # The first parameter gets a positive coefficient, which is 1 if it is alone.
            if others:
                left, right = (
                    (self._sum(row[1:]), opposite[0]) if is_lower else (self._sum(opposite[1:]), row[0])
                )
            else:
                left, right = self.result.parameters[first - 1], self._bound(row[0], row[first])
            if waiting[:1] == [opposite]:
                del waiting[0]
                yield f"{left} = {right}"
            elif waiting and not others and _used(waiting[0]) == used:
                upper = waiting.pop(0)
                yield f"{right} <= {left} <= {self._bound(upper[0], upper[first])}"
            else:
                yield f"{left} {'>=' if is_lower else '<='} {right}"

    def _bound(self, constant: str, coefficient: str) -> str:
        return self.number(-Fraction(Decimal(constant)) / Fraction(Decimal(coefficient)))

    def _sum(self, coefficients: Sequence[str], constant: str = "0") -> str:
        """The numbers are text already, which the kernel writes far sooner than Python makes Fractions."""
        text = ""
        for number, name in zip((*coefficients, constant), (*self.result.parameters, ""), strict=True):
            if (size := number.lstrip("-")) not in _ZERO:
                term = size if not name else name if size in _ONE else f"{size}*{name}"
                text += f" {'+' if size == number else '-'} {term}" if text else "-" * (size != number) + term
        return text or "0"


def _used(row: Sequence[str]) -> list[int]:
    return [j for j, number in enumerate(row) if j and number not in _ZERO]


def _negated(number: str) -> str:
    return number if number in _ZERO else number[1:] if number.startswith("-") else f"-{number}"


def _under(word: str, lines: Sequence[str]) -> Iterator[str]:
    return (f"  {'' if k else word:<5}  {line}" for k, line in enumerate(lines))


SUMMARY = RegionsSummary
