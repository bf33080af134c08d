"""A matrix as a file or an array gives it, and the problems that matrices make."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, compress, count
from math import lcm
from operator import floordiv, mul, neg
from typing import NamedTuple

from tonecli.exact.linear import Vector
from tonecli.formats.numbers import Ratios, counted, fractions_of
from tonecli.formats.source import Source
from tonecli.interruptible.allocation import require
from tonecli.model.builder import ModelBuilder
from tonecli.model.errors import InputError
from tonecli.model.forms import Affine, affine
from tonecli.model.problem import Constraint, Game, Generators, Matrix, Polyhedron

ZERO = Fraction(0)
# Up to this, all rows share one denominator.
_COMMON_DENOMINATOR = 10**18


class Table(NamedTuple):
    """An exact matrix, row by row. A sparse one tells each entry's cell, as row * width + column."""

    height: int
    width: int
    entries: Ratios
    cells: Sequence[int] | None = None
    # The file, and where each row stands in it.
    source: Source | None = None
    offsets: Sequence[int] = (0,)
    notes: tuple[str, ...] = ()
    row_labels: tuple[str, ...] = ()
    column_labels: tuple[str, ...] = ()
    allows_decimal_commas: bool = False
    # Whether the first row is 0, 1, 2 and so on, as pandas heads columns without names.
    may_have_header: bool = False
    # If only some columns of numbers were read, the place of each among them all.
    places: tuple[int, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def shape_text(self) -> str:
        return f"{counted(self.height, 'row')} and {counted(self.width, 'column')}"

    def nonzeros(self) -> Iterator[tuple[int, int, int]]:
        """The cell, the numerator and the denominator of each nonzero entry."""
        return compress(zip(self.cells or count(), *self.entries, strict=False), self.entries[0])

    def negated(self) -> Table:
        return self._replace(entries=(list(map(neg, self.entries[0])), self.entries[1]), notes=())

    def of_columns(self, columns: Sequence[int]) -> Table:
        width, new = self.width, {column: k for k, column in enumerate(columns)}
        kept = [entry for entry in self.nonzeros() if entry[0] % width in new]
        cells = [cell // width * len(new) + new[cell % width] for cell, _, _ in kept]
        entries = [entry[1] for entry in kept], [entry[2] for entry in kept]
        return self._replace(width=len(new), entries=entries, cells=cells, places=tuple(columns))

    def sparse_rows(self, first_column: int = 0) -> list[dict[int, Fraction]]:
        rows: list[dict[int, Fraction]] = [{} for _ in range(self.height)]
        width = self.width
        above, below = self.entries
        values = fractions_of((list(filter(None, above)), list(compress(below, above))))
        for cell, value in zip(compress(self.cells or count(), above), values, strict=True):
            rows[cell // width][cell % width + first_column] = value
        return rows

    def integer_rows(self, *, as_points: bool = False) -> list[Vector]:
        """Each row times a common denominator d, which for points comes first: `(d, *x)`."""
        above, below = self.entries
        # The numerators and the denominators by columns, and the rows.
        require(3 * 8 * self.height * self.width)
        if self.cells is not None:
            above, below = [0] * (self.height * self.width), [1] * (self.height * self.width)
            for cell, numerator, denominator in self.nonzeros():
                above[cell], below[cell] = numerator, denominator
        # Column by column, the loops run in C.
        columns = [(above[k :: self.width], below[k :: self.width]) for k in range(self.width)]
        largest = max(below, default=1)
        if largest <= _COMMON_DENOMINATOR and not any(largest % denominator for denominator in set(below)):
            scales = [largest] * self.height
        else:
            scales = list(map(lcm, *(denominators for _, denominators in columns)))
        scaled = [n if d == scales else map(mul, n, map(floordiv, scales, d)) for n, d in columns]
        return list(zip(*([scales, *scaled] if as_points else scaled), strict=True))

    def matrix(self) -> Matrix:
        return tuple(tuple([row.get(k, ZERO) for k in range(self.width)]) for row in self.sparse_rows())

    def vector(self, name: str, length: int, reason: str, hint: str | None = None) -> list[Fraction]:
        """The entries of one row or one column, of which `reason` calls for `length`."""
        if min(self.shape) > 1:
            if self.source and self.shape == (length, 2):
                hint = "end each line with ; if the commas are decimal marks"
            raise self.error(f"{name} must be one row or one column, but it has {self.shape_text}", 0, hint)
        if (size := self.height * self.width) != length:
            raise self.error(f"{name} has {counted(size, 'number')}, but {reason}", length, hint)
        return fractions_of(self.entries) if self.cells is None else list(chain(*self.matrix()))

    def square_order(self, name: str) -> int:
        if self.height != self.width or not self.height:
            wanted = "square" if self.height else "square and not empty"
            message = f"{name} must be {wanted}, but it has {self.shape_text}"
            raise self.error(message, self.width, self.size_hint())
        return self.height

    def size_hint(self) -> str | None:
        """What may have given the table another size than its author meant."""
        if self.may_have_header:
            return "if the first row is a header, use --header, or in pandas header=False"
        if self.allows_decimal_commas and self.height == 1:
            return "; ends a row only inside brackets, as in [1, 2; 3, 4]"
        return self.notes[-1] if self.notes else None

    def error(self, message: str, row: int, hint: str | None = None) -> InputError:
        """An error at that row, or at the last if there are not so many."""
        if not self.source:
            return InputError(message, hint=hint)
        return self.source.line_error(message, self.offsets[min(row, len(self.offsets) - 1)], hint)


def numbered(prefix: str, count: int) -> tuple[str, ...]:
    return tuple([f"{prefix}{k}" for k in range(1, count + 1)])


def lcp(m: Table, q: Table) -> Polyhedron:
    """The linear complementarity problem w = Mz + q."""
    order = m.square_order("M")
    constants = q.vector("q", order, f"M has {counted(order, 'row')}", q.size_hint() or m.size_hint())
    rows = tuple(map(Constraint, map(Affine, m.sparse_rows(), constants), numbered("w", order)))
    # With q = 0 it is no cone either, as z = 0 is an answer.
    return Polyhedron(
        numbered("z", order), rows, tuple(enumerate(range(order, 2 * order))), notes=m.notes + q.notes
    )


def spanned(count: int, rows: list[Vector], lines: frozenset[int] = frozenset()) -> Generators | Polyhedron:
    """What the rows `(d, *x)` in `count` variables span. No rows span the empty set."""
    variables = numbered("x", count)
    if rows:
        return Generators(variables, rows, lines)
    model = ModelBuilder(variables, free=range(count))
    model.add_inequality(affine((), -1))
    return model.build().polyhedron


def bimatrix_game(a: Table, b: Table) -> Game:
    if 0 in a.shape:
        raise a.error("A is empty: each player needs a strategy", 0)
    if a.shape != b.shape:
        hint = (
            a.size_hint() or b.size_hint() or "both matrices have a row for each strategy of the first player"
        )
        row = a.height if a.width == b.width else 0
        raise b.error(f"B has {b.shape_text}, but A has {a.shape_text}", row, hint)
    ours, theirs = (a.row_labels, a.column_labels), (b.row_labels, b.column_labels)
    if all(ours) and ours != theirs and ours == theirs[::-1]:
        raise b.error("the rows of B are labelled as the columns of A", 0, "transpose B")
    if any(x != y and sorted(x) == sorted(y) for x, y in zip(ours, theirs, strict=True)):
        raise b.error("B lists the strategies in another order than A", 0)
    rows, columns = (
        strategies(x or y or [""] * size) for x, y, size in zip(ours, theirs, a.shape, strict=True)
    )
    return Game(a.matrix(), b.matrix(), rows, columns, notes=a.notes + b.notes)


def strategies(labels: Sequence[str]) -> tuple[str, ...]:
    """The names of the strategies. One without a label goes by its number."""
    return tuple(label or str(number) for number, label in enumerate(labels, 1))
