"""A first search without cuts. It ends an easy program, and shows what cuts must beat in a hard one."""

from __future__ import annotations

import math
from collections.abc import Callable

from tonecli.methods.branch_and_bound.nodes import TreeNode
from tonecli.methods.branch_and_bound.relaxations.secant import SecantQueue, rounded_down
from tonecli.methods.branch_and_bound.tree import TaskState, explore

# What an exact solve counts for in the kernel's machine operations, as it takes some milliseconds.
_EXACT_WORK = 1e7
# The work is doubled up to so many times, while there is no incumbent or each doubling leaves at most this
# share of the gap. A search that goes on so ends before cuts would have paid.
DOUBLINGS, _LEFT = 4, 0.8


def first_try(
    queue: SecantQueue, process: Callable[[TreeNode], list[TreeNode]], state: TaskState, work: float
) -> list[TreeNode]:
    """The nodes that are open after some such work."""

    def done() -> float:
        return queue.work + _EXACT_WORK * state.exact_nodes

    start, nodes = done(), queue.take()
    for _ in range(1 + DOUBLINGS):
        before, end = least_bound(nodes), start + work
        queue.push(nodes)
        explore(queue, process, state, lambda *_, end=end: done() > end)
        nodes = [node for node in queue.take() if not state.incumbent.prunes(node.dual_bound)]
        if not nodes or state.has_ended or (now := least_bound(nodes)) == -math.inf:
            break
        best = state.incumbent.value
        if best is not None and rounded_down(best) - now > _LEFT * (rounded_down(best) - before):
            break
        work = 2 * (done() - start)
    return nodes


def least_bound(nodes: list[TreeNode]) -> float:
    return float(min(node.dual_bound for node in nodes))
