"""Decides whether a node is empty: by the kernel's floating-point guide, and exactly where that fails."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from tonecli import kernel
from tonecli.checker import rules
from tonecli.checker.algebra import Form, combined
from tonecli.checker.cones import Cone, Rejected
from tonecli.checker.rules import Node
from tonecli.exact import work
from tonecli.exact.bit_sets import members
from tonecli.exact.linear import Vector, coprime
from tonecli.interruptible import call
from tonecli.prover import exact

if TYPE_CHECKING:
    from tonecli.kernel._native import Guide

# A tableau is dense, and one is kept for each level of the tree.
_MOST_ENTRIES = 150_000


class Basis(NamedTuple):
    """A guide, and the coordinates that it knows to be zero and positive."""

    guide: Guide
    zero: int
    positive: int


def has_guide(cone: Cone) -> bool:
    width = len(cone.variables())
    return bool(kernel.native) and width * (cone.signed.bit_count() - width) <= _MOST_ENTRIES


class Sketch:
    def __init__(self, cone: Cone, poll: Callable[[], None]) -> None:
        self._poll = poll
        self._cone = cone.copy()
        # Where nothing is positive yet, the sum of all coordinates must be. That leaves out the lines.
        self._ones = dict.fromkeys(members(cone.signed & ~cone.zero), 1)
        self._total = len(cone.forms)
        if not cone.positive:
            self._cone.add(">=", cone.sum(self._ones))
        self._start = Basis(_guide(self._cone), 0, 0) if has_guide(cone) else None

    def look(self, node: Node, basis: Basis | None) -> tuple[Form | int, Basis | None]:
        """Weights that show the node to be empty; or a coordinate to split on, and the children's basis."""
        asked = Node(self._cone, node.zero, node.positive or 1 << self._total)
        if not basis or basis.positive & ~asked.positive:
            basis = self._start
        if basis:
            zeros, positives = members(asked.zero & ~basis.zero), members(asked.positive & ~basis.positive)
            guide = basis.guide.narrowed(list(zeros), list(positives))
            if guide.looks_empty():
                for weights in map(self._without_total, self._candidates(guide)):
                    if _shows_empty(node, weights):
                        return weights, None
            elif (k := guide.choice(self._total)) is not None and node.open >> k & 1:
                return k, Basis(guide, asked.zero, asked.positive)
        found = exact.decide(asked, self._poll)
        if not isinstance(found, exact.Ray):
            return self._without_total(found), None
        if not found.support & node.open:
            raise Rejected("the problem has a solution that the result does not account for")
        return choice(node, found.support), None

    def _without_total(self, weights: Form) -> Form:
        if self._total not in weights:
            return weights
        rows = {k: 1 for k in self._ones if k not in self._cone.forms[k]}
        return combined([(1, weights), (weights[self._total], {**rows, self._total: -1})])

    def _candidates(self, guide: Guide) -> Iterator[Form]:
        """The shortest first."""
        for propose in (guide.small_weights, guide.rounded_weights):
            if (weights := propose()) is not None:
                yield {k: int(weight) for k, weight in weights}
        rows, columns = guide.cancellation()
        forms = [self._cone.forms[k] for k, _ in rows]
        entries = [form.get(j, 0) for j in columns for form in forms]
        needed = work.elimination(len(columns), len(rows), work.longest([entries]))
        if solution := call(_null_vector, len(columns), len(rows), entries, work=needed, poll=self._poll):
            # The largest of the rough weights is surely right in its sign.
            surest = max(range(len(rows)), key=lambda i: abs(rows[i][1]))
            sign = 1 if (solution[surest] > 0) == (rows[surest][1] > 0) else -1
            yield {k: sign * weight for (k, _), weight in zip(rows, solution, strict=True) if weight}


def _null_vector(height: int, width: int, entries: list[int]) -> Vector | None:
    from flint import fmpz_mat

    basis, nullity = fmpz_mat(height, width, entries).nullspace()
    return coprime([int(basis[i, 0]) for i in range(width)]) if nullity else None


def choice(node: Node, support: int) -> int:
    """An open coordinate in the support: of a condition that it breaks, if there is one."""
    broken = (c for c in node.cone.conditions if not c & ~(support | node.positive) and c & node.open)
    return next(members(next(broken, support) & node.open))


def _shows_empty(node: Node, weights: Form) -> bool:
    try:
        rules.empty(node, weights)
    except Rejected:
        return False
    return True


def _guide(cone: Cone) -> Guide:
    """Powers of two bring the largest entry of each row and column near 1."""
    variables = cone.variables()
    rows = {k: cone.forms[k] for k in sorted(members(cone.signed)) if k not in cone.forms[k]}
    exponents = [0] * len(cone.forms)
    lacking: dict[int, int] = {}
    for k, form in rows.items():
        exponents[k] = max((entry.bit_length() for entry in form.values()), default=0)
        for j, entry in form.items():
            lacking[j] = min(lacking.get(j, exponents[k]), exponents[k] - entry.bit_length())
    for j, missing in lacking.items():
        exponents[j] = missing
    return kernel.native.Guide(
        variables,
        [k for k in variables if not cone.signed >> k & 1],
        [
            (k, [(j, (entry << exponents[j]) / (1 << exponents[k])) for j, entry in form.items()])
            for k, form in rows.items()
        ],
        exponents,
        [list(members(condition)) for condition in cone.conditions],
    )
