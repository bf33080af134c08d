"""The generators of a small polyhedron in `(d, *x)`, by Motzkin's double description method."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import mul
from typing import NamedTuple

from tonecli.exact.linear import Vector, coprime, dense
from tonecli.verify.algebra import negated
from tonecli.verify.findings import Undecided

# The adjacency tests take time by the cube of the rays: at this many, a second or so for one row.
_MOST_RAYS = 5000


class Generators(NamedTuple):
    """The lines and extreme rays of a cone. Each ray has the bit set of the rows that are zero on it."""

    lines: list[Vector]
    rays: dict[Vector, int]
    rows: int

    @classmethod
    def of(cls, rows: Iterable[Vector], width: int) -> Generators:
        """The cone on which d, which is row 0, and then these rows are nonnegative."""
        units = [tuple(dense([(j, 1)], width)) for j in range(width)]
        return reduce(Generators.cut, rows, cls(units[1:], {units[0]: 0}, 1))

    @property
    def spanning(self) -> list[Vector]:
        """Vectors of which the cone is the nonnegative sums."""
        return [*self.rays, *self.lines, *map(negated, self.lines)]

    def exceeds(self, row: Vector) -> bool:
        """Whether the row is positive somewhere."""
        return any(height(row, ray) > 0 for ray in self.rays) or any(height(row, line) for line in self.lines)

    def on(self, row: int) -> Generators:
        """The face on which the row with this number is zero."""
        return self._replace(rays={ray: zeros for ray, zeros in self.rays.items() if zeros >> row & 1})

    def cut(self, row: Vector) -> Generators:
        bit = 1 << self.rows
        if crossing := next((line for line in self.lines if height(row, line)), None):
            up = crossing if height(row, crossing) > 0 else negated(crossing)
            lines = [_on_plane(row, up, line) for line in self.lines if line is not crossing]
            rays = {_on_plane(row, up, ray): zeros | bit for ray, zeros in self.rays.items()}
            return Generators(lines, rays | {up: bit - 1}, self.rows + 1)
        heights = {ray: height(row, ray) for ray in self.rays}
        rays = {
            ray: zeros | bit * (not heights[ray]) for ray, zeros in self.rays.items() if heights[ray] >= 0
        }
        above = [(ray, zeros) for ray, zeros in rays.items() if heights[ray]]
        # An edge lies on at least so many rows, and holds no third ray.
        least = len(row) - len(self.lines) - 2
        for below in (ray for ray in self.rays if heights[ray] < 0):
            own = self.rays[below]
            near = [zeros for zeros in self.rays.values() if (zeros & own).bit_count() >= least]
            for ray, zeros in above:
                common = zeros & own
                if common.bit_count() >= least and sum(other & common == common for other in near) == 2:
                    rays[_on_plane(row, ray, below)] = common | bit
            if len(rays) > _MOST_RAYS:
                raise Undecided(f"a region has more than {_MOST_RAYS:,} vertices")
        return Generators(self.lines, rays, self.rows + 1)


def height(row: Sequence[int], vector: Sequence[int]) -> int:
    return sum(map(mul, row, vector))


def _on_plane(row: Vector, up: Vector, vector: Vector) -> Vector:
    """The vector, moved along `up`, on which the row is positive, until the row is zero."""
    rise, own = height(row, up), height(row, vector)
    return coprime([rise * a - own * b for a, b in zip(vector, up, strict=True)])
