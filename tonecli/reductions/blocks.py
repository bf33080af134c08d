"""A problem whose variables fall into groups that nothing links, as one problem for each group."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import compress, product
from math import lcm
from typing import TypeVar

from tonecli.exact.linear import Form, Vector, coprime
from tonecli.exact.rows import Rows
from tonecli.interruptible import Poll, never, polled
from tonecli.model.forms import Affine
from tonecli.model.problem import Constraint, Objective, Program, System
from tonecli.reductions.reduction import Reduction, step

_System = TypeVar("_System", bound=System)
# The most rows in a batch, and the most entries.
_BATCH, _BATCH_ENTRIES = 1 << 13, 1 << 21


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


def blocks(problem: _System, groups: Sequence[Sequence[int]]) -> list[Reduction[_System]]:
    """A block's answers come back with the other variables zero. The first has the objective's constant."""
    width = len(problem.variables)
    block = {j: b for b, group in enumerate(groups) for j in group}
    place = {j: k for group in groups for k, j in enumerate(group)}
    constraints: list[list[Constraint]] = [[] for _ in groups]
    sizes = [len(group) for group in groups]
    coordinate = width
    for constraint in problem.constraints:
        b, form = block[owner(constraint)], constraint.form
        constraints[b].append(
            constraint._replace(form=form.restricted(place)._replace(constant=form.constant))
        )
        if not constraint.is_equation:
            block[coordinate], place[coordinate] = b, sizes[b]
            sizes[b], coordinate = sizes[b] + 1, coordinate + 1
    conditions: list[list[tuple[int, ...]]] = [[] for _ in groups]
    for condition in problem.conditions:
        conditions[block[condition[0]]].append(tuple(place[factor] for factor in condition))

    products: list[dict[tuple[int, int], Fraction]] = [{} for _ in groups]
    declared = width
    if isinstance(problem, Program):
        declared -= problem.helpers
        for (i, j), value in problem.objective.quadratic.items():
            products[block[i]][place[i], place[j]] = value

    def one_block(b: int, group: Sequence[int]) -> Reduction[_System]:
        part = replace(
            problem,
            variables=tuple(problem.variables[j] for j in group),
            constraints=tuple(constraints[b]),
            conditions=tuple(conditions[b]),
            free=frozenset(place[j] for j in group if j in problem.free),
        )
        own = [j for j in group if j < declared]
        if isinstance(part, Program):
            objective = _part_of(part.objective, {j: place[j] for j in own}, products[b], b == 0)
            part = replace(part, objective=objective, helpers=len(group) - len(own))

        def padded(rows: Rows) -> Rows:
            """The forms are not kept, as those of all blocks together grow with the square of the width."""
            padding = [Form(((0, 1),))] + [Form(())] * declared
            for k, j in enumerate(own, 1):
                padding[1 + j] = Form(((k, 1),))
            return rows.mapped(padding)

        return step("independent blocks", part, padded)

    return [one_block(b, group) for b, group in enumerate(groups)]


def added(points: Iterable[Vector]) -> Vector:
    """The sum of at least one point. Only one is held at a time."""
    points = iter(points)
    scale, *total = next(points)
    for own, *point in points:
        if (common := lcm(scale, own)) != scale:
            scale, total = common, [a * (common // scale) for a in total]
        for j in compress(range(len(point)), point):
            total[j] += scale // own * point[j]
    return coprime([scale, *total])


def sums(lists: Sequence[Rows], poll: Poll = never) -> Iterator[Rows]:
    """In batches, every sum of one point from each list."""
    largest, *others = sorted(lists, key=len, reverse=True)
    most = min(_BATCH, _BATCH_ENTRIES // (largest.width or 1))
    while others and len(others[0]) > 1 and len(largest) * len(others[0]) <= most:
        largest = Rows.joined([_moved(largest, point) for point in others.pop(0)])
    choices = [rows for rows in others if len(rows) != 1]
    if fixed := [rows for rows in others if len(rows) == 1]:
        choices.append(Rows([added(rows[0] for rows in polled(fixed, poll))]))
    # `product` holds all that it chooses from, which takes least room as numbers.
    for chosen in product(*(range(len(rows)) for rows in choices)):
        shift = chosen and added(rows[i] for rows, i in zip(choices, chosen, strict=True))
        for first in range(0, len(largest), most):
            batch = largest[first : first + most]
            yield _moved(batch, shift) if shift else batch


def _moved(rows: Rows, point: Vector) -> Rows:
    scale, *shifts = point
    return rows.mapped([Form(((0, scale),)), *(Form(((0, s), (j, scale))) for j, s in enumerate(shifts, 1))])


def owner(constraint: Constraint) -> int:
    """A variable in whose block it lies. One that holds none goes with the first."""
    return next(iter(constraint.form.coefficients), 0)


def _part_of(
    objective: Objective,
    place: dict[int, int],
    quadratic: dict[tuple[int, int], Fraction],
    has_constant: bool,
) -> Objective:
    terms, constant = objective.linear
    linear = Affine({k: terms[j] for j, k in place.items() if j in terms}, constant * has_constant)
    return Objective(objective.maximize, linear, quadratic)
