"""Solutions of an LCP by complementary pivots (Lemke; Lemke and Howson).

A path is followed in doubles, and its end is solved for exactly. Where rounding has led it astray, as it does
on rounded data of a degenerate problem, it is followed again with as many bits as that takes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Protocol

import numpy as np

from tonecli.exact.factor import null_space
from tonecli.exact.linear import Vector, coprime, dense
from tonecli.exact.work import longest, minor_bits
from tonecli.interruptible import Poll, polled
from tonecli.interruptible.allocation import require
from tonecli.kernel import native
from tonecli.linear.long_tableau import LongTableau

# Paths differ much in length, so many are tried for a short way before any for a long one.
# Round numbers: the first round allows a usual path, and the last 256 pivots for each row. More would only
# put off the exact search, which takes over when no path ends.
_STARTS, _ROUNDS, _FIRST_PIVOTS, _GROWTH = 24, 3, 4, 8
# The perturbation that breaks ties in q, and the least pivot beside its column. Both are well above
# rounding, and too small to change the support of a solution whose entries are of ordinary size.
_PERTURBATION, _LEAST_PIVOT = 1e-10, 1e-11
# A long tableau has so many bits for each bit of the data, as it trusts only half of them, and those hold
# the data's last digit and the grades of the covering vector. Short data get four words.
_BITS_A_BIT, _LEAST_BITS, _WORD = 3, 86, 64
# A path through the last digits is about so many times as long as the one that doubles see.
_DETOUR = 3
# The covering vector falls by so many bits with each step of distance, and in all by at most so many, which
# are among those trusted. On stacks of ten boxes, 3 bits a step take the fewest pivots and 10 twice as many.
_GRADE_BITS, _ALL_GRADES_BITS = 3, 48


class Tableau(Protocol):
    """The basic unknowns in terms of the others. The columns start as z, the artificial variable, and q."""

    def most_infeasible_row(self) -> int | None:
        """The row that the artificial variable makes feasible last. None if all are feasible."""

    def blocking_row(self, column: int, preferred: int | None) -> int | None:
        """The ratio test, where a tie may go to the `preferred` row. None on a ray."""

    def pivot(self, row: int, column: int) -> None: ...


def ends_of_paths(rows: Sequence[Vector], poll: Poll, *, leaves_origin: bool) -> Iterator[Vector]:
    """Exact solutions (*z, t), for rows (*m, q). A game's paths start at the origin."""
    size, random, system = len(rows), np.random.default_rng(0), _scaled(rows, poll)
    starts, solution = min(_STARTS, size), cache(lambda support: _solution(rows, support, poll))
    for pivots in (_FIRST_PIVOTS * size * _GROWTH**k for k in range(_ROUNDS)):
        has_ended = False
        for start in range(starts):
            first = start * size // starts if leaves_origin else size
            cover = np.ones(size) if start == 0 else random.uniform(0.1, 1, size)
            perturbation = random.random(size)
            with np.errstate(all="ignore"):
                support = _follow(_Doubles(system, cover, perturbation), size, first, pivots, poll)
            has_ended |= support is not None
            # Rays may be the work of rounding too. Most are not, so only one of a round is doubted.
            if support is None and (has_ended or start < starts - 1):
                continue
            if support is None or not solution(support):
                if start % 2 == 0:
                    cover *= _grades(system, start, poll)
                for words in _precisions(rows, poll):
                    tableau = LongTableau(rows, cover, perturbation, words, poll)
                    support = _follow(tableau, size, first, _DETOUR * pivots, poll)
                    if support is None or solution(support):
                        break
            if support is not None and (ray := solution(support)):
                yield ray


def _precisions(rows: Sequence[Vector], poll: Poll) -> Iterator[int]:
    """Twice as many words each time, until they tell any minor from zero. None without the kernel."""
    bits = data = max(longest(polled(rows, poll)), _LEAST_BITS)
    while native and bits <= 2 * minor_bits(len(rows), data):
        yield _BITS_A_BIT * bits // _WORD
        bits *= 2


def _grades(system: np.ndarray, start: int, poll: Poll) -> np.ndarray:
    """Factors for the covering vector that fall with the distance from one end of the matrix's graph.

    Parts that are far apart, such as the boxes of a stack, are then solved one after another. Together, each
    turn of the path in one part would be retraced in all others, which multiplies their lengths.
    """
    links = system[:, :-1] != 0
    links |= links.T

    def distances(source: int) -> np.ndarray:
        steps = np.full(len(links), -1)
        reached, step = np.array([source]), 0
        while reached.size:
            poll()
            steps[reached], step = step, step + 1
            reached = np.flatnonzero(links[reached].any(axis=0) & (steps < 0))
        return steps

    # A dense matrix keeps its covering vector.
    steps = np.maximum(distances(int(np.argmax(distances(start)))) - 1, 0)
    factors: np.ndarray = 2.0 ** (-steps * min(_GRADE_BITS, _ALL_GRADES_BITS / max(steps.max(), 1)))
    return factors


def _solution(rows: Sequence[Vector], support: frozenset[int], poll: Poll) -> Vector | None:
    """The basic solution in which these z are basic, if it is feasible."""
    t = len(rows)
    columns = [*sorted(support), t]
    tight = {i: {j: rows[i][j] for j in columns if rows[i][j]} for i in support}
    basis = list(null_space(tight, columns, poll).values())
    if len(basis) != 1 or not basis[0].get(t):
        return None
    # A null vector has a positive entry.
    terms = basis[0].items()
    if min(basis[0].values()) < 0 or any(sum(row[j] * z for j, z in terms) < 0 for row in polled(rows, poll)):
        return None
    return coprime(dense(terms, t + 1))


def _follow(tableau: Tableau, size: int, first: int, pivots: int, poll: Poll) -> frozenset[int] | None:
    """The z that are basic at the end of one path.

    Unknown j is z_j, `size` is the artificial one, and `size + 1 + j` is w_j.
    """
    basic, nonbasic, column = list(range(size + 1, 2 * size + 1)), list(range(size + 1)), first
    row = tableau.most_infeasible_row() if first == size else tableau.blocking_row(column, None)
    if row is None and first == size:
        return frozenset()
    artificial_row = row if first == size else None
    for _ in range(pivots):
        poll()
        if row is None:
            break
        tableau.pivot(row, column)
        left = basic[row]
        basic[row], nonbasic[column] = nonbasic[column], left
        if left % (size + 1) == first:
            return frozenset(j for j in basic if j < size)
        column = nonbasic.index((left + size + 1) % (2 * size + 2))
        row = tableau.blocking_row(column, artificial_row)
    return None


def _scaled(rows: Sequence[Vector], poll: Poll) -> np.ndarray:
    # The system, its tableau, and the change of that in one pivot.
    require(3 * 8 * len(rows) ** 2)
    system = np.empty((len(rows), len(rows) + 1))
    for i, row in enumerate(polled(rows, poll)):
        top = max(map(abs, row)) or 1
        system[i] = [a / top for a in row]
    system /= np.maximum(np.abs(system).max(axis=0), 1e-300)
    return system


class _Doubles:
    def __init__(self, system: np.ndarray, cover: np.ndarray, perturbation: np.ndarray) -> None:
        self._entries = np.column_stack([system[:, :-1], cover, system[:, -1] + _PERTURBATION * perturbation])

    def most_infeasible_row(self) -> int | None:
        cover, values = self._entries[:, -2:].T
        return int(np.argmin(values / cover)) if values.min() < 0 else None

    def blocking_row(self, column: int, preferred: int | None) -> int | None:
        entries, values = self._entries[:, column], self._entries[:, -1]
        falling = np.flatnonzero(entries < -_LEAST_PIVOT * np.abs(entries).max())
        return int(falling[np.argmax(values[falling] / entries[falling])]) if falling.size else None

    def pivot(self, row: int, column: int) -> None:
        tableau = self._entries
        entries = tableau[:, column].copy()
        solved = tableau[row] / -entries[row]
        solved[column] = 1 / entries[row]
        tableau[:, column] = 0
        tableau += np.outer(entries, solved)
        tableau[row] = solved
