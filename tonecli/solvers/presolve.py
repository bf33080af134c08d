"""The extreme solutions of a system, by the shortest way that its structure allows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from tonecli.exact.rows import Rows
from tonecli.interruptible.allocation import require
from tonecli.methods.enumeration.solutions import Listing, Solutions, extreme_solutions
from tonecli.model.errors import Stopped
from tonecli.model.problem import Cone, Problem, Program, System
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context

_System = TypeVar("_System", bound=System)
Stream = Callable[[Solutions], object] | None

# Up to this many variables, a search takes less time than looking for structure.
SMALL = 12


def wanted_solutions(
    reduction: Reduction[System], context: Context, stream: Stream = None, *, without_origin: bool = False
) -> Solutions:
    """All of them, or under the option `one` a single one."""
    if context.options.get("one"):
        from tonecli.methods.enumeration.one_solution import one_solution

        found = one_solution(reduction, context, without_origin=without_origin)
        if stream:
            stream(found._replace(trace=None))
        return found
    if without_origin:
        return extreme_solutions(reduction, context, stream, without_origin=True)
    return solutions(reduction, context, stream)


def solutions(reduction: Reduction[System], context: Context, stream: Stream = None) -> Solutions:
    """As `extreme_solutions`."""
    if is_worth_presolving(reduction.problem, context):
        if blocks := blocks_of(reduction, context):
            return _by_blocks(blocks, context, stream)
        if (found := _if_monotone(reduction, context, stream)) is not None:
            return found
    return extreme_solutions(reduction, context, stream)


def is_worth_presolving(problem: Problem, context: Context) -> bool:
    """A table or trace shows the problem as it was stated."""
    return len(problem.variables) > SMALL and not context.options.get("trace")


def blocks_of(reduction: Reduction[_System], context: Context) -> list[Reduction[_System]]:
    """None, or at least two. The largest comes last, and the checkpoint and the cluster are for it."""
    from tonecli.reductions.blocks import blocks, independent_groups

    groups = independent_groups(reduction.problem, context.poll)
    if len(groups) == 1 or context.resumes_without_presolve:
        return []
    parts = blocks(reduction.problem, sorted(groups, key=len))
    return [Reduction(part.problem, reduction.steps + part.steps, part.inverses) for part in parts]


def with_known_zeros(program: Program, context: Context) -> Program:
    """In a monotone LCP, the factor beside one that any solution has positive is always zero."""
    if not is_worth_presolving(program, context) or context.resumes_without_presolve:
        return program
    from tonecli.analysis import monotone
    from tonecli.reductions.lcp_form import lcp_form

    form, conditions = lcp_form(program, context.poll), program.conditions
    if not form or list(map(len, conditions)) != [2] * len(form.problem.rows):
        return program
    rows = monotone.monotone_rows(form.problem, context)
    if not (ray := rows and monotone.one_solution(rows, context.poll)):
        return program
    [positive] = form.invert(Rows([ray])).supports(program.coordinate_forms)
    zeros = (tuple(k for k in pair if not positive >> k & 1) for pair in conditions)
    return replace(program, conditions=tuple(zeros))


def _by_blocks(blocks: Sequence[Reduction[System]], context: Context, stream: Stream) -> Solutions:
    """A vertex is a sum of one from each block, and the rays and lines are those of all blocks."""
    from tonecli.reductions.blocks import sums

    *others, last = blocks
    is_cone, parts = isinstance(last.problem, Cone), []
    for block in others:
        parts.append(part := _within(block, context.unsaved(), None))
        if not (part.vertices or is_cone) or part.reason not in (None, "result limit"):
            return Solutions(reason=part.reason)
    listing = Listing(context, stream)

    def take(batch: Solutions) -> None:
        listing.add("rays", batch.rays)
        lists = [batch.vertices, *(part.vertices for part in parts)]
        for rows in sums(lists, context.limits.poll_with_grace) if batch.vertices else ():
            listing.add("vertices", rows)
            context.poll()

    largest = _within(last, context, take)
    if not (largest.vertices or is_cone):
        return Solutions(reason=largest.reason)
    reason = next((part.reason for part in (largest, *parts) if part.reason), None)
    try:
        # They are joined, put in the set, and returned by it.
        require(3 * sum(part.rays.bytes for part in parts))
        listing.add("rays", Rows.joined(part.rays for part in parts))
    except Stopped as stop:
        reason = reason or stop.reason
    # Falling order is that of the pivots in an echelon form.
    lines = Rows.joined(part.lines for part in (largest, *parts)).ordered()[::-1]
    if stream and lines:
        stream(Solutions(lines=lines))
    return Solutions(listing.close("vertices"), listing.close("rays"), lines, reason)


def _within(block: Reduction[System], context: Context, stream: Stream) -> Solutions:
    """A block's solutions, as those of the whole problem."""
    inner = (lambda batch: stream(batch.inverted(block.invert))) if stream else None
    return solutions(block, context, inner).inverted(block.invert)


def _if_monotone(reduction: Reduction[System], context: Context, stream: Stream) -> Solutions | None:
    from tonecli.analysis import monotone
    from tonecli.analysis.triangular import by_substitution
    from tonecli.reductions.lcp_form import lcp_form, through_point

    poll, is_cone = context.poll, isinstance(reduction.problem, Cone)
    form = lcp_form(reduction.problem, poll)
    if not form:
        return None
    if ray := by_substitution(form.problem, poll):
        directions = []
    elif (rows := monotone.monotone_rows(form.problem, context)) is None:
        return None
    elif ray := (0,) * len(rows) + (1,) if is_cone else monotone.one_solution(rows, poll):
        directions = monotone.directions_of_face(rows, ray, poll)
    else:
        context.record.chain, context.record.why = reduction.steps + form.steps, "the problem is monotone"
        return Solutions()
    face = form.then(through_point, ray, directions, is_cone)
    inner = (lambda batch: stream(batch.inverted(face.invert))) if stream else None
    chain = Reduction(face.problem, reduction.steps + face.steps)
    found = extreme_solutions(chain, context.unsaved(), inner).inverted(face.invert)
    if not (form.problem.lines and (found.vertices or is_cone)):
        return found
    if stream:
        stream(Solutions(lines=form.problem.lines))
    return found._replace(lines=form.problem.lines)
