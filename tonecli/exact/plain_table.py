"""The kernel's Table and RowSet in Python, for an install without a compiler."""

from __future__ import annotations

import builtins
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from operator import mul

from tonecli.exact.digits import exact_text, hexadecimal
from tonecli.exact.linear import Form, Vector, coprime, fractions


class PlainTable:
    def __init__(self, rows: Iterable[Vector]) -> None:
        self._rows = list(rows)

    def __len__(self) -> int:
        return len(self._rows)

    def bytes(self) -> int:
        return len(self) and len(self) * sum(200 + value.bit_length() // 8 for value in self._rows[-1])

    def tuples(self) -> list[Vector]:
        return self._rows

    def hexadecimal(self) -> builtins.bytes:
        return b"".join(map(hexadecimal, self._rows))

    @staticmethod
    def from_hexadecimal(text: builtins.bytes) -> PlainTable:
        return PlainTable(tuple([int(word, 16) for word in line.split()]) for line in text.splitlines())

    def slice(self, first: int, last: int) -> PlainTable:
        return PlainTable(self._rows[first:last])

    def take(self, indices: Sequence[int]) -> PlainTable:
        return PlainTable(self._rows[index] for index in indices)

    def extend(self, other: PlainTable) -> None:
        self._rows += other._rows

    def mapped(self, forms: Sequence[Form]) -> PlainTable:
        return PlainTable(coprime([form.numerator(row) for form in forms]) for row in self._rows)

    def where(self, forms: Sequence[Form], is_zero: bool) -> PlainTable:
        return PlainTable(row for row in self._rows if any(form.numerator(row) for form in forms) != is_zero)

    def supports(self, forms: Sequence[Form]) -> list[int]:
        return [sum(1 << bit for bit, form in enumerate(forms) if form.numerator(row)) for row in self._rows]

    def order(self, poll: Callable[[], None]) -> list[int]:
        def key(index: int) -> tuple[Fraction, ...]:
            poll()
            return fractions(self._rows[index])

        return sorted(range(len(self)), key=key)

    def writer(
        self, forms: Sequence[Form], texts: Sequence[str], rounded: Callable[[int, int], str] | None
    ) -> Callable[[PlainTable], list[str]]:
        def line(row: Vector) -> str:
            values = (form.value(row) for form in forms)
            numbers = (rounded(*v.as_integer_ratio()) if rounded else exact_text(v) for v in values)
            return "".join(map(str.__add__, texts, numbers)) + texts[-1]

        return lambda table: list(map(line, table._rows))


def incidence(rows: PlainTable, rays: PlainTable) -> list[list[int]]:
    return [
        [i for i, row in enumerate(rows.tuples()) if not sum(map(mul, row, ray))] for ray in rays.tuples()
    ]


class PlainRowSet:
    def __init__(self) -> None:
        self.rows = PlainTable(())
        self._seen: set[Vector] = set()

    def add(self, batch: PlainTable, keeps: bool) -> PlainTable:
        new = PlainTable(row for row in dict.fromkeys(batch.tuples()) if row not in self._seen)
        if keeps:
            self._seen.update(new.tuples())
            self.rows.extend(new)
        return new


# Under the kernel's names, this module can stand in for it.
Table, RowSet = PlainTable, PlainRowSet
