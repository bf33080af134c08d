"""What the tree asks of a relaxation: of a face, its exact optimum; of a box, a bound that improves."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from tonecli.exact.linear import Vector
from tonecli.interruptible import Poll
from tonecli.linear import Unbounded

if TYPE_CHECKING:
    from tonecli.methods.branch_and_bound.spatial.box import BoxNode
    from tonecli.methods.branch_and_bound.spatial.scaled import Floats


class FaceOptimum(NamedTuple):
    """A point `(d, *x)` of least `value`. Every such point is zero in the coordinates `zeros`."""

    point: Vector
    value: Fraction
    zeros: frozenset[int] = frozenset()


# Minimizes without the conditions, where the given coordinates are zero. None says that the face is empty.
FaceRelaxation = Callable[[Collection[int]], FaceOptimum | Unbounded | None]


class BoxBound(NamedTuple):
    """A relaxation's result on a box. Only `dual_bound`, on the scaled cost, is proved; the rest steers."""

    dual_bound: float
    # The relaxation's point, and for each variable how wrong the relaxation may be about its terms.
    point: Floats
    errors: Floats
    # Whether the point is worth a local search, and how much the cost varies over the node.
    is_promising: bool
    variation: float


class BoxRelaxation(ABC):
    """The relaxation of one box node, which may shrink between two calls."""

    @abstractmethod
    def improve(self, node: BoxNode, cutoff: float, poll: Poll) -> BoxBound:
        """Does a limited amount of work. It may raise EmptyNode."""

    @abstractmethod
    def tighten_bounds(self, node: BoxNode, cutoff: float) -> None:
        """Narrows the node to where the last bound lets the scaled cost be at most `cutoff`."""

    @abstractmethod
    def has_stalled(self, node: BoxNode, cutoff: float) -> bool:
        """Whether branching promises more than going on."""

    @abstractmethod
    def for_child(self) -> BoxRelaxation:
        """A relaxation for a child of the node, which starts from what this one has learnt."""
