"""A system's constraints as bounds and integer rows, and a corner's multipliers in the system's own terms."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from tonecli.exact.linear import cleared
from tonecli.linear.pairs import Bound, Corner, Poll, Row
from tonecli.model.problem import Bound as Limit
from tonecli.model.problem import System

Prices = dict[int, tuple[int, int]]


class Origin(NamedTuple):
    """The row is this constraint times `scale`. An equation has no `coordinate`."""

    constraint: int
    scale: int
    coordinate: int | None


class Bounds(NamedTuple):
    """The limits that bind each variable, and the bounds of the variables and then of the multipliers."""

    floors: list[Limit | None]
    ceilings: list[Limit | None]
    lower: list[Bound]
    upper: list[Bound]

    def clash(self) -> Prices:
        """Weights of two limits that leave their variable no value, if there are such."""
        for floor, ceiling in zip(self.floors, self.ceilings, strict=True):
            if floor and ceiling and floor.value > ceiling.value:
                return _price(floor, 1, 1) | _price(ceiling, -1, 1)
        return {}


class Constraints:
    def __init__(self, system: System, poll: Poll) -> None:
        self.width, self.count = len(system.variables), len(system.constraints)
        self.limits = [variable.bounds for variable in system.columns]
        self.rows: list[Row] = []
        self.constants: list[int] = []
        self._origins: list[Origin] = []
        slacks = iter(range(self.width, self.width + self.count))
        for k, ((terms, constant), _, is_equation) in enumerate(system.constraints):
            poll()
            coordinate = None if is_equation else next(slacks)
            if len(terms) != 1:
                scale, (first, *values) = cleared((constant, *terms.values()))
                self.rows.append(dict(zip(terms, values, strict=True)))
                self.constants.append(first)
                self._origins.append(Origin(k, scale, coordinate))

    def bounds(self, zeros: Collection[int], ignored: Collection[int]) -> Bounds:
        """With some coordinates held at zero, and the signs of some others ignored."""
        held, ignored = {None, *zeros}, set(ignored).difference(zeros)
        floors: list[Limit | None] = []
        ceilings: list[Limit | None] = []
        for j, limits in enumerate(self.limits):
            floor = ceiling = Limit(0, 1, None, j) if j in held else None
            for limit in limits:
                if limit.coordinate not in ignored:
                    both = limit.coordinate in held
                    if (both or limit.slope > 0) and (floor is None or limit.value > floor.value):
                        floor = limit
                    if (both or limit.slope < 0) and (ceiling is None or limit.value < ceiling.value):
                        ceiling = limit
            floors.append(floor)
            ceilings.append(ceiling)
        lower: list[Bound] = [limit.value if limit else None for limit in floors]
        upper: list[Bound] = [limit.value if limit else None for limit in ceilings]
        lower += [None if origin.coordinate in held else 0 for origin in self._origins]
        upper += [0 if origin.coordinate in ignored else None for origin in self._origins]
        return Bounds(floors, ceilings, lower, upper)

    def prices(
        self, reduced: Sequence[int], y: Sequence[int], denominator: int, bounds: Bounds
    ) -> tuple[Prices, frozenset[int]]:
        """The constraints' multipliers, from reduced costs and those of the rows; and what they bind."""
        prices, binding = {}, set()
        for origin, value in zip(self._origins, y, strict=True):
            if value:
                prices[origin.constraint] = value * origin.scale, denominator
                binding.add(origin.coordinate)
        for value, floor, ceiling in zip(reduced, bounds.floors, bounds.ceilings, strict=True):
            if value and (limit := floor if value > 0 else ceiling):
                prices |= _price(limit, value, denominator)
                binding.add(limit.coordinate)
        return prices, frozenset(c for c in binding if c is not None)

    def support(self, corner: Corner) -> frozenset[int]:
        """The coordinates that are not zero."""
        rows = zip(self._origins, corner.forms[self.width :], strict=True)
        support = [origin.coordinate for origin, form in rows if form]
        for j, limits in enumerate(self.limits):
            support += [j] if corner.z[j] else []
            support += [
                own.coordinate for own in limits if own.coordinate != j and corner.room(j, own.value)[0]
            ]
        return frozenset(c for c in support if c is not None)


def _price(limit: Limit, numerator: int, denominator: int) -> Prices:
    if limit.constraint is None:
        return {}
    return {limit.constraint: (numerator * limit.slope.denominator, denominator * limit.slope.numerator)}
