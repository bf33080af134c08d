"""Linear and convex programs over the constraints of one system, and monotone LCPs."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import partial
from math import gcd, lcm
from operator import mul

from tonecli.exact.factor import null_space
from tonecli.exact.linear import Vector, cleared, coprime, dense
from tonecli.linear.answers import Infeasible, Optimum, Unbounded, listed
from tonecli.linear.confirm import Solver
from tonecli.linear.constraints import Bounds, Constraints
from tonecli.linear.pairs import ZERO, Corner, Pairs, Poll, Row, product
from tonecli.linear.programs import least_violation, negated_columns, steepest_ray
from tonecli.model.cost import Cost
from tonecli.model.forms import Affine, affine
from tonecli.model.problem import Constraint, Polyhedron, System


class Region:
    """The points that meet a system's constraints. Its conditions and objectives are left out.

    The coordinates are the variables, then the slacks. A call may hold some at zero, and may ignore the
    sign of others. It starts from the basis at which the last one ended.
    """

    def __init__(self, system: System, poll: Poll) -> None:
        self._poll = poll
        self._constraints = Constraints(system, poll)
        self._columns = negated_columns(self._constraints.rows, self._constraints.width)
        self._solver = Solver(poll)

    def minimize(
        self,
        cost: Affine | Cost,
        zeros: Collection[int] = (),
        ignored: Collection[int] = (),
        *,
        extreme: bool = True,
    ) -> Optimum | Unbounded | Infeasible:
        """The least of a cost, which must be convex. Without `extreme` any optimum will do."""
        constraints, width = self._constraints, self._constraints.width
        bounds = constraints.bounds(zeros, ignored)
        if clash := bounds.clash():
            return Infeasible(listed(clash, constraints.count))
        scale, hessian, slopes = self._in_integers(cost)
        rows = [
            {**own, **column} if own else column for own, column in zip(hessian, self._columns, strict=True)
        ]
        constants, is_linear = slopes + constraints.constants, not any(hessian)
        pairs = Pairs(
            rows + constraints.rows, constants, bounds.lower, bounds.upper, width, is_linear=is_linear
        )
        corner = self._solver.solve(pairs, partial(self._refute, pairs, bounds))
        if not isinstance(corner, Corner):
            return corner
        corner = self._solver.at_vertex(corner) if extreme else corner
        value = _value(corner) / scale + cost.constant
        prices, binding = constraints.prices(
            corner.forms[:width], corner.z[width:], corner.denominator * scale, bounds
        )
        support, has_lines = constraints.support(corner), ZERO in corner.basis[:width]
        return Optimum(_point(corner, width), has_lines, value, binding, support, prices, constraints.count)

    def point(self, zeros: Collection[int] = ()) -> Vector | None:
        """A vertex, up to lines, or None if there is no point."""
        found = self.minimize(Affine({}), zeros)
        return None if isinstance(found, Infeasible) else found.point

    def lines(self) -> list[Vector]:
        """A basis of the directions `(0, *x)` along which no constraint changes."""
        constraints = self._constraints
        free = {j for j, limits in enumerate(constraints.limits) if not limits}
        rows = {k: {j: a for j, a in row.items() if j in free} for k, row in enumerate(constraints.rows)}
        basis = null_space(rows, sorted(free), self._poll)
        return [coprime([0, *dense(line.items(), constraints.width)]) for line in basis.values()]

    def _in_integers(self, cost: Affine | Cost) -> tuple[int, list[Row], list[int]]:
        """A common denominator, and Q and c times it."""
        width = self._constraints.width
        if isinstance(cost, Affine):
            scale, slopes = cleared(cost.coefficients.values())
            return scale, [{}] * width, dense(zip(cost.coefficients, slopes, strict=True), width)
        scale = lcm(*{v.denominator for terms, c in cost.gradient for v in (c, *terms.values())})
        hessian: list[Row] = []
        for terms, _ in cost.gradient:
            self._poll()
            hessian.append({j: v.numerator * (scale // v.denominator) for j, v in terms.items()})
        return scale, hessian, [c.numerator * (scale // c.denominator) for _, c in cost.gradient]

    def _refute(self, pairs: Pairs, bounds: Bounds, ray: Sequence[int]) -> Infeasible | Unbounded | None:
        """Two linear programs that always have optima show why this one has none, if that is so."""
        width, poll = pairs.width, self._poll
        if ray and (proof := self._contradiction(ray, bounds)):
            return proof
        nearest = Solver(poll).optimum(least_violation(pairs))
        if any(nearest.z[width : nearest.pairs.width]):
            return self._contradiction(nearest.z[:width] + nearest.z[nearest.pairs.width :], bounds)
        steepest = Solver(poll).optimum(steepest_ray(pairs)) if any(pairs.constants[:width]) else None
        if steepest and _value(steepest) < 0:
            return Unbounded(_point(nearest, width), coprime([0, *steepest.z[:width]]))
        return None

    def _contradiction(self, z: Sequence[int], bounds: Bounds) -> Infeasible | None:
        """If the rows, weighted by the multipliers in z, add up to what the bounds keep negative."""
        constraints, width = self._constraints, self._constraints.width
        y, reduced = z[width:], [product(column, z) for column in self._columns]
        signs = zip(y, bounds.lower[width:], bounds.upper[width:], strict=True)
        if any((weight < 0 and low == 0) or (weight > 0 and high == 0) for weight, low, high in signs):
            return None
        most: Fraction | int = sum(map(mul, y, constraints.constants))
        for j, slope in enumerate(reduced):
            if slope:
                if (end := (bounds.lower if slope > 0 else bounds.upper)[j]) is None:
                    return None
                most -= slope * end
        if most >= 0:
            return None
        return Infeasible(listed(constraints.prices(reduced, y, gcd(*y), bounds)[0], constraints.count))


def solve_lcp(rows: Sequence[Affine], poll: Poll, free: Collection[int] = ()) -> Vector | Infeasible:
    """A vertex `(d, *z)` among the solutions, where some positive multiples of the rows are monotone.

    z_i and row i are nonnegative and one of them is zero; or z_i is `free`, and then row i is zero.
    """
    size, free = len(rows), frozenset(free)
    entries, constants = [], []
    for terms, constant in rows:
        poll()
        first, *values = cleared((constant, *terms.values()))[1]
        entries.append(dict(zip(terms, values, strict=True)))
        constants.append(first)

    def refute(_: Sequence[int]) -> Infeasible | None:
        """A monotone problem has a solution whenever its constraints have one."""
        constraints = tuple(Constraint(row, "", i in free) for i, row in enumerate(rows))
        found = Region(Polyhedron(("",) * size, constraints, free=free), poll).minimize(Affine({}))
        return found if isinstance(found, Infeasible) else None

    lower = [None if i in free else 0 for i in range(size)]
    solver = Solver(poll)
    corner = solver.solve(Pairs(entries, constants, lower, [None] * size, size, is_program=False), refute)
    return _point(solver.at_vertex(corner), size) if isinstance(corner, Corner) else corner


def combination(target: Vector, rays: Sequence[Vector], lines: Sequence[Vector], poll: Poll) -> Vector | None:
    """Weights `(d, *w)`, not negative for the rays, with which rays and lines add up to target."""
    parts = [*rays, *lines]
    sums = (affine(enumerate(part[i] for part in parts), -value) for i, value in enumerate(target))
    equations = tuple(Constraint(form, "", is_equation=True) for form in sums)
    return Region(
        Polyhedron(("",) * len(parts), equations, free=frozenset(range(len(rays), len(parts)))), poll
    ).point()


def _point(corner: Corner, width: int) -> Vector:
    return coprime([corner.denominator, *corner.z[:width]])


def _value(corner: Corner) -> Fraction:
    """c'x + x'Qx/2, which at a solution is (c'x - b'y + x'F)/2 and needs no product of long numbers."""
    pairs, width, z = corner.pairs, corner.pairs.width, corner.z
    linear = sum(map(mul, pairs.constants[:width], z))
    if pairs.is_linear:
        return Fraction(linear, corner.denominator)
    ends = zip(corner.forms[:width], pairs.lower, pairs.upper, strict=False)
    at_bounds = sum(form * ((low if form > 0 else high) or 0) for form, low, high in ends if form)
    return Fraction(
        linear - sum(map(mul, pairs.constants[width:], z[width:])) + at_bounds, 2 * corner.denominator
    )
