"""Whether a few constraints are feasible, by exact pivots in the kernel.

Setting up a linear program takes many times longer than these pivots do.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from tonecli.exact.linear import dense
from tonecli.kernel import native
from tonecli.model.problem import System

# Nothing polls the pivots, and their numbers grow. Up to so many entries of so many bits, which a double in
# decimals stays below, they take some milliseconds at most.
_ENTRIES, _BITS = 200, 256


class Inequalities:
    """The constraints of a small system, as integer rows on `(1, *x)`. An equation gives two."""

    def __init__(self, system: System, rows: list[list[int]], scales: list[int]) -> None:
        self._free, self._rows, self._scales = [1 + j for j in sorted(system.free)], rows, scales
        self._equations = [k for k, constraint in enumerate(system.constraints) if constraint.is_equation]

    @classmethod
    def of(cls, system: System) -> Inequalities | None:
        """None if it is not small, or if there is no kernel."""
        width = 1 + len(system.variables)
        if not (native and 0 < width * len(system.constraints) <= _ENTRIES):
            return None
        forms = [constraint.form.in_integers_quickly() for constraint in system.constraints]
        rows = [dense(form.terms, width) for form in forms]
        if max(map(int.bit_length, chain(*rows))) > _BITS:
            return None
        return cls(system, rows, [form.denominator for form in forms])

    def certificate(self) -> list[int] | None:
        """The weights of the constraints in a Farkas certificate. None if they are feasible."""
        if (weights := _weights(self._standard())) is None:
            return None
        for k, weight in zip(self._equations, weights[len(self._rows) :], strict=True):
            weights[k] -= weight
        return [weight * scale for weight, scale in zip(weights, self._scales, strict=False)]

    def stay_infeasible(self, parts: int) -> bool:
        """Whether they do when each row is loosened by one in so many parts of its entries."""
        rows = (
            [row[0] * parts + max(map(abs, row)), *[a * parts + abs(a) for a in row[1:]]]
            for row in self._standard()
        )
        return _weights(list(rows)) is not None

    def _standard(self) -> list[list[int]]:
        """With the other side of each equation, and the negative part of each free variable."""
        rows = self._rows + [[-a for a in self._rows[k]] for k in self._equations]
        return [row + [-row[j] for j in self._free] for row in rows] if self._free else rows


def _weights(rows: Sequence[Sequence[int]]) -> list[int] | None:
    return native.farkas_weights(rows, len(rows[0]))
