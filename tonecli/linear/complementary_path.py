"""Proposes one solution of an LCP by complementary pivots in floating point (Lemke; Lemke and Howson)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from tonecli.interruptible.allocation import require

# Paths differ much in length, so many are tried for a short way before any for a long one.
# Round numbers: the first round allows a usual path, and the last 256 pivots for each row. More would only
# put off the exact search, which takes over when no path ends.
_STARTS, _ROUNDS, _FIRST_PIVOTS, _GROWTH = 24, 3, 4, 8
# The perturbation that breaks ties in q, and the least pivot beside its column. Both are well above
# rounding, and too small to change the support of a solution whose entries are of ordinary size.
_PERTURBATION, _LEAST_PIVOT = 1e-10, 1e-11


def proposed_supports(
    rows: Sequence[Sequence[int]], poll: Callable[[], None], *, leaves_origin: bool
) -> Iterator[list[int]]:
    """The z that are basic at the end of a path, for rows (*m, q). A game's paths start at the origin."""
    size, random = len(rows), np.random.default_rng(0)
    # The system, its tableau, and the change of that in one pivot.
    require(3 * 8 * size**2)
    system = np.empty((size, size + 1))
    for i, row in enumerate(rows):
        poll()
        top = max(map(abs, row)) or 1
        system[i] = [a / top for a in row]
    system /= np.maximum(np.abs(system).max(axis=0), 1e-300)
    for pivots in (_FIRST_PIVOTS * size * _GROWTH**k for k in range(_ROUNDS)):
        for start in range(min(_STARTS, size)):
            # Columns: z, the artificial variable, and q with its ties broken.
            cover = np.ones(size) if start == 0 else random.uniform(0.1, 1, size)
            q = system[:, -1] + _PERTURBATION * random.random(size)
            tableau = np.column_stack([system[:, :-1], cover, q])
            with np.errstate(all="ignore"):
                support = _follow(
                    tableau, start * size // min(_STARTS, size) if leaves_origin else size, pivots, poll
                )
            if support is not None:
                yield support


def _follow(tableau: np.ndarray, first: int, pivots: int, poll: Callable[[], None]) -> list[int] | None:
    """Follows one path. Unknown j is z_j, `size` is the artificial one, and `size + 1 + j` is w_j."""
    size = len(tableau)
    basic, nonbasic, column = list(range(size + 1, 2 * size + 1)), list(range(size + 1)), first
    if first == size and tableau[:, -1].min() >= 0:
        return []
    for count in range(pivots):
        poll()
        entries = tableau[:, column].copy()
        if first == size and not count:
            row = int(np.argmin(tableau[:, -1] / entries))
        elif (falling := np.flatnonzero(entries < -_LEAST_PIVOT * np.abs(entries).max())).size:
            row = int(falling[np.argmax(tableau[falling, -1] / entries[falling])])
        else:
            return None
        solved = tableau[row] / -entries[row]
        solved[column] = 1 / entries[row]
        tableau[:, column] = 0
        tableau += np.outer(entries, solved)
        tableau[row] = solved
        left = basic[row]
        basic[row], nonbasic[column] = nonbasic[column], left
        if left % (size + 1) == first:
            return [j for j in basic if j < size]
        column = nonbasic.index((left + size + 1) % (2 * size + 2))
    return None
