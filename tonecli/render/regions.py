"""The answer to a multiparametric problem: each critical region, and its law as formulas."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import cast

from tonecli.exact.linear import Vector
from tonecli.model.arrays import scale_for_floats
from tonecli.model.forms import sum_words
from tonecli.model.problem import System
from tonecli.model.regions import row_texts
from tonecli.model.result import RegionsResult
from tonecli.render.listing import AnswerTable
from tonecli.render.summary import READABLE, Summary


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
        for number, region in enumerate(self.result.regions, 1):
            if number > 1:
                yield ""
            yield f"region {number}"
            yield from _under("where", list(self._inequalities(region.inequalities)) or ["no limit applies"])
            law = zip(self.result._dependent, region.law, strict=True)
            yield from _under("then", [f"{name} = {self._sum(row[1:], row[0])}" for name, row in law])

    def conclusion(self) -> str:
        count, followers = len(self.result.regions), len(self.system.followers)
        answer = "a best reply" if followers == 1 else "an equilibrium" if followers else "a solution"
        subject = "The one region covers" if count == 1 else f"The {count} regions cover"
        return f"{subject} exactly the parameters with {answer}; the search is complete."

    def has_long_numbers(self) -> bool:
        rows = (row for parts in row_texts(self.result.regions[:20], " ", False) for row in chain(*parts))
        return any(len(number) > READABLE for row in rows for number in row.split())

    def _inequalities(self, rows: Sequence[Vector]) -> Iterator[str]:
        """An equation is given once, and two bounds on one parameter share a line."""
        waiting = list(rows)
        while waiting:
            row = waiting.pop(0)
            used = [j for j, entry in enumerate(row) if j and entry]
            # The first parameter gets a positive coefficient, which is 1 if it is alone.
            size = abs(row[used[0]]) if len(used) == 1 else scale_for_floats(row[1:]) if self.decimal else 1
            scale = size if row[used[0]] > 0 else -size
            left = self._sum([Fraction(entry, scale) for entry in row[1:]])
            right = self.number(Fraction(-row[0], scale))
            if waiting and waiting[0] == tuple(-entry for entry in row):
                waiting.pop(0)
                yield f"{left} = {right}"
            elif waiting and len(used) == 1 and [j for j, a in enumerate(waiting[0]) if j and a] == used:
                upper = waiting.pop(0)
                yield f"{right} <= {left} <= {self.number(Fraction(-upper[0], upper[used[0]]))}"
            else:
                yield f"{left} {'>=' if scale > 0 else '<='} {right}"

    def _sum(self, coefficients: Sequence[Fraction], constant: Fraction | int = 0) -> str:
        terms = [*zip(coefficients, self.result.parameters, strict=True), (constant, "")]
        return " ".join(sum_words(terms, self.number))


def _under(word: str, lines: Sequence[str]) -> Iterator[str]:
    return (f"  {'' if k else word:<5}  {line}" for k, line in enumerate(lines))


SUMMARY = RegionsSummary
