"""Answers in bulk. They stay in the kernel from the engine that finds them to the text that lists them."""

from __future__ import annotations

import builtins
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import TYPE_CHECKING, overload

from tonecli import kernel
from tonecli.exact.digits import decimal_text
from tonecli.exact.linear import Form, Vector, entries
from tonecli.interruptible.allocation import require

if TYPE_CHECKING or kernel.native:
    tables = kernel.native
else:
    from tonecli.exact import plain_table as tables
if TYPE_CHECKING:
    from tonecli.kernel._native import Table

# The numbers in one batch: enough to hide the call, few enough to stay in the cache.
_BATCH = 1 << 15
# What the hash table of a set takes for each row, at most.
_SLOT_BYTES = 32


class Rows(Sequence[Vector]):
    """Immutable integer rows of one length. `(d, *x)` is the point x / d, or with d = 0 the direction x."""

    def __init__(self, rows: Iterable[Vector] | Table = ()) -> None:
        rows = rows.table if isinstance(rows, Rows) else rows
        # The rows as the kernel's engines take them.
        self.table: Table = rows if isinstance(rows, tables.Table) else tables.Table(list(rows))

    def __len__(self) -> int:
        return len(self.table)

    @overload
    def __getitem__(self, index: int) -> Vector: ...
    @overload
    def __getitem__(self, index: slice) -> Rows: ...
    def __getitem__(self, index: int | slice) -> Vector | Rows:
        chosen = range(len(self))[index]
        if isinstance(chosen, int):
            return self._part(range(chosen, chosen + 1)).tuples()[0]
        return Rows(self._part(chosen))

    def _part(self, chosen: range) -> Table:
        return self.table.slice(chosen.start, chosen.stop) if chosen.step == 1 else self.table.take(chosen)

    def __iter__(self) -> Iterator[Vector]:
        return chain.from_iterable(batch.tuples() for batch in self._batches(self.width))

    def __add__(self, other: Rows) -> Rows:
        return Rows.joined((self, other))

    @staticmethod
    def joined(parts: Iterable[Rows]) -> Rows:
        parts = iter(parts)
        whole = next(parts, Rows())[:]
        for part in parts:
            whole.table.extend(part.table)
        return whole

    def __reduce__(self) -> tuple[Callable[[builtins.bytes], Rows], tuple[builtins.bytes]]:
        return Rows.from_hexadecimal, (self.hexadecimal(),)

    def hexadecimal(self) -> builtins.bytes:
        """A line for each row. Unlike decimal, it takes linear time."""
        return self.table.hexadecimal()

    @staticmethod
    def from_hexadecimal(text: builtins.bytes) -> Rows:
        return Rows(tables.Table.from_hexadecimal(text))

    @property
    def total(self) -> int:
        """As `len`, which cannot pass a machine word as a mere count can."""
        return len(self.table)

    @property
    def width(self) -> int:
        return len(self[0]) if self else 0

    @property
    def bytes(self) -> int:
        return self.table.bytes()

    def take(self, indices: Sequence[int]) -> Rows:
        return Rows(self.table.take(indices))

    def mapped(self, forms: Sequence[Form]) -> Rows:
        """For each row, the numerators of the forms, divided by their common factor."""
        if len(self.table) * len(forms) > _BATCH:
            require(self.bytes * len(forms) // self.width - self.bytes)
        return Rows(self.table.mapped(forms))

    def where_zero(self, forms: Sequence[Form]) -> Rows:
        """The rows on which every form is zero."""
        return Rows(self.table.where(forms, True))

    def where_not_zero(self, forms: Sequence[Form]) -> Rows:
        """The rows on which some form is not zero."""
        return Rows(self.table.where(forms, False))

    def points(self) -> Rows:
        return self.where_not_zero(entries([0]))

    def directions(self) -> Rows:
        return self.where_zero(entries([0]))

    def distinct(self) -> Rows:
        return RowSet().add(self)

    def supports(self, forms: Sequence[Form]) -> list[int]:
        """For each row, the bit set of the forms that are not zero on it."""
        return self.table.supports(forms)

    def incidence(self, others: Rows, poll: Callable[[], None]) -> Iterator[list[int]]:
        """For each of the others, the indices of these rows whose product with it is zero."""
        step = _BATCH // (len(self) + 1) + 256
        for first in range(0, len(others), step):
            poll()
            some = others[first : first + step]
            yield from tables.incidence(self.table, some.table) if self else [[] for _ in some]

    def order(self, poll: Callable[[], None] = lambda: None) -> list[int]:
        """The indices, in the lexicographic order of x / (d or 1)."""
        return self.table.order(poll)

    def ordered(self, poll: Callable[[], None] = lambda: None) -> Rows:
        return self.take(self.order(poll))

    def least(self, form: Form) -> Fraction | None:
        """The least value of the form on these points."""
        values = self.mapped([*entries([0]), form]).distinct().ordered()
        return Fraction(values[0][1], values[0][0] * form.denominator) if values else None

    def text(self, layout: Sequence[str | Form], *, decimal: bool) -> Iterator[str]:
        """For each row, the layout with each form's value in its place: in lowest terms, or rounded."""
        texts = [""]
        for part in layout:
            texts[-1:] = [texts[-1] + part] if isinstance(part, str) else [texts[-1], ""]
        forms = [part for part in layout if not isinstance(part, str)]
        write = self.table.writer(forms, texts, _rounded if decimal else None)
        return chain.from_iterable(map(write, self._batches(len(forms))))

    def _batches(self, numbers_in_a_row: int) -> Iterator[Table]:
        # The time for a number grows with the square of its length.
        length = self.bytes // (len(self) * self.width * 32 + 1) + 1
        size = _BATCH // ((numbers_in_a_row + 1) * length**2) + 1
        return (self.table.slice(first, first + size) for first in range(0, len(self), size))


class RowSet:
    """A set of rows. It holds each once, although faces overlap and stages repeat."""

    def __init__(self) -> None:
        self._set = tables.RowSet()

    def __len__(self) -> int:
        return len(self._set.rows)

    def add(self, rows: Rows) -> Rows:
        """Adds the rows, and returns those that are new."""
        return Rows(self._set.add(rows.table, True))

    def missing(self, rows: Rows) -> Rows:
        """Those of the rows that are not in the set."""
        return Rows(self._set.add(rows.table, False))

    @property
    def bytes(self) -> int:
        return self._set.rows.bytes() + _SLOT_BYTES * len(self)

    def rows(self) -> Rows:
        return Rows(self._set.rows)[:]

    def close(self) -> Rows:
        """All rows, in the order in which they came. The set is empty afterwards."""
        rows, self._set = Rows(self._set.rows), tables.RowSet()
        return rows


def _rounded(numerator: int, denominator: int) -> str:
    """As `decimal_text`. Well within the range of floats it needs no Fraction, which takes far longer."""
    if abs(numerator.bit_length() - denominator.bit_length()) < sys.float_info.max_exp - 4:
        return repr(numerator / denominator)
    return decimal_text(Fraction(numerator, denominator))
