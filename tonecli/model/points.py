"""Long lists of exact points, held as integers until someone asks for a Fraction."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, overload

from tonecli.exact.linear import Form, Vector, cleared, entries, fractions
from tonecli.exact.rows import Rows
from tonecli.model.arrays import array_of
from tonecli.model.problem import System

if TYPE_CHECKING:
    from typing import Self

    from numpy.typing import DTypeLike, NDArray

    from tonecli.model.names import Names

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Point:
    """A vertex, ray or line: the variables, and the slack of each inequality there."""

    x: tuple[Fraction, ...]
    slack: tuple[Fraction, ...]
    # Of an optimum of a program without conditions.
    multipliers: Multipliers | None = field(default=None, compare=False, repr=False)

    def __getitem__(self, name: str) -> Any:
        """The value of a variable or slack; or of a family, as a dict by index."""
        return vars(self)["_names"].value(vars(self)["_row"], name)

    if not TYPE_CHECKING:
        # Python would else take it for a sequence, and ask for item 0.
        __iter__ = None

        def __getattr__(self, name: str) -> tuple[Fraction, ...]:
            """A point of a list gets its slacks when they are asked for: a tall system has thousands."""
            if name != "slack":
                raise AttributeError(f"'Point' object has no attribute {name!r}")
            slacks = tuple(form.value(self._row) for form in self._names.slack_forms)
            return vars(self).setdefault(name, slacks)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        denominator, numerators = cleared(self.x)
        return array_of([(denominator, *numerators)], (len(self.x),), dtype)


class Multipliers(NamedTuple):
    """In the order of the slacks, and of the equations."""

    inequalities: tuple[Fraction, ...]
    equations: tuple[Fraction, ...]


# The multipliers that all optima share, or a function that gives each optimum's own. Results can be pickled,
# so that function is no closure.
Pricing = Multipliers | Callable[[Vector], Multipliers]


def multipliers_at(optimum: Vector, pricing: Pricing) -> Multipliers:
    return pricing(optimum) if callable(pricing) else pricing


@dataclass(frozen=True, eq=False, repr=False)
class RowList(Sequence[_Item]):
    """A list whose items stay integer rows in the kernel until one is read."""

    _PLURAL = "rows"

    rows: Rows = field(default_factory=Rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __bool__(self) -> bool:
        return bool(self.rows)

    @overload
    def __getitem__(self, index: int) -> _Item: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: int | slice) -> _Item | Self:
        if isinstance(index, slice):
            return replace(self, rows=self.rows[index])
        return self._item(self.rows[index])

    def __iter__(self) -> Iterator[_Item]:
        return map(self._item, self.rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 20 else f"<{len(self)} {self._PLURAL}>"

    @property
    def forms(self) -> list[Form]:
        """For `rows.text`, the forms that pick each number after a row's denominator."""
        return entries(range(1, self.rows.width))

    @abstractmethod
    def _item(self, row: Vector) -> _Item: ...


@dataclass(frozen=True, eq=False, repr=False)
class Points(RowList[Point]):
    """Vertices, rays or lines. Only `rows` has the helper variables of kinks, which the slacks depend on."""

    _PLURAL = "points"

    variables: tuple[str, ...] = ()
    slacks: tuple[str, ...] = ()
    # They take time to make, so an empty list has none.
    slack_forms: Sequence[Form] = ()
    multipliers: Pricing | None = None

    @classmethod
    def of(cls, rows: Rows, problem: System) -> Points:
        slacks = problem.stated_slacks if rows else ()
        return cls(
            rows, problem.stated_variables, slacks, problem.slack_forms[: len(slacks)] if slacks else ()
        )

    @property
    def width(self) -> int:
        return len(self.variables)

    @property
    def forms(self) -> list[Form]:
        return entries(range(1, 1 + self.width))

    @cached_property
    def names(self) -> Names:
        from tonecli.model.names import Names

        return Names(self.variables, self.slacks, self.slack_forms)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        end = 1 + self.width
        return array_of((row[:end] for row in self.rows), (len(self), self.width), dtype)

    def x_text(self, separator: str, *, decimal: bool = False) -> Iterator[str]:
        """For each point, its variables in lowest terms or as decimals, joined by `separator`."""
        return self.rows.text(separated(self.forms, separator), decimal=decimal)

    def slack_text(self, separator: str, *, decimal: bool = False) -> Iterator[str]:
        """As `x_text`, for the slacks."""
        return self.rows.text(separated(self.slack_forms, separator), decimal=decimal)

    def _item(self, row: Vector) -> Point:
        own = self.multipliers and multipliers_at(row, self.multipliers)
        point = object.__new__(Point)
        x = fractions(row[: 1 + self.width])
        vars(point).update(x=x, multipliers=own, _row=row, _names=self.names)
        return point


def separated(forms: Sequence[Form], separator: str) -> list[str | Form]:
    """A layout for `Rows.text`."""
    return [part for form in forms for part in (separator, form)][1:]
