"""Branch and bound on the faces of an LPCC or a QPCC: it branches on a condition that the optimum violates.

The kernel searches most nodes by the secant relaxation. A face that seems to hold a better solution or a tie,
or whose bound fails, is solved exactly, and only exact solves give a point, a value or a half-line.
The search finds the least cost and one solution that has it. A face that can only tie is noted and not split:
`methods/ties.py` lists its optima at the end.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING

from tonecli import kernel
from tonecli.exact.digits import hexadecimal
from tonecli.exact.rows import Rows
from tonecli.interruptible import Poll
from tonecli.linear import Unbounded
from tonecli.methods.branch_and_bound import faces, findings
from tonecli.methods.branch_and_bound.findings import FeasiblePoint, Finding, TiedFace
from tonecli.methods.branch_and_bound.first_try import DOUBLINGS, first_try, least_bound
from tonecli.methods.branch_and_bound.nodes import FaceNode, TreeNode, dual_bound_of, read_node
from tonecli.methods.branch_and_bound.relaxations.convex import convex_relaxation
from tonecli.methods.branch_and_bound.relaxations.diagonal_shift import DiagonalShift, diagonal_shift
from tonecli.methods.branch_and_bound.relaxations.kernel_model import KernelModel, KernelModels
from tonecli.methods.branch_and_bound.relaxations.protocol import FaceOptimum, FaceRelaxation
from tonecli.methods.branch_and_bound.relaxations.secant import SecantQueue, rounded_down
from tonecli.methods.branch_and_bound.tree import Formulation, NodeProcessor, NodeQueue, TaskState
from tonecli.model.problem import Program
from tonecli.model.settings import Settings
from tonecli.runtime.engine import Face

if TYPE_CHECKING:
    from tonecli.kernel._native import BranchAndBound

# After so many leaves that tie, larger faces are solved. One of those takes far longer than a leaf, but
# may close thousands of ties at once.
_MOST_TIED = 32

Relax = Callable[[Program, Poll], FaceRelaxation]


class FaceSearch(Formulation):
    """`relax` gives the exact solver of faces: the convex relaxation, or one for a nonconvex cost."""

    root: FaceNode

    def __init__(self, program: Program, relax: Relax, settings: Settings, poll: Poll) -> None:
        self.program, self.relax, self.is_convex = program, relax, relax is convex_relaxation
        self.root, self.width = FaceNode(faces.whole(program)), findings.row_width(program)
        self.settings = settings.for_workers()
        self.shift = DiagonalShift(program, {}, {}) if self.is_convex else diagonal_shift(program, poll)
        # Whether only faces that meet every condition are solved exactly, as others take long.
        self.by_leaves = bool(self.shift and self.shift.shifts and kernel.native)
        self.models = KernelModels(self.shift, self.settings)
        # A checkpoint may be resumed for all optima.
        self.keeps_ties = not settings.one or bool(settings.checkpoint)
        self._solved: dict[tuple[int, ...], FaceOptimum | Unbounded | None] = {}
        self._relaxed = None if self.by_leaves else self.relaxation(poll)(faces.marked(self.root.states, "0"))
        # The least cost without the conditions, where that is known.
        self.lowest = self._relaxed.value if isinstance(self._relaxed, FaceOptimum) else None

    @property
    def is_settled(self) -> bool:
        """Whether the conditions change nothing about the least cost."""
        if isinstance(self._relaxed, FaceOptimum):
            return not faces.most_broken(self.program, self._relaxed)
        return self._relaxed is None and not self.by_leaves

    @property
    def with_cuts(self) -> Program:
        """The program for exact solves, with the cuts that the kernel has found for a convex one."""
        return self.models.strong.program if self.is_convex and self.models.strong else self.program

    def relaxation(self, poll: Poll) -> FaceRelaxation:
        """One thread's exact solver. It remembers the root, and every nonconvex face, as those take long."""
        relaxation = cache(lambda: self.relax(self.program, poll))

        def least(zeros: Collection[int]) -> FaceOptimum | Unbounded | None:
            if (key := tuple(zeros)) in self._solved:
                return self._solved[key]
            found = relaxation()(zeros)
            if not (self.is_convex and self._solved):
                self._solved[key] = found
            return found

        return least

    def processor(self) -> FaceProcessor:
        return FaceProcessor(self)

    def fingerprint(self) -> str:
        from hashlib import sha256

        program, cost = self.program, self.program.cost
        forms = [(b"= " if c.is_equation else b"> ", c.form) for c in program.constraints]
        forms += [(b"min ", form) for form in (cost.linear_part, *cost.gradient)]
        parts = [b"bound ", hexadecimal((len(program.variables), *sorted(program.free)))]
        for sign, form in forms:
            terms, denominator = form.in_integers()
            parts.append(sign + hexadecimal((denominator, *(n for term in sorted(terms) for n in term))))
        # This word is part of the fingerprints of released checkpoints.
        parts += [b"sags ", hexadecimal(sorted(self.shift.shifts) if self.shift else ())]
        parts += [b"* " + hexadecimal(condition) for condition in sorted(program.conditions)]
        return sha256(b"".join(parts)).hexdigest()

    def is_node(self, text: str) -> bool:
        states = text.split(" ")[0]
        is_face = len(states) == len(self.root.states) and not states.strip(".0+")
        return is_face and read_node((text, 1.0)).dual_bound < math.inf

    def least(self, rows: Rows) -> Fraction | None:
        found = findings.read_findings(self.program, rows)
        return min((own.cost for own in found if isinstance(own, FeasiblePoint)), default=None)

    def dual_bound(self, face: Face) -> Fraction | None:
        return max((bound for bound in (dual_bound_of(face), self.lowest) if bound is not None), default=None)


class FaceProcessor(NodeProcessor):
    """Solves faces exactly, and branches on their conditions."""

    def __init__(self, search: FaceSearch) -> None:
        self._search, self._program = search, search.program
        self._relaxation = search.relaxation(lambda: self.state.control.poll())
        self._tied: set[str] = set()
        self._model: KernelModel | None = None
        self._native: BranchAndBound | None = None
        # The exact solver of the faces that are no leaves, for which the kernel's cuts matter.
        self._with_cuts = self._relaxation

    def begin(self, state: TaskState, nodes: list[TreeNode]) -> NodeQueue:
        self.state, search = state, self._search
        is_root = state.task.faces == [search.root.face()] and not search.by_leaves
        if is_root:
            # Often this is all that it takes. If not, the kernel knows better how to branch.
            nodes = [*self.visit(search.root)]
            if nodes and search.is_convex and self._kernel() is not None:
                nodes = [search.root._replace(dual_bound=least_bound(nodes))]
        if nodes and not self._reaches_lowest() and self._is_time_for_cuts(is_root):
            # Nodes from elsewhere stay as they are, as only the task that holds the root may restart.
            left = self._look_for_cuts(nodes[0] if is_root else search.root)
            nodes = left if is_root or not left else nodes
        return self.queue([] if self._reaches_lowest() else nodes)

    def queue(self, nodes: list[TreeNode], by_dives: bool = False) -> NodeQueue:
        """Without the kernel, every face is solved exactly."""
        search = self._kernel() if nodes else None
        return (
            NodeQueue(nodes)
            if search is None
            else SecantQueue(nodes, search, self.state, self._report_ties, by_dives)
        )

    def _kernel(self) -> BranchAndBound | None:
        search, state = self._search, self.state
        model = search.models.best(state.task.memory, state.control.poll)
        if model and not search.is_convex and search.models.is_first_to_ask():
            # Exact solves are so dear here that cuts cost little beside them.
            search.models.strengthen(-math.inf, state)
            model = search.models.strong or model
        if model and model is not self._model:
            # The old table goes before the new one comes.
            self._native = None
            self._model, self._native = (
                model,
                kernel.native.BranchAndBound(model.native, search.settings.subtree_noise),
            )
            if (strong := search.with_cuts) is not self._program:
                relaxation = cache(lambda: convex_relaxation(strong, lambda: self.state.control.poll()))
                self._with_cuts = lambda zeros: relaxation()(zeros)
        return self._native

    def _is_time_for_cuts(self, is_root: bool) -> bool:
        """A resumed run or a cluster's worker first searches for a while, so that a short one gets on."""
        search = self._search
        if not search.is_convex or (native := self._kernel()) is None:
            return False
        is_due = is_root or native.work > 2**DOUBLINGS * search.settings.work_before_cuts
        return is_due and search.models.is_first_to_ask()

    def _look_for_cuts(self, root: TreeNode) -> list[TreeNode]:
        """Open nodes that cover the root. With cuts the search restarts, for better first branchings."""
        search, queue = self._search, self.queue([root], by_dives=True)
        assert isinstance(queue, SecantQueue)
        nodes = first_try(queue, self.process, self.state, search.settings.work_before_cuts)
        if not nodes or self.state.has_ended:
            return []
        search.models.strengthen(least_bound(nodes), self.state)
        return [search.root._replace(dual_bound=least_bound(nodes))] if search.models.strong else nodes

    def process(self, node: TreeNode) -> list[TreeNode]:
        assert isinstance(node, FaceNode)
        leaf = node.candidate
        if leaf and self._search.by_leaves and len(self._tied) < _MOST_TIED:
            return [*_children(node, faces.beside(node.states, self._closed(leaf), self._program.conditions))]
        if leaf and leaf != node.states and self._improves(leaf) and self._search.is_convex:
            # With this incumbent the kernel may end the node by itself.
            return [] if self._reaches_lowest() else [node._replace(candidate=None)]
        children = [] if self._reaches_lowest() else self.visit(node)
        return [] if self._reaches_lowest() else [*children]

    def visit(self, node: FaceNode) -> list[FaceNode]:
        """Solves the face exactly, and returns its children."""
        program, incumbent = self._program, self.state.incumbent
        self.state.exact_nodes += 1
        relaxation = self._with_cuts if faces.unmet(node.states, program.conditions) else self._relaxation
        found = None if incumbent.prunes(node.dual_bound) else relaxation(faces.marked(node.states, "0"))
        if found is None:
            return []
        if isinstance(found, FaceOptimum):
            if incumbent.prunes(found.value, one=True):
                if found.value == incumbent.value:
                    self._report_ties(found.value, [node.states])
                return []
            node = node._replace(dual_bound=max(node.dual_bound, rounded_down(found.value)))
        if factors := faces.most_broken(program, found):
            return _children(node, faces.split(node.states, factors, program.conditions))
        if isinstance(found, Unbounded):
            self.report(found)
        else:
            self.report(FeasiblePoint(found.value, found.point), TiedFace(found.value, node.states))
        return []

    def report(self, first: Finding, *others: Finding) -> None:
        rows = findings.as_rows(self._program, first, *others)
        self.state.control.publish(rows)
        self.state.is_unbounded |= isinstance(first, Unbounded)
        if isinstance(first, FeasiblePoint):
            self.state.incumbent.update(first.cost, rows)

    def _report_ties(self, cost: Fraction, tied: list[str]) -> None:
        if self._search.keeps_ties:
            self.report(*(TiedFace(cost, states) for states in tied))

    def _reaches_lowest(self) -> bool:
        """Whether the incumbent is as good as the root's relaxation. The root then holds all ties."""
        best = self.state.incumbent.value
        if best is not None and best == self._search.lowest and not self.state.is_solved:
            self.report(TiedFace(best, self._search.root.states))
            self.state.is_solved = True
        return self.state.is_solved

    def _closed(self, leaf: str) -> str:
        """Solves the leaf. Returns it, or a larger face that is done with it."""
        leaf, conditions = leaf.replace("+", "."), self._program.conditions
        found = self._relaxation(faces.marked(leaf, "0"))
        if isinstance(found, FaceOptimum) and found.value == self.state.incumbent.value:
            # Where several factors are zero, very many leaves can meet in this point.
            self._tied.add(leaf)
            support = faces.log_sizes(self._program, found.point)
            zeros = ([k for k in condition if k not in support] for condition in conditions)
            wide = faces.with_state(self._search.root.states, (own[0] for own in zeros if len(own) == 1), "0")
            if not self.visit(FaceNode(wide)):
                return wide
        self.visit(FaceNode(leaf))
        return leaf

    def _improves(self, leaf: str) -> bool:
        """The primal heuristic: every point of a face that meets all conditions is a solution."""
        self.state.exact_nodes += 1
        found = self._relaxation(faces.marked(leaf, "0"))
        if not isinstance(found, FaceOptimum) or self.state.incumbent.prunes(found.value, one=True):
            return False
        self.report(FeasiblePoint(found.value, found.point))
        return True


def _children(node: FaceNode, states: list[str]) -> list[FaceNode]:
    return [FaceNode(own, node.dual_bound, node.share / len(states), node.ranges) for own in reversed(states)]
