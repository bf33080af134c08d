"""Splits faces on the conditions that their least points break, and cuts those that cannot do better.

It finds the least cost and one solution that has it. A face that can only tie is noted and not split.
The kernel's descent does most of that, and only its doubts are settled exactly.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING

from tonecli import kernel
from tonecli.exact.digits import hexadecimal
from tonecli.exact.linear import Vector
from tonecli.exact.rows import Rows
from tonecli.linear import Unbounded
from tonecli.methods.branch_and_bound import faces, findings
from tonecli.methods.branch_and_bound.relaxations.convex import (
    Least,
    Poll,
    Relaxation,
    convex_relaxation,
    sizes,
)
from tonecli.methods.branch_and_bound.relaxations.diagonal_shift import DiagonalShift, diagonal_shift
from tonecli.methods.branch_and_bound.relaxations.secant import model_of
from tonecli.model.problem import Program
from tonecli.runtime.engine import Control, Engine, Face, Task, TaskResult

if TYPE_CHECKING:
    from tonecli.kernel._native import BranchAndBound

# A face's states, a lower bound on its cost, its share of the search, and the limits of what shifts.
Node = tuple[str, float, float, list[float]]
# Up to this many unknowns the descent's dense table is quicker than HiGHS.
_MOST_UNKNOWNS = 5000
# After so many leaves that tie, larger faces are solved, which may close many at once.
_MOST_TIED = 32


class Bounding(Engine):
    """The runtime knows a face as its states, its lower bound and its limits, with spaces between."""

    name = "bound"
    # Tests spoil the floating-point side.
    noise = 0.0

    def __init__(self, program: Program, relax: Callable[[Program, Poll], Relaxation], poll: Poll) -> None:
        self.program, self.relax, self.is_convex = program, relax, relax is convex_relaxation
        self.states = faces.whole(program)
        self.shift = DiagonalShift(program, {}, {}) if self.is_convex else diagonal_shift(program, poll)
        # Whether only faces that meet every condition are solved exactly, as others take long.
        self.by_leaves = bool(self.shift and self.shift.shifts and kernel.native)
        self._solved: dict[tuple[int, ...], Least | Unbounded | None] = {}
        self.root = None if self.by_leaves else self.relaxation(poll)(faces.marked(self.states, "0"))
        self.lowest = self.root.value if isinstance(self.root, Least) else None
        self.whole = _face((self.states, -math.inf, 1.0, []))
        self.width = findings.row_width(program)
        self._idle: list[_Worker] = []

    @property
    def is_settled(self) -> bool:
        """Whether the conditions change nothing about the least cost."""
        if isinstance(self.root, Least):
            return not faces.broken(sizes(self.program, self.root.point), self.program.conditions)
        return self.root is None

    def relaxation(self, poll: Poll) -> Relaxation:
        """For one thread."""
        relaxation = cache(lambda: self.relax(self.program, poll))

        def least(zeros: Collection[int]) -> Least | Unbounded | None:
            if (key := tuple(zeros)) in self._solved:
                return self._solved[key]
            found = relaxation()(zeros)
            if not (self.is_convex and self._solved):
                self._solved[key] = found
            return found

        return least

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_idle": []}

    def fingerprint(self) -> str:
        from hashlib import sha256

        program, cost = self.program, self.program.cost
        forms = [(b"= " if c.is_equation else b"> ", c.form) for c in program.constraints]
        forms += [(b"min ", form) for form in (cost.linear_part, *cost.gradient)]
        parts = [b"bound ", hexadecimal((len(program.variables), *sorted(program.free)))]
        for sign, form in forms:
            terms, denominator = form.in_integers()
            parts.append(sign + hexadecimal((denominator, *(n for term in sorted(terms) for n in term))))
        parts += [b"sags ", hexadecimal(sorted(self.shift.shifts) if self.shift else ())]
        parts += [b"* " + hexadecimal(condition) for condition in sorted(program.conditions)]
        return sha256(b"".join(parts)).hexdigest()

    def is_face(self, states: str) -> bool:
        own, dual_bound, *_ = _node((states, 1.0))
        return len(own) == len(self.states) and not own.strip(".0+") and dual_bound < math.inf

    def least(self, rows: Rows) -> Fraction | None:
        return min((Fraction(row[1], row[2]) for row in rows if row[0] == findings.SOLUTION), default=None)

    def floor(self, face: Face) -> Fraction | None:
        dual_bound = _node(face)[1]
        if dual_bound == -math.inf:
            return self.lowest
        return Fraction(dual_bound) if self.lowest is None else max(Fraction(dual_bound), self.lowest)

    def work(self, task: Task, control: Control) -> TaskResult:
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = _Worker(self, control)
        outcome = worker.run(task, control)
        self._idle.append(worker)
        return outcome


class _Worker:
    """One thread's solvers, which outlive a task so that the next starts warm."""

    def __init__(self, engine: Bounding, control: Control) -> None:
        self._engine, self._program, self._control = engine, engine.program, control
        self._relaxation = engine.relaxation(lambda: self._control.poll())
        self._best: Fraction | None = None
        self._is_unbounded = False
        self._tied: set[str] = set()
        self._descent: BranchAndBound | _Stack | None = None

    def run(self, task: Task, control: Control) -> TaskResult:
        self._control, self._best = control, task.bound
        engine, nodes, exact_nodes = self._engine, [_node(face) for face in task.faces], 0
        if task.faces == [engine.whole] and not engine.by_leaves:
            # Often this is all that it takes. If not, the descent knows better how to split.
            children, exact_nodes = self._visit(*nodes[0]), 1
            if not children:
                return TaskResult([], 1, 1, self._is_unbounded)
            nodes = children if engine.lowest is None else [(engine.states, children[0][1], 1.0, [])]
        if self._descent is None:
            self._descent = self._new_descent(task.memory)
        descent, end = self._descent, time.perf_counter() + task.seconds
        if isinstance(descent, _Stack) and exact_nodes:
            nodes = children
        descent.add(nodes)
        while len(descent):
            cutoff = math.inf if self._best is None else -_rounded_down(-self._best)
            doubt = descent.run(cutoff, control.native, end - time.perf_counter())
            control.poll()
            if doubt:
                exact_nodes += 1
                descent.add(self._settle(*doubt))
            if self._is_unbounded:
                return TaskResult([], is_unbounded=True)
            if self._best is not None and self._best == engine.lowest:
                self._publish(findings.TIE, self._best, engine.states)
                return TaskResult([], descent.take()[1], exact_nodes)
            if time.perf_counter() > end:
                break
        nodes, count = descent.take()
        return TaskResult([_face(node) for node in nodes], count, exact_nodes)

    def _new_descent(self, memory: int) -> BranchAndBound | _Stack:
        if kernel.native and self._engine.shift:
            model = model_of(self._engine.shift, self._control.poll)
            if model and len(model.lower) <= min(_MOST_UNKNOWNS, math.isqrt(memory // 16)):
                return kernel.native.BranchAndBound(*model, self._engine.noise)
        return _Stack()

    def _settle(self, node: Node, leaf: str | None) -> list[Node]:
        if leaf and self._engine.by_leaves and len(self._tied) < _MOST_TIED:
            return _sharing(node, faces.beside(node[0], self._closed(leaf), self._program.conditions))
        if leaf and leaf != node[0]:
            self._try(leaf)
        return [] if self._best is not None and self._best == self._engine.lowest else self._visit(*node)

    def _closed(self, leaf: str) -> str:
        """Solves the leaf. Returns it, or a larger face that is done with it."""
        leaf, conditions = leaf.replace("+", "."), self._program.conditions
        found = self._relaxation(faces.marked(leaf, "0"))
        if isinstance(found, Least) and found.value == self._best:
            # Where several factors are zero, very many leaves can meet in this point.
            self._tied.add(leaf)
            support = sizes(self._program, found.point)
            zeros = ([k for k in condition if k not in support] for condition in conditions)
            wide = faces.with_state(self._engine.states, (own[0] for own in zeros if len(own) == 1), "0")
            if not self._visit(wide, -math.inf, 0.0, []):
                return wide
        self._visit(leaf, -math.inf, 0.0, [])
        return leaf

    def _try(self, leaf: str) -> None:
        """Every point of this face is a solution."""
        found = self._relaxation(faces.marked(leaf, "0"))
        if isinstance(found, Least) and (self._best is None or found.value < self._best):
            self._best = found.value
            self._publish(findings.SOLUTION, found.value, found.point)

    def _visit(self, states: str, dual_bound: float, share: float, limits: list[float]) -> list[Node]:
        """The face's children, the most promising last."""
        program, best = self._program, self._best
        found = (
            None if best is not None and dual_bound > best else self._relaxation(faces.marked(states, "0"))
        )
        if found is None:
            return []
        if isinstance(found, Unbounded):
            # Far out along the ray, what it moves is larger than all else.
            size = sizes(program, found.point) | dict.fromkeys(sizes(program, found.ray), math.inf)
        else:
            if best is not None and found.value >= best:
                if found.value == best:
                    self._publish(findings.TIE, best, states)
                return []
            size, dual_bound = sizes(program, found.point), max(dual_bound, _rounded_down(found.value))
        if broken := faces.broken(size, program.conditions):
            factors = max(broken, key=lambda condition: sorted(size[k] for k in condition))
            children = faces.split(states, sorted(factors, key=size.__getitem__), program.conditions)
            return _sharing((states, dual_bound, share, limits), children)
        if isinstance(found, Unbounded):
            self._publish(findings.HALF_LINE, Fraction(0), found.point + found.ray)
            self._is_unbounded = True
        else:
            self._best = found.value
            self._publish(findings.SOLUTION, found.value, found.point)
            self._publish(findings.TIE, found.value, states)
        return []

    def _publish(self, sort: int, cost: Fraction, content: Vector | str) -> None:
        self._control.publish(findings.as_row(self._program, sort, cost, content))


class _Stack:
    """In the descent's place where there is none: every face is in doubt."""

    def __init__(self) -> None:
        self._open: list[Node] = []

    def __len__(self) -> int:
        return len(self._open)

    def add(self, nodes: list[Node]) -> None:
        self._open += nodes

    def take(self) -> tuple[list[Node], int]:
        nodes, self._open = self._open, []
        return nodes, 0

    def run(self, *_: object) -> tuple[Node, None]:
        return self._open.pop(), None


def _sharing(node: Node, children: list[str]) -> list[Node]:
    _, dual_bound, share, limits = node
    return [(child, dual_bound, share / len(children), limits) for child in reversed(children)]


def _rounded_down(value: Fraction) -> float:
    try:
        near = float(value)
    except OverflowError:
        near = math.inf if value > 0 else -math.inf
    return near if near <= value else math.nextafter(near, -math.inf)


def _face(node: Node) -> Face:
    return " ".join([node[0], *map(repr, (node[1], *node[3]))]), node[2]


def _node(face: Face) -> Node:
    states, dual_bound, *limits = face[0].split(" ")
    return states, float(dual_bound), face[1], [*map(float, limits)]
