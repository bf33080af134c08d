"""The kernel's engines for many rows in few columns. They take rows as they are, with no canonical form."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from tonecli import kernel
from tonecli.exact.linear import Vector
from tonecli.exact.rows import Rows
from tonecli.model.errors import Stopped
from tonecli.runtime.context import Context
from tonecli.runtime.engine import Control, Engine, Task, TaskResult
from tonecli.runtime.search import Search, Sink

if TYPE_CHECKING:
    from tonecli.kernel._native import Outline

# Beyond this, only a degenerate cone has few enough rays to list, and the search for pairs is made for it.
_MOST_COLUMNS = 24


def suits_quickhull(rows: int, columns: int, context: Context) -> bool:
    """Whether Quickhull takes a cone without conditions. A long run reaches it through the stages."""
    settings = context.settings
    return bool(
        kernel.native
        and columns <= _MOST_COLUMNS
        and rows >= 2 * columns
        and settings.engine in ("auto", "stage")
        and settings.order != "given"
        and not (settings.needs_paper or settings.is_long_run)
    )


def clarkson_cost(rows: Sequence[Vector]) -> float:
    """Microseconds for each row in Clarkson's method, which pivots on a square matrix of minors."""
    width = len(rows[0])
    # A row takes about `width` pivots of `width`^2 products, each a call and then the words of a minor.
    # The bits are those of a sample of the rows.
    bits = max(abs(entry).bit_length() for row in rows[:: len(rows) // 64 + 1] for entry in row)
    return width**3 * (64 + width * bits) / 512 if kernel.native else math.inf


@dataclass
class _Whole(Engine):
    """An engine with one face, which is neither split nor saved. Tests add `noise` to its floating point."""

    rows: Rows
    noise: float

    name, whole, is_threaded = "stage", ("", 1.0), True
    # Whether that is why it did not come to the end.
    is_out_of_memory = False

    def run(self, context: Context, sink: Sink) -> bool:
        """Whether it came to the end."""
        with context.timing():
            outcome = Search(self, context.unsaved(), sink).attempt(self, context.limits.jobs)
        self.is_out_of_memory = outcome.is_out_of_memory
        return not outcome.faces

    def finish(self, context: Context, sink: Sink) -> None:
        """For an engine that never gives up, and so ends early only for lack of memory."""
        if not self.run(context, sink):
            raise Stopped("memory limit")

    def work(self, task: Task, control: Control) -> TaskResult:
        try:
            return TaskResult([] if self._finish(task, control) else task.faces)
        except MemoryError:
            return TaskResult(task.faces, is_out_of_memory=True)

    def _finish(self, task: Task, control: Control) -> bool:
        raise NotImplementedError

    def fingerprint(self) -> str:
        raise NotImplementedError

    def stage(self, control: Control) -> tuple[int, int, int]:
        return cast("tuple[int, int, int]", control.native.progress())


class Quickhull(_Whole):
    """The extremal rays of {y : rows y >= 0, and = 0 for the `equations`}.

    It gives up on a very degenerate cone, or when memory is short: the other stages need less.
    """

    def __init__(self, rows: Rows, equations: Sequence[int] = (), noise: float = 0) -> None:
        super().__init__(rows, noise)
        self._equations, self.outline = equations, kernel.native.Outline()
        self.most_bytes = 2**62

    @property
    def lines(self) -> Rows:
        """Known from the first ray on. Without column 0 they are in reduced echelon form."""
        return Rows(self.outline.lines)[:]

    def run(self, context: Context, sink: Sink) -> bool:
        self.outline.wants_simplices = context.settings.volume and not context.is_auxiliary
        context.runs(self.name, "Quickhull suits many rows in few dimensions")
        return super().run(context, sink)

    def _finish(self, task: Task, control: Control) -> bool:
        limits = task.threads, min(task.memory, self.most_bytes), self.noise
        return kernel.native.quickhull(
            self.rows.table, self._equations, self.outline, control.native, *limits
        )


class Clarkson(_Whole):
    """Clarkson's redundancy removal.

    The number of each row that gives a facet. No two rows are parallel, and all are positive `inside`.
    """

    def __init__(self, rows: Rows, inside: Vector, noise: float = 0) -> None:
        super().__init__(rows, noise)
        self._inside = Rows([inside])

    def _finish(self, task: Task, control: Control) -> bool:
        limits = task.threads, task.memory, self.noise
        return kernel.native.clarkson(self.rows.table, self._inside.table, control.native, *limits)


class Descent(_Whole):
    """The volume of a polytope, as kernel/hull/volume.hpp says. Quickhull's `outline` saves the descent."""

    def __init__(self, points: Rows, facets: Rows, outline: Outline | None) -> None:
        super().__init__(points, 0)
        self._facets, self._outline = facets, outline or kernel.native.Outline()

    def _finish(self, task: Task, control: Control) -> bool:
        given = self.rows.table, self._facets.table, self._outline
        return kernel.native.volume(*given, control.native, task.threads, task.memory)
