"""The tree that shows a cone to hold no solution, or no extreme one but those listed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from tonecli.checker import rules
from tonecli.checker.algebra import Form
from tonecli.checker.cones import Cone
from tonecli.checker.rules import Node
from tonecli.exact.bit_sets import holders, members
from tonecli.prover.oracle import FarkasOracle, WarmStart

# A line of the proof: its word, and its index or weights.
Step = tuple[str, int | Form | None]


class ListedRays:
    """An index of the listed rays by coordinate. A set of rays has a bit for each one's index."""

    def __init__(self, cone: Cone) -> None:
        self._holders = holders(cone.listed, len(cone.forms))

    def zero_in(self, coordinates: int, among: int) -> int:
        for k in members(coordinates):
            if not among:
                break
            among &= ~self._holders(k)
        return among

    def positive_in(self, coordinates: int, among: int) -> int:
        for k in members(coordinates):
            among &= self._holders(k)
        return among


class ProofSearch:
    """A depth-first search that branches on coordinates, and yields the steps of the proof in order."""

    def __init__(self, cone: Cone, poll: Callable[[], None], listed: ListedRays | None = None) -> None:
        self._cone = cone
        self._poll = poll
        self._listed = listed or ListedRays(cone)

    @cached_property
    def _oracle(self) -> FarkasOracle:
        return FarkasOracle(self._cone, self._poll)

    def steps(self, top: Node, rays: int | None = None) -> Iterator[Step]:
        listed = self._listed
        rays = listed.zero_in(top.zero, _present(self._cone.listed) if rays is None else rays)
        # A ray that is zero in every coordinate with a sign is the one whose edges are sought.
        rays &= ~listed.zero_in(self._cone.signed, rays)
        # With each node go its parent's warm start and zeros, and the listed rays in that face.
        waiting: list[tuple[Node, WarmStart | None, int, int]] = [(top, None, top.zero, rays)]
        while waiting:
            self._poll()
            node, start, zero, rays = waiting.pop()
            rays = listed.zero_in(node.zero & ~zero, rays)
            if rays and (settled := listed.zero_in(node.open, rays)):
                yield "ray", settled.bit_length() - 1
                continue
            if not node.open and not node.positive:
                yield "empty", {}
                continue
            if rays and self._is_worth_a_walk(node, rays):
                yield "walk", None
                yield from self._edges(node)
                continue
            if rays and not node.positive and not self._cone.conditions:
                found: Form | int = next(members(node.open))
            else:
                found, start = self._oracle.check(node, start)
            if isinstance(found, int):
                yield "split", found
                waiting += [(child, start, node.zero, rays) for child in reversed(rules.split(node, found))]
            else:
                yield "empty", found

    def _is_worth_a_walk(self, node: Node, rays: int) -> bool:
        """Whether to prove the node by a walk on the edges of its face, in place of branching.

        Only where the whole face is solutions are all its rays listed. The walk visits each of them, those of
        the node's siblings too, so at least half should be the node's own.
        """
        if not self._cone.rank or not all(factors & node.zero for factors in self._cone.conditions):
            return False
        # With no vertex, a face of a polyhedron may have rays that belong to none.
        own = self._listed.positive_in(node.positive & self._cone.positive, rays)
        return bool(own) and 2 * self._listed.positive_in(node.positive, own).bit_count() >= own.bit_count()

    def _edges(self, node: Node) -> Iterator[Step]:
        rays = None
        for tangent_cone in rules.walk(node):
            rays = rays or _present(tangent_cone.cone.listed)
            yield from ProofSearch(tangent_cone.cone, self._poll, self._listed).steps(tangent_cone, rays)


def _present(supports: Sequence[int]) -> int:
    return int("0" + "".join(["1" if support else "0" for support in reversed(supports)]), 2)
