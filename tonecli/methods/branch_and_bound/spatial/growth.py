"""Second-order growth: an exact proof that nothing near a Kuhn-Tucker point is better, even if it is flat.

Let s be the values of the point's active slacks, and y their multipliers. If the cost is convex where s is
constant, it exceeds the point's by at least y's + s'Ms/2, where M says how y moves with s. That is not
negative as long as each multiplier outweighs the negative entries of M beside it.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mat

from tonecli.exact import work
from tonecli.exact.semidefinite import is_semidefinite
from tonecli.interruptible import Poll, call, polled
from tonecli.methods.branch_and_bound.spatial.box import BoxNode
from tonecli.methods.branch_and_bound.spatial.exact import ExactProgram, fraction, rational
from tonecli.model.forms import affine

# For each slack with a multiplier: that, and how fast each slack can use it up.
Growth = dict[int, tuple[fmpq, dict[int, fmpq]]]

# A larger system is not solved, as the time for its exact inverse grows with the fifth power of the order.
_LARGEST = 600


def growth(exact: ExactProgram, multipliers: dict[int, fmpq], poll: Poll) -> Growth | None:
    """None if the weakly active slacks may let the cost fall. `multipliers` has every active row."""
    normals, each = [exact.rows[k] for k in multipliers], range(1, 1 + exact.width)
    size, slacks = exact.width + len(normals), [k for k in multipliers if k < exact.slacks]
    if size > _LARGEST or not exact.is_strictly_convex_on(normals, poll):
        return None
    system = [[exact.hessian[i].get(j, 0) for j in each] + [row.get(i, 0) for row in normals] for i in each]
    system += [[row.get(j, 0) for j in each] + [0] * len(normals) for row in normals]
    curved = [j for j in each if exact.hessian[j].keys() - {0}]
    hessian = [[exact.hessian[i].get(j, 0) for j in curved] for i in curved]
    places = [place for place, k in enumerate(multipliers, exact.width) if k < exact.slacks]
    bits = work.minor_bits(size, exact.bits)
    whole_work = work.solution(size, len(curved), exact.bits) + work.product(
        len(slacks), len(curved), size, bits
    )
    curvature = call(_curvature, system, curved, places, hessian, work=whole_work, poll=poll)
    rows = [dict(zip(slacks, row, strict=True)) for row in curvature]
    weak = [place for place, k in enumerate(slacks) if not multipliers[k]]
    block = [[fraction(curvature[i][j]) for j in weak] for i in polled(weak, poll)]
    if any(min(row) < 0 for row in block) and not is_semidefinite(
        [affine(enumerate(r)) for r in block], poll
    ):
        return None
    return {
        k: (
            multipliers[k],
            {i: -entry / (2 if multipliers[i] else 1) for i, entry in row.items() if entry < 0},
        )
        for k, row in zip(slacks, rows, strict=True)
        if multipliers[k]
    }


def _curvature(
    system: list[list[Any]], curved: list[int], places: list[int], hessian: list[list[Any]]
) -> list[list[fmpq]]:
    """The matrix M. The slacks have these `places` in the system."""
    units = fmpq_mat([[int(i + 1 == j) for j in curved] for i in range(len(system))])
    solved = fmpq_mat(system).solve(units).tolist()
    # How the quadratic variables move with each slack.
    along = fmpq_mat(len(places), len(curved), [entry for place in places for entry in solved[place]])
    return list((along * fmpq_mat(hessian) * along.transpose()).tolist())


def zero_slacks(growth: Growth, node: BoxNode) -> list[int] | None:
    """Slacks that are zero wherever the node is as good as the point. None if it may be better somewhere."""
    most = node.slack_upper_bounds().tolist()
    uppers = [
        rational(Fraction(value)) * unit for value, unit in zip(most, node.model.slack_units, strict=True)
    ]
    # A negative multiplier does no harm where its slack is zero.
    left = {
        k: multiplier - sum(r * uppers[i] for i, r in rates.items())
        for k, (multiplier, rates) in growth.items()
        if multiplier > 0 or uppers[k]
    }
    return [k for k, rest in left.items() if rest] if all(rest >= 0 for rest in left.values()) else None
