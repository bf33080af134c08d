"""The way back from the independent blocks of a program: its optima are the sums of theirs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from tonecli.analysis.blocks import owner
from tonecli.analysis.programs import proved_optimal
from tonecli.exact.linear import Vector, coprime
from tonecli.exact.rows import Rows, RowSet
from tonecli.model.errors import Stopped
from tonecli.model.outcome import Outcome
from tonecli.model.points import Multipliers, Pricing, multipliers_at
from tonecli.model.problem import Program
from tonecli.reductions.blocks import added, sums
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context, ObjectiveBounds
from tonecli.runtime.limits import Limits


class Block(NamedTuple):
    """Some variables of a program, the program in those alone, and what solves that."""

    variables: Sequence[int]
    reduction: Reduction[Program]
    solve: Callable[[Context], Outcome]


def solve_program_blocks(blocks: Sequence[Block], program: Program, context: Context) -> Outcome:
    """Solves the blocks in turn, and joins their outcomes. The checkpoint and cluster are for the last."""
    found: list[Outcome] = []
    is_unbounded = False
    for block in blocks:
        inner, offset = context.unsaved(), None
        if is_unbounded:
            # It only remains to be seen whether the other blocks are feasible.
            inner = inner.changed(one=True)
        elif block is blocks[-1]:
            inner, offset = context, sum(map(_cost, blocks, found), Fraction(0))
        found.append(last := block.solve(inner._replace(bounds=ObjectiveBounds(context.bounds.sign, offset))))
        if last.is_infeasible:
            return Outcome()
        if last.reason and not last.vertices:
            return _estimated(blocks, found, context)._replace(reason=last.reason)
        is_unbounded |= last.witness is not None
    if not is_unbounded:
        return _optima(blocks, found, program, context)
    ray = next(
        _padded(block, own.witness[1]) for block, own in zip(blocks, found, strict=True) if own.witness
    )
    starts = (own.witness[0] if own.witness else own.vertices[0] for own in found)
    return Outcome(witness=(added(map(_padded, blocks, starts)), ray))


def _cost(block: Block, outcome: Outcome) -> Fraction:
    return block.reduction.problem.cost_at(outcome.vertices[0])


def _padded(block: Block, row: Vector) -> Vector:
    return block.reduction.invert_rows(Rows([row]))[0]


def _estimated(blocks: Sequence[Block], found: list[Outcome], context: Context) -> Outcome:
    """The incumbent and the dual bound of a stopped run. The blocks that it did not reach share its grace."""
    waiting = blocks[len(found) :]
    for block in waiting:
        seconds = context.settings.grace_seconds / (1 + len(waiting))
        limits = Limits(
            context.settings._replace(time_limit=seconds, memory_limit=context.limits.memory, cancel=None)
        )
        found.append(block.solve(context.auxiliary()._replace(limits=limits)))
    pairs = zip(blocks, found, strict=True)
    bounds = [_cost(block, own) if own.vertices else own.dual_bound for block, own in pairs]
    points = [own.vertices[0] if own.vertices else own.incumbent for own in found]
    return Outcome(
        incumbent=None if None in points else added(map(_padded, blocks, filter(None, points))),
        dual_bound=None if None in bounds else sum(filter(None, bounds), Fraction(0)),
    )


def _optima(blocks: Sequence[Block], found: Sequence[Outcome], program: Program, context: Context) -> Outcome:
    limit, optima = context.settings.max_results, RowSet()
    lists = [
        block.reduction.invert_rows(own.vertices[:1] if context.settings.one else own.vertices)
        for block, own in zip(blocks, found, strict=True)
    ]
    proved_optimal(program, added(rows[0] for rows in lists), context)
    reason = next((own.reason for own in found if own.reason), None)
    try:
        for batch in sums(lists):
            optima.add(batch)
            # They are held by the set, returned by it, and sorted.
            context.limits.reserved += 3 * batch.bytes
            if limit and len(optima) > limit:
                break
            context.poll()
    except Stopped as stop:
        reason = reason or stop.reason
    uniques = {own.is_unique for own in found}
    parts = [own.multipliers for own in found if own.multipliers]
    return Outcome(
        optima.close(),
        reason=reason,
        has_other_optima=True if False in uniques else None if None in uniques else False,
        multipliers=_JoinedMultipliers(program, blocks, parts) if len(parts) == len(blocks) else None,
    )


class _JoinedMultipliers:
    """An optimum's multipliers are those of its parts. They are put together when they are asked for."""

    def __init__(self, program: Program, blocks: Sequence[Block], parts: Sequence[Pricing]) -> None:
        self._groups, self._parts = [block.variables for block in blocks], parts
        block_of = {j: b for b, group in enumerate(self._groups) for j in group}
        self._owners = [
            [block_of[owner(c)] for c in program.constraints if c.is_equation == e] for e in (False, True)
        ]

    def __call__(self, row: Vector) -> Multipliers:
        parts = [
            [*map(iter, multipliers_at(coprime([row[0], *(row[1 + j] for j in group)]), pricing))]
            for group, pricing in zip(self._groups, self._parts, strict=True)
        ]
        return Multipliers(*(tuple(next(parts[b][sort]) for b in self._owners[sort]) for sort in (0, 1)))
