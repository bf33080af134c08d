"""The tree that shows that no solution of a program is better than its optimum."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from tonecli.checker import rules
from tonecli.checker.algebra import Form, combined
from tonecli.checker.cones import Rejected, T
from tonecli.checker.rules import Node
from tonecli.exact.bit_sets import members
from tonecli.linear import Infeasible, Optimum, Region
from tonecli.model.cost import Cost
from tonecli.prover import exact
from tonecli.prover.oracle import FarkasOracle, branching_coordinate, has_tableau
from tonecli.prover.search import ProofSearch, Step

Poll = Callable[[], None]


def steps(top: Node, poll: Poll) -> Iterator[Step]:
    cone, loss = top.cone, top.cone.loss
    is_linear = not loss or all(i == T or row.keys() <= {T} for i, row in loss.rows.items())
    if is_linear and has_tableau(cone) and (cone.conditions or not loss):
        if loss:
            yield "tangent", {T: 1}
            [top] = rules.tangent(top, {T: 1})
        yield from ProofSearch(top.cone, poll).steps(top)
    elif loss and not loss.is_convex:
        yield from _face_by_face(top, poll)
    else:
        yield from _branch_and_bound(top, poll)


def _branch_and_bound(top: Node, poll: Poll) -> Iterator[Step]:
    """Branch and bound, with the exact minimum of a convex objective on each face."""
    cone, waiting, stated = top.cone, [top], exact.ConeAsSystem(top.cone)
    region = Region(stated.system, poll)
    # Half of v'Mv, at t = 1.
    matrix = cone.loss.rows if cone.loss else {}
    gradient = tuple(stated.affine(matrix.get(k, {})) for k in stated.variables)
    cost = Cost(gradient, Fraction(matrix.get(T, {}).get(T, 0), 2))
    while waiting:
        poll()
        node = waiting.pop()
        answer = region.minimize(cost, stated.places(node.zero & ~cone.zero))
        if isinstance(answer, Infeasible):
            yield "empty", exact.integer_weights(stated.rows, list(answer.weights))
        elif cone.loss and isinstance(answer, Optimum) and answer.value >= 0:
            point = {T: 1} if cost.is_linear else stated.vector(answer.point)
            yield "tangent", point
            # The tangent's row, which comes last, has -2 d^2 times the gradient.
            weights = [*answer.multipliers, Fraction(1, 2 * point[T] ** 2)]
            yield "empty", exact.integer_weights([*stated.rows, len(cone.forms)], weights)
        else:
            support = exact.support(cone, stated.vector(answer.point))
            if not isinstance(answer, Optimum):
                support |= exact.support(cone, stated.vector(answer.ray))
            if all(factors & ~support for factors in cone.conditions):
                raise Rejected("the program has a solution that is better than the result")
            k = branching_coordinate(node, support)
            yield "split", k
            waiting += reversed(rules.split(node, k))


def _face_by_face(top: Node, poll: Poll) -> Iterator[Step]:
    """Splits until a face holds only solutions, and then searches its Kuhn-Tucker points."""
    waiting = [top]
    while waiting:
        node = waiting.pop()
        found = exact.check_feasibility(node, poll)
        if not isinstance(found, exact.FeasibleRay):
            yield "empty", found
        elif unmet := [factors for factors in node.cone.conditions if not factors & node.zero]:
            k = branching_coordinate(node, found.support | unmet[0])
            yield "split", k
            waiting += reversed(rules.split(node, k))
        else:
            weights = _cross_section(node, poll)
            yield "stationary", weights
            [points] = rules.stationary(node, weights)
            yield from ProofSearch(points.cone, poll).steps(points)


def _cross_section(node: Node, poll: Poll) -> Form:
    """Positive weights for a cross-section. On a bounded face they add up to t, which keeps it as it is."""
    cone = node.cone
    if not cone.spans(cone.signed, len(cone.variables())):
        return {k: 1 for k in range(len(cone.forms)) if not node.zero >> k & 1}
    directions = replace(cone, zero=node.zero | 1 << T, positive=0, conditions=[])
    found = FarkasOracle(directions, poll).check(rules.root(directions), None)[0]
    if isinstance(found, int):
        return dict.fromkeys(members(cone.signed & ~node.zero), 1)
    return {**combined([(1, found), (-1, cone.sum(found))]), T: 1}
