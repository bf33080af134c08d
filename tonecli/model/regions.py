"""A critical region: a polyhedron of parameters, and the affine law that holds on it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

from tonecli.exact.linear import Vector, entries, fractions
from tonecli.exact.rows import Rows
from tonecli.model.arrays import ExactArray, scale_for_floats, system_arrays
from tonecli.model.points import separated

# The regions that are written at once: enough to hide the cost of preparing the kernel's writer.
_BATCH = 64


class Region:
    """Where A θ <= b, the variables that are no parameters are F θ + g."""

    __slots__ = ("_laws", "_parameters", "_rows")

    def __init__(self, rows: Rows, laws: int, parameters: int) -> None:
        """Each row starts with a denominator, a constant and the coefficients. The `laws` come first."""
        self._rows, self._laws, self._parameters = rows, laws, parameters

    @property
    def inequalities(self) -> tuple[Vector, ...]:
        """Coprime integers `(b, *a)` for b + a'θ >= 0."""
        return tuple(row[1:] for row in self._own(slice(self._laws, None)))

    @property
    def law(self) -> tuple[tuple[Fraction, ...], ...]:
        """For each variable `(c0, *c)`, for c0 + c'θ."""
        return tuple(map(fractions, self._law_rows))

    @property
    def A(self) -> ExactArray:
        return system_arrays(self.inequalities, self._parameters)[0]

    @property
    def b(self) -> ExactArray:
        return system_arrays(self.inequalities, self._parameters)[1]

    @property
    def F(self) -> ExactArray:
        return ExactArray([(row[0], *row[2:]) for row in self._law_rows], self._parameters)

    @property
    def g(self) -> ExactArray:
        return ExactArray([row[:2] for row in self._law_rows], None)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Region) and self._own(slice(None)) == other._own(slice(None))

    def __hash__(self) -> int:
        return hash(self.inequalities)

    def __repr__(self) -> str:
        return f"Region(inequalities={self.inequalities}, law={self.law})"

    def __reduce__(self) -> tuple[type[Region], tuple[Rows, int, int]]:
        return Region, (self._rows, self._laws, self._parameters)

    @property
    def _law_rows(self) -> list[Vector]:
        return self._own(slice(self._laws))

    def _own(self, part: slice) -> list[Vector]:
        return [row[: 2 + self._parameters] for row in self._rows[part].table.tuples()]


def row_texts(
    regions: Sequence[Region], separator: str, decimal: bool
) -> Iterator[tuple[list[str], list[str]]]:
    """For each region its inequalities and its law, with the numbers of a row joined by the separator."""
    for first in range(0, len(regions), _BATCH):
        batch = regions[first : first + _BATCH]
        layout = separated(entries(range(1, 2 + batch[0]._parameters)), separator)
        rows = Rows.joined(_for_floats(region) if decimal else region._rows for region in batch)
        texts = rows.text(layout, decimal=decimal) if rows else iter(())
        for region in batch:
            own = list(islice(texts, len(region._rows)))
            yield own[region._laws :], own[: region._laws]


def _for_floats(region: Region) -> Rows:
    return Rows([*region._law_rows, *((scale_for_floats(row[1:]), *row) for row in region.inequalities)])


def json_entries(regions: Sequence[Region], decimal: bool) -> Iterator[str]:
    quote = "" if decimal else '"'

    def matrix(rows: list[str]) -> str:
        return f"[[{quote}" + f"{quote}], [{quote}".join(rows) + f"{quote}]]" if rows else "[]"

    for inequalities, law in row_texts(regions, f"{quote}, {quote}", decimal):
        yield f'{{"inequalities": {matrix(inequalities)}, "law": {matrix(law)}}}'


def table_of(
    heading: Mapping[str, Any], regions: Sequence[Any], *, for_floats: bool
) -> tuple[list[tuple[int, str, str]], list[Vector]]:
    """All rows `(d, c0, *c)`; and for each its region's place, its type, and the variable of a law."""
    names = [name for name in heading["variables"] if name not in heading["parameters"]]
    labels, rows = list[tuple[int, str, str]](), list[Vector]()
    for place, region in enumerate(regions):
        own = list(_for_floats(region)) if for_floats else region._own(slice(None))
        rows += own[len(names) :] + own[: len(names)]
        labels += [(place, "inequality", "")] * (len(own) - len(names))
        labels += ((place, "law", name) for name in names)
    return labels, rows
