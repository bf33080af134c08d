"""A program in exact numbers, and its Kuhn-Tucker point on a given active set."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpz_mat

from tonecli.exact import work
from tonecli.exact.linear import Vector, coprime
from tonecli.exact.semidefinite import is_semidefinite
from tonecli.interruptible import Poll, call, polled
from tonecli.model.forms import Affine, affine
from tonecli.model.problem import Program

# A sparse form on v = (1, *x).
Row = dict[int, fmpq]


class KktPoint(NamedTuple):
    """A Kuhn-Tucker point z: its row `(d, *x, *multipliers)`, its cost, and which slacks are positive at it.

    Let x be an optimum at which all of those are positive too, and the `held` ones zero. The line from z goes
    on beyond x without violating a row or a condition. On it the cost is a parabola that is level at x and
    does not fall at z. So x is no better than z. To be as good, x must be zero in each slack that has a
    multiplier at z. If the cost is strictly convex there, z `is_strict`.
    """

    row: Vector
    value: Fraction
    support: list[bool]
    # Which slacks have a multiplier.
    has_multiplier: list[bool]
    # The slacks whose multipliers are negative: only conditions keep them at zero.
    held: list[int]
    is_strict: bool = False
    # The multipliers of its active rows, if those are known to determine it.
    multipliers: dict[int, fmpq] | None = None


class ExactProgram:
    """The cost is v'`hessian`v / 2. The `rows` are the slacks, which are >= 0, and then the equations.

    The slacks are the variables' signs, then the inequalities. Each of `conditions` lists some of them.
    They are `imposed` in a QPCC. Otherwise they only repeat what holds at the optima without them.
    """

    def __init__(self, program: Program, imposes_conditions: bool = False) -> None:
        self.width = width = len(program.variables)
        signed = [j for j in range(width) if j not in program.free]
        slacks = [Affine({j: Fraction(1)}) for j in signed] + [c.form for c in program.inequalities]
        self.signs, self.slacks = len(signed), len(slacks)
        self.rows = list(map(_row, slacks + [c.form for c in program.constraints if c.is_equation]))
        cost = program.cost
        self.hessian = list(
            map(_row, [cost.linear_part._replace(constant=2 * cost.constant), *cost.gradient])
        )
        # Of the longest entry, where each row has one denominator.
        self.bits = work.longest(
            [v.p for v in _cleared([*row.values()])] for row in self.rows + self.hessian if row
        )
        slack = {c: k for k, c in enumerate([*signed, *range(width, width + len(program.inequalities))])}
        self.conditions = [[slack[coordinate] for coordinate in factors] for factors in program.conditions]
        self.imposed = [sorted(set(factors)) for factors in self.conditions if imposes_conditions]

    def kkt_point(self, active: Sequence[int], poll: Poll) -> KktPoint | None:
        """The Kuhn-Tucker point at which only these rows have multipliers, if there is just one."""
        # A row of one variable fixes it, and stays out of the linear system.
        holder = {j: k for k in active if (j := sole_variable(self.rows[k]))}
        general = sorted(set(active) - set(holder.values()))
        unfixed = [j for j in range(1, 1 + self.width) if j not in holder]
        v = [fmpq(1)] + [fmpq(0)] * self.width
        for j, k in holder.items():
            v[j] = -self.rows[k].get(0, fmpq(0)) / self.rows[k][j]
        forms = [self.hessian[j] for j in unfixed] + [self.rows[k] for k in general]
        matrix = [[form.get(j, 0) for j in unfixed] + [0] * len(general) for form in polled(forms, poll)]
        for row, j in zip(matrix, polled(unfixed, poll), strict=False):
            row[len(unfixed) :] = [-self.rows[k].get(j, 0) for k in general]
        right, whole_work = [[-dot(form, v)] for form in forms], work.solution(len(forms), 1, self.bits)
        try:
            solved = call(_solved, matrix, right, work=whole_work, poll=poll) if forms else []
        except ZeroDivisionError:
            return None
        for j, value in zip(unfixed, solved, strict=False):
            v[j] = value
        # On one denominator, sums need no greatest common divisors.
        whole = _cleared(v + solved[len(unfixed) :])
        v, weights = whole[: len(v)], whole[len(v) :]
        multipliers = dict(zip(general, weights, strict=True))
        for j, k in holder.items():
            paid = sum(multipliers[i] * self.rows[i].get(j, 0) for i in general)
            multipliers[k] = (dot(self.hessian[j], v) - paid) / self.rows[k][j]
        whole = _cleared(v + [multipliers.get(k, fmpq(0)) for k in range(self.signs, len(self.rows))])
        found = self.described(coprime([int(entry.p) for entry in whole]))
        if not found or (found.held and not self.imposed):
            return None
        has_multiplier = [
            self.rows[k] for k, multiplier in multipliers.items() if multiplier or k >= self.slacks
        ]
        multipliers = {k: multiplier / v[0] for k, multiplier in multipliers.items()}
        return found._replace(
            is_strict=self.is_strictly_convex_on(has_multiplier, poll), multipliers=multipliers
        )

    def described(self, row: Vector) -> KktPoint | None:
        """A solution of the Kuhn-Tucker system with its cost and support; None if its x is no solution."""
        v = list(map(fmpq, row[: 1 + self.width]))
        values = [dot(form, v) for form in self.rows]
        if any(value < 0 for value in values[: self.slacks]) or any(values[self.slacks :]):
            return None
        if any(all(values[k] for k in slacks) for slacks in self.conditions):
            return None
        slopes, weights = {j: dot(form, v) for j, form in enumerate(self.hessian)}, row[1 + self.width :]
        cost = dot(slopes, v) / (2 * v[0] ** 2)
        for form, weight in zip(self.rows[self.signs :], weights, strict=True):
            for j, value in form.items() if weight else ():
                slopes[j] -= weight * value
        multipliers = [*(slopes[max(sign)] for sign in self.rows[: self.signs]), *map(fmpq, weights)]
        support, has_multiplier = (
            [entry > 0 for entry in entries[: self.slacks]] for entries in (values, multipliers)
        )
        held = [k for k in range(self.slacks) if multipliers[k] < 0]
        return KktPoint(row, fraction(cost), support, has_multiplier, held)

    def is_strictly_convex_on(self, rows: list[Row], poll: Poll) -> bool:
        """Whether the cost is strictly convex where these rows are constant."""
        held = set(map(sole_variable, rows))
        unfixed = [j for j in range(1, 1 + self.width) if j not in held]
        normals = [_cleared([row.get(j, fmpq(0)) for j in unfixed]) for row in rows if not sole_variable(row)]
        size, rank = len(unfixed), min(len(normals), len(unfixed))
        hessian = [[self.hessian[i].get(j, 0) for j in unfixed] for i in polled(unfixed, poll)]
        bits = self.bits + work.minor_bits(rank, self.bits)
        whole_work = work.elimination(len(normals), size, self.bits) + 2 * work.product(
            size, size, size - rank, bits
        )
        curvature = call(_reduced_hessian, hessian, normals, work=whole_work, poll=poll)
        if not is_semidefinite([affine(enumerate(row)) for row in polled(curvature, poll)], poll):
            return False
        return call(
            _is_regular, curvature, work=work.solution(len(curvature), 1, work.longest(curvature)), poll=poll
        )


def _solved(matrix: list[list[Any]], right: list[list[fmpq]]) -> list[fmpq]:
    return list(fmpq_mat(matrix).solve(fmpq_mat(right)).entries())


def _reduced_hessian(hessian: list[list[Any]], normals: list[list[fmpq]]) -> list[list[int]]:
    """A positive multiple of Z'HZ, where Z spans the null space of the normals, which are integers."""
    entries = [entry.p for normal in normals for entry in normal]
    basis, count = fmpz_mat(len(normals), len(hessian), entries).nullspace()
    if not count:
        return []
    along = fmpq_mat([row[:count] for row in basis.tolist()])
    curvature = (along.transpose() * fmpq_mat(hessian) * along).numer_denom()[0]
    return [list(map(int, row)) for row in curvature.tolist()]


def _is_regular(matrix: list[list[int]]) -> bool:
    return not matrix or bool(fmpz_mat(matrix).det())


def sole_variable(row: Row) -> int | None:
    """Where in v the row's only variable is, if it has just one."""
    return max(row) if len(row) - (0 in row) == 1 else None


def dot(row: Mapping[int, fmpq], v: Sequence[fmpq]) -> fmpq:
    return sum((value * v[j] for j, value in row.items()), fmpq(0))


def rational(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _cleared(values: list[fmpq]) -> list[fmpq]:
    return list(map(fmpq, fmpq_mat([values]).numer_denom()[0].entries()))


def _row(form: Affine) -> Row:
    terms = ((-1, form.constant), *form.coefficients.items())
    return {1 + j: rational(value) for j, value in terms if value}
