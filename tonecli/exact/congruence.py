"""The steps of the test of semidefiniteness that need dense matrices."""

from __future__ import annotations

from math import lcm
from typing import Any

import numpy as np

from tonecli.exact import work
from tonecli.exact.doubles import balanced, halves
from tonecli.exact.factor import Factor, Poll, Rows, factors, null_vectors
from tonecli.interruptible import call, polled
from tonecli.interruptible.lapack import linalg

# The bits that are kept of an eigenvector: a double's 53, less those that rounding in LAPACK may spoil.
_BITS = 44
# Null vectors take a solve each, so they are used if the nullity or the density is below one in so many.
# A round number: the other proof takes a dense elimination for each of many primes.
_FEW = 20


def has_cholesky_factor(floats: Rows, poll: Poll) -> bool:
    try:
        return bool(np.isfinite(linalg(np.linalg.cholesky, dense_array(floats, poll), poll=poll)).all())
    except np.linalg.LinAlgError:
        return False


def eigenvectors(rows: Rows, poll: Poll) -> np.ndarray:
    """The eigenvectors of the balanced matrix, as rows, from that of the least eigenvalue up."""
    return np.asarray(linalg(np.linalg.eigh, dense_array(balanced(rows, poll), poll), poll=poll)[1].T)


def has_negative_curvature(rows: Rows, eigenvector: np.ndarray, poll: Poll) -> bool:
    """Whether v'Av < 0 exactly, where v is the eigenvector rounded to integers."""
    half = halves(rows)
    top = max(half.values())
    v = {i: entry << top - half[i] for i, entry in zip(rows, _integers(eigenvector), strict=True)}
    return bool(
        sum(v[i] * sum(a * v[j] for j, a in row.items()) for i, row in _cleared(rows, poll).items()) < 0
    )


def without_dependent_rows(indices: list[int], null: np.ndarray, poll: Poll) -> set[int]:
    """Leaves out one index for each null vector in `null`, so that what is left is far from singular."""
    kept = set(indices)
    for _ in range(len(null)):
        poll()
        first, null = null[0], null[1:]
        position = int(np.argmax(np.abs(first)))
        null = null - np.outer(null[:, position], first / first[position])
        kept.discard(indices[position])
    return kept


def regular_part(rows: Rows, poll: Poll) -> tuple[Rows, set[int]]:
    """A multiple of the matrix in integers, and the indices of a largest regular principal submatrix."""
    rows = _cleared(rows, poll)
    return rows, next(factor.columns for factor in factors(rows, poll) if _has_true_rank(factor, rows))


def _has_true_rank(factor: Factor, rows: Rows) -> bool:
    """Whether the modular rank is the true one, by null vectors or more primes, whichever is less work."""
    left_out = rows.keys() - factor.columns
    if _FEW * len(left_out) < len(rows) or _FEW * sum(map(len, rows.values())) < len(rows) ** 2:
        return null_vectors(rows, left_out, factor) is not None
    from tonecli.exact.lifting import has_rank

    return has_rank(_entries(rows, factor.poll), len(factor.columns), factor.poll)


def is_definite(rows: Rows, poll: Poll) -> bool:
    """Whether a regular integer matrix A is positive definite, however near to singular it is.

    NumPy proposes V with V'AV nearly diagonal, and FLINT multiplies that out. The signs of the diagonal
    then decide, or else the product takes the place of A and shows ten more digits of its eigenvalues.
    """
    entries = _entries(rows, poll)
    while all(row[i] > 0 for i, row in enumerate(entries)):
        half = [row[i].bit_length() // 2 for i, row in enumerate(entries)]
        top = max(half)
        for i, row in enumerate(entries):
            poll()
            entries[i] = [value << 2 * top - half[i] - own for value, own in zip(row, half, strict=True)]
        if all(2 * row[i] > sum(map(abs, row)) for i, row in enumerate(entries)):
            return True
        if any(max(map(abs, row)) >> 2 * top + 1 for row in entries):
            # That entry is larger than any on the diagonal.
            return False
        # 60 bits of the largest entry are more than a double holds.
        shift = max(2 * top - 60, 0)
        floats = np.array(
            [np.array([value >> shift for value in row], float) for row in polled(entries, poll)]
        )
        # Rounding leaves an orthogonal matrix regular.
        vectors = [_integers(row) for row in polled(linalg(np.linalg.eigh, floats, poll=poll)[1], poll)]
        both = 2 * work.product(len(rows), len(rows), len(rows), 2 * top + _BITS)
        entries = call(_congruent, entries, vectors, work=both, poll=poll)
    return False


def _congruent(entries: list[list[int]], vectors: list[list[int]]) -> list[list[int]]:
    from flint import fmpz_mat

    along = fmpz_mat(vectors)
    return [list(map(int, row)) for row in (along.transpose() * (fmpz_mat(entries) * along)).tolist()]


def _entries(rows: Rows, poll: Poll) -> list[list[int]]:
    return [[row.get(j, 0) for j in rows] for row in polled(rows.values(), poll)]


def dense_array(floats: Rows, poll: Poll) -> np.ndarray:
    position = {i: k for k, i in enumerate(floats)}
    array = np.zeros((len(floats), len(floats)))
    for k, row in enumerate(polled(floats.values(), poll)):
        array[k, [position[j] for j in row]] = list(row.values())
    return array


def _integers(array: np.ndarray) -> list[Any]:
    return list(np.ldexp(array, _BITS).astype(np.int64).tolist())


def _cleared(rows: Rows, poll: Poll) -> Rows:
    scale, integers = lcm(*{value.denominator for row in rows.values() for value in row.values()}), {}
    for i, row in rows.items():
        poll()
        integers[i] = {j: value.numerator * (scale // value.denominator) for j, value in row.items()}
    return integers
