"""A problem's constraints in integers, and what they say about one point or direction."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from tonecli.exact.bit_sets import bit_set
from tonecli.exact.linear import Vector, cleared
from tonecli.model.problem import BoxCondition, System
from tonecli.verify.algebra import Form, products, rank, restricted, value
from tonecli.verify.claim import Claim, Part
from tonecli.verify.findings import Findings, unless
from tonecli.verify.objectives import ObjectiveMatrix
from tonecli.verify.supports import broken
from tonecli.verify.witnesses import weights


class Entry(NamedTuple):
    """A listed point x / d or direction, as `row = (d, *x)`.

    `support` has a bit for each coordinate, variable or slack, that has a sign or is in a condition, and
    is not zero. Then come two bits for each form that splits the solutions: it is positive, it is negative.
    """

    part: Part
    row: Vector
    support: int
    # The constraint or condition that it breaks.
    violation: str | None
    wrong_slack: str | None

    @property
    def name(self) -> str:
        return self.part.path


class ConstraintChecks:
    def __init__(self, problem: System, findings: Findings) -> None:
        self.problem = problem
        self.width = len(problem.variables)
        self.conditions = [bit_set(condition) for condition in problem.conditions]
        self._findings = findings
        self._names = problem.variables + problem.slacks
        scaled = [c.form.in_integers() for c in problem.inequalities]
        self._scales = [form.denominator for form in scaled]
        self._inequalities: list[Form] = [dict(form.terms) for form in scaled]
        equations = [c for c in problem.constraints if c.is_equation]
        self._equation_names = [c.name for c in equations]
        self.equations: list[Form] = [dict(c.form.in_integers().terms) for c in equations]
        self.signed = [k for k in range(len(self._names)) if k not in problem.free]
        # Where the variables are in a row `(d, *x)`.
        self.columns = range(1, 1 + self.width)
        self._marked = self.signed + problem.free_factors
        self._splits: list[Form] = [{1 + j: 1} for j in problem.free_factors]
        self._boxes = [box for box in problem.box_conditions if self._has_interior(box)]
        for lower, upper, form in self._boxes:
            positive = len(self._names) + 2 * len(self._splits)
            self.conditions += [bit_set((lower, positive)), bit_set((upper, positive + 1))]
            self._splits.append(dict(form.in_integers().terms))
        self._follower_matrices = [ObjectiveMatrix(follower.objective) for follower in problem.followers]

    def _has_interior(self, box: BoxCondition) -> bool:
        """Whether the bounds differ: if not, the one form is a negative multiple of the other."""
        return rank([self.form(box.lower), self.form(box.upper)], range(1 + self.width)) == 2

    def form(self, coordinate: int) -> Form:
        """A positive multiple of the coordinate, as a function of `(d, *x)`."""
        return {1 + coordinate: 1} if coordinate < self.width else self._inequalities[coordinate - self.width]

    def zeros(self, support: int) -> list[int]:
        return [k for k in self.signed if not support >> k & 1]

    def face_dimension(self, support: int) -> int:
        """The dimension of the directions that keep the equations, and keep every zero outside `support`."""
        free = self.problem.free
        columns = [1 + j for j in range(self.width) if support >> j & 1 or j in free]
        tight = [form for k, form in enumerate(self._inequalities, self.width) if not support >> k & 1]
        signs = support >> len(self._names)
        tight += (form for k, form in enumerate(self._splits) if not signs >> 2 * k & 3)
        return len(columns) - rank(tight + self.equations, columns)

    def is_in_one_cell(self, support: int) -> bool:
        """Whether no form that splits the solutions has both signs."""
        signs = support >> len(self._names)
        return all(signs >> 2 * k & 3 != 3 for k in range(len(self._splits)))

    @cached_property
    def lineality(self) -> int:
        return self.face_dimension(0)

    def entries(self, parts: Sequence[Part], *, directions: bool = False, key: str = "x") -> list[Entry]:
        """The listed points or directions, substituted into the constraints. A wrong length is a fault."""
        read = list(self._rows(parts, key))
        rows = [(0 if directions else scale, *x) for _, scale, x in read]
        entries = []
        all_values = products(rows, self._inequalities + self.equations)
        for (part, scale, _), row, values in zip(read, rows, all_values, strict=True):
            coordinates = [*row[1:], *values]
            support = bit_set(k for k in self._marked if coordinates[k])
            for k, form in enumerate(self._splits):
                if side := value(form, row):
                    support |= 1 << len(self._names) + 2 * k + (side < 0)
            violation = self._violation(coordinates) or self.breach(support)
            entries.append(Entry(part, row, support, violation, self._wrong_slack(part, scale, values)))
        return entries

    def _rows(self, parts: Sequence[Part], key: str) -> Iterator[tuple[Part, int, Vector]]:
        for part in parts:
            numbers = part.need(key).numbers()
            if len(numbers) == self.width:
                yield part, *cleared(numbers)
            else:
                self._findings.fault(f"{part.path}.{key} does not have one number for each variable.")

    def _violation(self, coordinates: list[int]) -> str | None:
        if min(coordinates) < 0:
            for k in self.signed:
                if coordinates[k] < 0:
                    return f"is infeasible: it makes {self._names[k]} negative"
        for name, excess in zip(self._equation_names, coordinates[len(self._names) :], strict=True):
            if excess:
                return f"is infeasible: it does not meet the equation {name}"
        return None

    def _wrong_slack(self, part: Part, scale: int, values: list[int]) -> str | None:
        given = part.get("slack")
        if given is None:
            return None
        slacks = given.numbers()
        if len(slacks) != len(self._scales):
            return "does not have one slack for each inequality"
        for k, (slack, own_scale, scaled) in enumerate(zip(slacks, self._scales, values, strict=False)):
            if slack.numerator * own_scale * scale != scaled * slack.denominator:
                return f"has a wrong slack {self._names[self.width + k]}"
        return None

    def breach(self, support: int) -> str | None:
        index = broken(support, self.conditions)
        if index is None:
            return None
        if (place := index - len(self.problem.conditions)) >= 0:
            box = self._boxes[place // 2]
            sign, bound = ("negative", box.upper) if place % 2 else ("positive", box.lower)
            return f"breaks a condition: its right side is {sign}, and {self._names[bound]} is not 0"
        return f"breaks the condition {'*'.join(self._names[k] for k in self.problem.conditions[index])} = 0"

    def multipliers(self, gradient: Form, support: int, held: Iterable[int]) -> list[int] | None:
        """The active constraints whose Lagrange multipliers, all positive, show a point to be stationary.

        None if a step that keeps the coordinates `held` is feasible and improves it.
        """
        zeros, columns = self.zeros(support), self.columns
        normals = [restricted(self.form(k), columns) for k in zeros]
        fixed = [restricted(form, columns) for form in (*self.equations, *map(self.form, held))]
        found = weights(restricted(gradient, columns), normals, fixed)
        return None if found is None else [k for k, weight in zip(zeros, found, strict=False) if weight]

    def is_best_reply(self, row: Vector, support: int) -> bool:
        """Whether each follower of a bilevel program has KKT multipliers, on the zeros outside `support`.

        The gradient is linear in the row, so the multipliers of several rows mix as the rows do.
        """
        slacks = self.problem.slack_coordinates
        for follower, matrix in zip(self.problem.followers, self._follower_matrices, strict=True):
            columns = {1 + j for j in follower.variables}
            own = {*follower.variables, *(slacks[k] for k in follower.constraints)}
            zeros = [restricted(self.form(k), columns) for k in self.zeros(support) if k in own]
            equations = (self.problem.constraints[k].form for k in follower.constraints if slacks[k] is None)
            fixed = [restricted(dict(form.in_integers().terms), columns) for form in equations]
            if weights(restricted(matrix.gradient(row), columns), zeros, fixed) is None:
                return False
        return True

    def check_infeasible(self, claim: Claim, *lists: str) -> None:
        """Checks the status infeasible, by a Farkas certificate or a point. The `lists` must be empty."""
        findings = self._findings
        listed = any(map(claim.root.list, lists))
        findings.require(unless(not listed, "The status is infeasible, but solutions are listed."), *lists)
        empty = weights({0: -1}, [self.form(k) for k in self.signed], self.equations) is not None
        stated = unless(
            claim.root.flag("linear_feasible") != empty,
            f"linear_feasible is wrong: the constraints have {'no' if empty else 'a'} solution.",
        )
        if empty or not (self.conditions or self.problem.followers):
            faults = stated + unless(empty, "The status is infeasible, but the constraints have a solution.")
            absurd = "the constraints add up to -1 >= 0, so the empty answer is complete"
            findings.prove(absurd, faults, "status", "all", "linear_feasible")
            return
        findings.prove("the constraints alone have a solution", stated, "linear_feasible")
        findings.by_proof(
            "there is no solution, so the empty answer is complete",
            "Infeasibility: the check cannot tell whether an empty answer is complete.",
            "status",
            "all",
        )
