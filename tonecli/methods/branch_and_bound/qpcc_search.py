"""Branch and bound for a nonconvex QPCC: on faces by the secant relaxation, or on boxes by a stronger one.

A secant node takes microseconds. A box node takes milliseconds, and often has a far better bound. Which pays
depends on the data, so faces are searched first, for a counted amount of work. If that does not end it, the
root is bounded as a box, and the search starts anew on boxes if this one bound halves the gap that all that
work has left. Either way the findings are those of `face_search.py`.

On boxes, only the variables that are in no condition are held to be stationary, a Kuhn-Tucker point counts
only for the face that holds it, and each leaf is solved exactly as a face.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING

from tonecli import kernel
from tonecli.analysis.cost_bounds import Range, interval_bound
from tonecli.analysis.finite_box import finite_box
from tonecli.analysis.propagation import propagate_bounds
from tonecli.exact.linear import coprime
from tonecli.exact.rows import Rows
from tonecli.interruptible import Poll
from tonecli.linear import Optimum, Region
from tonecli.methods.branch_and_bound import findings
from tonecli.methods.branch_and_bound.face_search import FaceProcessor, FaceSearch, Relax
from tonecli.methods.branch_and_bound.findings import FeasiblePoint, Finding, TiedFace
from tonecli.methods.branch_and_bound.nodes import FaceNode, Leaf, Start, TreeNode, node_pattern
from tonecli.methods.branch_and_bound.tree import NodeQueue, TaskState, explore
from tonecli.methods.branch_and_bound.trials import ExactTrials, TrialBudget
from tonecli.model.forms import affine
from tonecli.model.problem import Objective, Program
from tonecli.model.settings import Settings
from tonecli.runtime.engine import Face

if TYPE_CHECKING:
    from tonecli.methods.branch_and_bound.spatial.exact import KktPoint
    from tonecli.methods.branch_and_bound.spatial.kkt_points import KktPoints
    from tonecli.methods.branch_and_bound.spatial.processor import BoxProcessor

# On more variables, or twice as many slacks, the root's relaxation takes seconds, and none of it is saved.
_MOST_VARIABLES = 200
# What a try on boxes costs: about 0.25 s for libraries and first points, and so many steps at the root.
_SETUP, _ROOT_STEPS = 5e8, 10
# Work in the units of `trials.py`, fitted roughly to programs of 10 to 30 variables. A dive of the kernel
# takes so much for each entry of its table, and an exact solve so much times the cube of its variables, or 7
# ms.
_DIVE, _SOLVE, _LEAST_SOLVE = 30, 3e4, 1.5e7


class QpccSearch(FaceSearch):
    """A face search that may turn to boxes, if the rows bound every variable."""

    def __init__(self, program: Program, relax: Relax, settings: Settings, poll: Poll) -> None:
        super().__init__(program, relax, settings, poll)
        # The coordinates that are the slacks of a box node.
        self.signed = [k for k in range(len(self.root.states)) if k not in program.free]
        size = max(len(program.variables), len(self.signed) // 2)
        self.uses_boxes, self.budget = bool(kernel.native) and size <= _MOST_VARIABLES, TrialBudget(size)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "points"}

    @cached_property
    def points(self) -> KktPoints:
        from tonecli.methods.branch_and_bound.spatial.kkt_points import KktPoints

        return KktPoints(self.program, imposes_conditions=True)

    def processor(self) -> FaceProcessor:
        return _QpccProcessor(self) if self.uses_boxes else super().processor()

    def fingerprint(self) -> str:
        from hashlib import sha256

        on_faces = super().fingerprint()
        return sha256(b"boxes " + on_faces.encode()).hexdigest() if self.uses_boxes else on_faces

    def is_node(self, text: str) -> bool:
        pattern = node_pattern(("node", "leaf"), len(self.program.variables), len(self.signed))
        return bool(self.uses_boxes and pattern.fullmatch(text)) or super().is_node(text)


@dataclass
class _Undecided:
    """The root while its faces are searched on trial. Only its dual bound is saved."""

    root: FaceNode
    open: list[TreeNode]
    spent: float = 0
    visited: int = 0

    @property
    def dual_bound(self) -> float:
        return self.root.dual_bound

    def face(self) -> Face:
        return self.root.face()


class _QpccProcessor(FaceProcessor):
    """Gives boxes to their relaxations, and solves their leaves as faces."""

    _search: QpccSearch

    def begin(self, state: TaskState, nodes: list[TreeNode]) -> NodeQueue:
        self.state, self._trials = state, ExactTrials(self._search.budget, self._attempt)
        self._boxes: BoxProcessor | None = None
        first, root = nodes[0], self._search.root.states
        if len(nodes) == 1 and isinstance(first, FaceNode) and first.share == 1 and first.states == root:
            nodes = [_Undecided(first, nodes)]
        return self.queue(nodes) if isinstance(nodes[0], FaceNode | _Undecided) else NodeQueue(nodes)

    def process(self, node: TreeNode) -> list[TreeNode]:
        if isinstance(node, FaceNode):
            return super().process(node)
        if isinstance(node, _Undecided):
            return self._decide(node)
        if isinstance(node, Leaf):
            children = self.visit(FaceNode(self._face(node.states), share=node.share))
            return [Leaf(node.dual_bound, self._slacks(child.states), child.share) for child in children]
        if self._boxes is None:
            from tonecli.methods.branch_and_bound.spatial.processor import BoxProcessor

            search = self._search
            self._boxes = BoxProcessor(
                search.points, self.state, self._trials, self._rows_of, search.settings
            )
        left = self._boxes.process(node)
        return [] if self._reaches_lowest() else left

    def _decide(self, node: _Undecided) -> list[TreeNode]:
        """Doubles the work on the faces; and once that is used up, chooses between them and boxes."""
        search = self._search
        allowed = search.settings.secant_effort * (_SETUP + _ROOT_STEPS * search.budget.step)
        if node.spent >= allowed:
            # On concave squares alone both relaxations give the same bounds, and about as many nodes. Boxes
            # then pay if the faces' work went into exact solves, which local search makes needless.
            is_same = search.shift is not None and search.shift.convex.cost.is_linear
            is_cheaper = is_same and node.visited * search.budget.step < node.spent
            boxes = self._box_root(node.dual_bound if search.by_leaves and not is_cheaper else -math.inf)
            return node.open if boxes is None else boxes
        queue, before = self.queue(node.open, by_dives=True), self.state.nodes
        node.spent += self._explore_faces(queue, min(node.spent, allowed - node.spent))
        node.open = queue.take()
        node.visited += self.state.nodes - before
        if not node.open:
            return []
        proved = float(min(own.dual_bound for own in node.open))
        node.root = node.root._replace(dual_bound=max(node.dual_bound, proved))
        return [node]

    def _box_root(self, proved: float) -> list[TreeNode] | None:
        """What is left of the root as a box. None if there is none, or it does not halve the gap."""
        program, poll = self._search.program, self.state.control.poll
        if not (box := _box_of_rows(program, poll)):
            return None
        left: list[TreeNode] = [Start(interval_bound(program.cost, box, poll), box)]
        while len(left) == 1 and not isinstance(left[0], Leaf):
            left = self.process(left[0])
        if not left or proved == -math.inf:
            return left
        best = self.state.incumbent.value
        halfway = Fraction(proved) if best is None else (Fraction(proved) + best) / 2
        return left if left[0].dual_bound > halfway else None

    def _explore_faces(self, queue: NodeQueue, work: float) -> float:
        """Searches faces until a node takes it past so much work, and returns the work done."""
        spent, program = 0.0, self._search.program
        dive = _DIVE * len(program.variables) * len(self._search.root.states)

        def pauses(node: TreeNode | None, _: list[TreeNode]) -> bool:
            nonlocal spent
            spent += self._solve_work(node.candidate or node.states) if isinstance(node, FaceNode) else dive
            return spent > work

        explore(queue, super().process, self.state, pauses)
        return spent

    def _attempt(self, states: str, work: float) -> bool:
        """Whether exact solves end the face with these states within so much work."""
        face = self._face(states)
        if not self._search.settings.exact_trials or self._solve_work(face) > work:
            return False
        self._explore_faces(queue := NodeQueue([FaceNode(face)]), work)
        return not queue

    def _solve_work(self, states: str) -> float:
        moving = max(len(self._search.program.variables) - states.count("0"), 0)
        return max(_SOLVE * moving**3, _LEAST_SOLVE)

    def _rows_of(self, point: KktPoint) -> Rows:
        """A point's findings. A strict one ends nodes, so its smallest face is reported as a tie."""
        program = self._search.program
        found: list[Finding] = [FeasiblePoint(point.value, coprime(point.row[: 1 + len(program.variables)]))]
        if point.is_strict:
            found.append(TiedFace(point.value, self._face("".join("0."[own] for own in point.support))))
        return findings.as_rows(program, *found)

    def _face(self, slacks: str) -> str:
        states = list(self._search.root.states)
        for k, state in zip(self._search.signed, slacks, strict=True):
            states[k] = state
        return "".join(states)

    def _slacks(self, states: str) -> str:
        return "".join(states[k] for k in self._search.signed)


def _box_of_rows(program: Program, poll: Poll) -> tuple[Range, ...] | None:
    """Ranges that hold every point of the rows. No cutoff narrows them, as it would ignore the conditions."""
    region, known = Region(program, poll), propagate_bounds(program, poll)
    missing = (key for key in product(range(len(program.variables)), (1, -1)) if key not in known)
    # Multipliers are seldom bounded, and they come last.
    bounded = (region.minimize(affine([key]), extreme=False) for key in sorted(missing, reverse=True))
    if not all(isinstance(least, Optimum) for least in bounded) or not region.point():
        return None
    return finite_box(program.with_objective(Objective(False, affine(()), {})), region, poll)
