"""A program that falls into independent blocks: its optima are the sums of theirs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from tonecli.analysis.infeasibility import is_linearly_feasible
from tonecli.exact.linear import Vector, coprime, fractions, primitive
from tonecli.exact.rows import Rows, RowSet
from tonecli.methods.optima import optimal, proved_optimal
from tonecli.model.errors import Stopped
from tonecli.model.points import Multipliers
from tonecli.model.problem import Program
from tonecli.model.result import ProgramResult, Witness, blank, stopped
from tonecli.reductions.blocks import added, blocks, independent_groups, owner, sums
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context, Standing
from tonecli.runtime.limits import Limits
from tonecli.solvers.presolve import is_worth_presolving

Solve = Callable[[Program, Context], ProgramResult]

# When a run is stopped, the blocks that it did not reach share this time, to find a point and a bound.
_LAST_SECONDS = 0.3


def in_blocks(program: Program, solve: Solve, context: Context) -> ProgramResult:
    """`solve` takes each block, or the whole program if it has only one."""
    may_split = is_worth_presolving(program, context) and not context.resumes_without_presolve
    if may_split and len(groups := _groups(program, context)) > 1:
        return _solve_blocks(program, groups, solve, context)
    return solve(program, context)


def _groups(program: Program, context: Context) -> list[list[int]]:
    """The groups of variables, small ones first. Those that are only linear or only helpers are not apart."""
    declared, width = len(program.variables) - program.helpers, len(program.variables)
    curved = {i for i, _ in program.objective.quadratic}
    holders = [*range(width), *map(owner, program.inequalities)]
    hard = curved | {holders[condition[0]] for condition in program.conditions}
    groups: list[list[int]] = [[]]
    for group in independent_groups(program, context.poll):
        if group[0] < declared and hard.intersection(group):
            groups.append(group)
        else:
            groups[0] += group
    if min(groups[0], default=width) >= declared and len(groups) > 1:
        groups[1] += groups[0]
        del groups[0]
    return sorted(map(sorted, groups), key=len)


def _solve_blocks(
    program: Program, groups: Sequence[Sequence[int]], solve: Solve, context: Context
) -> ProgramResult:
    """The checkpoint and the cluster are for the last."""
    parts = blocks(program, groups)
    solved: list[_Solved] = []
    for part in parts:
        inner, offset = context.unsaved(), None
        if any(done.result.witness for done in solved):
            inner = inner.with_options({"one": True})
        elif part is parts[-1]:
            inner, offset = context, _cost(solved)
        solved.append(last := _solved(part, solve, inner, offset))
        context.record.chain = (*part.steps, *context.record.chain)
        if last.result.status == "infeasible":
            feasible = is_linearly_feasible(program, context) if program.conditions else None
            return replace(blank(ProgramResult, program, "infeasible"), linear_feasible=feasible)
        if last.result.reason and not last.result.optima:
            _note_standing(parts, solved, solve, context)
            raise Stopped(last.result.reason)
    if any(done.result.witness for done in solved):
        return replace(blank(ProgramResult, program, "unbounded"), witness=_witness(solved))
    return _combined(program, groups, solved, context)


class _Solved(NamedTuple):
    block: Reduction[Program]
    result: ProgramResult
    standing: Standing

    def padded(self, x: Sequence[Fraction], divisor: int = 1) -> Vector:
        return self.block.invert(Rows([primitive([divisor, *x])]))[0]


def _solved(block: Reduction[Program], solve: Solve, context: Context, offset: Fraction | None) -> _Solved:
    standing = Standing(sign=context.standing.sign, offset=offset)
    context.record.chain = ()
    try:
        result = solve(block.problem, context._replace(standing=standing))
    except Stopped as stop:
        result = stopped(blank(ProgramResult, block.problem), stop.reason)
    if result.objective is not None:
        standing.point, standing.cost = result.optima.rows[0], standing.sign * result.objective
        standing.floor = standing.cost
    return _Solved(block, result, standing)


def _note_standing(
    parts: Sequence[Reduction[Program]], solved: list[_Solved], solve: Solve, context: Context
) -> None:
    for part in (waiting := parts[len(solved) :]):
        limits = Limits({"time_limit": _LAST_SECONDS / len(waiting), "memory_limit": context.limits.memory})
        solved.append(_solved(part, solve, context.auxiliary()._replace(limits=limits), None))
    floors = [done.standing.floor for done in solved if done.standing.floor is not None]
    if len(floors) == len(solved):
        context.standing.prove(sum(floors, Fraction(0)))
    if all(done.standing.point for done in solved):
        points = (done.block.invert(Rows([point]))[0] for done in solved if (point := done.standing.point))
        context.standing.reach(added(points), _cost(solved))


def _cost(solved: Sequence[_Solved]) -> Fraction:
    return sum((done.standing.cost for done in solved if done.standing.cost), Fraction(0))


def _witness(solved: Sequence[_Solved]) -> Witness:
    starts = (done.padded((done.result.witness or done.result.optima[0]).x) for done in solved)
    direction = next(done.padded(way.direction, 0) for done in solved if (way := done.result.witness))
    return Witness(fractions(added(starts)), fractions(direction))


def _combined(
    program: Program, groups: Sequence[Sequence[int]], solved: Sequence[_Solved], context: Context
) -> ProgramResult:
    lists = [done.block.invert(done.result.optima.rows) for done in solved]
    proved_optimal(program, added(rows[0] for rows in lists), context)
    reason = next((done.result.reason for done in solved if done.result.reason), None)
    limit, optima = context.options.get("max_results"), RowSet()
    try:
        for batch in sums(lists):
            optima.add(batch)
            context.limits.reserved += 3 * batch.bytes
            if limit and len(optima) > limit:
                break
            context.poll()
    except Stopped as stop:
        reason = reason or stop.reason
    uniques = {done.result.unique for done in solved}
    others = True if False in uniques else None if None in uniques else False
    has_prices = not program.conditions and all(d.result.optima.multipliers is not None for d in solved)
    prices = _Prices(program, groups, solved) if has_prices else None
    return optimal(program, optima.close(), others, reason, context, prices)


class _Prices(dict[Vector, Multipliers]):
    """An optimum's multipliers are those of its parts. They are put together when they are asked for."""

    def __init__(self, program: Program, groups: Sequence[Sequence[int]], solved: Sequence[_Solved]) -> None:
        block = {j: b for b, group in enumerate(groups) for j in group}
        self._owners = [
            [block[owner(c)] for c in program.constraints if c.is_equation == e] for e in (False, True)
        ]
        self._groups, self._own = groups, [done.result.optima.multipliers for done in solved]

    def __missing__(self, row: Vector) -> Multipliers:
        parts = []
        for group, own in zip(self._groups, self._own, strict=True):
            shared = own[coprime([row[0], *(row[1 + j] for j in group)])] if isinstance(own, Mapping) else own
            parts.append([*map(iter, shared or ())])
        return Multipliers(*(tuple(next(parts[b][sort]) for b in self._owners[sort]) for sort in (0, 1)))
