"""The independent blocks of a problem: the connected components of its variables."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from tonecli.model.problem import Constraint, Program, System


def independent_groups(problem: System, poll: Callable[[], None]) -> list[list[int]]:
    """The finest groups of variables such that no constraint, condition or product holds two."""
    width = len(problem.variables)
    leader = list(range(width))

    def find(j: int) -> int:
        while leader[j] != j:
            leader[j] = leader[leader[j]]
            j = leader[j]
        return j

    def link(variables: Iterable[int]) -> None:
        first, *others = {find(j) for j in variables}
        for j in others:
            leader[j] = first

    for constraint in problem.constraints:
        poll()
        link(constraint.form.coefficients or [0])
    holder = [*range(width), *map(owner, problem.inequalities)]
    for condition in problem.conditions:
        link(holder[factor] for factor in condition)
    for objective in problem.objectives:
        for pair in objective.quadratic:
            link(pair)
    groups: dict[int, list[int]] = {}
    for j in range(width):
        groups.setdefault(find(j), []).append(j)
    return list(groups.values())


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
