"""Reverse search, as the runtime sees it. A face is the subtree at a basis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from tonecli import kernel
from tonecli.exact.digits import hexadecimal
from tonecli.exact.rows import Rows
from tonecli.runtime.engine import Control, Engine, Task, TaskResult

if TYPE_CHECKING:
    from tonecli.kernel._native import Root

# A task ends once its rays take this much, so that they never pile up before a slow reader.
_BATCH_BYTES = 1 << 22
# The most that the root, or the path from it, may take.
_PATH_BYTES = 1 << 26
# The machine operations for finding the root, and for a look at the first bases: some 50 ms, and 1 ms.
_ROOT_WORK, _PROBE_WORK = 3e8, 1e6
# Finding the root takes as long as some thousand pivots of the search, as its numbers are not laid out yet.
_ROOT_PIVOTS = 4000
# Where each basis takes long, a probe goes on until it has seen so many.
_PROBE_BASES = 64


class ReverseSearch(Engine):
    """The extremal rays of {y : rows y >= 0, and = 0 for the `equations`}, each once; or just their number.

    It counts the rays on which row 0 is positive, and the others.
    """

    name = "reverse"

    def __init__(self, rows: Rows, equations: Sequence[int], *, with_rays: bool) -> None:
        self._rows, self._equations, self.with_rays = rows, equations, with_rays
        self._root: Root | None = None
        self.width = rows.width

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_root": None}

    def fingerprint(self) -> str:
        from hashlib import sha256

        question = b"reverse search\n" if self.with_rays else b"reverse search, counting\n"
        return sha256(question + hexadecimal(self._equations) + self._rows.hexadecimal()).hexdigest()

    def find_root(self, control: Control, work: float = math.inf) -> Root | None:
        """None if that takes too long, or is stopped."""
        if not self._root:
            given = self._rows.table, self._equations, self.with_rays
            if root := kernel.native.find_root(*given, control.native, _PATH_BYTES, work):
                self._root, self.whole, self.lines = root, (root.basis, 1.0), Rows(root.lines)[:]
        return self._root

    def bases_a_ray(self, most_cost: float) -> float:
        """Among the first bases. It is infinite if they are all, or a column of a pivot costs more."""
        control, work = Control(), min(_ROOT_WORK, _ROOT_PIVOTS * most_cost * self.width)
        try:
            root = self.find_root(control, work) if len(self._rows) - self.width <= most_cost else None
        except MemoryError:
            root = None
        faces, bases, rays, work = [self.whole] if root else [], 0, 0, 0
        while root and faces and bases < _PROBE_BASES:
            limits = _PATH_BYTES, math.inf, _PROBE_WORK, _BATCH_BYTES
            faces, _, points, directions, seen, spent = root.search(faces, control.native, *limits)
            bases, rays, work = bases + seen, rays + points + directions, work + spent
            if work > most_cost * bases * self.width:
                return math.inf
        return bases / rays if faces and rays else math.inf

    def is_face(self, states: str) -> bool:
        return sorted(states) == sorted(self.whole[0])

    def work(self, task: Task, control: Control) -> TaskResult:
        if not (root := self.find_root(control)):
            return TaskResult(task.faces)
        limits = (
            min(task.memory, _PATH_BYTES),
            task.seconds,
            math.inf,
            min(task.most_bytes // 4, _BATCH_BYTES),
        )
        faces, rays, points, directions, bases, _ = root.search(task.faces, control.native, *limits)
        return TaskResult(faces, bases, rows=Rows(rays), counts=(points, directions))
