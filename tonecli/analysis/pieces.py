"""The maximal convex pieces of a solution set.

Points mix into a solution exactly when their supports together break no condition. Sets of
coordinates and sets of points are both bit sets here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import product
from operator import and_, or_

from tonecli.exact.bit_sets import holders, members
from tonecli.exact.linear import Form, Vector, entries
from tonecli.exact.rows import Rows, RowSet
from tonecli.interruptible import polled
from tonecli.model.problem import System

# Rows between two polls: some milliseconds of the kernel's time.
_BATCH = 1 << 14
# A set that is not convex mostly shows it in its first few generators.
_FIRST_LOOK = 64


def supports(rows: Rows, problem: System, poll: Callable[[], None]) -> list[int]:
    """For each row, the factors of conditions that are not zero on it. Some may be `Sides`."""
    sides = Sides(problem)
    factors = {factor for condition in sides.conditions for factor in condition}
    coordinates = problem.coordinate_forms if factors else []
    forms = [form if k in factors else Form(()) for k, form in enumerate(coordinates)]
    found: list[int] = []
    for first in range(0, len(rows), _BATCH):
        poll()
        batch = rows[first : first + _BATCH]
        plain = batch.supports(forms)
        found += map(or_, plain, map(sides.support, batch)) if sides.parts else plain
    return found


def breaks_condition(support: int, problem: System) -> bool:
    """Whether a support breaks a condition of a plain problem."""
    return _breaks(support, problem.conditions)


def _breaks(support: int, conditions: Iterable[Sequence[int]]) -> bool:
    return any(all(support >> factor & 1 for factor in condition) for condition in conditions)


class Sides:
    """Two more coordinates, its positive and its negative part, for each form that may have either sign.

    Those are the forms between two bounds, whose conditions thus become plain, and any `free_factors`.
    """

    def __init__(self, problem: System, free_factors: Sequence[int] = ()) -> None:
        coordinates = problem.coordinates if problem.box_conditions else []
        # Between equal bounds the form may be anything.
        boxes = [
            box
            for box in problem.box_conditions
            if coordinates[box.lower].constant + coordinates[box.upper].constant
        ]
        self._forms = [box.form.in_integers() for box in boxes] + entries([1 + j for j in free_factors])
        first = len(problem.variables) + len(problem.inequalities)
        self.parts = [(k, k + 1) for k in range(first, first + 2 * len(self._forms), 2)]
        self.conditions = list(problem.conditions)
        for box, (positive, negative) in zip(boxes, self.parts, strict=False):
            self.conditions += [(box.lower, positive), (box.upper, negative)]

    def support(self, row: Vector) -> int:
        values = zip(self.parts, (form.numerator(row) for form in self._forms), strict=True)
        return sum(1 << parts[value < 0] for parts, value in values if value)


class Compatibility:
    """Which of some points can be mixed under the conditions."""

    def __init__(self, point_supports: Sequence[int], conditions: Sequence[Sequence[int]]) -> None:
        self._conditions = conditions
        self._everyone = (1 << len(point_supports)) - 1
        # For each factor, the points where it is not zero.
        factors = {factor for condition in conditions for factor in condition}
        users = holders(
            point_supports, max(max(factors, default=0) + 1, max(point_supports, default=0).bit_length())
        )
        self._users = {factor: users(factor) for factor in factors}

    def partners(self, support: int) -> int:
        """The points that break no condition together with `support`, which itself breaks none."""
        return self._safe_partners(support, support)

    def maximal_sets(self, anchors: int, poll: Callable[[], None]) -> list[tuple[int, ...]]:
        """The maximal sets of points that can be mixed and hold one of `anchors`, sorted.

        It splits only on conditions that the points left do break together: a factor is zero, or it is
        taken into the support. A branch ends as soon as its sets could all grow by the same point.
        """
        found = []
        stack = [(0, self._everyone)]
        while stack:
            poll()
            taken, left = stack.pop()
            used = sum(1 << factor for factor, users in self._users.items() if users & left)
            if not left & anchors or taken & ~used:
                continue
            broken = next((c for c in self._conditions if all(used >> factor & 1 for factor in c)), None)
            if self._safe_partners(taken if broken else used, used) & ~left:
                continue
            if not broken:
                found.append(tuple(sorted(members(left))))
            elif (factor := next((f for f in broken if not taken >> f & 1), None)) is not None:
                stack.append((taken, left & ~self._users[factor]))
                taken |= 1 << factor
                stack.append((taken, left & self.partners(taken)))
        return sorted(found)

    def _safe_partners(self, least: int, most: int) -> int:
        """The points that complete no condition with any support from `least` to `most`."""
        clashing = 0
        for condition in self._conditions:
            completes = reduce(and_, (self._users[f] for f in condition if not most >> f & 1), self._everyone)
            adds = reduce(or_, (self._users[f] for f in condition if not least >> f & 1), 0)
            clashing |= completes & adds
        return self._everyone & ~clashing


def integer_groups(vertices: Rows, problem: System, poll: Callable[[], None]) -> list[list[int]]:
    """The vertices, by index, that agree in all integers. Only those mix, and no ray moves an integer."""
    groups: dict[Vector, list[int]] = {}
    for index, values in enumerate(polled(_integer_parts(vertices, problem), poll)):
        groups.setdefault(values, []).append(index)
    return list(groups.values())


def _integer_parts(vertices: Rows, problem: System) -> Rows:
    return vertices.mapped(entries([0, *(1 + j for j in problem.integers)]))


class Convexity:
    """Whether the generators so far span a convex set. A union of faces is convex only if it is one."""

    def __init__(self, problem: System, poll: Callable[[], None]) -> None:
        self._problem, self._poll = problem, poll
        self._conditions = Sides(problem).conditions
        self._used, self._integers = 0, RowSet()
        self.holds = True

    def add(self, vertices: Rows, rays: Rows) -> None:
        if self.holds and self._problem.integers:
            self._integers.add(_integer_parts(vertices, self._problem))
            self.holds = len(self._integers) <= 1
        for rows, part in product((vertices, rays), (slice(_FIRST_LOOK), slice(_FIRST_LOOK, None))):
            if self.holds and (some := rows[part]):
                self._used = reduce(or_, supports(some, self._problem, self._poll), self._used)
                self.holds = not _breaks(self._used, self._conditions)


def shape(
    vertices: Rows, rays: Rows, problem: System, poll: Callable[[], None], *, with_pieces: bool
) -> tuple[bool, list[tuple[int, ...]] | None]:
    """Whether these generators span a convex set; and if asked for, its pieces, by index through both."""
    convexity = Convexity(problem, poll)
    convexity.add(vertices, rays)
    if not with_pieces:
        return convexity.holds, None
    conditions, used = Sides(problem).conditions, supports(vertices + rays, problem, poll)
    # A piece holds a vertex, unless there is none.
    if not (problem.integers and vertices):
        anchors = (1 << (len(vertices) or len(rays))) - 1
        return convexity.holds, Compatibility(used, conditions).maximal_sets(anchors, poll)
    pieces: list[tuple[int, ...]] = []
    for group in integer_groups(vertices, problem, poll):
        own = [*group, *range(len(vertices), len(used))]
        sets = Compatibility([used[i] for i in own], conditions).maximal_sets((1 << len(group)) - 1, poll)
        pieces += (tuple(own[i] for i in piece) for piece in sets)
    return convexity.holds, sorted(pieces)
