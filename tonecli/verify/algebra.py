"""The few facts of linear algebra that the checks rest on. A form maps a column to its coefficient."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import chain
from math import lcm
from typing import Any

from flint import fmpq, fmpz_mat, nmod, nmod_mat

from tonecli.exact import work
from tonecli.exact.linear import Vector, coprime, dense
from tonecli.interruptible import MOMENT, call, never

Form = Mapping[int, int]

_ROWS_AT_ONCE = 1000
# Up to this many entries, a matrix goes to FLINT as it is.
_SMALL = 2500
_PRIME = 2**61 - 1
# A row up to this length is eliminated in Python. A round number, with which bands and networks end there.
_SPARSE = 24


def value(form: Form, row: Sequence[int]) -> int:
    return sum([coefficient * row[j] for j, coefficient in form.items()])


def negated(row: Sequence[int]) -> Vector:
    return tuple([-entry for entry in row])


def restricted(form: Form, columns: Collection[int]) -> Form:
    return {j: coefficient for j, coefficient in form.items() if j in columns}


def modulo(rows: Iterable[Sequence[int]], lines: Sequence[Vector]) -> list[Vector]:
    """Each row in a form that neither a positive factor nor adding a multiple of a line changes."""
    reduced = [coprime(row) for row in chain(lines, rows)]
    for _ in lines:
        line, *reduced = reduced
        if j := next((j for j, entry in enumerate(line) if j and entry), None):
            reduced = [_eliminated(row, line, j) if row[j] else row for row in reduced]
    return reduced


def _eliminated(row: Vector, line: Vector, j: int) -> Vector:
    pivot, entry = (line[j], row[j]) if line[j] > 0 else (-line[j], -row[j])
    return coprime([pivot * a - entry * b for a, b in zip(row, line, strict=True)])


def rank(forms: Sequence[Form], columns: Collection[int]) -> int:
    """The rank of the matrix that the forms have in these columns."""
    if len(forms) * len(columns) <= _SMALL:
        return _rank([[form.get(j, 0) for j in columns] for form in forms])
    columns = set(columns)
    found, forms = _without_singletons([restricted(form, columns) for form in forms])
    most = min(len(forms), len(set(chain(*forms))))
    # The rank modulo a prime is never too high, and is found much sooner.
    pivots, rows = _sparse_pivots(dict(enumerate(forms)), lambda entry: nmod(entry, _PRIME))
    size = len(rows), len(rows[0]) if rows else 0
    if len(pivots) + call(_modular_rank, rows, work=work.modular_elimination(*size), poll=never) == most:
        return found + most
    pivots, rows = _sparse_pivots(dict(enumerate(forms)), fmpq)
    size = len(rows), len(rows[0]) if rows else 0
    return (
        found + len(pivots) + call(_rank, rows, work=work.elimination(*size, work.longest(rows)), poll=never)
    )


def _sparse_pivots(
    forms: Mapping[int, Form], number: Callable[[int], Any], *, is_symmetric: bool = False
) -> tuple[list[Any], list[list[int]]]:
    """Gaussian elimination while it stays sparse: its pivots, and a positive multiple of what is left.

    A symmetric matrix is pivoted on its diagonal, and keeps its symmetry.
    """
    pivots: list[Any] = []
    if min(map(len, forms.values()), default=0) > _SPARSE:
        columns = list(forms) if is_symmetric else set(chain(*forms.values()))
        return pivots, [[form.get(j, 0) for j in columns] for form in forms.values()]
    rows = {i: {j: a for j, entry in form.items() if (a := number(entry)) != 0} for i, form in forms.items()}
    holders = defaultdict(set)
    for i, row in rows.items():
        for j in row:
            holders[j].add(i)
    queue = sorted((len(row), i) for i, row in rows.items())
    while queue and queue[0][0] <= _SPARSE:
        length, i = heappop(queue)
        if not length or len(row := rows.get(i, {})) != length:
            continue
        if (column := i if is_symmetric else min(row, key=lambda j: len(holders[j]))) not in row:
            continue
        for j in rows.pop(i):
            holders[j].remove(i)
        pivots.append(pivot := row.pop(column))
        for k in holders.pop(column):
            other = rows[k]
            multiple = other.pop(column) / pivot
            for j, entry in row.items():
                other[j] = other.get(j, 0) - multiple * entry
                holders[j].add(k)
                if other[j] == 0:
                    del other[j]
                    holders[j].remove(k)
            heappush(queue, (len(other), k))
    rows = {i: row for i, row in rows.items() if row}
    columns = list(rows) if is_symmetric else set(chain(*rows.values()))
    scale = lcm(*{int(entry.q) for row in rows.values() for entry in row.values()}) if number is fmpq else 1
    return pivots, [[int(row[j] * scale) if j in row else 0 for j in columns] for row in rows.values()]


def _rank(rows: list[list[int]]) -> int:
    return int(fmpz_mat(rows).rank())


def _modular_rank(rows: list[list[int]]) -> int:
    return int(nmod_mat(fmpz_mat(rows), _PRIME).rank())


def _without_singletons(forms: list[Form]) -> tuple[int, list[Form]]:
    """Removes each entry that is alone in its row or its column, as it adds just 1 to the rank."""
    found = 0
    while True:
        counts = Counter(chain(*forms))
        rest = [form for form in forms if all(counts[j] > 1 for j in form)]
        alone = {j for form in rest if len(form) == 1 for j in form}
        if len(rest) == len(forms) and not alone:
            return found, [form for form in forms if form]
        found += len(forms) - len(rest) + len(alone)
        forms = [form if alone.isdisjoint(form) else restricted(form, form.keys() - alone) for form in rest]


def products(rows: Sequence[Sequence[int]], forms: Sequence[Form]) -> Iterator[list[int]]:
    """For each row, the value of each form."""
    if not rows or not forms or len(rows) < len(rows[0]):
        yield from ([value(form, row) for form in forms] for row in rows)
        return
    columns = fmpz_mat([dense(form.items(), len(rows[0])) for form in forms]).transpose()
    # A signal waits for the product in hand.
    needed = work.product(_ROWS_AT_ONCE, len(rows[0]), len(forms), work.longest(rows))
    count = min(_ROWS_AT_ONCE, int(_ROWS_AT_ONCE * MOMENT / needed) + 1)
    for start in range(0, len(rows), count):
        for values in (fmpz_mat(list(rows[start : start + count])) * columns).tolist():
            yield list(map(int, values))


def is_semidefinite(symmetric: Mapping[int, Form]) -> bool:
    """Whether the matrix is semidefinite, by its pivots and Descartes's rule on the rest's eigenvalues."""
    if all(2 * row.get(j, 0) >= sum(map(abs, row.values())) for j, row in symmetric.items()):
        # Gershgorin's discs.
        return True
    pivots, rows = _sparse_pivots(symmetric, fmpq, is_symmetric=True)
    if any(pivot < 0 for pivot in pivots) or not rows:
        return all(pivot > 0 for pivot in pivots)
    return call(_signs_alternate, rows, work=work.charpoly(len(rows), work.longest(rows)), poll=never)


def _signs_alternate(rows: list[list[int]]) -> bool:
    coefficients = fmpz_mat(rows).charpoly().coeffs()
    return all((-1) ** k * entry >= 0 for k, entry in enumerate(reversed(coefficients)))
