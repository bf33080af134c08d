"""The rows of an H-representation, held in the kernel."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import overload

from tonecli.exact.linear import Form, Vector, entries
from tonecli.exact.rows import Rows


@dataclass(frozen=True, eq=False, repr=False)
class Planes(Sequence[Vector]):
    """Coprime integers `(b, *a)` for b + a'x. `rows` has a 0 before each, so that none is a denominator."""

    rows: Rows = field(default_factory=Rows)

    @classmethod
    def of(cls, rows: Rows) -> Planes:
        return cls(rows.mapped([Form(()), *entries(range(rows.width))]))

    def __len__(self) -> int:
        return len(self.rows)

    @overload
    def __getitem__(self, index: int) -> Vector: ...
    @overload
    def __getitem__(self, index: slice) -> Planes: ...
    def __getitem__(self, index: int | slice) -> Vector | Planes:
        return Planes(self.rows[index]) if isinstance(index, slice) else self.rows[index][1:]

    def __iter__(self) -> Iterator[Vector]:
        return (row[1:] for row in self.rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 20 else f"<{len(self)} rows>"

    @property
    def forms(self) -> list[Form]:
        """The forms that `rows.text` needs: b, and then each entry of a."""
        return entries(range(1, self.rows.width))
