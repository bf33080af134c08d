"""Presolve for a system that is a monotone or triangular LCP, whose solutions form one face."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from tonecli.analysis import monotone
from tonecli.analysis.monotone import Lcp
from tonecli.analysis.triangular import by_substitution
from tonecli.exact.linear import Form, Vector, sparse
from tonecli.exact.rows import Rows
from tonecli.model.forms import affine
from tonecli.model.outcome import Outcome
from tonecli.model.problem import Cone, Constraint, Polyhedron, Program, System
from tonecli.reductions.lcp_form import lcp_form
from tonecli.reductions.reduction import Reduction, Step
from tonecli.runtime.context import Context


def solution_face(form: Reduction[Lcp], context: Context, *, is_cone: bool) -> Reduction[System] | None:
    """The face that holds all solutions, or under `one` perhaps just a vertex. None if neither kind fits."""
    lcp, poll = form.problem, context.poll
    if ray := by_substitution(lcp, poll):
        face = through_point(lcp, ray, [], is_cone)
    elif (rows := monotone.monotone_rows(lcp, context)) is None:
        return None
    elif not (ray := (0,) * len(rows) + (1,) if is_cone else monotone.one_solution(rows, poll)):
        face = Reduction(Polyhedron((), (Constraint(affine((), -1), ""),)), Step("solution face"))
    elif context.settings.one and not is_cone and lcp.holds(ray):
        point = [Form(((0, entry),)) for entry in ray]
        face = Reduction(Polyhedron(()), Step("one solution", lambda origin: origin.mapped(point)))
    else:
        face = through_point(lcp, ray, monotone.directions_of_face(rows, ray, poll), is_cone)

    def with_lines(outcome: Outcome, _: Context) -> Outcome:
        return outcome._replace(lines=lcp.lines) if outcome.vertices or is_cone else outcome

    # The face depends on which solution floating point proposed, so a checkpoint could not refer to it.
    return Reduction(face.problem, Step(outcome=with_lines, context=Context.unsaved), *(form + face).steps)


def known_zeros(program: Program, context: Context) -> Reduction[Program]:
    """Fixes the factors that are zero at every solution.

    In a monotone LCP, the factor beside one that any solution has positive is always zero.
    """
    form, conditions = lcp_form(program, context.poll), program.conditions
    if not form or list(map(len, conditions)) != [2] * len(form.problem.rows):
        return Reduction(program)
    rows = monotone.monotone_rows(form.problem, context)
    if not (ray := rows and monotone.one_solution(rows, context.poll)):
        return Reduction(program)
    [positive] = form.invert_rows(Rows([ray])).supports(program.coordinate_forms)
    zeros = (tuple(k for k in pair if not positive >> k & 1) for pair in conditions)
    return Reduction(replace(program, conditions=tuple(zeros)), Step("known zeros"))


def through_point(
    lcp: Lcp, point: Vector, directions: Sequence[dict[int, int]], is_cone: bool
) -> Reduction[System]:
    """The cone's solutions among the point plus multiples of the directions, which become the variables."""
    cone = lcp.cone
    slopes = [[direction.get(j, 0) for j in range(len(point))] for direction in directions]
    forms = [(column, False) for column in zip(point, *slopes, strict=True)]
    for row in cone.rows:
        terms = sparse(row.coefficients).items()
        forms.append(
            (tuple(sum(a * v[j] for j, a in terms if v[j]) for v in (point, *slopes)), row.is_equation)
        )
    # Where a coordinate does not move, only its sign matters.
    constraints = [
        Constraint(
            affine(enumerate(rest), 0 if is_cone else first if any(rest) else (first > 0) - (first < 0)),
            "",
            is_equation,
        )
        for (first, *rest), is_equation in forms
    ]
    slack = {
        k: len(slopes) + i for i, k in enumerate(k for k, c in enumerate(constraints) if not c.is_equation)
    }
    conditions = tuple(
        tuple(slack[k] for k in condition)
        for condition in cone.conditions
        if all(any(forms[k][0]) for k in condition)
    )
    system = (Cone if is_cone else Polyhedron)(
        ("",) * len(slopes), tuple(constraints), conditions, frozenset(range(len(slopes)))
    )
    columns = [Form(tuple(enumerate(form))) for form, _ in forms[: len(point)]]
    return Reduction(system, Step("solution face", lambda rows: rows.mapped(columns)))
