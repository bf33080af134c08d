"""Linear and convex programs over the constraints of one system, and monotone LCPs."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import partial
from math import gcd, lcm
from operator import mul

from tonecli.exact.factor import null_space
from tonecli.exact.linear import Vector, cleared, coprime, dense
from tonecli.linear.answers import Infeasible, Optimum, Unbounded, dense_multipliers
from tonecli.linear.confirm import LIMITS, LcpSolver, PivotLimits
from tonecli.linear.constraints import ActiveBounds, IntegerConstraints
from tonecli.linear.mixed_lcp import ZERO, BasicSolution, MixedLcp, Poll, SparseRow, product
from tonecli.linear.programs import least_violation, negated_columns, steepest_ray
from tonecli.model.cost import Cost
from tonecli.model.forms import Affine, affine
from tonecli.model.problem import Constraint, Polyhedron, System


class Region:
    """The points that meet a system's constraints. Its conditions and objectives are left out.

    The coordinates are the variables, then the slacks. A call may hold some at zero, and may ignore the
    sign of others. It starts from the basis at which the last one ended.
    """

    def __init__(self, system: System, poll: Poll, limits: PivotLimits = LIMITS) -> None:
        self._poll = poll
        self._constraints = IntegerConstraints(system, poll)
        self._columns = negated_columns(self._constraints.rows, self._constraints.width)
        self._solver = LcpSolver(poll, limits)

    def minimize(
        self,
        cost: Affine | Cost,
        zeros: Collection[int] = (),
        ignored: Collection[int] = (),
        *,
        extreme: bool = True,
    ) -> Optimum | Unbounded | Infeasible:
        """Minimizes a cost, which must be convex. Without `extreme` any optimum will do."""
        constraints, width = self._constraints, self._constraints.width
        bounds = constraints.bounds(zeros, ignored)
        if crossing := bounds.crossing():
            return Infeasible(dense_multipliers(crossing, constraints.count))
        scale, hessian, slopes = self._in_integers(cost)
        rows = [
            {**own, **column} if own else column for own, column in zip(hessian, self._columns, strict=True)
        ]
        constants, is_linear = slopes + constraints.constants, not any(hessian)
        lcp = MixedLcp(
            rows + constraints.rows, constants, bounds.lower, bounds.upper, width, is_linear=is_linear
        )
        solution = self._solver.solve(lcp, partial(self._refute, lcp, bounds))
        if not isinstance(solution, BasicSolution):
            return solution
        solution = self._solver.at_vertex(solution) if extreme else solution
        value = _value(solution) / scale + cost.constant
        multipliers, binding = constraints.multipliers(
            solution.forms[:width], solution.z[width:], solution.denominator * scale, bounds
        )
        support, has_lines = constraints.support(solution), ZERO in solution.basis[:width]
        return Optimum(
            _point(solution, width), has_lines, value, binding, support, multipliers, constraints.count
        )

    def point(self, zeros: Collection[int] = ()) -> Vector | None:
        """A vertex, up to lines, or None if there is no point."""
        found = self.minimize(Affine({}), zeros)
        return None if isinstance(found, Infeasible) else found.point

    def lines(self) -> list[Vector]:
        """A basis of the directions `(0, *x)` along which no constraint changes."""
        constraints = self._constraints
        free = {j for j, own in enumerate(constraints.variable_bounds) if not own}
        rows = {k: {j: a for j, a in row.items() if j in free} for k, row in enumerate(constraints.rows)}
        basis = null_space(rows, sorted(free), self._poll)
        return [coprime([0, *dense(line.items(), constraints.width)]) for line in basis.values()]

    def _in_integers(self, cost: Affine | Cost) -> tuple[int, list[SparseRow], list[int]]:
        """A common denominator, and Q and c times it."""
        width = self._constraints.width
        if isinstance(cost, Affine):
            scale, slopes = cleared(cost.coefficients.values())
            return scale, [{}] * width, dense(zip(cost.coefficients, slopes, strict=True), width)
        scale = lcm(*{v.denominator for terms, c in cost.gradient for v in (c, *terms.values())})
        hessian: list[SparseRow] = []
        for terms, _ in cost.gradient:
            self._poll()
            hessian.append({j: v.numerator * (scale // v.denominator) for j, v in terms.items()})
        return scale, hessian, [c.numerator * (scale // c.denominator) for _, c in cost.gradient]

    def _refute(
        self, lcp: MixedLcp, bounds: ActiveBounds, ray: Sequence[int]
    ) -> Infeasible | Unbounded | None:
        """A certificate that the program has no optimum, if so, from two auxiliary LPs that have one."""
        width, new_solver = lcp.width, partial(LcpSolver, self._poll, self._solver.limits)
        if ray and (proof := self._farkas_certificate(ray, bounds)):
            return proof
        nearest = new_solver().optimum(least_violation(lcp))
        if any(nearest.z[width : nearest.lcp.width]):
            return self._farkas_certificate(nearest.z[:width] + nearest.z[nearest.lcp.width :], bounds)
        steepest = new_solver().optimum(steepest_ray(lcp)) if any(lcp.constants[:width]) else None
        if steepest and _value(steepest) < 0:
            return Unbounded(_point(nearest, width), coprime([0, *steepest.z[:width]]))
        return None

    def _farkas_certificate(self, z: Sequence[int], bounds: ActiveBounds) -> Infeasible | None:
        """The Farkas certificate that the multipliers in z give, if they give one."""
        constraints, width = self._constraints, self._constraints.width
        y, reduced = z[width:], [product(column, z) for column in self._columns]
        signs = zip(y, bounds.lower[width:], bounds.upper[width:], strict=True)
        if any((weight < 0 and low == 0) or (weight > 0 and high == 0) for weight, low, high in signs):
            return None
        most: Fraction | int = sum(map(mul, y, constraints.constants))
        for j, slope in enumerate(reduced):
            if slope:
                if (bound := (bounds.lower if slope > 0 else bounds.upper)[j]) is None:
                    return None
                most -= slope * bound
        if most >= 0:
            return None
        return Infeasible(
            dense_multipliers(constraints.multipliers(reduced, y, gcd(*y), bounds)[0], constraints.count)
        )


def solve_lcp(
    rows: Sequence[Affine], poll: Poll, limits: PivotLimits = LIMITS, *, free: Collection[int] = ()
) -> Vector | Infeasible:
    """A vertex `(d, *z)` among the solutions, where some positive multiples of the rows are monotone.

    z_i and row i are nonnegative and one of them is zero. For an unknown that is `free`, the row is zero.
    """
    size = len(rows)
    entries, constants = [], []
    for terms, constant in rows:
        poll()
        first, *values = cleared((constant, *terms.values()))[1]
        entries.append(dict(zip(terms, values, strict=True)))
        constants.append(first)

    def refute(_: Sequence[int]) -> Infeasible | None:
        """A Farkas certificate. A monotone LCP has a solution whenever its constraints have one."""
        constraints = tuple(Constraint(row, "", i in free) for i, row in enumerate(rows))
        system = Polyhedron(("",) * size, constraints, free=frozenset(free))
        found = Region(system, poll, limits).minimize(Affine({}), extreme=False)
        return found if isinstance(found, Infeasible) else None

    lower = [None if i in free else 0 for i in range(size)]
    lcp = MixedLcp(entries, constants, lower, [None] * size, size, is_program=False)
    solver = LcpSolver(poll, limits)
    solution = solver.solve(lcp, refute)
    return _point(solver.at_vertex(solution), size) if isinstance(solution, BasicSolution) else solution


def combination(target: Vector, rays: Sequence[Vector], lines: Sequence[Vector], poll: Poll) -> Vector | None:
    """Weights `(d, *w)`, not negative for the rays, with which rays and lines add up to target."""
    parts = [*rays, *lines]
    sums = (affine(enumerate(part[i] for part in parts), -value) for i, value in enumerate(target))
    equations = tuple(Constraint(form, "", is_equation=True) for form in sums)
    return Region(
        Polyhedron(("",) * len(parts), equations, free=frozenset(range(len(rays), len(parts)))), poll
    ).point()


def positive_somewhere(
    forms: Sequence[Affine], equations: Iterable[Affine], width: int, poll: Poll
) -> set[int]:
    """The linear forms that are positive somewhere in the cone on which none is negative.

    The equations' linear parts are zero on that cone too. One direction lifts all those forms to 1.
    """
    if not (lifts := dict(enumerate((i for i, form in enumerate(forms) if form.coefficients), width))):
        return set()
    constraints = [Constraint(Affine(form.coefficients), "", True) for form in equations]
    for lift, i in lifts.items():
        constraints.append(Constraint(Affine({**forms[i].coefficients, lift: Fraction(-1)}), ""))
        constraints.append(Constraint(affine([(lift, -1)], 1), ""))
    cone = Polyhedron(("",) * (width + len(lifts)), tuple(constraints), free=frozenset(range(width)))
    found = Region(cone, poll).minimize(affine((lift, -1) for lift in lifts), extreme=False)
    assert isinstance(found, Optimum), "no direction at all is one, and no lift is above 1"
    return {i for lift, i in lifts.items() if found.point[1 + lift]}


def _point(solution: BasicSolution, width: int) -> Vector:
    row = solution.denominator, *solution.z[:width]
    # With the sum first the divisor is short at once, although each entry may share a long one with the next.
    divisor = gcd(sum(row), *row)
    return row if divisor == 1 else tuple([entry // divisor for entry in row])


def _value(solution: BasicSolution) -> Fraction:
    """The cost c'x + x'Qx/2. At a solution it is (c'x - b'y + x'F)/2, with no product of long numbers."""
    lcp, width, z = solution.lcp, solution.lcp.width, solution.z
    linear = sum(map(mul, lcp.constants[:width], z))
    if lcp.is_linear:
        return Fraction(linear, solution.denominator)
    bounds = zip(solution.forms[:width], lcp.lower, lcp.upper, strict=False)
    at_bounds = sum(form * ((low if form > 0 else high) or 0) for form, low, high in bounds if form)
    return Fraction(
        linear - sum(map(mul, lcp.constants[width:], z[width:])) + at_bounds, 2 * solution.denominator
    )
