"""The answer to a parametric program, or to a problem with control variables."""

from __future__ import annotations

from fractions import Fraction
from math import inf
from typing import NamedTuple

from tonecli.model.problem import System
from tonecli.model.result import Result
from tonecli.render.sets import SetSummary
from tonecli.render.words import counted, joined

# The least value and the greatest. Only an infinite one is a float.
Range = tuple[Fraction | float, Fraction | float]
# More ranges, as an integer may have, or more names would swamp the sentence.
_MOST_LISTED = 8


class _Wording(NamedTuple):
    title: str
    # What holds for some values of the parameters.
    claim: str


_CONTROLS = _Wording("Where the two programs share an optimum", "The two programs share an optimum")
_FOLLOWER = _Wording("The follower's best replies", "The follower has a best reply")
_FOLLOWERS = _Wording("The followers' equilibria", "The followers have an equilibrium")


class ControlSummary(SetSummary):
    problem: System
    is_streamed = False

    @property
    def _wording(self) -> _Wording:
        if not self.problem.is_bilevel:
            return _CONTROLS
        return _FOLLOWER if len(self.problem.followers) == 1 else _FOLLOWERS

    @property
    def picture_title(self) -> str:  # type: ignore[override]
        return self._wording.title

    def why_infeasible(self) -> str:
        if self.problem.is_bilevel:
            return super().why_infeasible()
        return "for no value of the controls do the two programs share an optimum"

    def conclusion(self) -> str:
        if not self.result.all:
            return self.one_of_perhaps_more()
        names, parameters = self.result.variables, self.problem.leader_variables
        if not parameters:
            return f"{self._without_parameters()}, and this list is complete."
        spans = _ranges(self.result, parameters[0]) if len(parameters) == 1 else []
        if 0 < len(spans) <= _MOST_LISTED:
            where = "for " + joined([self._range(names[parameters[0]], *span) for span in spans], "and for")
        else:
            which = (
                joined([names[j] for j in parameters])
                if len(parameters) <= _MOST_LISTED
                else "the parameters"
            )
            where = f"at the values of {which} in this set of {self.found()}"
        return f"{self._wording.claim} exactly {where}, and this list is complete."

    def _without_parameters(self) -> str:
        result, followers = self.result, self.problem.followers
        prices = " with their multipliers" if any(follower.duals for follower in followers) else ""
        if len(followers) == 1:
            return f"The follower's optima{prices} have {self.found()}"
        if prices or result.rays or result.lines or any(len(own.vertices) > 1 for own in result.pieces or ()):
            return f"The set of equilibria{prices} has {self.found()}"
        return f"The game has {counted(len(result.vertices), 'equilibrium')}"

    def _range(self, name: str, low: Fraction | float, high: Fraction | float) -> str:
        if isinstance(low, float):
            return f"every {name}" if isinstance(high, float) else f"{name} <= {self.readable(high)}"
        if isinstance(high, float):
            return f"{name} >= {self.readable(low)}"
        if high == low:
            return f"{name} = {self.readable(low)}"
        return f"{self.readable(low)} <= {name} <= {self.readable(high)}"


SUMMARY = ControlSummary


def _ranges(result: Result, variable: int) -> list[Range]:
    """The values that the variable takes over all pieces, as disjoint ranges in rising order."""
    if any(line.x[variable] for line in result.lines):
        return [(-inf, inf)]
    at_vertex, along_ray = ([point.x[variable] for point in some] for some in (result.vertices, result.rays))
    spans = []
    for piece in result.pieces or ():
        values: list[Fraction | float] = [at_vertex[i] for i in piece.vertices]
        values += (inf if along_ray[i] > 0 else -inf for i in piece.rays if along_ray[i])
        spans.append((min(values), max(values)))
    merged: list[Range] = []
    for low, high in sorted(spans):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], high)
        else:
            merged.append((low, high))
    return merged
