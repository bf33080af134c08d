"""An exact proof that nothing near a Kuhn-Tucker point is better, which holds where the cost is flat too.

Let s be the values of the point's active walls, and y their multipliers. If the cost is convex where s is
constant, it exceeds the point's by at least y's + s'Ms/2, where M says how y moves with s. That is not
negative as long as each multiplier outweighs the negative entries of M beside it.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mat

from tonecli.exact import work
from tonecli.exact.semidefinite import is_semidefinite
from tonecli.interruptible import call, polled
from tonecli.methods.branch_and_bound.spatial.box import Node
from tonecli.methods.branch_and_bound.spatial.exact import Exact, fraction, rational
from tonecli.model.forms import affine

# For each wall with a multiplier: that, and how fast each wall can use it up.
Growth = dict[int, tuple[fmpq, dict[int, fmpq]]]

# A larger system is not solved, as the time for its exact inverse grows with the fifth power of the order.
_LARGEST = 600


def growth(exact: Exact, prices: dict[int, fmpq], poll: Callable[[], None]) -> Growth | None:
    """None if the walls without a multiplier may let the cost fall. `prices` has every active row."""
    normals, each = [exact.rows[k] for k in prices], range(1, 1 + exact.width)
    size, walls = exact.width + len(normals), [k for k in prices if k < exact.walls]
    if size > _LARGEST or not exact.bends_up_on(normals, poll):
        return None
    system = [[exact.hessian[i].get(j, 0) for j in each] + [row.get(i, 0) for row in normals] for i in each]
    system += [[row.get(j, 0) for j in each] + [0] * len(normals) for row in normals]
    curved = [j for j in each if exact.hessian[j].keys() - {0}]
    hessian = [[exact.hessian[i].get(j, 0) for j in curved] for i in curved]
    places = [place for place, k in enumerate(prices, exact.width) if k < exact.walls]
    bits = work.minor_bits(size, exact.bits)
    whole_work = work.solution(size, len(curved), exact.bits) + work.product(
        len(walls), len(curved), size, bits
    )
    bends = call(_bends, system, curved, places, hessian, work=whole_work, poll=poll)
    rows = [dict(zip(walls, row, strict=True)) for row in bends]
    weak = [place for place, k in enumerate(walls) if not prices[k]]
    block = [[fraction(bends[i][j]) for j in weak] for i in polled(weak, poll)]
    if any(min(row) < 0 for row in block) and not is_semidefinite(
        [affine(enumerate(r)) for r in block], poll
    ):
        return None
    return {
        k: (prices[k], {i: -entry / (2 if prices[i] else 1) for i, entry in row.items() if entry < 0})
        for k, row in zip(walls, rows, strict=True)
        if prices[k]
    }


def _bends(
    system: list[list[Any]], curved: list[int], places: list[int], hessian: list[list[Any]]
) -> list[list[fmpq]]:
    """The matrix M. The walls have these `places` in the system."""
    units = fmpq_mat([[int(i + 1 == j) for j in curved] for i in range(len(system))])
    solved = fmpq_mat(system).solve(units).tolist()
    # How the quadratic variables move with each wall.
    along = fmpq_mat(len(places), len(curved), [entry for place in places for entry in solved[place]])
    return list((along * fmpq_mat(hessian) * along.transpose()).tolist())


def walls_of_ties(growth: Growth, node: Node) -> list[int] | None:
    """Walls that are zero wherever the node is as good as the point. None if it may be better somewhere."""
    most = node.most_of_walls().tolist()
    limits = [
        rational(Fraction(value)) * unit for value, unit in zip(most, node.model.wall_units, strict=True)
    ]
    left = {k: price - sum(r * limits[i] for i, r in rates.items()) for k, (price, rates) in growth.items()}
    return [k for k, rest in left.items() if rest] if all(rest >= 0 for rest in left.values()) else None
