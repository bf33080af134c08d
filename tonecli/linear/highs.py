"""HiGHS, which solves linear and convex programs in floating point. Nothing that it says is trusted."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from threading import Event, Lock
from typing import Any, NamedTuple, cast

import highspy
import numpy as np
from numpy.typing import NDArray

from tonecli import interruptible
from tonecli.interruptible import MOMENT, Poll

Floats = NDArray[np.float64]
Options = Mapping[str, bool | int | float | str]

# A status is the number of one of these.
_STATUSES = tuple(map(highspy.HighsBasisStatus, range(5)))
LOWER, BASIC, UPPER, ZERO, SUPERBASIC = range(5)
# Older versions lack the last.
_INTERRUPTS = ("kCallbackSimplexInterrupt", "kCallbackIpmInterrupt", "kHighsCallbackQpInterrupt")


class Sparse(NamedTuple):
    """A matrix by rows. Row i has the `indices` and `values` from `starts[i]` up to `starts[i + 1]`."""

    starts: NDArray[np.integer[Any]]
    indices: NDArray[np.integer[Any]]
    values: Floats


class Model(NamedTuple):
    """Minimize `cost`'x + x'Qx/2, where `hessian` is the upper triangle of Q.

    `lower` and `upper` are the bounds of x and then of `matrix` x. A basis has its statuses in that order.
    """

    cost: Floats
    lower: Floats
    upper: Floats
    matrix: Sparse
    hessian: Sparse | None = None


class Solution(NamedTuple):
    """What HiGHS found. `status` names a HighsModelStatus, and `ray` is a Farkas ray over the rows."""

    status: str = "kSolveError"
    basis: list[int] | None = None
    values: Sequence[float] = ()
    duals: Sequence[float] = ()
    ray: Sequence[float] = ()


def solve(
    model: Model, options: Options, start: Sequence[int] | None, poll: Poll, *, wants_ray: bool = False
) -> Solution:
    """Runs HiGHS so that it can be stopped. `start` is a basis for a warm start."""
    # HiGHS calls back once an iteration, but not while it looks for the first point of a quadratic program.
    work = _simplex_work(model) if model.hessian else _factoring_work(model)
    return interruptible.call(_on_own_thread, model, options, start, wants_ray, poll, work=work, poll=poll)


class Series:
    """Linear programs with one pattern of entries, for an engine's threads. Each starts from the last basis.

    Loading a small program costs more than solving it, so there HiGHS is only told what has changed.
    """

    def __init__(self, first: Model, options: Options) -> None:
        self._last, self._options, self._lock = first, options, Lock()
        self._basis: list[int] | None = None
        self._highs = _loaded(first, options, None) if _simplex_work(first) <= MOMENT else None

    def solve(self, model: Model, poll: Poll) -> Solution:
        if self._highs is None:
            solution = solve(model, self._options, self._basis, poll, wants_ray=True)
            self._basis = solution.basis or self._basis
            return solution
        (cost, lower, upper, (starts, indices, values), _), width = model, len(model.cost)
        with self._lock:
            highs, last, self._last = self._highs, self._last, model
            highs.changeColsCost(width, np.arange(width), cost)
            highs.changeColsBounds(width, np.arange(width), lower[:width], upper[:width])
            for i in np.flatnonzero(((lower != last.lower) | (upper != last.upper))[width:]).tolist():
                highs.changeRowBounds(i, lower[width + i], upper[width + i])
            changed = np.flatnonzero(values != last.matrix.values)
            rows = np.searchsorted(starts, changed, side="right") - 1
            for i, k in zip(rows.tolist(), changed.tolist(), strict=True):
                highs.changeCoeff(i, indices[k], values[k])
            return _run(highs, wants_ray=True)


def _factoring_work(model: Model) -> float:
    """The work of the presolve and of one factoring of a basis, which may fill in."""
    # Rough nanoseconds, on the high side: too high an estimate only costs the start of a child process.
    order = min(len(model.cost), len(model.lower) - len(model.cost))
    return 500 * len(model.matrix.values) + order**3 / 10


def _simplex_work(model: Model) -> float:
    """The work of a whole run: some iterations for each row and column, and a factor every hundred."""
    return len(model.lower) * (20 * len(model.matrix.values) + _factoring_work(model) / 100)


def _on_own_thread(
    model: Model, options: Options, start: Sequence[int] | None, wants_ray: bool, poll: Poll
) -> Solution:
    """Runs HiGHS on a new thread, as it fixes a thread count for each caller, which may be the user's."""
    highs, stop = _loaded(model, options, start), Event()

    def interrupt(_kind: Any, _message: str, _report: Any, reply: Any, _data: Any) -> None:
        if stop.is_set():
            reply.user_interrupt = True

    highs.setCallback(interrupt, None)
    for name in _INTERRUPTS:
        if (kind := getattr(highspy.cb.HighsCallbackType, name, None)) is not None:
            highs.startCallback(kind)
    return interruptible.on_thread(lambda: _run(highs, wants_ray), poll, stop.set)


def _loaded(model: Model, options: Options, start: Sequence[int] | None) -> Any:
    """A `highspy.Highs`, whose type stubs differ from version to version and lack some of its methods."""
    (cost, lower, upper, matrix, hessian), width = model, len(model.cost)
    highs = cast("Any", highspy.Highs)()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    highs.addVars(width, lower[:width], upper[:width])
    highs.changeColsCost(width, np.arange(width), cost)
    highs.addRows(len(lower) - width, lower[width:], upper[width:], len(matrix.values), *matrix)
    if hessian:
        highs.passHessian(width, len(hessian.values), int(highspy.HessianFormat.kTriangular), *hessian)
    if start:
        basis, statuses = highspy.HighsBasis(), [_STATUSES[status] for status in start]
        basis.col_status, basis.row_status = statuses[:width], statuses[width:]
        highs.setBasis(basis)
    return highs


def _run(highs: Any, wants_ray: bool) -> Solution:
    try:
        highs.run()
    except (MemoryError, RuntimeError, ValueError):
        # An exception in C++ leaves it with nothing to propose.
        return Solution()
    status, basis, point = highs.getModelStatus().name, highs.getBasis(), highs.getSolution()
    statuses = [*map(int, basis.col_status), *map(int, basis.row_status)] if basis.valid else None
    ray = highs.getDualRay()[2].tolist() if wants_ray and status == "kInfeasible" else ()
    return Solution(status, statuses, point.col_value, point.row_dual, ray)
