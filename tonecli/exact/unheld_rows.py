"""Answers that are too many to hold, where a list of them is expected."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING

from tonecli.exact.linear import Form, Vector
from tonecli.exact.rows import Rows

if TYPE_CHECKING:
    from tonecli.kernel._native import Table


class CountedRows(Rows):
    """Rows of which only the number is known. They have no table, so any other use fails."""

    def __init__(self, count: int) -> None:
        self._count = count

    @property
    def total(self) -> int:
        return self._count

    def __len__(self) -> int:
        return self.total

    def __bool__(self) -> bool:
        return self.total > 0

    @property
    def bytes(self) -> int:
        return 0

    def ordered(self, poll: Callable[[], None] = lambda: None) -> Rows:
        return self


class SortedRows(CountedRows):
    """Rows that can be read in order, a batch at a time and from the start."""

    def __init__(self, count: int, width: int, batches: Callable[[], Iterator[Rows]]) -> None:
        super().__init__(count)
        self._width, self._read = width, batches

    @property
    def width(self) -> int:
        return self._width

    def _part(self, chosen: range) -> Table:
        return Rows(islice(self, chosen.start, chosen.stop, chosen.step)).table

    def __iter__(self) -> Iterator[Vector]:
        return chain.from_iterable(self._read())

    def text(self, layout: Sequence[str | Form], *, decimal: bool) -> Iterator[str]:
        return chain.from_iterable(rows.text(layout, decimal=decimal) for rows in self._read() if rows)
