"""The secant relaxation, and the kernel's search of whole subtrees by it in floating point.

A nonconvex cost is a convex one less some squares. Each square lies under its secant on any range, so with
secants in their place the cost is convex and no higher. A convex cost is the case of no such squares.
The kernel prunes only by a rigorous bound, and hands back each node that it can neither prune nor split.
"""

from __future__ import annotations

import math
from fractions import Fraction
from time import monotonic
from typing import TYPE_CHECKING

from tonecli import kernel
from tonecli.interruptible import Poll
from tonecli.methods.branch_and_bound.nodes import FaceNode, TreeNode
from tonecli.methods.branch_and_bound.relaxations.diagonal_shift import DiagonalShift
from tonecli.methods.branch_and_bound.relaxations.kernel_model import model_of
from tonecli.methods.branch_and_bound.tree import NodeQueue, TaskState
from tonecli.model.settings import Settings

if TYPE_CHECKING:
    from tonecli.kernel._native import BranchAndBound


def kernel_search(
    shift: DiagonalShift | None, settings: Settings, memory: int, poll: Poll
) -> BranchAndBound | None:
    """None if there is no kernel or no shift, or if the kernel cannot hold the program."""
    model = model_of(shift, poll) if kernel.native and shift else None
    # The kernel keeps two dense tables of doubles.
    if model and len(model.lower) <= min(settings.subtree_unknowns, math.isqrt(memory // 16)):
        return kernel.native.BranchAndBound(*model, settings.subtree_noise)
    return None


class SecantQueue(NodeQueue):
    """Open face nodes that the kernel works on, best first. It gives out only those that it cannot resolve.

    Other nodes come first. With `by_dives`, the kernel returns after each dive, and not by the clock.
    """

    def __init__(
        self, nodes: list[TreeNode], search: BranchAndBound, state: TaskState, by_dives: bool = False
    ) -> None:
        self._search, self._state, self._by_dives = search, state, by_dives
        super().__init__(nodes)

    def __len__(self) -> int:
        return super().__len__() + len(self._search)

    def push(self, nodes: list[TreeNode]) -> None:
        self._search.add([(*node[:3], [*node.ranges]) for node in nodes if isinstance(node, FaceNode)])
        super().push([node for node in nodes if not isinstance(node, FaceNode)])

    def pop(self) -> TreeNode | None:
        if super().__len__():
            return super().pop()
        state, best = self._state, self._state.incumbent.value
        cutoff = math.inf if best is None else -rounded_down(-best)
        seconds = -math.inf if self._by_dives else state.deadline - monotonic()
        unresolved = self._search.run(cutoff, state.control.native, seconds)
        return FaceNode(*unresolved[0], unresolved[1]) if unresolved else None

    def take(self) -> list[TreeNode]:
        nodes, count = self._search.take()
        self._state.nodes += count
        return [*(FaceNode(*node) for node in nodes), *super().take()]


def rounded_down(value: Fraction) -> float:
    try:
        near = float(value)
    except OverflowError:
        near = math.inf if value > 0 else -math.inf
    return near if near <= value else math.nextafter(near, -math.inf)
