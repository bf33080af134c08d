"""A convex program with conditions, as the kernel's search takes it.

It has the same faces and the same least cost on each solution, and whatever else helps to prove a bound:
bounds that the rows imply, and no free variables but those that the cost holds back.
"""

from __future__ import annotations

import math
import threading
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from tonecli import kernel
from tonecli.analysis.propagation import propagate_bounds
from tonecli.exact.linear import Form, cleared
from tonecli.interruptible import Poll
from tonecli.methods.branch_and_bound.relaxations.diagonal_shift import DiagonalShift
from tonecli.methods.branch_and_bound.tree import TaskState
from tonecli.model.cost import Cost
from tonecli.model.forms import Affine, affine
from tonecli.model.problem import Constraint, Program
from tonecli.model.settings import Settings

if TYPE_CHECKING:
    from tonecli.kernel._native import Lpcc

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
    """The kernel's form of a program, and what its columns and rows are in the program's variables."""

    native: Lpcc
    program: Program
    unknowns: list[Affine]


class KernelModels:
    """The plain and the strengthened model of one search. Its threads share them, and each is made once.

    Cuts depend on floating point and on the incumbent. So no node refers to them, and another process or a
    resumed run finds its own.
    """

    def __init__(self, shift: DiagonalShift | None, settings: Settings) -> None:
        self._shift, self._settings = shift, settings
        self._lock, self._is_built, self._was_asked = threading.Lock(), False, False
        self._plain: KernelModel | None = None
        self.strong: KernelModel | None = None

    def __reduce__(self) -> tuple[type[KernelModels], tuple[DiagonalShift | None, Settings]]:
        return KernelModels, (self._shift, self._settings)

    def best(self, memory: int, poll: Poll) -> KernelModel | None:
        """None if there is no kernel or no shift, or if the kernel cannot hold the program."""
        with self._lock:
            if not self._is_built:
                model = model_of(self._shift, poll) if kernel.native and self._shift else None
                fits = model and len(model.unknowns) < self._most_unknowns(model, memory)
                self._plain, self._is_built = model if fits else None, True
        return self.strong or self._plain

    def is_first_to_ask(self) -> bool:
        """True for the one thread that is to look for cuts."""
        with self._lock:
            was_asked, self._was_asked = self._was_asked, True
        return not was_asked

    def strengthen(self, rival_bound: float, state: TaskState) -> None:
        """Looks for bounds and cuts, which must beat the dual bound of a plain search."""
        plain, settings, control = self._plain, self._settings, state.control
        assert plain
        limits = self._most_unknowns(plain, state.task.memory), settings.subtree_noise
        strong = plain.native.strengthened(state.incumbent.value, rival_bound, *limits, control.native)
        control.poll()
        if strong and (cuts := [_cut(plain.unknowns, *cut) for cut in strong.cuts_beyond(plain.native)]):
            program = replace(plain.program, constraints=(*plain.program.constraints, *cuts))
            self.strong = KernelModel(strong, program, plain.unknowns)

    def _most_unknowns(self, model: KernelModel, memory: int) -> int:
        """The kernel's table of doubles is square, but a linear program needs only rows by columns."""
        # While it looks for cuts, it has a second table, and copies that one to add rows.
        entries, columns = min(self._settings.subtree_unknowns**2, memory // 24), len(model.program.variables)
        return columns + entries // max(columns, 1) if model.program.cost.is_linear else math.isqrt(entries)


def model_of(shift: DiagonalShift, poll: Poll) -> KernelModel | None:
    """None if a double cannot hold its numbers."""
    program, shifts, known = shift
    size, cost = len(program.variables), program.cost
    equations = [c.form for c in program.constraints if c.is_equation]
    forms = [{j: Fraction(1), _ONE: Fraction(0)} for j in range(size)]
    stated = [*program.coordinates, *equations]
    forms += [{**terms, _ONE: c} for terms, c in stated[size:]]
    coordinates = len(forms) - len(equations)
    # The cost is half of this symmetric form in the variables and _ONE, which is last.
    square = [{**terms, _ONE: c} for terms, c in cost.gradient]
    square.append({**cost.linear_part.coefficients, _ONE: 2 * cost.constant})
    bounds, curvatures = propagate_bounds(program, poll) | known, _curvatures(cost, poll)
    loose = [j for j in sorted(program.free) if not bounds.keys() & {(j, 1), (j, -1)}]
    _substitute_slacks([j for j in loose if not curvatures[j]], forms[size:], square, poll)

    rows: list[Form] = []
    zeros, unknowns = [], stated[:size]
    for k, form in enumerate(forms):
        poll()
        constant = form.pop(_ONE)
        meaning = Affine(stated[k].coefficients, stated[k].constant - constant)
        if len(form) == 1:
            [(unknown, slope)] = form.items()
            if k >= size and unknown in program.free:
                unknowns[unknown] = meaning.times(1 / slope)
        else:
            unknown, slope = len(unknowns), Fraction(1)
            rows.append(_in_integers(form))
            unknowns.append(meaning)
        value, side = -constant / slope, 1 if slope > 0 else -1
        zeros.append((unknown, side, value))
        for sign in () if k in program.free else (side,) if k < coordinates else (1, -1):
            bounds[unknown, sign] = max(bounds.get((unknown, sign), sign * value), sign * value)
    offset, slopes = square.pop()[_ONE] / 2, [row.pop(_ONE) for row in square]
    try:
        native = kernel.native.lpcc(
            rows,
            _in_integers({j: slope for j, slope in enumerate(slopes) if slope}),
            offset,
            [
                (bounds.get((k, 1)), -bounds[k, -1] if (k, -1) in bounds else None)
                for k in range(len(unknowns))
            ],
            zeros[:coordinates],
            [sorted(set(condition)) for condition in program.conditions],
            [[(j, _near(q)) for j, q in row.items()] for row in square],
            [_near(curvature) for curvature in curvatures],
            [_near(shifts[k]) if k in shifts else 0.0 for k in range(len(unknowns))],
        )
    except OverflowError:
        return None
    return KernelModel(native, program, unknowns) if native else None


def _cut(unknowns: list[Affine], weights: dict[int, int], numerator: int, denominator: int) -> Constraint:
    total = {_ONE: Fraction(-numerator, denominator)}
    for k, weight in weights.items():
        _add(total, Fraction(weight), {**unknowns[k].coefficients, _ONE: unknowns[k].constant})
    constant = total.pop(_ONE)
    return Constraint(affine(total.items(), constant), "cut")


def _in_integers(terms: Terms) -> Form:
    denominator, values = cleared(terms.values())
    return Form(tuple(zip(terms, values, strict=True)), denominator)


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
