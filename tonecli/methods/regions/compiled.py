"""A parametric LCP as the kernel takes it, and the kernel's walk as an engine of the runtime."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from tonecli.exact.digits import hexadecimal
from tonecli.exact.linear import Vector
from tonecli.exact.rows import Rows
from tonecli.kernel import native
from tonecli.model.multiparametric import refusal
from tonecli.reductions.parametric_lcp import ParametricLcp
from tonecli.runtime.engine import Control, Engine, Face, Task, TaskResult

if TYPE_CHECKING:
    from tonecli.kernel import _native


class Arguments(NamedTuple):
    """Those of the kernel's MixedLcp."""

    parameters: int
    columns: int
    rows: list[Sequence[tuple[int, int]]]
    equations: list[int]
    pairs: list[tuple[int, int]]
    others: list[int]
    outputs: list[int]

    @classmethod
    def of(cls, lcp: ParametricLcp, equations: Sequence[Vector], independent: Sequence[int]) -> Arguments:
        """The `equations` give the other parameters, which become unknowns, in the `independent` ones."""
        chosen = [lcp.parameters[k] for k in independent]
        order = [-1, *chosen, *sorted(set(range(lcp.width)).difference(chosen))]
        column = {j: place for place, j in enumerate(order)}
        rows: list[Sequence[tuple[int, int]]] = [
            [(column[j - 1], a) for j, a in row.form.in_integers_quickly().terms] for row in lcp.rows
        ]
        rows += (
            [(column[j], a) for j, a in zip((-1, *lcp.parameters), row, strict=True)] for row in equations
        )
        coordinate = [*(column[j] for j in range(lcp.width)), *range(len(order), len(order) + len(rows))]
        own = (lcp.width + k for k, row in enumerate(lcp.rows) if row.is_equation)
        return cls(
            1 + len(chosen),
            len(order),
            rows,
            [*coordinate[lcp.width + len(lcp.rows) :], *(coordinate[k] for k in own)],
            [(coordinate[a], coordinate[b]) for a, b in lcp.pairs],
            [coordinate[k] for k in lcp.others],
            [column[j] for j in range(len(lcp.stated)) if j not in lcp.parameters],
        )


class Walk(Engine):
    """A face is the basis of a region that is reached and not yet described. Its neighbours are its children.

    Threads share the kernel's set of the bases reached. A task for a cluster takes a copy along, so two that
    run at once may describe the same region.
    """

    name, has_shares = "regions", False

    def __init__(self, arguments: Arguments, first: str, other_names: Sequence[str], noise: float) -> None:
        self._arguments, self._other_names, self._noise = arguments, other_names, noise
        self.whole, self.width = (first, 0.0), arguments.parameters + 3
        self.described: set[str] = set()
        self._open: set[str] = set()

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_native"}

    def begin(self, lcp: _native.ParametricLcp) -> None:
        self._native = native.Walk(lcp, [*self.described, *self._open], self._noise)

    def work(self, task: Task, control: Control) -> TaskResult:
        try:
            if "_native" not in vars(self):
                lcp = native.MixedLcp(*self._arguments).standard_form(control.native, task.memory)
                if not isinstance(lcp, native.ParametricLcp):
                    return TaskResult(task.faces)
                self.begin(lcp)
            bases = [basis for basis, _ in task.faces]
            stretch = self._native.run(bases, control.native, task.memory, task.seconds)
        except MemoryError:
            return TaskResult(task.faces, is_out_of_memory=True)
        if stretch is None:
            return TaskResult(task.faces)
        rows, bases, violated = stretch
        if violated is not None:
            raise refusal(
                f"{self._other_names[violated]} is in no condition, and cuts off some solutions of the rest",
                "give it a multiplier with _|_, or leave it out; a variable that may be negative is free",
            )
        control.publish(Rows(rows))
        return TaskResult([(basis, 0.0) for basis in bases])

    def unseen(self, closed: Sequence[Face], children: Sequence[Face]) -> list[Face]:
        self._open.difference_update(basis for basis, _ in closed)
        new = [face for face in children if face[0] not in self._open and face[0] not in self.described]
        self._open.update(basis for basis, _ in new)
        return new

    def fingerprint(self) -> str:
        from hashlib import sha256

        parameters, columns, rows, equations, pairs, others, outputs = self._arguments
        lines = [(parameters, columns, len(rows)), *(chain(*sorted(terms)) for terms in rows)]
        return sha256(
            b"regions " + b"".join(map(hexadecimal, [*lines, equations, others, outputs, *pairs]))
        ).hexdigest()

    def is_face(self, states: str) -> bool:
        return len(states) == len(self._arguments.pairs) and not states.strip("01")
