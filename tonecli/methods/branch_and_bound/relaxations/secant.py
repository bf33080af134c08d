"""The secant relaxation, and the kernel's search of whole subtrees by it in floating point.

A nonconvex cost is a convex one less some squares. Each square lies under its secant on any range, so with
secants in their place the cost is convex and no higher. A convex cost is the case of no such squares.
The kernel prunes only by a rigorous bound, and hands back each node that it can neither prune nor split.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from time import monotonic
from typing import TYPE_CHECKING

from tonecli.methods.branch_and_bound.nodes import FaceNode, TreeNode
from tonecli.methods.branch_and_bound.tree import NodeQueue, TaskState

if TYPE_CHECKING:
    from tonecli.kernel._native import BranchAndBound


class SecantQueue(NodeQueue):
    """Open face nodes that the kernel works on, best first. It gives out only those that it cannot resolve.

    Other nodes come first. With `by_dives`, the kernel returns after each dive, and not by the clock.
    `on_ties` gets the faces on which no solution costs less than the incumbent, with its cost.
    """

    def __init__(
        self,
        nodes: list[TreeNode],
        search: BranchAndBound,
        state: TaskState,
        on_ties: Callable[[Fraction, list[str]], None],
        by_dives: bool = False,
    ) -> None:
        self._search, self._state, self._on_ties, self._by_dives = search, state, on_ties, by_dives
        super().__init__(nodes)

    def __len__(self) -> int:
        return super().__len__() + len(self._search)

    @property
    def work(self) -> float:
        """A rough count of the kernel's machine operations so far."""
        return self._search.work

    def push(self, nodes: list[TreeNode]) -> None:
        self._search.add([(*node[:3], [*node.ranges]) for node in nodes if isinstance(node, FaceNode)])
        super().push([node for node in nodes if not isinstance(node, FaceNode)])

    def pop(self) -> TreeNode | None:
        if super().__len__():
            return super().pop()
        state, best = self._state, self._state.incumbent.value
        if best is not None:
            self._search.set_cutoff(best)
        seconds = -math.inf if self._by_dives else state.deadline - monotonic()
        unresolved = self._search.run(state.control.native, seconds)
        if best is not None and (tied := self._search.take_tied()):
            self._on_ties(best, tied)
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
