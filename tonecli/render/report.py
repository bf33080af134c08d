"""What every renderer of a result is given."""

from __future__ import annotations

from typing import NamedTuple

from tonecli import kinds
from tonecli.model.problem import Problem
from tonecli.model.result import Result
from tonecli.render.display import Display
from tonecli.render.summary import Summary


class Report(NamedTuple):
    """A result, the problem that it answers, and how to show it: with or without its table and trace."""

    problem: Problem
    result: Result
    display: Display = Display()
    decimal: bool = False
    table: bool = False
    trace: bool = False

    @property
    def summary(self) -> Summary:
        return kinds.summary(self.problem)(self.problem, self.result, self.decimal)
