"""The search by bound, as the runtime sees it. Its rows are solutions of the Kuhn-Tucker system."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from operator import mul
from time import monotonic
from typing import TYPE_CHECKING, NamedTuple

from tonecli.analysis.cost_bounds import Range
from tonecli.exact.digits import hexadecimal
from tonecli.exact.linear import Form
from tonecli.exact.rows import Rows
from tonecli.methods.branch_and_bound.nodes import face_parts, face_pattern, face_text, ranges_text
from tonecli.methods.branch_and_bound.trials import KernelTrials, TrialBudget
from tonecli.methods.enumeration.compiled import Branching, Compiled, Stages
from tonecli.model.canonical import CanonicalCone
from tonecli.model.problem import Program
from tonecli.runtime.engine import Control, Engine, Face, Task, TaskResult

if TYPE_CHECKING:
    from tonecli.methods.branch_and_bound.spatial.search import Tree

# The kernel's linear bound is tried first on programs that have at most so many slacks.
_FEW_SLACKS = 56
# The machine operations of a probe's first slice.
_FIRST_SLICE = 2e6
# A face that needs exact pivots costs about as much as so many others.
_EXACT_COST = 100
# Of a batch of the kernel's points, the search by bound learns the best among so many.
_LOOKED_AT = 8


class KuhnTucker(NamedTuple):
    """The system's cone, whose first conditions pair each slack with its multiplier; and the way back."""

    cone: CanonicalCone
    invert: Callable[[Rows], Rows]


@dataclass
class Bounding(Engine):
    """`cost` is the program's cost on a row. `ranges` hold every extreme optimum, up to lines.

    No cost is below `lowest`. The cone is built only if the kernel is needed.
    With `one`, ties are not looked for. The kernel's part is for `branch`, unless it is `by_stages`.
    """

    program: Program
    cost: Form
    width: int
    ranges: tuple[Range, ...]
    lowest: Fraction
    kuhn_tucker: Callable[[Program, Callable[[], None]], KuhnTucker]
    one: bool
    by_stages: bool = False

    name = "bound"

    def __post_init__(self) -> None:
        self.whole = face_text("start", self.lowest, ranges_text(self.ranges)), 1.0
        self._signs = len(self.program.variables) - len(self.program.free)
        self._slacks = self._signs + len(self.program.inequalities)
        self._kernel: _Kernel | None = None
        self._budget = TrialBudget(len(self.ranges))

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_tree"} | {"_kernel": None}

    def fingerprint(self) -> str:
        from hashlib import sha256

        program = self.program
        forms = [program.cost.linear_part, *program.cost.gradient, *(c.form for c in program.constraints)]
        lines = [[self.one, len(program.variables)], sorted(program.free)]
        lines += [[c.is_equation for c in program.constraints], *map(list, program.conditions)]
        for terms, denominator in (form.in_integers() for form in forms):
            lines.append([-denominator, *(number for term in sorted(terms) for number in term)])
        return sha256(b"bound\n" + b"".join(map(hexadecimal, lines))).hexdigest()

    def is_face(self, states: str) -> bool:
        return bool(face_pattern(len(self.ranges), self._slacks).fullmatch(states))

    def least(self, rows: Rows) -> Fraction | None:
        return rows.points().least(self.cost)

    def floor(self, face: Face) -> Fraction:
        return face_parts(face[0])[1]

    def work(self, task: Task, control: Control) -> TaskResult:
        deadline, faces, nodes = monotonic() + task.seconds, list(task.faces), 0
        trials = KernelTrials(self._budget, partial(self._try_kernel, task, control))
        while faces:
            face = faces.pop()
            kind, dual_bound, parts = face_parts(face[0])
            if task.bound is not None and (
                dual_bound > task.bound or (self.one and dual_bound == task.bound)
            ):
                continue
            if kind == "node":
                self._tree.share_bound(task.bound, control)
                left, count = self._tree.advance(face, deadline, control, trials)
                self._tree.share_bound(task.bound, control)
                task, nodes = task._replace(bound=self._tree.best.value), nodes + count
            elif kind == "start":
                is_ended = self._slacks <= _FEW_SLACKS and trials.ends("." * self._slacks, task.bound)
                left = [] if is_ended else [self._tree.root(dual_bound, parts[0], control.poll)]
            else:
                kernel = self._kernel_for(control)
                states = parts[0] if kind == "cone" else kernel.face(parts[0], self._signs)
                slice_ = task._replace(faces=[(states, face[1])], seconds=deadline - monotonic())
                outcome = kernel.work(slice_, control)
                if outcome.is_out_of_memory:
                    return TaskResult([*faces, face], is_out_of_memory=True)
                left = [(face_text("cone", dual_bound, states), share) for states, share in outcome.faces]
            # Faces that hold at most ties wait until the value is proved.
            ties = [new for new in left if kind == "node" and self.floor(new) == task.bound]
            faces = ties + faces + [new for new in left if new not in ties]
            if ties or monotonic() >= deadline:
                break
        return TaskResult(faces, nodes)

    def collect(self, control: Control) -> Rows:
        rows = control.published()
        while not rows and self._kernel and (rays := Rows(control.native.collect())):
            rows = self._kernel.rows(rays)
            if rows and "_tree" in vars(self):
                self._tree.learn(min(rows[:_LOOKED_AT], key=self.cost.value))
        return rows

    @cached_property
    def _tree(self) -> Tree:
        from tonecli.methods.branch_and_bound.spatial.search import Tree

        return Tree(self.program, self.one)

    def _kernel_for(self, control: Control) -> _Kernel:
        if not self._kernel:
            system = self.kuhn_tucker(self.program, control.poll)
            self._kernel = _Kernel(system, self.cost, (Stages if self.by_stages else Branching)(system.cone))
        return self._kernel

    def _try_kernel(
        self, task: Task, control: Control, slacks: str, bound: Fraction | None, work: float
    ) -> bool:
        """Whether the kernel ends a face within so much work."""
        kernel, spent, allowed = self._kernel_for(control), 0.0, _FIRST_SLICE
        faces = [(kernel.face(slacks, self._signs), 1.0)]
        while faces and spent + allowed < work:
            outcome = kernel.work(task._replace(faces=faces, seconds=math.inf, bound=bound), control, allowed)
            spent += allowed * (1 + _EXACT_COST * outcome.exact_nodes / (outcome.nodes or 1))
            faces, allowed = outcome.faces, 2 * allowed
        return not faces


class _Kernel:
    """A compiled engine on the Kuhn-Tucker system, with bounds and rows in the program's terms."""

    def __init__(self, system: KuhnTucker, cost: Form, engine: Compiled) -> None:
        self._system, self._cost, self.engine = system, cost, engine
        # The cone's objective is a positive multiple of the cost, which any ray that has a cost shows.
        objective, t = system.cone.objective or (), system.cone.t
        column = t if t is None or objective[t] else next((j for j, a in enumerate(objective) if a), t)
        ray = tuple(int(j in (column, t)) for j in range(len(objective)))
        value = system.invert(Rows([ray])).least(cost)
        self._scale = sum(map(mul, objective, ray)) / value if value else Fraction(1)

    def face(self, slacks: str, signs: int) -> str:
        """Where a slack is positive, its multiplier is zero. A sign comes before its own, a slack after."""
        states = list(self.engine.whole[0])
        for k, (state, pair) in enumerate(zip(slacks, self._system.cone.conditions, strict=False)):
            if state != ".":
                states[pair[(state == "+") == (k < signs)]] = "0"
        return "".join(states)

    def work(self, task: Task, control: Control, most_work: float = math.inf) -> TaskResult:
        engine = self.engine if most_work == math.inf else replace(self.engine, most_work=most_work)
        return engine.work(task._replace(bound=task.bound and task.bound * self._scale), control)

    def rows(self, rays: Rows) -> Rows:
        return self._system.invert(rays).points()
