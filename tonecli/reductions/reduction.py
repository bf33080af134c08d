"""A chain of transforms. A transform is a function from a problem to a Reduction of one step."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Concatenate, Generic, ParamSpec, TypeVar

from tonecli.exact.linear import entries
from tonecli.exact.rows import Rows
from tonecli.model.problem import System

Inverse = Callable[[Rows], Rows]

_Problem = TypeVar("_Problem", covariant=True)
_Next = TypeVar("_Next")
_Arguments = ParamSpec("_Arguments")


@dataclass(frozen=True)
class Reduction(Generic[_Problem]):
    """The problem that some `steps` led to, and the way back. With no steps it is where a chain starts."""

    problem: _Problem
    steps: tuple[str, ...] = ()
    inverses: tuple[Inverse, ...] = ()

    def then(
        self,
        transform: Callable[Concatenate[_Problem, _Arguments], Reduction[_Next]],
        *arguments: _Arguments.args,
        **keywords: _Arguments.kwargs,
    ) -> Reduction[_Next]:
        more = transform(self.problem, *arguments, **keywords)
        return Reduction(more.problem, self.steps + more.steps, self.inverses + more.inverses)

    def invert(self, rows: Rows) -> Rows:
        """Points and directions of `problem`, as those of the problem at the start of the chain."""
        for inverse in reversed(self.inverses):
            rows = inverse(rows)
        return rows


def step(name: str, problem: _Next, inverse: Inverse | None = None) -> Reduction[_Next]:
    """Without an inverse, answers stay as they are."""
    return Reduction(problem, (name,), (inverse,) if inverse else ())


def projection(problem: System) -> Inverse:
    """The way back where new variables follow the problem's own. Rows that move only those are dropped."""
    own = entries(range(1 + len(problem.variables)))
    return lambda rows: rows.where_not_zero(own).mapped(own).distinct()


def without_objective(problem: System) -> Reduction[System]:
    return Reduction(problem.polyhedron)
