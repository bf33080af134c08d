"""Notes on answers that hang on the last digits of rounded data. They never change an answer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from math import log

from tonecli.linear import Region
from tonecli.model.cost import Cost
from tonecli.model.errors import Stopped
from tonecli.model.forms import Affine, Numbers, affine
from tonecli.model.problem import Constraint, Objective, Program, System
from tonecli.runtime.context import Context

# A double has 16 digits, and the arithmetic that made the data commonly loses a few of them.
CHANGE = Fraction(1, 10**12)
_START = "the data look rounded, and are read exactly: changing their 12th digits would make"


def note_if_nearly_feasible(problem: System, context: Context) -> None:
    if not any(_has_long_number(constraint.form) for constraint in problem.constraints):
        return
    signs = [0 if j in problem.free else 1 for j in range(len(problem.variables))]
    loose = tuple(c._replace(form=_loosened(c.form, signs)) for c in _as_inequalities(problem.constraints))
    with suppress(Stopped):
        if Region(replace(problem, constraints=loose), context.poll).point():
            context.notes.add(
                f"{_START} the constraints feasible; write exact fractions, or leave out the rows that "
                "follow from the others"
            )


def note_if_nearly_convex(program: Program, is_convex: bool, context: Context) -> None:
    """Notes if the last digits decide whether the objective is convex."""
    cost = program.cost
    if not any(_has_long_number(Affine(row.coefficients)) for row in cost.gradient):
        return
    with suppress(Stopped):
        if _with_diagonal_scaled(cost, -1 if is_convex else 1).is_convex(context.poll) != is_convex:
            context.notes.add(
                f"{_START} the objective {'lose its convexity' if is_convex else 'convex'} (or concave, for "
                "maximize); for a sum of squares, give each term a free variable, r = Xx - y, and use r'r"
            )


def note_if_nearly_monotone(rows: Sequence[Affine], context: Context) -> None:
    """Notes if the last digits keep M, which has these rows, from being monotone."""
    if not any(map(_has_long_number, rows)):
        return
    sums = [dict(row.coefficients) for row in rows]
    for i, row in enumerate(_with_diagonal_scaled(Cost(tuple(rows)), 2).gradient):
        context.poll()
        for j, value in row.coefficients.items():
            sums[j][i] = sums[j].get(i, 0) + value
    if Cost(tuple(affine(row.items()) for row in sums)).is_convex(context.poll):
        context.notes.add(
            f"{_START} the problem monotone, and far quicker; for M = X'X, compute it in exact fractions"
        )


def note_if_nearly_bounded(
    program: Program, direction: Numbers, is_bounded: Callable[[Program], bool], context: Context
) -> None:
    """Notes if changing the last digits against the unbounded `direction` gives an optimum."""
    cost = program.cost
    if not any(map(_has_long_number, (*cost.gradient, *(c.form for c in program.constraints)))):
        return
    signs = [1 if j not in program.free else (d > 0) - (d < 0) for j, d in enumerate(direction)]
    objective = Objective.of(_with_diagonal_scaled(cost, 1))
    changed = replace(
        program,
        constraints=tuple(
            c if c.is_equation else c._replace(form=_raised(c.form, [-sign for sign in signs]))
            for c in program.constraints
        ),
        objective=objective._replace(linear=_raised(objective.linear, signs)),
    )
    with suppress(Stopped):
        if is_bounded(changed):
            context.notes.add(f"{_START} the program bounded; write exact fractions, or bound the variables")


def _is_long(number: Fraction) -> bool:
    """Whether it is a decimal with 12 or more significant digits."""
    digits = abs(number.numerator) * _to_power_of_ten(number.denominator)
    while digits >= 10**11 and not digits % 10:
        digits //= 10
    return digits >= 10**11


@lru_cache(maxsize=1024)
def _to_power_of_ten(denominator: int) -> int:
    """The least factor that makes it one, or 0."""
    twos = (denominator & -denominator).bit_length() - 1
    fives = round(log(denominator >> twos, 5))
    if 5**fives << twos != denominator:
        return 0
    return int(5 ** (twos - fives)) if twos > fives else 1 << fives - twos


def _has_long_number(form: Affine) -> bool:
    return any(map(_is_long, (form.constant, *form.coefficients.values())))


def _loosened(form: Affine, signs: Numbers) -> Affine:
    """The form, relaxed. A long constant may be all that rounding left of 0, so the row sets its unit."""
    unit = max(map(abs, (form.constant, *form.coefficients.values())))
    return _raised(form, signs)._replace(constant=form.constant + unit * CHANGE * _is_long(form.constant))


def _raised(form: Affine, signs: Numbers) -> Affine:
    """Each long coefficient is changed so that the form rises where the variables have these signs."""

    def changed(number: Fraction, sign: Fraction | int) -> Fraction:
        return number + sign * abs(number) * CHANGE if _is_long(number) else number

    coefficients = {j: changed(value, signs[j]) for j, value in form.coefficients.items()}
    return Affine(coefficients, form.constant)


def _as_inequalities(constraints: Iterable[Constraint]) -> Iterator[Constraint]:
    for form, name, is_equation, _ in constraints:
        yield Constraint(form, name)
        if is_equation:
            yield Constraint(Affine({j: -v for j, v in form.coefficients.items()}, -form.constant), name)


def _with_diagonal_scaled(cost: Cost, sign: int) -> Cost:
    """Scales the diagonal of the rows with a long number, which stands for changing their other entries."""
    rows = list(cost.gradient)
    for j, row in enumerate(rows):
        if j in row.coefficients and _has_long_number(Affine(row.coefficients)):
            scaled = row.coefficients[j] * (1 + sign * CHANGE)
            rows[j] = row._replace(coefficients={**row.coefficients, j: scaled})
    return cost._replace(gradient=tuple(rows))
