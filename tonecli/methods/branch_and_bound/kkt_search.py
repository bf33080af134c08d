"""Spatial branch and bound for a nonconvex program. Its rows are solutions of the Kuhn-Tucker system.

Boxes are pruned by their relaxations. What no bound can close, as with ties, goes to the kernel's exact
enumeration: a node's zero and positive slacks make a face of the Kuhn-Tucker system.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from operator import mul
from time import monotonic
from typing import TYPE_CHECKING, NamedTuple

from tonecli.exact.digits import hexadecimal
from tonecli.exact.linear import Form
from tonecli.exact.rows import Rows
from tonecli.interruptible import Poll
from tonecli.methods.branch_and_bound.nodes import ConeNode, Leaf, Start, TreeNode, node_pattern
from tonecli.methods.branch_and_bound.tree import Formulation, Incumbent, NodeProcessor, NodeQueue, TaskState
from tonecli.methods.branch_and_bound.trials import ExactTrials, TrialBudget
from tonecli.methods.enumeration.compiled import Branching, Compiled, Stages
from tonecli.model.canonical import CanonicalCone
from tonecli.model.problem import Program
from tonecli.model.settings import Settings
from tonecli.runtime.engine import Control, Face, TaskResult

if TYPE_CHECKING:
    from tonecli.methods.branch_and_bound.spatial.kkt_points import KktPoints
    from tonecli.methods.branch_and_bound.spatial.processor import BoxProcessor

# The machine operations of a trial's first slice, about a millisecond. Each next slice is twice as long.
_FIRST_SLICE = 2e6
# A face that needs exact pivots is charged as so many others, as the kernel's count leaves out long numbers.
_EXACT_COST = 100
# The box search learns the best among so many of a batch of points. Ties can come by the million.
_LOOKED_AT = 8


class KuhnTucker(NamedTuple):
    """The system's cone, whose first conditions pair each slack with its multiplier; and the way back."""

    cone: CanonicalCone
    invert: Callable[[Rows], Rows]


@dataclass
class KktSearch(Formulation):
    """`cost` is the program's cost on a row. The `root` holds every extreme optimum, up to lines.

    The program's conditions are only those that its optima meet anyway. The cone is built when it is needed.
    """

    program: Program
    cost: Form
    width: int
    root: Start
    kuhn_tucker: Callable[[Program, Poll], KuhnTucker]
    settings: Settings
    one: bool = False

    def __post_init__(self) -> None:
        self.settings = self.settings.for_workers()
        self.signs = len(self.program.variables) - len(self.program.free)
        self.slacks = self.signs + len(self.program.inequalities)
        self.budget = TrialBudget(len(self.program.variables))
        self._kernel: _KktKernel | None = None

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "points"} | {"_kernel": None}

    def processor(self) -> NodeProcessor:
        return _KktProcessor(self)

    def fingerprint(self) -> str:
        from hashlib import sha256

        program = self.program
        forms = [program.cost.linear_part, *program.cost.gradient, *(c.form for c in program.constraints)]
        lines = [[self.one, len(program.variables)], sorted(program.free)]
        lines += [[c.is_equation for c in program.constraints], *map(list, program.conditions)]
        for terms, denominator in (form.in_integers() for form in forms):
            lines.append([-denominator, *(number for term in sorted(terms) for number in term)])
        return sha256(b"bound\n" + b"".join(map(hexadecimal, lines))).hexdigest()

    def is_node(self, text: str) -> bool:
        pattern = node_pattern(("start", "node", "leaf", "cone"), len(self.program.variables), self.slacks)
        return bool(pattern.fullmatch(text))

    def least(self, rows: Rows) -> Fraction | None:
        return rows.points().least(self.cost)

    def collect(self, control: Control, incumbent: Incumbent) -> Rows:
        rows = control.published()
        while not rows and self._kernel and (rays := Rows(control.native.collect())):
            rows = self._kernel.rows(rays)
            if rows and "points" in vars(self):
                best = min(rows[:_LOOKED_AT], key=self.cost.value)
                if point := self.points.exact.described(best):
                    self.points.add(point)
                    incumbent.update(point.value, Rows([best]))
        return rows

    @cached_property
    def points(self) -> KktPoints:
        """Importing them loads NumPy and FLINT, which a small program does without."""
        from tonecli.methods.branch_and_bound.spatial.kkt_points import KktPoints

        return KktPoints(self.program)

    def kernel(self, poll: Poll) -> _KktKernel:
        if not self._kernel:
            system = self.kuhn_tucker(self.program, poll)
            engine = Stages if self.settings.engine == "stage" else Branching
            self._kernel = _KktKernel(system, self.cost, engine(system.cone))
        return self._kernel


class _KktProcessor(NodeProcessor):
    """Gives boxes to their relaxations, and leaves to the kernel."""

    def __init__(self, search: KktSearch) -> None:
        self._search = search

    def begin(self, state: TaskState, nodes: list[TreeNode]) -> NodeQueue:
        self._trials = ExactTrials(self._search.budget, self._attempt)
        self._boxes: BoxProcessor | None = None
        return super().begin(state, nodes)

    def process(self, node: TreeNode) -> list[TreeNode]:
        search, state = self._search, self.state
        if isinstance(node, Leaf | ConeNode):
            kernel = search.kernel(state.control.poll)
            states = kernel.face(node.states, search.signs) if isinstance(node, Leaf) else node.states
            outcome = kernel.work([(states, node.share)], state, state.deadline - monotonic())
            state.is_out_of_memory = outcome.is_out_of_memory
            return [ConeNode(node.dual_bound, *face) for face in outcome.faces]
        is_small = search.slacks <= search.settings.enumerate_up_to
        if isinstance(node, Start) and is_small and self._trials.ends("." * search.slacks):
            return []
        if self._boxes is None:
            from tonecli.methods.branch_and_bound.spatial.processor import BoxProcessor

            self._boxes = BoxProcessor(
                search.points, state, self._trials, lambda point: Rows([point.row]), search.settings
            )
        return self._boxes.process(node)

    def _attempt(self, states: str, work: float) -> bool:
        """Whether the kernel ends the face with these states within so much work."""
        if not self._search.settings.exact_trials:
            return False
        kernel, spent, allowed = self._search.kernel(self.state.control.poll), 0.0, _FIRST_SLICE
        faces = [(kernel.face(states, self._search.signs), 1.0)]
        while faces and spent + allowed < work:
            outcome = kernel.work(faces, self.state, math.inf, allowed)
            spent += allowed * (1 + _EXACT_COST * outcome.exact_nodes / (outcome.nodes or 1))
            faces, allowed = outcome.faces, 2 * allowed
        return not faces


class _KktKernel:
    """A compiled engine on the Kuhn-Tucker system, with cutoffs and rows in the program's terms."""

    def __init__(self, system: KuhnTucker, cost: Form, engine: Compiled) -> None:
        self._system, self._engine = system, engine
        # The cone's objective is a positive multiple of the cost, which any ray that has a cost shows.
        objective, t = system.cone.objective or (), system.cone.t
        column = t if t is None or objective[t] else next((j for j, a in enumerate(objective) if a), t)
        ray = tuple(int(j in (column, t)) for j in range(len(objective)))
        value = system.invert(Rows([ray])).least(cost)
        self._scale = sum(map(mul, objective, ray)) / value if value else Fraction(1)

    def face(self, slacks: str, signs: int) -> str:
        """Where a slack is positive, its multiplier is zero. In a pair, only a sign comes before its own."""
        states = list(self._engine.whole[0])
        for k, (state, pair) in enumerate(zip(slacks, self._system.cone.conditions, strict=False)):
            if state != ".":
                states[pair[(state == "+") == (k < signs)]] = "0"
        return "".join(states)

    def work(
        self, faces: list[Face], state: TaskState, seconds: float, most_work: float = math.inf
    ) -> TaskResult:
        engine = self._engine if most_work == math.inf else replace(self._engine, most_work=most_work)
        best = state.incumbent.value
        task = state.task._replace(faces=faces, seconds=seconds, bound=best and best * self._scale)
        return engine.work(task, state.control)

    def rows(self, rays: Rows) -> Rows:
        return self._system.invert(rays).points()
