"""Exact interval arithmetic on a cost: a dual bound over a box, and the bounds that a cutoff implies."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil, isqrt

from tonecli.analysis.propagation import SignedBounds
from tonecli.exact import doubles
from tonecli.exact.linear import cleared, fractions
from tonecli.interruptible import Poll
from tonecli.linear import Optimum, Region
from tonecli.model.cost import Cost
from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, Program

Range = tuple[Fraction, Fraction]

# A range is wide if the variable's own terms vary so many times more over it than most others' do.
# A round number: with a much smaller one, stated bounds give way for nothing, and with a much larger one,
# a bound that stands for infinity swamps the other variables in the floating-point relaxations.
_WIDE = 2**16


def interval_bound(cost: Cost, box: Sequence[Range], poll: Poll) -> Fraction:
    """A lower bound on the cost in the box, by the centred form: its value in the middle, less each term."""
    scale, bounds = cleared([bound for pair in box for bound in pair])
    middle = [low + high for low, high in zip(bounds[::2], bounds[1::2], strict=True)]
    half = [high - low for low, high in zip(bounds[::2], bounds[1::2], strict=True)]
    point, lowest = (2 * scale, *middle), Fraction(0)
    for j, row in enumerate(cost.gradient):
        poll()
        terms, denominator = row.in_integers()
        slope = sum(a * point[i] for i, a in terms)
        curvature = sum(abs(a) * half[i - 1] for i, a in terms if i and (i - 1 != j or a < 0))
        lowest += Fraction(slope * middle[j] - (2 * abs(slope) + curvature) * half[j], denominator)
        lowest += row.constant * point[0] * middle[j]
    return cost.constant + lowest / (8 * scale**2)


def _vertex_bound(cost: Cost, box: Sequence[Range], poll: Poll) -> Fraction:
    """A lower bound on the cost in the box, expanded at the lowest vertex: positive terms drop out."""
    scale, bounds = cleared([bound for pair in box for bound in pair])
    low, widths = (scale, *bounds[::2]), [b - a for a, b in zip(bounds[::2], bounds[1::2], strict=True)]
    lowest = Fraction(0)
    for j, row in enumerate(cost.gradient):
        poll()
        terms, denominator = row.in_integers()
        slope = sum(a * low[i] for i, a in terms)
        fall = 2 * min(slope, 0) + sum(a * widths[i - 1] for i, a in terms if i and a < 0)
        lowest += Fraction(slope * low[1 + j] + fall * widths[j], denominator)
        lowest += row.constant * scale * low[1 + j]
    return cost.constant + lowest / (2 * scale**2)


def first_dual_bound(cost: Cost, region: Region, box: Sequence[Range], poll: Poll) -> Fraction:
    """A dual bound by intervals, or by the LP of the secants if the cost is separable and concave."""
    squares = [row.coefficients.get(j, Fraction(0)) / 2 for j, row in enumerate(cost.gradient)]
    lowest = max(interval_bound(cost, box, poll), _vertex_bound(cost, box, poll))
    if any(len(row.coefficients) > (square < 0) for row, square in zip(cost.gradient, squares, strict=True)):
        return lowest
    terms = list(zip(cost.gradient, squares, box, strict=True))
    slopes = (row.constant + square * (low + high) for row, square, (low, high) in terms)
    constant = cost.constant - sum(square * low * high for _, square, (low, high) in terms)
    least = region.minimize(affine(enumerate(slopes), constant))
    return max(lowest, least.value) if isinstance(least, Optimum) else lowest


def wide_sets(cost: Cost, bounds: SignedBounds) -> Iterator[list[int]]:
    """The sets of variables to bound by a cutoff: the unbounded and the wide, then the unbounded alone."""
    sizes, unbounded = {}, []
    for j, row in enumerate(cost.gradient):
        if (j, 1) in bounds and (j, -1) in bounds:
            width, square = -bounds[j, -1] - bounds[j, 1], abs(row.coefficients.get(j, Fraction(0)))
            sizes[j] = width * (square * width if row.coefficients else abs(row.constant))
        else:
            unbounded.append(j)
    usual = sorted(filter(None, sizes.values()))
    if wide := [j for j, size in sizes.items() if size and size > _WIDE * usual[len(usual) // 4]]:
        yield unbounded + wide
    if unbounded:
        yield unbounded


def bounds_from_cutoff(
    program: Program, region: Region, wide: list[int], bounds: SignedBounds, poll: Poll
) -> SignedBounds:
    """Bounds on the wide variables that hold at every point that is as good as a known one; maybe none.

    Each is a distance d from one of its bounds, or from 0. The cost is at least its lower bound at d = 0,
    plus slope * d + curvature * d * d / 2 for each of them, and none of those terms may exceed the gap that
    the others leave.
    """
    cost = program.cost
    box = [
        (bounds.get((j, 1), Fraction(0)), -bounds.get((j, -1), Fraction(0)))
        for j in range(len(cost.gradient))
    ]
    directions = {}
    for j in wide:
        signs = sorted(
            (sign for sign in (1, -1) if (j, sign) in bounds), key=lambda sign: abs(bounds[j, sign])
        )
        is_far = len(signs) == 2 and -bounds[j, signs[0]] * 4 > -bounds[j, signs[1]] > 0
        directions[j] = signs[0] if signs and not is_far else 0
        box[j] = (directions[j] * bounds.get((j, directions[j]), Fraction(0)),) * 2
    slopes = {}
    for j, direction in directions.items():
        poll()
        terms, constant = cost.gradient[j]
        least, most = (constant + sum(a * box[i][(a > 0) == top] for i, a in terms.items()) for top in (0, 1))
        slopes[j] = least if direction > 0 else -most if direction < 0 else min(least, -most)
    curvatures = _curvatures(cost, directions, poll)
    if curvatures is None or any(slopes[j] < 0 and not curvatures[j] for j in wide):
        return {}
    near = region.minimize(affine(directions.items()))
    assert isinstance(near, Optimum)
    gap = program.objective.value(near.x) - interval_bound(cost, box, poll)
    gap += sum(slopes[j] ** 2 / (2 * curvatures[j]) for j in wide if slopes[j] < 0)
    found: SignedBounds = {}
    for j, direction in directions.items():
        distances: list[Fraction] = [gap / slopes[j]] if slopes[j] > 0 else []
        if curvatures[j]:
            distances.append(max(-slopes[j], Fraction(0)) / curvatures[j] + _root(2 * gap / curvatures[j]))
        for sign in ((-direction,) if direction else (1, -1)) if distances else ():
            found[j, sign] = sign * box[j][0] - min(distances)
    return found


def cutoff_row(program: Program, region: Region, bounds: SignedBounds, poll: Poll) -> Constraint | None:
    """A constraint that limits what the unbounded variables cost in an optimum, if they are all linear."""
    cost, box, slopes = program.cost, [], []
    for j, row in enumerate(cost.gradient):
        if (j, 1) in bounds and (j, -1) in bounds:
            box.append((bounds[j, 1], -bounds[j, -1]))
        elif row.coefficients:
            return None
        else:
            box.append((Fraction(0), Fraction(0)))
            slopes.append((j, -row.constant))
    point = region.point()
    assert point
    gap = program.objective.value(fractions(point)) - interval_bound(cost, box, poll)
    return Constraint(affine(slopes, gap), "cost")


def _curvatures(cost: Cost, directions: dict[int, int], poll: Poll) -> dict[int, Fraction] | None:
    """A nonnegative diagonal D with d'Qd >= d'Dd for every d with these signs, where 0 allows both."""
    rows = {
        j: {i: a for i, a in cost.gradient[j].coefficients.items() if i in directions} for j in directions
    }
    squares = {j: row.get(j, Fraction(0)) for j, row in rows.items()}
    # A product that can be negative is outweighed by two squares.
    curvatures = {
        j: squares[j]
        - sum(abs(a) for i, a in row.items() if i != j and a * directions[i] * directions[j] <= 0)
        for j, row in rows.items()
    }
    if all(curvature > 0 or (curvature == 0 and not squares[j]) for j, curvature in curvatures.items()):
        return curvatures
    for share in (Fraction(1, 8**k) for k in range(1, 8)):
        less = [
            affine((rows[j] | {j: squares[j] * (1 - share)}).items()) if j in rows else affine(())
            for j in range(len(cost.gradient))
        ]
        if Cost(tuple(less)).is_convex(poll):
            return {j: square * share for j, square in squares.items()}
    return None


def _root(value: Fraction) -> Fraction:
    """A little more than the square root."""
    scale = Fraction(2) ** (8 - doubles.size(value.numerator, value.denominator) // 2)
    return (isqrt(ceil(value * scale**2)) + 1) / scale
