"""Whether a symmetric matrix is positive semidefinite, exactly."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from heapq import heapify, heappop, heappush

from tonecli.exact.doubles import balanced
from tonecli.exact.factor import Poll, Rows, components, rational_type
from tonecli.exact.linear import cleared
from tonecli.interruptible import polled

# Up to these orders, dense elimination in Python is done before NumPy is imported: it takes about
# 15 ms in floats and 60 ms in fractions, and the import 100 ms.
_FLOAT_ORDER, _EXACT_ORDER = 80, 40
# Where many blocks together pay for the import, LAPACK takes all that are larger than this.
_TINY_ORDER = 10
# A pivot is sparse up to so many updates, and half the order besides. A round number: it lets bands and
# trees end here, and hands a matrix that fills in to LAPACK early.
_FEW_UPDATES = 64


def is_semidefinite(forms: Sequence[tuple[Mapping[int, Fraction | int], object]], poll: Poll) -> bool:
    """Whether the symmetric matrix of the forms' coefficients is positive semidefinite."""
    rows: Rows = {i: dict(terms) for i, (terms, _) in enumerate(forms) if terms}
    if any(row.get(i, 0) <= 0 for i, row in rows.items()):
        return False
    # The square of a sum has the same row for each of its terms, and one of them says all.
    kept = {i for i, row in polled(rows.items(), poll) if not any(_repeats(rows, i, j) for j in row if j < i)}
    rows = _part(rows, kept) if len(kept) < len(rows) else rows
    blocks = components(rows, {i: set(row) for i, row in rows.items()})
    order = _FLOAT_ORDER if sum(map(len, rows.values())) <= 2 * _FLOAT_ORDER**2 else _TINY_ORDER
    return all(_is_semidefinite_block({i: rows[i] for i in block}, order, poll) for block, _ in blocks)


def _repeats(rows: Rows, i: int, j: int) -> bool:
    return bool(rows[i][j] == rows[i][i]) and rows[i] == rows[j]


def _is_semidefinite_block(rows: Rows, order: int, poll: Poll) -> bool:
    if len(rows) == 1 or _is_clearly_definite(rows, order, poll) or _is_dominant(rows, poll):
        return True
    rational = rational_type(sum(len(row) ** 2 for row in rows.values()))
    exact = {}
    for i, row in rows.items():
        poll()
        exact[i] = {j: rational(value.numerator, value.denominator) for j, value in row.items()}
    if (answer := _sparse_ldl(exact, _EXACT_ORDER, poll)) is not None:
        return answer
    from tonecli.exact import congruence

    # What is left has far longer entries than the matrix itself.
    vectors = congruence.eigenvectors(rows, poll)
    if congruence.has_negative_curvature(rows, vectors[0], poll):
        return False
    # The matrix is congruent to any regular principal submatrix as large as its rank, beside zeros.
    rows, regular = congruence.regular_part(rows, poll)
    safest = congruence.without_dependent_rows(list(rows), vectors[: len(rows) - len(regular)], poll)
    return _is_clearly_definite(_part(rows, safest), order, poll) or congruence.is_definite(
        _part(rows, regular), poll
    )


def _part(rows: Rows, kept: set[int]) -> Rows:
    return {i: {j: value for j, value in rows[i].items() if j in kept} for i in kept}


def _is_dominant(rows: Rows, poll: Poll) -> bool:
    """Whether the matrix is diagonally dominant, and so semidefinite by Gershgorin's theorem."""
    for i, row in rows.items():
        poll()
        scale, values = cleared(row.values())
        if 2 * row[i] * scale < sum(map(abs, values)):
            return False
    return True


def _is_clearly_definite(rows: Rows, order: int, poll: Poll) -> bool:
    """Whether floating point proves the matrix positive definite, after Rump (2006).

    If elimination of order n ends with positive pivots, its matrix is within about (n + 2) u trace of a
    semidefinite one, where u = 2^-53. Rounding the entries adds at most 4 u trace. Eight times as
    much is taken off the diagonal first.
    """
    floats = balanced(rows, poll)
    margin = (len(rows) + 6) * 2.0**-50 * sum(row[i] for i, row in floats.items())
    for i, row in floats.items():
        row[i] -= margin
    if (answer := _sparse_ldl(floats, order, poll)) is not None:
        return answer
    from tonecli.exact import congruence

    return congruence.has_cholesky_factor(floats, poll)


def _sparse_ldl(rows: Rows, order: int, poll: Poll) -> bool | None:
    """Whether a sparse LDL' has only positive pivots. None if the rest is dense and above `order`."""
    queue = [(len(row), i) for i, row in rows.items()]
    heapify(queue)
    while queue:
        count, i = heappop(queue)
        if not count or len(rows.get(i, ())) != count:
            continue
        if not rows[i].get(i, 0) > 0:
            return False
        if len(rows) > order and count * count > _FEW_UPDATES + len(rows) // 2:
            return None
        row = rows.pop(i)
        pivot, rest = row.pop(i), list(row.items())
        for position, (j, entry) in enumerate(rest):
            poll()
            multiple, other = entry / pivot, rows[j]
            del other[i]
            for k, value in rest[position:]:
                if updated := other.get(k, 0) - multiple * value:
                    other[k] = rows[k][j] = updated
                else:
                    other.pop(k, None)
                    rows[k].pop(j, None)
        for j in row:
            heappush(queue, (len(rows[j]), j))
    return True
