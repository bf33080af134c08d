"""Faces of a system, as a state for each coordinate: the variables and then the slacks.

A state is `0` (zero), `.` (open) or `+`: the points at which that coordinate is zero belong to another face.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from math import inf, log2

from tonecli.exact.linear import Vector
from tonecli.linear import Unbounded
from tonecli.methods.branch_and_bound.relaxations.protocol import FaceOptimum
from tonecli.model.problem import System

Conditions = Sequence[tuple[int, ...]]


def whole(system: System) -> str:
    """The root face. A coordinate is zero in it if it is the only factor of a condition."""
    states = "." * (len(system.variables) + len(system.inequalities))
    return with_state(states, (c[0] for c in system.conditions if len(set(c)) == 1), "0")


def marked(states: str, state: str) -> list[int]:
    return [k for k, own in enumerate(states) if own == state]


def with_state(states: str, coordinates: Iterable[int], state: str) -> str:
    changed = list(states)
    for k in coordinates:
        changed[k] = state
    return "".join(changed)


def unmet(states: str, conditions: Conditions) -> list[tuple[int, ...]]:
    return [condition for condition in conditions if all(states[k] != "0" for k in condition)]


def broken(support: Collection[int], conditions: Conditions) -> list[tuple[int, ...]]:
    """The conditions that a point with this support violates."""
    return [condition for condition in conditions if all(k in support for k in condition)]


def most_broken(system: System, found: FaceOptimum | Unbounded) -> list[int]:
    """The factors, smallest first, of the condition that a relaxation violates most, if it violates any."""
    size, conditions = log_sizes(system, found.point), system.conditions
    if isinstance(found, Unbounded):
        # Far out along the ray, what it moves is larger than all else.
        size |= dict.fromkeys(log_sizes(system, found.ray), inf)
    worst = max(broken(size, conditions), key=lambda c: sorted(size[k] for k in c), default=())
    return sorted(worst, key=size.__getitem__)


def split(states: str, factors: Iterable[int], conditions: Conditions) -> list[str]:
    """Branches on a condition: each child has one factor zero, and those before it positive."""
    rest, children = list(states), []
    for k in factors:
        if rest[k] == ".":
            rest[k] = "0"
            children.append(propagated("".join(rest), conditions))
            rest[k] = "+"
    return [child for child in children if child is not None]


def beside(states: str, part: str, conditions: Conditions) -> list[str]:
    """Faces that cover the rest of a face, once a `part` of it is done."""
    children = []
    for k in marked(part, "0"):
        if states[k] == ".":
            children.append(propagated(with_state(states, [k], "+"), conditions))
            states = with_state(states, [k], "0")
    return [child for child in children if child is not None]


def propagated(states: str, conditions: Conditions) -> str | None:
    """Sets the last open factor of each condition to zero. None if a condition has none left."""
    left = [{k for k in condition if states[k] == "."} for condition in unmet(states, conditions)]
    return with_state(states, (min(own) for own in left if len(own) == 1), "0") if all(left) else None


def log_sizes(system: System, row: Vector) -> dict[int, float]:
    """The support of a point or a direction, with the logarithm of each coordinate's size."""
    values = [(value, 1) for value in row[1:]]
    values += [(sum(a * row[j] for j, a in terms), denominator) for terms, denominator in system.slack_forms]
    unit = log2(row[0] or 1)
    return {k: log2(abs(value)) - log2(scale) - unit for k, (value, scale) in enumerate(values) if value}
