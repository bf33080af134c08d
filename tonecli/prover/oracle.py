"""The Farkas oracle: a certificate that a node is infeasible, or else a coordinate to branch on."""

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
    from tonecli.kernel._native import FarkasTableau

# A tableau is dense, and one is kept for each level of the tree: at this size, 1.2 MB a level. Larger cones
# go to exact linear programs, which are sparse.
_MOST_ENTRIES = 150_000


class WarmStart(NamedTuple):
    """A tableau, and the coordinates that it knows to be zero and positive."""

    tableau: FarkasTableau
    zero: int
    positive: int


def has_tableau(cone: Cone) -> bool:
    """Whether the oracle works in floating point on this cone."""
    width = len(cone.variables())
    return bool(kernel.native) and width * (cone.signed.bit_count() - width) <= _MOST_ENTRIES


class FarkasOracle:
    """The kernel proposes in floating point and the checker confirms. Failing that, an exact LP decides."""

    def __init__(self, cone: Cone, poll: Callable[[], None]) -> None:
        self._poll = poll
        self._cone = cone.copy()
        # Where nothing is positive yet, the sum of all coordinates must be. That leaves out the lines.
        self._ones = dict.fromkeys(members(cone.signed & ~cone.zero), 1)
        self._total = len(cone.forms)
        if not cone.positive:
            self._cone.add(">=", cone.sum(self._ones))
        self._start = WarmStart(_tableau(self._cone), 0, 0) if has_tableau(cone) else None

    def check(self, node: Node, start: WarmStart | None) -> tuple[Form | int, WarmStart | None]:
        """A Farkas certificate for the node; or a coordinate to branch on, and the children's warm start."""
        asked = Node(self._cone, node.zero, node.positive or 1 << self._total)
        if not start or start.positive & ~asked.positive:
            start = self._start
        if start:
            zeros, positives = members(asked.zero & ~start.zero), members(asked.positive & ~start.positive)
            tableau = start.tableau.restricted(list(zeros), list(positives))
            if tableau.looks_infeasible():
                for weights in map(self._without_total, self._certificates(tableau)):
                    if _shows_empty(node, weights):
                        return weights, None
            elif (k := tableau.branching_coordinate(self._total)) is not None and node.open >> k & 1:
                return k, WarmStart(tableau, asked.zero, asked.positive)
        found = exact.check_feasibility(asked, self._poll)
        if not isinstance(found, exact.FeasibleRay):
            return self._without_total(found), None
        if not found.support & node.open:
            raise Rejected("the problem has a solution that the result does not account for")
        return branching_coordinate(node, found.support), None

    def _without_total(self, weights: Form) -> Form:
        """The certificate without the oracle's own row for the sum of all coordinates."""
        if self._total not in weights:
            return weights
        rows = {k: 1 for k in self._ones if k not in self._cone.forms[k]}
        return combined([(1, weights), (weights[self._total], {**rows, self._total: -1})])

    def _certificates(self, tableau: FarkasTableau) -> Iterator[Form]:
        """Candidates for a Farkas certificate, those with the shortest numbers first."""
        for propose in (tableau.reconstructed_weights, tableau.rounded_weights):
            if (weights := propose()) is not None:
                yield {k: int(weight) for k, weight in weights}
        rows, columns = tableau.certificate_support()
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


def branching_coordinate(node: Node, support: int) -> int:
    """A coordinate to branch on: an open one in the support, of a violated condition if there is one."""
    violated = (c for c in node.cone.conditions if not c & ~(support | node.positive) and c & node.open)
    return next(members(next(violated, support) & node.open))


def _shows_empty(node: Node, weights: Form) -> bool:
    try:
        rules.empty(node, weights)
    except Rejected:
        return False
    return True


def _tableau(cone: Cone) -> FarkasTableau:
    """The root's tableau, scaled by powers of two so that each row's and column's largest entry is near 1."""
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
    return kernel.native.FarkasTableau(
        variables,
        [k for k in variables if not cone.signed >> k & 1],
        [
            (k, [(j, (entry << exponents[j]) / (1 << exponents[k])) for j, entry in form.items()])
            for k, form in rows.items()
        ],
        exponents,
        [list(members(condition)) for condition in cone.conditions],
    )
