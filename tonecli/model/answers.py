"""The answers that are named tuples. Like a `Point`, each also takes the name of a variable or slack."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from tonecli.exact.linear import Vector
from tonecli.model.names import Names

if TYPE_CHECKING:
    from typing import Self


class ByName:
    """For a tuple that stands for the row `(d, *x)`. Positions and slices work as in any other."""

    _names, _row = Names(), Vector()

    def named(self, names: Names, row: Vector) -> Self:
        self._names, self._row = names, row
        return self

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return self._names.value(self._row, key)
        return super().__getitem__(key)  # type: ignore[misc]


class Direction(ByName, tuple[Fraction, ...]):
    """The rate at which each variable changes."""


class Values(ByName, tuple[Fraction, ...]):
    """What a law gives at one parameter: the variables that are no parameters."""


class _Equilibrium(NamedTuple):
    row: tuple[Fraction, ...]
    column: tuple[Fraction, ...]
    payoffs: tuple[Fraction, Fraction]


class Equilibrium(ByName, _Equilibrium):
    """Two probability vectors, and what each player expects."""


class _Witness(NamedTuple):
    x: tuple[Fraction, ...]
    direction: Direction


class Witness(ByName, _Witness):
    """From the solution `x`, the objective improves without end along `direction`."""


class _ValuedPoint(NamedTuple):
    x: tuple[Fraction, ...]
    objective: Fraction


class ValuedPoint(ByName, _ValuedPoint):
    """A solution, and the value of the objective there."""
