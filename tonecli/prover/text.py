"""The lines of a proof, goal after goal."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from tonecli.checker import HEADING, digest, rules
from tonecli.checker.claims import CLAIMS, Result
from tonecli.checker.cones import T
from tonecli.model.problem import Hull, Problem
from tonecli.prover import programs
from tonecli.prover.hulls import Enumerator, spanning_points
from tonecli.prover.search import ListedRays, ProofSearch, Step

# Python's limit on decimal digits can be set as low as 640, and this many bits make at most 603. Longer
# numbers are written in hexadecimal, which has no limit.
_DECIMAL_BITS = 2000


class _Polled(list[Any]):
    """A list that polls the limits as it is read, since the checker, which reads it, does not."""

    def __init__(self, entries: list[Any], poll: Callable[[], None]) -> None:
        super().__init__(entries)
        self._poll = poll

    def __iter__(self) -> Iterator[Any]:
        for entry in super().__iter__():
            self._poll()
            yield entry


def proof_lines(
    problem: Problem, result: Result, enumerator: Enumerator, poll: Callable[[], None]
) -> Iterator[str]:
    """The text of the proof. If the result leaves something out, it ends in `Rejected`."""
    points = spanning_points(problem, result, enumerator, poll) if isinstance(problem, Hull) else []
    polled = {
        key: _Polled(value, poll) if isinstance(value, list) else value for key, value in result.items()
    }
    cone, goals = CLAIMS[problem.kind](problem, polled, _Polled(points, poll))
    yield HEADING + "\n"
    yield from (_line(("point", point)) for point in points)
    yield f"problem {digest(cone)}\n"
    listed = ListedRays(cone)
    for goal in goals:
        top = rules.root(goal)
        if goal.rank or goal.positive != 1 << T:
            steps = ProofSearch(goal, poll, listed if goal.listed is cone.listed else None).steps(top)
        else:
            steps = programs.steps(top, poll)
        yield from map(_line, steps)
    yield "end\n"


def _line(step: Step) -> str:
    word, detail = step
    if detail is None:
        return word + "\n"
    if isinstance(detail, int):
        return f"{word} {detail}\n"
    entries = (f" {k}:{v if v.bit_length() < _DECIMAL_BITS else hex(v)}" for k, v in sorted(detail.items()))
    return f"{word}{''.join(entries)}\n"
