"""A convex program with conditions in doubles, as the kernel's search takes it.

It has the same faces and the same least cost on each solution, and whatever else helps to prove a bound:
bounds that the rows imply, and no free variables but those that the cost holds back.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from tonecli.analysis.propagation import propagate_bounds
from tonecli.interruptible import Poll
from tonecli.methods.branch_and_bound.relaxations.diagonal_shift import DiagonalShift
from tonecli.model.cost import Cost

# Coefficients by variable, with the constant as the variable _ONE.
Terms = dict[int, Fraction]
_ONE = -1
# The kernel's error bounds hold for sizes within this and its inverse, where no product overflows.
_LARGEST = 2.0**200
# The products, weighted by their length in words, that substituting free variables may take. Fill-in can grow
# without limit, and a variable that stays free only costs the kernel some proofs.
_MOST_WORK = 300_000
# The part of each square that a strictly convex cost is asked to spare. It is small, so that ill-conditioned
# costs pass, but far above the rounding errors that it must absorb.
_SPARE = Fraction(1, 2**24)


class KernelModel(NamedTuple):
    """The unknowns are the variables, then the rows. `zeros` says where each coordinate is zero."""

    rows: list[list[tuple[int, float]]]
    hessian: list[list[tuple[int, float]]]
    curvatures: list[float]
    shifts: list[float]
    slopes: list[float]
    constant: float
    lower: list[float]
    upper: list[float]
    zeros: list[tuple[int, float, float]]
    conditions: list[list[int]]


def model_of(shift: DiagonalShift, poll: Poll) -> KernelModel | None:
    """None if a double cannot hold its numbers."""
    program, shifts, known = shift
    size, cost = len(program.variables), program.cost
    equations = [c.form for c in program.constraints if c.is_equation]
    forms = [{j: Fraction(1), _ONE: Fraction(0)} for j in range(size)]
    forms += [{**terms, _ONE: c} for terms, c in (*(c.form for c in program.inequalities), *equations)]
    coordinates = len(forms) - len(equations)
    # The cost is half of this symmetric form in the variables and _ONE, which is last.
    square = [{**terms, _ONE: c} for terms, c in cost.gradient]
    square.append({**cost.linear_part.coefficients, _ONE: 2 * cost.constant})
    bounds, curvatures = propagate_bounds(program, poll) | known, _curvatures(cost, poll)
    loose = [j for j in sorted(program.free) if not bounds.keys() & {(j, 1), (j, -1)}]
    _substitute_slacks([j for j in loose if not curvatures[j]], forms[size:], square, poll)

    rows: list[Terms] = []
    places = []
    for k, form in enumerate(forms):
        poll()
        constant = form.pop(_ONE)
        if len(form) == 1:
            [(unknown, slope)] = form.items()
        else:
            unknown, slope = size + len(rows), Fraction(1)
            rows.append(form)
        value, side = -constant / slope, 1 if slope > 0 else -1
        places.append((unknown, value))
        for sign in () if k in program.free else (side,) if k < coordinates else (1, -1):
            bounds[unknown, sign] = max(bounds.get((unknown, sign), sign * value), sign * value)
    unknowns = range(size + len(rows))
    try:
        offset, slopes = _near(square.pop()[_ONE] / 2), [_near(row.pop(_ONE)) for row in square]
        return KernelModel(
            [[(j, _near(a)) for j, a in row.items()] for row in rows],
            [[(j, _near(q)) for j, q in row.items()] for row in square],
            [_near(curvature) for curvature in curvatures],
            [_near(shifts[k]) if k in shifts else 0.0 for k in unknowns],
            slopes,
            offset,
            [_below(bounds[k, 1]) if (k, 1) in bounds else -math.inf for k in unknowns],
            [-_below(bounds[k, -1]) if (k, -1) in bounds else math.inf for k in unknowns],
            [(unknown, _below(value), -_below(-value)) for unknown, value in places[:coordinates]],
            [sorted(set(condition)) for condition in program.conditions],
        )
    except OverflowError:
        return None


def _curvatures(cost: Cost, poll: Poll) -> list[Fraction]:
    """A diagonal that can be taken from the Hessian, and leaves it semidefinite."""
    squares = [row.coefficients.get(j, Fraction(0)) for j, row in enumerate(cost.gradient)]
    rest = tuple(
        row._replace(coefficients={**row.coefficients, j: q - _SPARE * q}) if q else row
        for j, (row, q) in enumerate(zip(cost.gradient, squares, strict=True))
    )
    spare = _SPARE * Cost(rest).is_convex(poll)
    return [q * (spare or len(row.coefficients) == 1) for row, q in zip(cost.gradient, squares, strict=True)]


def _substitute_slacks(free: list[int], rows: list[Terms], square: list[Terms], poll: Poll) -> None:
    """Each free variable comes to stand for the value of the shortest row that holds it, which has a sign.

    Only a reduced cost of exactly zero would do for a free variable, and floating point cannot show one.
    """
    work = 0
    for j in free:
        poll()
        pivot = min((row for row in rows if j in row), key=len, default=None)
        if pivot is None or len(pivot) == 2:
            continue
        old = {k: -a / pivot[j] for k, a in pivot.items() if k != j}
        users = [row for row in (*rows, *square) if j in row]
        work += len(users) * sum(1 + a.denominator.bit_length() // 64 for a in old.values())
        if work > _MOST_WORK:
            return
        # With x_j as its new self plus `old`, the pivot row is a multiple of x_j alone.
        for row in users:
            _add(row, row[j], old)
        for k, a in old.items():
            _add(square[k], a, square[j])


def _add(row: Terms, factor: Fraction, other: Terms) -> None:
    for k, a in other.items():
        row[k] = row.get(k, 0) + factor * a
        if not row[k] and k != _ONE:
            del row[k]


def _near(value: Fraction) -> float:
    near = value.numerator / value.denominator
    if value and not 1 / _LARGEST < abs(near) < _LARGEST:
        raise OverflowError
    return near


def _below(value: Fraction) -> float:
    near = _near(value)
    return near if near.as_integer_ratio() == value.as_integer_ratio() else math.nextafter(near, -math.inf)
