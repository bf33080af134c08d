"""The branch-and-bound tree: node selection, pruning by the incumbent, and the runtime's time slices.

What bounds a node and branches on it is a `NodeProcessor`. Propagation, heuristics, cuts and branching rules
belong there; a rule for selecting nodes is a `NodeQueue`.
"""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import ExitStack
from fractions import Fraction
from time import monotonic

from tonecli.exact.rows import Rows
from tonecli.methods.branch_and_bound.nodes import Leaf, TreeNode, dual_bound_of, read_node
from tonecli.runtime.engine import Control, Engine, Face, Task, TaskResult

# So many nodes keep their warm starts between two tasks: more than a depth-first search has open, as a rule,
# and few enough that their matrices do not fill the memory.
_WARM_NODES = 128


class Incumbent:
    """The least cost so far, and the rows that show it if it was found here. Threads share it."""

    def __init__(self) -> None:
        self.value: Fraction | None = None
        self.rows = Rows()
        self._lock = threading.Lock()

    def update(self, value: Fraction | None, rows: Rows | None = None) -> None:
        with self._lock:
            if value is not None and (self.value is None or value < self.value):
                self.value, self.rows = value, rows or Rows()

    def prunes(self, dual_bound: Fraction | float, one: bool = False) -> bool:
        """Whether a node with this bound is of no use. One that may tie is, unless `one` optimum will do."""
        value = self.value
        return value is not None and (dual_bound > value or (one and dual_bound == value))


class TaskState:
    """What the processing of nodes reads and reports during one task."""

    def __init__(self, task: Task, control: Control, incumbent: Incumbent, one: bool) -> None:
        self.task, self.control, self.incumbent, self.one = task, control, incumbent, one
        self.deadline = monotonic() + task.seconds
        self.nodes = self.exact_nodes = 0
        # Each of these ends the task. `is_solved` says that its rows leave nothing to look for in any node.
        self.is_solved = self.is_unbounded = self.is_out_of_memory = False
        # What a processor holds until the task ends.
        self.resources = ExitStack()

    @property
    def has_ended(self) -> bool:
        return self.is_solved or self.is_unbounded or self.is_out_of_memory


class NodeQueue:
    """The open nodes of a task, selected depth first."""

    def __init__(self, nodes: list[TreeNode]) -> None:
        self._stack: list[TreeNode] = []
        self.push(nodes)

    def __len__(self) -> int:
        return len(self._stack)

    def push(self, nodes: list[TreeNode]) -> None:
        self._stack += nodes

    def pop(self) -> TreeNode | None:
        """The next node to process. A queue that resolves nodes by itself may have none to give yet."""
        return self._stack.pop()

    def take(self) -> list[TreeNode]:
        """Removes all open nodes."""
        nodes, self._stack = self._stack, []
        return nodes


class NodeProcessor(ABC):
    """One thread's relaxations, which outlive a task so that the next starts warm."""

    state: TaskState

    def begin(self, state: TaskState, nodes: list[TreeNode]) -> NodeQueue:
        self.state = state
        return NodeQueue(nodes)

    @abstractmethod
    def process(self, node: TreeNode) -> list[TreeNode]:
        """What is left of a node: nothing, itself with a better bound, or its children with the best last."""


class Formulation(ABC):
    """A program as the tree searches it. It is pickled for a cluster."""

    root: TreeNode
    # The length of a row, and whether ties are left out.
    width: int
    one = False

    @abstractmethod
    def processor(self) -> NodeProcessor: ...

    @abstractmethod
    def fingerprint(self) -> str:
        """A hash of all that the rows and nodes depend on."""

    @abstractmethod
    def is_node(self, text: str) -> bool:
        """Whether a checkpoint's text is a node of this search."""

    @abstractmethod
    def least(self, rows: Rows) -> Fraction | None:
        """The least cost among the solutions in these rows."""

    def dual_bound(self, face: Face) -> Fraction | None:
        return dual_bound_of(face)

    def collect(self, control: Control, incumbent: Incumbent) -> Rows:
        return control.collect()


def explore(
    queue: NodeQueue,
    process: Callable[[TreeNode], list[TreeNode]],
    state: TaskState,
    pauses: Callable[[TreeNode | None, list[TreeNode]], bool],
) -> None:
    """Processes nodes until none is left, or until `pauses` says so of a node and what is left of it."""
    while queue and not state.has_ended:
        node, left = queue.pop(), []
        state.control.poll()
        if node is not None and not state.incumbent.prunes(node.dual_bound, state.one):
            queue.push(left := process(node))
        if pauses(node, left):
            return


class Tree(Engine):
    """The runtime's engine for any formulation. Nodes are text only between tasks."""

    name = "bound"

    def __init__(self, formulation: Formulation) -> None:
        self.formulation, self.whole, self.width = formulation, formulation.root.face(), formulation.width
        self._incumbent = Incumbent()
        self._idle: list[NodeProcessor] = []
        self._warm: dict[Face, TreeNode] = {}

    def __reduce__(self) -> tuple[type[Tree], tuple[Formulation]]:
        return Tree, (self.formulation,)

    def work(self, task: Task, control: Control) -> TaskResult:
        try:
            processor = self._idle.pop()
        except IndexError:
            processor = self.formulation.processor()
        incumbent = self._incumbent
        incumbent.update(task.bound)
        state = TaskState(task, control, incumbent, self.formulation.one)

        def pauses(node: TreeNode | None, left: list[TreeNode]) -> bool:
            # A leaf that holds at most ties waits until the value is proved.
            if left and isinstance(left[-1], Leaf) and left[-1].dual_bound == incumbent.value:
                return True
            # Another worker would begin a node anew, so it is not given back as it came.
            return monotonic() >= state.deadline and not (
                left and left[0] is node and node.face() in task.faces
            )

        with state.resources:
            queue = processor.begin(state, list(map(self._read, task.faces)))
            explore(queue, processor.process, state, pauses)
            nodes = queue.take()
        self._idle.append(processor)
        if incumbent.value != task.bound:
            # Nodes were pruned by it, and the task that found it may be lost.
            control.publish(incumbent.rows)
        faces = [] if state.is_solved or state.is_unbounded else self._written(nodes)
        return TaskResult(faces, state.nodes, state.exact_nodes, state.is_unbounded, state.is_out_of_memory)

    def _read(self, face: Face) -> TreeNode:
        warm = self._warm.pop(face, None)
        return read_node(face) if warm is None else warm

    def _written(self, nodes: list[TreeNode]) -> list[Face]:
        """The nodes as text. Those that can at most tie come first, and so are selected last."""
        value = self._incumbent.value
        nodes.sort(key=lambda node: not (isinstance(node.dual_bound, Fraction) and node.dual_bound == value))
        faces = [node.face() for node in nodes]
        self._warm.update(zip(faces[-_WARM_NODES:], nodes[-_WARM_NODES:], strict=True))
        for oldest in list(self._warm)[:-_WARM_NODES]:
            self._warm.pop(oldest, None)
        return faces

    def fingerprint(self) -> str:
        return self.formulation.fingerprint()

    def is_face(self, states: str) -> bool:
        return self.formulation.is_node(states)

    def least(self, rows: Rows) -> Fraction | None:
        return self.formulation.least(rows)

    def dual_bound(self, face: Face) -> Fraction | None:
        return self.formulation.dual_bound(face)

    def collect(self, control: Control) -> Rows:
        return self.formulation.collect(control, self._incumbent)
