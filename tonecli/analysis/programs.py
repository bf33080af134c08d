"""The result for a program: its optima, or why it has none, or how far a stopped run got."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from tonecli.exact.digits import decimal_text, exact_text
from tonecli.exact.linear import Vector, fractions
from tonecli.model.answers import Direction, ValuedPoint, Witness
from tonecli.model.names import Names
from tonecli.model.outcome import Outcome
from tonecli.model.points import Points
from tonecli.model.problem import Program
from tonecli.model.result import ProgramResult, blank, stopped
from tonecli.runtime.context import Context
from tonecli.runtime.listing import in_order

RESULT = ProgramResult

# A longer fraction would push the advice of the note off its line.
_LONGEST_VALUE = 40


def result(program: Program, found: Outcome, context: Context) -> ProgramResult:
    settings, reason = context.settings, found.reason
    answer = replace(blank(ProgramResult, program), trace=found.trace)
    if found.vertices:
        rows, late = in_order(found.vertices, context)
        limit = 1 if settings.one else settings.max_results
        answer = replace(
            answer,
            status="optimal",
            objective=program.objective.value_at(rows[0]),
            optima=replace(Points.of(rows[:limit], program), multipliers=found.multipliers),
            unique=found.is_unique,
        )
        is_cut = limit and len(rows) > limit
        reason = None if settings.one else reason or late or ("result limit" if is_cut else None)
    elif found.witness:
        answer = replace(answer, status="unbounded", witness=_witness(_names(program), *found.witness))
    elif reason:
        best = _valued(program, _names(program), found.incumbent) if found.incumbent else None
        answer = replace(answer, best=best, bound=context.bounds.in_objective(found.dual_bound))
    else:
        from tonecli.analysis.infeasibility import diagnosis

        is_feasible, conflict = diagnosis(program, context, found.certificate)
        is_feasible = None if program.is_ordinary else is_feasible
        answer = replace(answer, status="infeasible", linear_feasible=is_feasible, conflict=conflict)
    if settings.kkt and (found.kkt_points or not reason):
        rows, late = in_order(found.kkt_points, context)
        points, later = context.limits.as_many_as_fit(
            map(partial(_valued, program, _names(program)), rows[: settings.max_results])
        )
        answer, reason = replace(answer, kkt_points=tuple(points)), reason or late or later
    return stopped(answer, reason)


def proved_optimal(program: Program, point: Vector, context: Context) -> None:
    """Closes the gap at this optimum, and announces its value if listing the ties takes long."""
    cost = program.cost_at(point)
    context.bounds.update_incumbent(point, cost)
    context.bounds.update_dual_bound(cost)
    if (value := context.bounds.in_objective(cost)) is not None and not context.is_auxiliary:
        text = (
            exact_text(value) if len(exact_text(value)) < _LONGEST_VALUE else f"about {decimal_text(value)}"
        )
        note = f"the optimal value is {text}, and ties are being listed; --one stops at the first optimum"
        context.limits.remind(context.settings.ties_note_seconds, lambda: context.notes.add(note))


def _names(program: Program) -> Names:
    slacks = program.stated_slacks
    return Names(program.stated_variables, slacks, program.slack_forms[: len(slacks)])


def _valued(program: Program, names: Names, row: Vector) -> ValuedPoint:
    x = fractions(row)
    return ValuedPoint(x[: len(names.variables)], program.objective.value(x)).named(names, row)


def _witness(names: Names, point: Vector, ray: Vector) -> Witness:
    x, direction = (fractions(row)[: len(names.variables)] for row in (point, ray))
    return Witness(x, Direction(direction).named(names, ray)).named(names, point)
