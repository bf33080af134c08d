"""A chain of reductions. A reduction is a function from a problem to a Reduction of one step."""

from __future__ import annotations

from collections.abc import Callable
from typing import Concatenate, Generic, NamedTuple, ParamSpec, TypeVar

from tonecli.exact.linear import entries
from tonecli.exact.rows import Rows
from tonecli.model.outcome import Outcome
from tonecli.model.problem import System
from tonecli.runtime.context import Context, Stream

Inverse = Callable[[Rows], Rows]

_Problem = TypeVar("_Problem", covariant=True)
_Next = TypeVar("_Next")
_Arguments = ParamSpec("_Arguments")


class Step(NamedTuple):
    """One change of a problem, and the way back. It keeps the cost of every solution."""

    # What the plan calls it. A step that is not worth showing has no name.
    name: str = ""
    # Takes points and directions back; without it they stay as they are.
    rows: Inverse | None = None
    # Takes a whole outcome back, where that is more than mapping its rows.
    outcome: Callable[[Outcome, Context], Outcome] | None = None
    # Gives the context of the reduced problem, where limits or the checkpoint do not carry over.
    context: Callable[[Context], Context] | None = None


class Reduction(Generic[_Problem]):
    """The problem that some steps led to. With no steps it is where a chain starts."""

    def __init__(self, problem: _Problem, *steps: Step) -> None:
        self.problem, self.steps = problem, steps

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(step.name for step in self.steps if step.name)

    def then(
        self,
        reduce: Callable[Concatenate[_Problem, _Arguments], Reduction[_Next]],
        *arguments: _Arguments.args,
        **keywords: _Arguments.kwargs,
    ) -> Reduction[_Next]:
        return self + reduce(self.problem, *arguments, **keywords)

    def __add__(self, more: Reduction[_Next]) -> Reduction[_Next]:
        return Reduction(more.problem, *self.steps, *more.steps)

    def solve(self, method: Callable[[_Problem, Context], Outcome], context: Context) -> Outcome:
        """Runs the method on the reduced problem. Its streamed answers and its outcome come back inverted."""

        def inverting(stream: Stream | None) -> Stream | None:
            return stream and (lambda batch: stream(batch.mapped(self.invert_rows)))

        inner = context._replace(
            bounds=context.bounds.reduced(),
            stream=inverting(context.stream),
            overflow=inverting(context.overflow),
        )
        for step in self.steps:
            inner = step.context(inner) if step.context else inner
        return self.invert(inner.attempt(lambda own: method(self.problem, own)), context)

    def invert(self, outcome: Outcome, context: Context) -> Outcome:
        """An outcome of `problem`, as one of the problem at the start of the chain."""
        for step in reversed(self.steps):
            if step.outcome:
                outcome = step.outcome(outcome, context)
            elif step.rows:
                outcome = outcome.mapped(step.rows)
        return outcome

    def invert_rows(self, rows: Rows) -> Rows:
        for step in reversed(self.steps):
            rows = step.rows(rows) if step.rows else rows
        return rows


def projection(problem: System) -> Inverse:
    """The way back where new variables follow the problem's own. Rows that move only those are dropped."""
    own = entries(range(1 + len(problem.variables)))
    return lambda rows: rows.where_not_zero(own).mapped(own).distinct()


def without_objective(problem: System) -> Reduction[System]:
    return Reduction(problem.polyhedron)
