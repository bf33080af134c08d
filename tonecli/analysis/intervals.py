"""What exact intervals show about a cost: a limit on it, and limits on the variables that it holds back."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import ceil, isqrt

from tonecli.exact import doubles
from tonecli.exact.linear import cleared, fractions
from tonecli.linear import Optimum, Region
from tonecli.model.cost import Cost
from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, Program

Range = tuple[Fraction, Fraction]
# For a variable and a sign, a number that the variable times the sign is never below.
Ends = dict[tuple[int, int], Fraction]

# A range is wide if the variable's own terms vary so many times more over it than most others' do.
_WIDE = 2**16


def interval_floor(cost: Cost, box: Sequence[Range], poll: Callable[[], None]) -> Fraction:
    """A limit on the cost in the box: its value in the middle, less the most that each term can take."""
    scale, ends = cleared([end for ends in box for end in ends])
    middle = [low + high for low, high in zip(ends[::2], ends[1::2], strict=True)]
    half = [high - low for low, high in zip(ends[::2], ends[1::2], strict=True)]
    point, floor = (2 * scale, *middle), Fraction(0)
    for j, row in enumerate(cost.gradient):
        poll()
        terms, denominator = row.in_integers()
        slope = sum(a * point[i] for i, a in terms)
        bend = sum(abs(a) * half[i - 1] for i, a in terms if i and (i - 1 != j or a < 0))
        floor += Fraction(slope * middle[j] - (2 * abs(slope) + bend) * half[j], denominator)
        floor += row.constant * point[0] * middle[j]
    return cost.constant + floor / (8 * scale**2)


def _corner_floor(cost: Cost, box: Sequence[Range], poll: Callable[[], None]) -> Fraction:
    """The same from the lowest corner, where no term with a positive weight takes anything."""
    scale, ends = cleared([end for ends in box for end in ends])
    low, widths = (scale, *ends[::2]), [b - a for a, b in zip(ends[::2], ends[1::2], strict=True)]
    floor = Fraction(0)
    for j, row in enumerate(cost.gradient):
        poll()
        terms, denominator = row.in_integers()
        slope = sum(a * low[i] for i, a in terms)
        fall = 2 * min(slope, 0) + sum(a * widths[i - 1] for i, a in terms if i and a < 0)
        floor += Fraction(slope * low[1 + j] + fall * widths[j], denominator)
        floor += row.constant * scale * low[1 + j]
    return cost.constant + floor / (2 * scale**2)


def first_floor(cost: Cost, region: Region, box: Sequence[Range], poll: Callable[[], None]) -> Fraction:
    """By intervals; or by a linear program, where the cost is a sum of concave squares and has chords."""
    squares = [row.coefficients.get(j, Fraction(0)) / 2 for j, row in enumerate(cost.gradient)]
    floor = max(interval_floor(cost, box, poll), _corner_floor(cost, box, poll))
    if any(len(row.coefficients) > (square < 0) for row, square in zip(cost.gradient, squares, strict=True)):
        return floor
    terms = list(zip(cost.gradient, squares, box, strict=True))
    slopes = (row.constant + square * (low + high) for row, square, (low, high) in terms)
    constant = cost.constant - sum(square * low * high for _, square, (low, high) in terms)
    least = region.minimize(affine(enumerate(slopes), constant))
    return max(floor, least.value) if isinstance(least, Optimum) else floor


def wide_sets(cost: Cost, ends: Ends) -> Iterator[list[int]]:
    """The variables whose ranges are endless or wide; then only the endless ones."""
    sizes, endless = {}, []
    for j, row in enumerate(cost.gradient):
        if (j, 1) in ends and (j, -1) in ends:
            width, square = -ends[j, -1] - ends[j, 1], abs(row.coefficients.get(j, Fraction(0)))
            sizes[j] = width * (square * width if row.coefficients else abs(row.constant))
        else:
            endless.append(j)
    usual = sorted(filter(None, sizes.values()))
    if wide := [j for j, size in sizes.items() if size and size > _WIDE * usual[len(usual) // 4]]:
        yield endless + wide
    if endless:
        yield endless


def ends_by_cost(
    program: Program, region: Region, wide: list[int], ends: Ends, poll: Callable[[], None]
) -> Ends:
    """Ends that the wide variables do not pass at a point that is as good as a known one, if that shows.

    Each is a distance d from one of its ends, or from 0. The cost is at least its limit at d = 0, plus for
    each of them slope * d + bend * d * d / 2, and none of those may use up more than all others leave.
    """
    cost = program.cost
    box = [
        (ends.get((j, 1), Fraction(0)), -ends.get((j, -1), Fraction(0))) for j in range(len(cost.gradient))
    ]
    ways = {}
    for j in wide:
        signs = sorted((sign for sign in (1, -1) if (j, sign) in ends), key=lambda sign: abs(ends[j, sign]))
        is_far = len(signs) == 2 and -ends[j, signs[0]] * 4 > -ends[j, signs[1]] > 0
        ways[j] = signs[0] if signs and not is_far else 0
        box[j] = (ways[j] * ends.get((j, ways[j]), Fraction(0)),) * 2
    slopes = {}
    for j, way in ways.items():
        poll()
        terms, constant = cost.gradient[j]
        least, most = (constant + sum(a * box[i][(a > 0) == top] for i, a in terms.items()) for top in (0, 1))
        slopes[j] = least if way > 0 else -most if way < 0 else min(least, -most)
    bends = _bends(cost, ways, poll)
    if bends is None or any(slopes[j] < 0 and not bends[j] for j in wide):
        return {}
    near = region.minimize(affine(ways.items()))
    assert isinstance(near, Optimum)
    room = program.objective.value(near.x) - interval_floor(cost, box, poll)
    room += sum(slopes[j] ** 2 / (2 * bends[j]) for j in wide if slopes[j] < 0)
    found: Ends = {}
    for j, way in ways.items():
        reaches: list[Fraction] = [room / slopes[j]] if slopes[j] > 0 else []
        if bends[j]:
            reaches.append(max(-slopes[j], Fraction(0)) / bends[j] + _root(2 * room / bends[j]))
        for sign in ((-way,) if way else (1, -1)) if reaches else ():
            found[j, sign] = sign * box[j][0] - min(reaches)
    return found


def linear_limit(program: Program, region: Region, ends: Ends, poll: Callable[[], None]) -> Constraint | None:
    """If the endless variables are all linear: the most that they can cost in an optimum."""
    cost, box, slopes = program.cost, [], []
    for j, row in enumerate(cost.gradient):
        if (j, 1) in ends and (j, -1) in ends:
            box.append((ends[j, 1], -ends[j, -1]))
        elif row.coefficients:
            return None
        else:
            box.append((Fraction(0), Fraction(0)))
            slopes.append((j, -row.constant))
    point = region.point()
    assert point
    room = program.objective.value(fractions(point)) - interval_floor(cost, box, poll)
    return Constraint(affine(slopes, room), "cost")


def _bends(cost: Cost, ways: dict[int, int], poll: Callable[[], None]) -> dict[int, Fraction] | None:
    """Nonnegative numbers such that d'Qd is at least the sum of bend * d * d, for each d of these ways."""
    rows = {j: {i: a for i, a in cost.gradient[j].coefficients.items() if i in ways} for j in ways}
    squares = {j: row.get(j, Fraction(0)) for j, row in rows.items()}
    # A product that can be negative is outweighed by two squares.
    bends = {
        j: squares[j] - sum(abs(a) for i, a in row.items() if i != j and a * ways[i] * ways[j] <= 0)
        for j, row in rows.items()
    }
    if all(bend > 0 or (bend == 0 and not squares[j]) for j, bend in bends.items()):
        return bends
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
