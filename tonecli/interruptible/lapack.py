"""NumPy's dense linear algebra, for the thread that watches the limits."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from tonecli.interruptible import Poll, call
from tonecli.interruptible.allocation import require

# For each function: its work over the cube of the order, and how many more matrices it holds at once.
_NEEDS: dict[Callable[..., Any], tuple[float, int]] = {
    np.linalg.cholesky: (0.02, 2),
    np.linalg.slogdet: (0.03, 1),
    np.linalg.solve: (0.03, 1),
    np.linalg.eigvalsh: (0.08, 1),
    np.linalg.inv: (0.09, 3),
    np.linalg.eigh: (0.2, 4),
}
_MULTIPLICATION = 0.05
# At these orders LAPACK starts threads that gain little, and on a busy machine wait seconds for each other.
_ONE_THREAD = range(100, 1000)


def linalg(function: Callable[..., Any], matrix: np.ndarray, *sides: Any, poll: Poll) -> Any:
    """A function of `numpy.linalg` on a square matrix."""
    work, copies = _NEEDS[function]
    require(copies * matrix.nbytes)
    with _threads_for(len(matrix)):
        return call(function, matrix, *sides, work=work * len(matrix) ** 3, poll=poll)


def _threads_for(order: int) -> AbstractContextManager[None]:
    if order not in _ONE_THREAD:
        return nullcontext()
    from tonecli.interruptible.blas import one_thread

    return one_thread()


def product(left: np.ndarray, right: np.ndarray, poll: Poll) -> np.ndarray:
    width = right.shape[1]
    require(left.itemsize * len(left) * width)
    return np.asarray(call(np.matmul, left, right, work=_MULTIPLICATION * left.size * width, poll=poll))
