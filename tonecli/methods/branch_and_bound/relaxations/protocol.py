"""What the search asks of a bound."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from tonecli.methods.branch_and_bound.spatial.box import Node
from tonecli.methods.branch_and_bound.spatial.scaled import Floats


class BoxBound(NamedTuple):
    """A relaxation's result on a box. Only `dual_bound`, on the scaled cost, is proved; the rest steers."""

    dual_bound: float
    # The relaxation's point, and for each variable how wrong the relaxation may be about its terms.
    point: Floats
    errors: Floats
    # Whether the point is worth a local search, and how much the cost varies over the node.
    is_promising: bool
    variation: float


class Relaxation(ABC):
    """It belongs to one node, which may shrink between two calls."""

    @abstractmethod
    def improve(self, node: Node, cutoff: float, poll: Callable[[], None]) -> BoxBound:
        """Does a limited amount of work. It may raise EmptyNode."""

    @abstractmethod
    def tighten_bounds(self, node: Node, cutoff: float) -> None:
        """Narrows the node to where the last proof lets the scaled cost be at most `cutoff`."""

    @abstractmethod
    def has_stalled(self, node: Node, cutoff: float) -> bool:
        """Whether splitting the node promises more than going on."""

    @abstractmethod
    def for_child(self) -> Relaxation:
        """One for a part of the node, which starts from what this one has learnt."""
