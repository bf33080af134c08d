"""Proposes, in floating point, positive factors for the rows of M that make DM + M'D positive definite."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from tonecli.exact.doubles import power_of_two
from tonecli.interruptible import polled
from tonecli.interruptible.allocation import require
from tonecli.interruptible.lapack import linalg, product

# These are round numbers. What they miss is only a monotone form, so that a slower method runs.
# A round of balancing costs two products with a vector, and a Newton step several factorizations.
_BALANCING_ROUNDS, _NEWTON_STEPS = 60, 80
# All weights move at once, so a step stays below the power 1/2 of Osborne's, with which they may oscillate.
_DAMPING = 0.4
# The share of its distance from singularity that the shift keeps. Near 0, Newton loses the central path.
_SHRINK = 0.6
# For each row, the least eigenvalue that is clear of rounding; and the relative gap at which to give up.
_DEFINITE, _STALLED = 1e-10, 1e-4
# The bits of a factor: rounding to 1e-12 keeps an eigenvalue that is `_DEFINITE` positive.
_BITS = 40
# So many matrices of doubles are held before the first call of LAPACK.
_MATRICES = 4
# So many leading minors are tried first. A matrix far from monotone has each negative by an even chance.
_MINORS = 8


def definite_factors(rows: Sequence[Sequence[int]], poll: Callable[[], None]) -> list[Fraction] | None:
    """The diagonal of D, or None. That of M must be positive; entries past the square are ignored."""
    size = len(rows)
    require(_MATRICES * 8 * size**2)
    try:
        with np.errstate(all="raise", under="ignore"):
            M = np.array(
                [np.array([a / row[i] for a in row[:size]]) for i, row in enumerate(polled(rows, poll))]
            )
            scales = _balancing(np.square(M), poll)
            M *= np.outer(scales, 1 / scales)
            # Every principal minor has to be positive, and a few of them take less than one step.
            orders = {size * k // _MINORS for k in range(1, _MINORS + 1)}
            if any(linalg(np.linalg.slogdet, M[:k, :k], poll=poll)[0] <= 0 for k in sorted(orders)):
                return None
            if (d := _centre(M, poll)) is None:
                return None
            factors = d * scales * scales
    except (ArithmeticError, np.linalg.LinAlgError):
        return None
    # Short numbers keep the exact test quick, and their denominators are what each row was divided by.
    return [
        _short(factor) * _short(1 / Fraction(row[i]))
        for i, (factor, row) in enumerate(zip(map(Fraction, factors), rows, strict=True))
    ]


def _short(value: Fraction) -> Fraction:
    unit = power_of_two(value) / (1 << _BITS)
    return round(value / unit) * unit


def _balancing(squares: np.ndarray, poll: Callable[[], None]) -> np.ndarray:
    """A similarity that makes each row about as long as its column (Osborne)."""
    weights = np.ones(len(squares))
    for _ in range(_BALANCING_ROUNDS):
        poll()
        weights *= (squares.T @ weights / weights / (squares @ (1 / weights) * weights)) ** _DAMPING
    return np.sqrt(weights)


def _centre(M: np.ndarray, poll: Callable[[], None]) -> np.ndarray | None:
    """The method of centres: Newton steps on log det(DM + M'D + shift), while the shift comes down."""
    size = len(M)
    d, shift = np.ones(size), np.inf
    for _ in range(_NEWTON_STEPS):
        poll()
        S = d[:, None] * M + M.T * d
        least = linalg(np.linalg.eigvalsh, S, poll=poll)[0]
        if least > _DEFINITE * size:
            return d
        shift = _SHRINK * (shift + least) - least if shift < np.inf else 1 - 2 * least
        if shift + least < _STALLED * -least:
            return None
        G = linalg(np.linalg.inv, S + shift * np.eye(size), poll=poll)
        MG = product(M, G, poll)
        gradient, hessian = 2 * np.diag(MG), 2 * (MG * MG.T + G * product(MG, M.T, poll))
        ascent, growth = linalg(
            np.linalg.solve, hessian, np.column_stack([gradient, np.ones(size)]), poll=poll
        ).T
        # The factors keep their sum.
        change = ascent - growth * ascent.sum() / growth.sum()
        d = d + change / (1 + np.sqrt(max(change @ gradient, 0)))
    return None
