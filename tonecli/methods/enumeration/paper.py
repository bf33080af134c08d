"""Section 2 of Tone (1975), step by step: the reference for the compiled engines.

Rays are kept in coprime integers and not scaled to 1'x = 1, as in the paper's own example.
A set of coordinates is an int with one bit for each.

Dropping the rays that break a condition loses nothing. No needed parent goes: a new ray's support is the
union of its parents', less the new slack, so if it meets the conditions, so did they. No witness of the
Degeneracy Test goes either: its support is inside the pair's, so it meets every condition that they meet.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import product
from math import gcd
from operator import and_
from typing import Literal

from tonecli.exact.bit_sets import bit_set, holders, members
from tonecli.exact.linear import Vector, echelon
from tonecli.model.canonical import CanonicalCone
from tonecli.model.trace import Failure, Pair, Ray, Stage, Step


def stages(
    cone: CanonicalCone,
    *,
    order: Literal["given", "auto"],
    defer_degeneracy: bool,
    record: bool,
    poll: Callable[[], None],
) -> Iterator[Stage]:
    """Stage 0, then one stage for each row. The last keeps the complementary extremal rays.

    Without `record`, no stage lists its pairs. `poll` is called often, and may raise to end the run.
    """
    method = _Method(cone, defer_degeneracy, record, poll)
    stage = method.initialize()
    yield stage
    waiting = list(range(len(cone.rows)))
    while waiting:
        row = waiting[0] if order == "given" else _row_with_fewest_pairs(waiting, stage.kept, poll)
        waiting.remove(row)
        stage = method.add_constraint(stage, row)
        yield method.final_degeneracy_test(stage) if defer_degeneracy and not waiting else stage


class _Method:
    def __init__(
        self, cone: CanonicalCone, defer_degeneracy: bool, record: bool, poll: Callable[[], None]
    ) -> None:
        self.cone = cone
        self.defer_degeneracy = defer_degeneracy
        self.record = record
        self.poll = poll
        self.conditions = {bit_set(condition): condition for condition in cone.conditions}
        self.coordinates = len(cone.columns) + len(cone.rows)
        # The variables, and the slacks of the inequalities added so far. The tests see no others.
        self.known = bit_set(range(len(cone.columns)))
        # A basis of the equations added so far.
        self.equations: list[Vector] = []
        self.numbered = 0

    def initialize(self) -> Stage:
        """Step 1: the unit vectors, but for those that a condition of one factor forbids."""
        size = len(self.cone.columns)
        units = []
        for column in range(size):
            x = (0,) * column + (1,) + (0,) * (size - column - 1)
            units.append(self.new_ray(x, tuple(row.coefficients[column] for row in self.cone.rows)))
        dropped = self.sub_complementarity_test(units)
        return Stage(0, None, "1", tuple(units), _without(units, dropped), dropped)

    def add_constraint(self, before: Stage, row: int) -> Stage:
        """Step 2: cut the cone with one more half-space, or with a hyperplane."""
        self.poll()
        constraint = self.cone.rows[row]
        above, on, below = split_by_sign(before.kept, row)
        # Adjacent rays span a face of dimension 2, in the space that the equations leave. The count
        # is of that space and not of the rays at hand, whose span shrinks as conditions remove some.
        zeros_needed = len(self.cone.columns) - len(self.equations) - 2
        born, pairs = self.combine_pairs(above, on, below, row, zeros_needed)

        if constraint.is_equation:
            outside = above + below
            self.equations, _ = echelon([*self.equations, constraint.coefficients], self.poll)
            dropped = {}
        else:
            outside = below
            self.known |= 1 << (len(self.cone.columns) + row)
            # Step 2.5. Only a ray above the hyperplane has a coordinate that is yet to be tested.
            dropped = self.sub_complementarity_test(above)
        dropped.update((ray.number, Failure("constraint")) for ray in outside)

        kept = _without(before.kept, dropped) + born
        step = _step(above, on, below, constraint.is_equation)
        return Stage(before.number + 1, row, step, born, kept, dropped, zeros_needed, pairs)

    def combine_pairs(
        self, above: list[Ray], on: list[Ray], below: list[Ray], row: int, zeros_needed: int
    ) -> tuple[tuple[Ray, ...], tuple[Pair, ...]]:
        """Step 2.4, with steps 2.5 and 2.6 for its newcomers.

        A newcomer's support is the union of its parents', so it is tested before it is computed.
        """
        pairs = sorted(
            (min(u, v), max(u, v), support)
            for u, partners in self.sub_complementary_partners(above, below)
            for v, support in self.common_zero_test(u, partners, zeros_needed)
        )
        number_of = {ray.support & self.known: ray.number for ray in on}
        supports = {support for _, _, support in pairs} | number_of.keys()
        inside = {} if self.defer_degeneracy else self.degeneracy_test(supports)
        born = []
        for u, v, support in pairs:
            if support not in inside:
                born.append(self.combine(u, v, row))
                number_of[support] = born[-1].number

        def outcome(u: Ray, v: Ray) -> Pair:
            """The first test that the pair fails, in the paper's order."""
            self.poll()
            support = (u.support | v.support) & self.known
            failure = None
            if not self.common_zero_test(u, [v], zeros_needed):
                failure = Failure("common zeros")
            elif broken := self.broken_conditions(support):
                failure = Failure("sub-complementarity", broken)
            elif support in inside:
                failure = Failure("degeneracy", inside=number_of[inside[support]])
            return Pair((u.number, v.number), (self.known ^ support).bit_count(), failure)

        recorded = product(above, below) if self.record else ()
        return tuple(born), tuple(sorted(outcome(*sorted(pair)) for pair in recorded))

    def sub_complementary_partners(
        self, above: list[Ray], below: list[Ray]
    ) -> Iterator[tuple[Ray, list[Ray]]]:
        """Each ray above, with the rays below that break no condition together with it."""
        holding = holders([v.support & self.known for v in below], self.coordinates)
        for u in above if below else ():
            self.poll()
            own = u.support & self.known
            partners = (1 << len(below)) - 1
            for bits, factors in self.conditions.items():
                # No ray breaks a condition alone, so u must supply some of its factors.
                if own & bits:
                    partners &= ~reduce(and_, (holding(f) for f in factors if not own >> f & 1))
            yield u, [below[index] for index in members(partners)]

    def common_zero_test(self, u: Ray, others: list[Ray], needed: int) -> list[tuple[Ray, int]]:
        """The rays that have enough zeros in common with u, each with the support of the two."""
        known, own = self.known, u.support
        widest = known.bit_count() - needed
        return [(v, both) for v in others if (both := (own | v.support) & known).bit_count() <= widest]

    def sub_complementarity_test(self, rays: Iterable[Ray]) -> dict[int, Failure]:
        """The rays that break a condition whose coordinates are all known."""
        return {
            ray.number: Failure("sub-complementarity", broken)
            for ray in rays
            if (broken := self.broken_conditions(ray.support & self.known))
        }

    def broken_conditions(self, support: int) -> tuple[tuple[int, ...], ...]:
        self.poll()
        return tuple([factors for bits, factors in self.conditions.items() if support & bits == bits])

    def degeneracy_test(self, supports: set[int]) -> dict[int, int]:
        """For each support that is no extremal ray's, an extremal ray's support strictly inside it.

        The rays lost to step 2.5 are not missed: one that lies inside a support breaks no condition
        which that support does not break.
        """
        by_size = sorted(supports, key=int.bit_count, reverse=True)
        holding = holders(by_size, self.coordinates)
        inside: dict[int, int] = {}
        undecided = (1 << len(by_size)) - 1
        while undecided:
            # The smallest that is left has none inside it. Find all that hold each of its coordinates.
            first = undecided.bit_length() - 1
            undecided ^= 1 << first
            around = undecided
            for coordinate in members(by_size[first]):
                self.poll()
                if not (around := around & holding(coordinate)):
                    break
            inside.update((by_size[index], by_size[first]) for index in members(around))
            undecided ^= around
        return inside

    def final_degeneracy_test(self, stage: Stage) -> Stage:
        """The remark of section 4: test every survivor against every other, and keep one of equals."""
        oldest = {ray.support & self.known: ray.number for ray in reversed(stage.kept)}
        inside = self.degeneracy_test(set(oldest))
        dropped = dict(stage.dropped)
        for ray in stage.kept:
            support = ray.support & self.known
            # Points with one extremal support are equal.
            survivor = oldest[inside.get(support, support)]
            if survivor != ray.number:
                dropped[ray.number] = Failure("degeneracy", inside=survivor)
        return stage._replace(kept=_without(stage.kept, dropped), dropped=dropped)

    def combine(self, u: Ray, v: Ray, row: int) -> Ray:
        """Formula (2.5): the ray between u and v that lies on the row's hyperplane."""
        common = gcd(u.slacks[row], v.slacks[row])
        a, b = abs(v.slacks[row]) // common, abs(u.slacks[row]) // common
        x = [a * p + b * q for p, q in zip(u.x, v.x, strict=True)]
        divisor = gcd(*x)
        slacks = [(a * p + b * q) // divisor for p, q in zip(u.slacks, v.slacks, strict=True)]
        ray = self.new_ray(tuple([value // divisor for value in x]), tuple(slacks))
        return ray._replace(parents=(u.number, v.number), weights=(a, b), divisor=divisor)

    def new_ray(self, x: Vector, slacks: Vector) -> Ray:
        self.poll()
        self.numbered += 1
        return Ray(self.numbered, x, slacks, bit_set(i for i, value in enumerate(x + slacks) if value))


def split_by_sign(rays: Sequence[Ray], row: int) -> tuple[list[Ray], list[Ray], list[Ray]]:
    """Formula (2.4): the rays with positive, zero and negative slack."""
    return (
        [ray for ray in rays if ray.slacks[row] > 0],
        [ray for ray in rays if ray.slacks[row] == 0],
        [ray for ray in rays if ray.slacks[row] < 0],
    )


def _step(above: list[Ray], on: list[Ray], below: list[Ray], is_equation: bool) -> Step:
    if not below and not (is_equation and above):
        return "2.1"
    if above and below:
        return "2.4"
    return "2.3" if on else "2.2"


def _row_with_fewest_pairs(waiting: list[int], rays: Sequence[Ray], poll: Callable[[], None]) -> int:
    pairs = {}
    for row in waiting:
        poll()
        above, _, below = split_by_sign(rays, row)
        if not (above and below):
            return row
        pairs[row] = len(above) * len(below)
    return min(waiting, key=pairs.__getitem__)


def _without(rays: Iterable[Ray], dropped: dict[int, Failure]) -> tuple[Ray, ...]:
    return tuple([ray for ray in rays if ray.number not in dropped])
