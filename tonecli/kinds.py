"""The one place that looks at a problem's kind.

Each kind has a module of the same name in `solvers`, `render` and `verify`, imported when it is needed.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, cast

from tonecli.model.hull import Hull
from tonecli.model.problem import (
    Cone,
    ControlProblem,
    Game,
    ParametricProgram,
    Polyhedron,
    Problem,
    Program,
    System,
)

if TYPE_CHECKING:
    from collections.abc import Callable

    from tonecli.model.result import Result
    from tonecli.reductions.reduction import Reduction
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
}


class Solver(Protocol):
    RESULT: type[Result]

    def system(self, problem: Any) -> Reduction[System]:
        """The chain of transforms, as far as the complementarity system."""

    def solve(self, problem: Any, context: Context) -> Result: ...


def solver(problem: Problem) -> Solver:
    return cast("Solver", _module("methods" if isinstance(problem, Hull) else "solvers", problem))


def summary(problem: Problem) -> type[Summary]:
    return cast("type[Summary]", _module("render", problem).SUMMARY)


def checker(problem: Problem) -> Callable[[Any, Claim, Findings], None]:
    return cast("Callable[[Any, Claim, Findings], None]", _module("verify", problem).check)


def _module(package: str, problem: Problem) -> Any:
    return import_module(f"tonecli.{package}.{_MODULES[type(problem)]}")
