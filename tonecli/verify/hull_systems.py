"""Checks a hull against a system. A form is on `(d, *x)`, where d >= 0, and d = 0 makes x a direction."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tonecli.checker.claims import system_cone
from tonecli.checker.cones import Rejected
from tonecli.exact.bit_sets import members
from tonecli.exact.linear import Vector, dense, kernel_basis, sparse
from tonecli.model.problem import System
from tonecli.verify.algebra import Form, modulo, negated, products, rank, value
from tonecli.verify.findings import Findings, Undecided, unless
from tonecli.verify.hull_claim import EQUATION, INEQUALITY, NO_FACET, Described, Plane
from tonecli.verify.witnesses import counterexample, propose_on_planes

# The faces that one check may look at, beyond the first of each question.
_MOST_FACES = 20_000
_TOO_FLAT = "An equation is missing: the set has a lower dimension."


class SolutionSet:
    def __init__(self, system: System, keep: Sequence[int] | None) -> None:
        """Beyond `(d, *x)`, its columns are the multipliers and parts that make all conditions plain."""
        if any(system.integers.intersection(follower.variables) for follower in system.followers):
            raise Rejected("a follower's variable is an integer")
        # The search branches on the integers itself, as they need not have bounds of their own.
        self._integers = [1 + j for j in sorted(system.integers)]
        size, cone = len(system.variables), system_cone(replace(system, integers=frozenset()))
        column = {k: j for j, k in enumerate(cone.variables())}
        forms: list[Form] = [{column[k]: entry for k, entry in form.items()} for form in cone.forms]

        def chosen(coordinates: int) -> list[Form]:
            return [forms[k] for k in sorted(members(coordinates))]

        self.width, self._conditions = len(column), list(map(chosen, cone.conditions))
        self.equations, self._inequalities = chosen(cone.zero), chosen(cone.signed & ~cone.zero)
        self._kept = [0, *(1 + j for j in (range(size) if keep is None else keep))]
        self.rows = [dict(c.form.in_integers().terms) for c in system.constraints]
        self.signs = [{1 + j: 1} for j in range(size) if j not in system.free]
        self._faces_left = _MOST_FACES

    def below(self, target: Vector, on: Sequence[Vector] = ()) -> Vector | None:
        """The projection of a solution, or of a ray of solutions, `on` these planes and below the target."""
        planes = [self._lifted(row) for row in on]
        # A node has its zeros, and for some integers and signs the bound that a branch has set.
        stack: list[tuple[list[Form], dict[tuple[int, int], Form]]] = [(self.equations, {})]
        while stack:
            if self._faces_left < 0:
                raise Undecided("there are too many faces")
            zeros, bounds = stack.pop()
            signed = [*self._inequalities, *bounds.values()]
            found = counterexample(self._lifted(target), signed, zeros + planes, self.width)
            start = found and (found if found[0] else counterexample({0: -1}, signed, zeros, self.width))
            if not (found and start):
                continue
            unmet = (c for c in self._conditions if all(value(k, found) or value(k, start) for k in c))
            if broken := next(unmet, None):
                children = [([*zeros, factor], bounds) for factor in broken]
            elif j := next((j for j in self._integers if start[j] % start[0]), None):
                floor = start[j] // start[0]
                sides = {0: -floor - 1, j: 1}, {0: floor, j: -1}
                children = [(zeros, {**bounds, (j, side[j]): side}) for side in sides]
            else:
                return tuple(found[j] for j in self._kept)
            stack += children
            self._faces_left -= len(children)
        return None

    def fills(self, equations: Sequence[Vector], on: Sequence[Vector] = ()) -> bool:
        """Whether its part `on` some planes spans all that they and the equations leave."""
        width = len(self._kept)
        found: list[Vector] = []
        while len(found) + len(equations) + len(on) < width:
            # The first is a point. Each later one leaves a plane through those before.
            across = kernel_basis([*found, *equations, *on], width)[0] if found else dense([(0, -1)], width)
            vector = self.below(tuple(across), on) or (found and self.below(negated(across), on))
            if not vector:
                return False
            found.append(vector)
        return True

    def _lifted(self, row: Vector) -> Form:
        return {j: entry for j, entry in zip(self._kept, row, strict=True) if entry}


def check(system: System, keep: Sequence[int] | None, described: Described, findings: Findings) -> None:
    try:
        solutions = SolutionSet(system, keep)
    except Rejected as fault:
        findings.fault(f"This problem has no hull to check: {fault}.")
        return
    origin = tuple(dense([(0, -1)], 1 + len(system.variables if keep is None else keep)))
    try:
        if not described.check_emptiness(solutions.below(origin) is None, findings):
            return
    except Undecided as why:
        findings.doubt(f"Whether the set is empty: {why}.", "status")
        return

    def off(plane: Plane) -> str | None:
        is_broken = solutions.below(plane.row) or solutions.below(negated(plane.row))
        return "does not hold on the set" if is_broken else None

    equations = described.planes(EQUATION)
    # The dimension and the facets rest on the equations.
    if findings.each(EQUATION, f"holds on {described.subject}", equations, off, "equations") != equations:
        return
    if keep is None and not system.has_pieces:
        _check_own_rows(solutions, described, findings)
    else:
        _check_by_spanning(solutions, described, findings)


def _check_by_spanning(solutions: SolutionSet, described: Described, findings: Findings) -> None:
    def flatness() -> Iterator[str]:
        yield from unless(solutions.fills(described.equations), _TOO_FLAT)

    def no_facet(plane: Plane) -> str | None:
        if solutions.below(plane.row):
            return "does not hold on the set"
        return None if solutions.fills(described.equations, [plane.row]) else "holds, but gives no facet"

    if findings.prove(f"{described.subject} has dimension {described.dimension}", flatness(), "dimension"):
        findings.each(
            INEQUALITY, "gives a facet of it", described.planes(INEQUALITY), no_facet, "inequalities"
        )
    if described.essential is not None or described.incidence is not None:
        findings.fault("No input row gives a facet of such a hull, so it has no essential rows or incidence.")


def _check_own_rows(solutions: SolutionSet, described: Described, findings: Findings) -> None:
    """Checks that each facet is an irredundant row of the system, modulo the equations."""
    width, count = solutions.width, len(solutions.rows)
    equations = list(map(sparse, described.equations))
    rows = (dense(form.items(), width) for form in (*solutions.rows, *solutions.signs))
    numbers: dict[Vector, list[int]] = {}
    for number, row in enumerate(modulo(rows, described.equations)):
        if any(row[1:]):
            numbers.setdefault(row, []).append(number)
    forms = {row: sparse(row) for row in (*numbers, tuple(dense([(0, 1)], width)))}
    # In a last column s, a point that makes every row at least s > 0.
    lifted = [{**form, width: -1} for form in forms.values()]
    has_all = rank(equations + solutions.equations, range(width)) == len(equations)
    inside = counterexample({width: -1}, lifted, [], width + 1) if has_all else None
    findings.prove(f"the set has dimension {described.dimension}", unless(inside, _TOO_FLAT), "dimension")
    if not inside:
        return
    # A point on one row's plane, at which all other rows are positive, shows that row to give a facet.
    place = {row: k for k, row in enumerate(forms)}
    proposed = propose_on_planes([row for row in described.inequalities if row in numbers], inside[:width])
    all_values = products(proposed, list(forms.values()))

    def no_facet(plane: Plane) -> str | None:
        row = plane.row
        if row not in numbers:
            return "is no row of the system, so it is no facet"
        values = next(all_values)
        if not values.pop(place[row]) and min(values) > 0:
            return None
        others = [form for other, form in forms.items() if other != row]
        return None if counterexample(forms[row], others, [], width) else "holds, but gives no facet"

    findings.each(INEQUALITY, "gives a facet of it", described.planes(INEQUALITY), no_facet, "inequalities")
    given = [[i for i in numbers.get(row, ()) if i < count] for row in described.inequalities]
    if described.incidence is not None:
        wrong = "The incidence is not the list of the input rows that give each inequality."
        findings.prove("the incidence is right", unless(described.incidence == given, wrong), "incidence")
    if described.essential is not None:
        first = "the first of those that give each inequality"
        is_right = described.essential == sorted(equal[0] for equal in given if equal)
        faults = unless(is_right, f"The essential rows are not {first}.")
        findings.prove(f"the essential rows are {first}", faults, "essential")
        findings.by_proof("no other row is essential", NO_FACET, "essential")
