"""Presolve for a system that is a monotone or triangular LCP, whose solutions form one face."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tonecli.analysis import monotone
from tonecli.analysis.monotone import SparseLcp
from tonecli.analysis.triangular import by_substitution
from tonecli.exact.linear import Form, Vector, dense, sparse
from tonecli.exact.rows import Rows
from tonecli.exact.sparse import composed, transposed
from tonecli.interruptible import Poll, polled
from tonecli.model.forms import affine
from tonecli.model.outcome import Outcome
from tonecli.model.problem import Cone, Constraint, Polyhedron, Program, System
from tonecli.reductions.lcp_form import lcp_form
from tonecli.reductions.mixed_form import mixed_forms
from tonecli.reductions.plain import declared_part
from tonecli.reductions.reduction import Reduction, Step
from tonecli.runtime.context import Context

_NO_SOLUTION = Polyhedron((), (Constraint(affine((), -1), ""),))


def solution_face(system: System, context: Context, *, as_released: bool) -> Reduction[System] | None:
    """The face that holds all solutions, or under `one` perhaps just a vertex. None if neither kind fits.

    A run that resumes an older checkpoint has to recognize no more than `as_released`.
    """
    for form in _forms(system, context.poll, as_released):
        if face := _face(system, form, context):
            break
    else:
        return None

    def with_lines(outcome: Outcome, _: Context) -> Outcome:
        has_lines = outcome.vertices or isinstance(system, Cone)
        return outcome._replace(lines=form.problem.lines) if has_lines else outcome

    # The face depends on which solution floating point proposed, so a checkpoint could not refer to it.
    first = Step("LCP form", outcome=with_lines, context=Context.unsaved)
    return Reduction(face.problem, first, *face.steps)


def _forms(system: System, poll: Poll, as_released: bool) -> Iterator[Reduction[SparseLcp]]:
    if not as_released:
        yield from mixed_forms(system, poll)
    elif form := lcp_form(system, poll, as_released=True):
        yield Reduction(SparseLcp.of(form.problem, poll), *form.steps)


def _face(system: System, form: Reduction[SparseLcp], context: Context) -> Reduction[System] | None:
    lcp, poll, is_cone = form.problem, context.poll, isinstance(system, Cone)
    if ray := by_substitution(lcp, poll):
        return through_point(system, form.invert_rows(Rows([ray]))[0], [], poll)
    if (rows := monotone.monotone_rows(lcp, context)) is None:
        return None
    if not (ray := (0,) * len(rows) + (1,) if is_cone else monotone.one_solution(rows, lcp.signed, poll)):
        return Reduction(_NO_SOLUTION, Step("solution face"))
    point = form.invert_rows(Rows([ray]))[0]
    if context.settings.one and not is_cone:
        alone = through_point(system, point, [], poll)
        if alone.problem is not _NO_SOLUTION:
            return Reduction(alone.problem, alone.steps[0]._replace(name="one solution"))
    return through_point(system, point, _directions(form, rows, ray, poll), poll)


def _directions(
    form: Reduction[SparseLcp], rows: Sequence[dict[int, int]], ray: Vector, poll: Poll
) -> list[dict[int, int]]:
    """The directions `(0, *x)` that span the solution face."""
    found = monotone.directions_of_face(rows, form.problem.signed, ray, poll)
    table = Rows(tuple(dense(direction.items(), len(ray))) for direction in polled(found, poll))
    return list(map(sparse, polled(form.invert_rows(table), poll))) if found else []


def known_zeros(program: Program, context: Context, *, as_released: bool) -> Reduction[System]:
    """Fixes the factors that are zero at every solution. In a monotone LCP each condition has one.

    If there is just one solution, what is left is a system without variables or an objective.
    `as_released` fixes only those beside a factor that is positive at the solution which pivots find.
    """
    poll, pairs = context.poll, [condition for condition in program.conditions if len(condition) == 2]
    if as_released and len(pairs) < len(program.conditions):
        return Reduction(program)
    for form in _forms(program, poll, as_released):
        signed = form.problem.signed
        if len(pairs) != signed:
            continue
        if not (rows := monotone.monotone_rows(form.problem, context)):
            continue
        if not (ray := monotone.one_solution(rows, signed, poll, by_pivots=as_released)):
            break
        point = form.invert_rows(Rows([ray]))
        [support] = point.supports(forms := program.coordinate_forms)
        zeros = [tuple(k for k in pair if not support >> k & 1) for pair in pairs]
        if not as_released:
            if not ((columns := transposed(_directions(form, rows, ray, poll))) or form.problem.lines):
                alone = through_point(program, point[0], [], poll)
                first = Step("LCP form", declared_part(program), context=Context.unsaved)
                return Reduction(alone.problem, first, *alone.steps)
            # So the choice does not depend on the solution that floating point proposed.
            zeros = [(next(k for k in pair if not composed(forms[k].terms, columns)),) for pair in zeros]
        known = dict[tuple[int, ...], tuple[int, ...]](zip(pairs, zeros, strict=True))
        conditions = tuple(known.get(condition, condition) for condition in program.conditions)
        return Reduction(replace(program, conditions=conditions), Step("known zeros"))
    return Reduction(program)


def through_point(
    system: System, point: Vector, directions: Sequence[dict[int, int]], poll: Poll
) -> Reduction[System]:
    """The solutions among the point plus multiples of the directions, which become the variables."""
    width, columns, is_cone = len(directions), transposed(directions), isinstance(system, Cone)
    constraints: list[Constraint] = []
    # The coordinates that are not zero throughout, each with its new place if it moves.
    places: dict[int, int | None] = {}
    forms = [(k, form) for k, form in enumerate(system.coordinate_forms) if k not in system.free]
    forms += [(-1, c.form.in_integers()) for c in system.constraints if c.is_equation]
    for k, form in polled(forms, poll):
        value, slopes = form.numerator(point), composed(form.terms, columns)
        if slopes:
            places[k] = width + len(constraints)
            constraints.append(Constraint(affine(slopes.items(), value), "", is_equation=k < 0))
        elif value < 0 or (value and k < 0):
            return Reduction(_NO_SOLUTION, Step("solution face"))
        elif value:
            places[k] = None
    conditions = [
        tuple(place for k in condition if (place := places[k]) is not None)
        for condition in system.conditions
        if all(k in places for k in condition)
    ]
    if () in conditions:
        return Reduction(_NO_SOLUTION, Step("solution face"))
    kind = Cone if is_cone else Polyhedron
    face = kind(("",) * width, tuple(constraints), tuple(conditions), frozenset(range(width)))
    lift = [
        Form(((0, entry), *((1 + k, a) for k, a in columns.get(j, {}).items())))
        for j, entry in enumerate(point)
    ]
    return Reduction(face, Step("solution face", lambda rows: rows.mapped(lift)))
