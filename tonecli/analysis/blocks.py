"""The independent blocks of a problem: the connected components of its variables."""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain

from tonecli.exact.components import connected_components
from tonecli.interruptible import polled
from tonecli.model.problem import Constraint, Program, System


def independent_groups(problem: System, poll: Callable[[], None]) -> list[list[int]]:
    """The finest groups of variables such that no constraint, condition or product holds two."""
    holder = [*range(len(problem.variables)), *map(owner, problem.inequalities)]
    links = chain(
        (constraint.form.coefficients for constraint in polled(problem.constraints, poll)),
        (map(holder.__getitem__, condition) for condition in problem.conditions),
        *(objective.quadratic for objective in problem.objectives),
    )
    return connected_components(range(len(problem.variables)), links)


def program_groups(program: Program, poll: Callable[[], None]) -> list[list[int]]:
    """The groups of variables, small ones first. All that are linear or auxiliary alone form one."""
    declared, width = len(program.variables) - program.auxiliaries, len(program.variables)
    curved = {i for i, _ in program.objective.quadratic}
    holders = [*range(width), *map(owner, program.inequalities)]
    hard = curved | {holders[condition[0]] for condition in program.conditions}
    groups: list[list[int]] = [[]]
    for group in independent_groups(program, poll):
        if group[0] < declared and hard.intersection(group):
            groups.append(group)
        else:
            groups[0] += group
    if min(groups[0], default=width) >= declared and len(groups) > 1:
        groups[1] += groups[0]
        del groups[0]
    return sorted(map(sorted, groups), key=len)


def owner(constraint: Constraint) -> int:
    """A variable in whose block it lies. One that holds none goes with the first."""
    return next(iter(constraint.form.coefficients), 0)
