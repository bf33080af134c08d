"""The rows of an H-representation, held in the kernel."""

from __future__ import annotations

from tonecli.exact.linear import Form, Vector, entries
from tonecli.exact.rows import Rows
from tonecli.model.points import RowList


class Planes(RowList[Vector]):
    """Coprime integers `(b, *a)` for b + a'x. `rows` has a 0 before each, so that none is a denominator."""

    @classmethod
    def of(cls, rows: Rows) -> Planes:
        return cls(rows.mapped([Form(()), *entries(range(rows.width))]))

    @property
    def bare(self) -> Rows:
        """The rows `(b, *a)`, as `of` takes them."""
        return self.rows.mapped(self.forms)

    def _item(self, row: Vector) -> Vector:
        return row[1:]
