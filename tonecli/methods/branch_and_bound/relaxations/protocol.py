"""What the search asks of a bound."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from tonecli.methods.branch_and_bound.spatial.box import Node
from tonecli.methods.branch_and_bound.spatial.scaled import Floats


class Finding(NamedTuple):
    """Only `floor`, a limit on the scaled cost in the node, is proved. The rest steers the search."""

    floor: float
    # The relaxation's point, and for each variable how wrong the relaxation may be about its terms.
    point: Floats
    errors: Floats
    # Whether the point is worth a descent, and how much the cost varies over the node.
    is_promising: bool
    variation: float


class Relaxation(ABC):
    """It belongs to one node, which may shrink between two calls."""

    @abstractmethod
    def improve(self, node: Node, ceiling: float, poll: Callable[[], None]) -> Finding:
        """Does a limited amount of work. It may raise Empty."""

    @abstractmethod
    def confine(self, node: Node, ceiling: float) -> None:
        """Narrows the node to where the last proof lets the scaled cost be at most `ceiling`."""

    @abstractmethod
    def is_spent(self, node: Node, ceiling: float) -> bool:
        """Whether splitting the node promises more than going on."""

    @abstractmethod
    def for_part(self) -> Relaxation:
        """One for a part of the node, which starts from what this one has learnt."""
