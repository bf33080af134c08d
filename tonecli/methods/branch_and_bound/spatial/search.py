"""The search by bound between its faces and its nodes. Threads share it."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from time import monotonic
from typing import TypeVar

import numpy as np

from tonecli.exact.linear import Vector
from tonecli.exact.rows import Rows
from tonecli.methods.branch_and_bound.nodes import (
    Leaf,
    face_parts,
    face_text,
    ranges_text,
    read_ranges,
)
from tonecli.methods.branch_and_bound.spatial.blas import one_thread
from tonecli.methods.branch_and_bound.spatial.box import Node
from tonecli.methods.branch_and_bound.spatial.exact import ExactProgram
from tonecli.methods.branch_and_bound.spatial.kkt_points import KktPoints
from tonecli.methods.branch_and_bound.spatial.scaled import ScaledProgram
from tonecli.methods.branch_and_bound.spatial.step import Step, Work
from tonecli.methods.branch_and_bound.trials import KernelTrials
from tonecli.model.problem import Program
from tonecli.runtime.engine import Control, Face

# How many nodes keep their relaxations between two tasks, and how many cubes are kept.
_KEPT = 128

_T = TypeVar("_T")


class Tree:
    def __init__(self, program: Program, one: bool) -> None:
        self.best, self._one = KktPoints(ExactProgram(program)), one
        self._models: dict[str, ScaledProgram] = {}
        self._kept: dict[str, Work] = {}

    def root(self, dual_bound: Fraction, ranges: str, poll: Callable[[], None]) -> Face:
        return self._face(Work.on(Node.whole(self._model(ranges, poll), dual_bound)))

    @one_thread()
    def advance(
        self, face: Face, deadline: float, control: Control, trials: KernelTrials
    ) -> tuple[list[Face], int]:
        """Searches below a node until the deadline or a leaf. Returns the faces left, and the nodes begun."""
        step = Step(self.best, self._one, control, trials)
        first = self._kept.pop(face[0], None) or Work.on(self._node(face, control.poll))
        stack: list[Work | Leaf] = [first]
        nodes = 0
        while stack and isinstance(work := stack[-1], Work):
            control.poll()
            nodes += not work.steps
            stack[-1:] = step(work)
            # Another worker would begin a node anew, so it is not given back as it came.
            if monotonic() >= deadline and not (len(stack) == 1 and self._text(stack[0]) == face[0]):
                break
        return list(map(self._face, stack)), nodes

    def learn(self, row: Vector) -> None:
        """Takes in a point that the kernel found."""
        if point := self.best.exact.described(row):
            self.best.add(point)

    def share_bound(self, bound: Fraction | None, control: Control) -> None:
        """Takes in the run's bound; and if its own is better, shows why, as the finder's task may be lost."""
        self.best.lower(bound)
        value = self.best.value
        if value != bound:
            control.publish(Rows(point.row for point in self.best.points.values() if point.value == value))

    def _face(self, part: Work | Leaf) -> Face:
        text = self._text(part)
        if isinstance(part, Leaf):
            return text, part.share
        _keep(self._kept, text, part)
        return text, part.node.share

    def _text(self, part: Work | Leaf) -> str:
        if isinstance(part, Leaf):
            return face_text("leaf", part.dual_bound, part.states)
        node = part.node
        box = np.append(node.low, node.high).astype("<f8").tobytes().hex()
        states = node.states.tobytes().decode()
        return face_text(
            "node", node.dual_bound, str(node.rescalings), states, box, ranges_text(node.model.ranges)
        )

    def _node(self, face: Face, poll: Callable[[], None]) -> Node:
        _, dual_bound, (rescalings, states, box, ranges) = face_parts(face[0])
        low, high = np.frombuffer(bytes.fromhex(box), "<f8").reshape(2, -1).astype(float)
        codes = np.frombuffer(states.encode(), np.uint8).copy()
        return Node(self._model(ranges, poll), codes, low, high, dual_bound, face[1], int(rescalings))

    def _model(self, ranges: str, poll: Callable[[], None]) -> ScaledProgram:
        model = self._models.get(ranges) or ScaledProgram(self.best.exact, read_ranges(ranges), poll)
        _keep(self._models, ranges, model)
        return model


def _keep(kept: dict[str, _T], key: str, value: _T) -> None:
    kept[key] = value
    for oldest in list(kept)[:-_KEPT]:
        kept.pop(oldest, None)
