"""The public functions."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, SupportsIndex, cast

from tonecli import interruptible, kernel, kinds
from tonecli.interruptible import allocation
from tonecli.model.errors import Stopped, UsageError
from tonecli.model.hull import hull_of
from tonecli.model.outcome import Outcome
from tonecli.model.problem import Hull, Problem, Program
from tonecli.model.questions import as_asked, check_question, notes_on_question, with_file_options
from tonecli.model.result import HullResult, Result, Stats, blank, counted, marked, stopped, without_slacks
from tonecli.model.settings import Options, Settings
from tonecli.plan import offer_regions, plan_for
from tonecli.runtime.context import Context

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack


def solve(problem: Problem, **options: Unpack[Options]) -> Result:
    """Solve what `parse`, `load` or `from_arrays` returned. docs/api.md lists the options."""
    if not isinstance(problem, Problem):
        hint = "pass what parse(), load() or from_arrays() returns"
        raise UsageError(f"cannot solve a {type(problem).__name__}", hint)
    return solve_with(problem, Settings.of(options))


def solve_with(problem: Problem, settings: Settings) -> Result:
    """As `solve`, for the command line and the tests, which have settings that are not public."""
    kernel.check_simd()
    settings.check()
    problem = as_asked(problem, settings)
    check_question(problem, settings)
    problem, settings = with_file_options(problem, settings)
    if not settings.slacks and (on_answers := settings.on_answers):
        settings = settings._replace(on_answers=lambda batch: on_answers(without_slacks(batch)))
    context = Context.of(settings)
    try:
        with allocation.checked_by(context.limits.require):
            result = (
                _result(problem, context)
                if settings.proof is None
                else _proved(problem, settings.proof, context)
            )
    finally:
        interruptible.release()
    record = context.record
    if settings.is_long_run and not record.is_saved_or_shared and not result.reason:
        context.notes.add("this problem needed no search, so no checkpoint or cluster was used")
    stats = Stats(record.engine, context.limits.seconds, record.engine_seconds, record.why, record.chain)
    is_all = not (result.reason or settings.one)
    notes = (*problem.notes, *context.notes.texts)
    return trimmed(marked(result, all=is_all, stats=stats, notes=notes), settings)


def trimmed(result: Result, settings: Settings) -> Result:
    """The result without what the settings leave out."""
    result = result if settings.slacks else without_slacks(result)
    return counted(result) if settings.only_counts else result


def _result(problem: Problem, context: Context) -> Result:
    """The way through: a plan, its outcome, and what is read off that."""
    settings, analysis = context.settings, kinds.analysis(problem)
    for note in notes_on_question(problem, settings):
        context.notes.add(note)
    if isinstance(problem, Program):
        context.bounds.sign = -1 if problem.objective.maximize else 1
    elif on_answers := settings.on_answers:
        context = context.streaming(lambda batch: on_answers(analysis.listed(problem, batch)))

    def run_plan(context: Context) -> Outcome:
        offer_regions(problem, context)
        plan = plan_for(problem, context)
        context.record.chain = plan.chain
        if settings.on_plan:
            settings.on_plan("\n".join(plan.lines()))
        return plan.run(context)

    def find() -> Outcome:
        if settings.only_counts or settings.lists != "held":
            from tonecli.analysis.overflow import Overflow, may_overflow

            if may_overflow(problem, settings):
                overflow = Overflow(problem, context)
                return overflow.joined(overflow.into(context).attempt(run_plan))
        return context.attempt(run_plan)

    try:
        return analysis.result(problem, find(), context)
    except Stopped as stop:
        return stopped(blank(analysis.RESULT, problem), stop.reason)
    except MemoryError:
        return stopped(blank(analysis.RESULT, problem), "memory limit")
    finally:
        context.limits.cancel_reminder()


def _proved(problem: Problem, path: str | PathLike[str], context: Context) -> Result:
    from tonecli import prover

    prover.check_request(problem, path, context.settings)
    return prover.proved(problem, _result(problem, context), path, context)


def from_arrays(
    c: object = None,
    A_ub: object = None,
    b_ub: object = None,
    A_eq: object = None,
    b_eq: object = None,
    bounds: object = (0, None),
    *,
    Q: object = None,
    maximize: bool = False,
    conditions: Iterable[Iterable[SupportsIndex]] | None = None,
    integrality: object = None,
) -> Problem:
    """The x with A_ub x <= b_ub, A_eq x = b_eq and the bounds, by default x >= 0, as for SciPy's linprog.

    With c or Q, the objective is c'x + x'Qx/2. A condition lists indices, into the variables followed by
    the rows of A_ub, of which at least one is zero or has no slack. `integrality` has a 1 for each
    variable that is whole and a 0 for each other, or one of these for all.
    """
    from tonecli.formats.arrays import system_from_arrays

    return system_from_arrays(
        c, A_ub, b_ub, A_eq, b_eq, bounds, Q, maximize, conditions, integrality=integrality
    )


def hull(
    points: object = None,
    *,
    rays: object = None,
    lines: object = None,
    keep: str | Iterable[str | int] | None = None,
    **options: Unpack[Options],
) -> HullResult:
    """The equations and facets of some points, rays and lines, a row each; or of a problem's solutions.

    `keep` projects on some variables, by name or by their place from 0.
    """
    if isinstance(points, Problem):
        if rays is not None or lines is not None:
            raise UsageError("rays and lines go with points, not with a problem")
        problem = points
    else:
        from tonecli.formats.arrays import spanned_by

        problem = Hull(spanned_by(points, rays, lines))
    return cast("HullResult", solve(hull_of(problem, keep), **options))


def solve_lcp(M: object, q: object, **options: Unpack[Options]) -> Result:
    """All z with z >= 0, w = Mz + q >= 0 and w'z = 0."""
    from tonecli.formats.arrays import lcp_from_arrays

    return solve(lcp_from_arrays(M, q), **options)


def solve_game(A: object, B: object = None, **options: Unpack[Options]) -> Result:
    """All extreme Nash equilibria, where the row player maximizes A and the column player B or -A."""
    from tonecli.formats.arrays import game_from_arrays

    return solve(game_from_arrays(A, B), **options)


def solve_qp(
    Q: object,
    c: object,
    A: object = None,
    b: object = None,
    A_eq: object = None,
    b_eq: object = None,
    bounds: object = None,
    **options: Unpack[Options],
) -> Result:
    """The global minimum of c'x + x'Qx/2 with Ax <= b, A_eq x = b_eq and the bounds, by default x >= 0."""
    from tonecli.formats.arrays import program_from_arrays

    result = solve(program_from_arrays(Q, c, A, b, A_eq, b_eq, bounds), **options)
    is_infeasible = result.status == "infeasible"
    if bounds is not None or not (is_infeasible or any(0 in row[1:] for row in result.optima.rows[:1000])):
        return result
    effect = "may be why there is no solution" if is_infeasible else "binds at an optimum"
    note = f"x >= 0 is assumed, and {effect}; bounds=(None, None) makes the variables free"
    if on_note := options.get("on_note"):
        on_note(note)
    return replace(result, notes=(*result.notes, note))
