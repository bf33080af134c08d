"""For each kind of problem, its module of the same name in `analysis`, `render` and `verify`.

Each is imported when it is needed.
"""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, cast

from tonecli.model.problem import (
    Cone,
    ControlProblem,
    Game,
    Hull,
    Multiparametric,
    ParametricProgram,
    Polyhedron,
    Problem,
    Program,
)

if TYPE_CHECKING:
    from collections.abc import Callable

    from tonecli.model.outcome import Outcome
    from tonecli.model.result import Result
    from tonecli.render.summary import Summary
    from tonecli.runtime.context import Context
    from tonecli.verify.claim import Claim
    from tonecli.verify.findings import Findings

_MODULES: dict[type, str] = {
    Cone: "sets",
    Polyhedron: "sets",
    Program: "programs",
    ControlProblem: "controls",
    ParametricProgram: "controls",
    Game: "games",
    Hull: "hulls",
    Multiparametric: "regions",
}


class Analysis(Protocol):
    RESULT: type[Result]

    def result(self, problem: Any, found: Outcome, context: Context) -> Result: ...

    def listed(self, problem: Any, found: Outcome) -> Result:
        """A batch of streamed answers. A program has none."""


def analysis(problem: Problem) -> Analysis:
    return cast("Analysis", _module("analysis", _MODULES[type(problem)]))


def summary(problem: Problem) -> type[Summary]:
    return cast("type[Summary]", _module("render", _MODULES[type(problem)]).SUMMARY)


def checker(problem: Problem) -> Callable[[Any, Claim, Findings], None]:
    return cast("Callable[[Any, Claim, Findings], None]", _module("verify", _MODULES[type(problem)]).check)


@cache
def _module(package: str, name: str) -> Any:
    return import_module(f"tonecli.{package}.{name}")
