"""An objective beside conditions: the best over the faces, of which a bound cuts most."""

from __future__ import annotations

from dataclasses import replace

from tonecli.analysis import rounding
from tonecli.analysis.infeasibility import is_linearly_feasible
from tonecli.exact.linear import Vector, fractions
from tonecli.exact.rows import Rows
from tonecli.linear import Region
from tonecli.methods.branch_and_bound.face_search import Bounding
from tonecli.methods.branch_and_bound.findings import Findings
from tonecli.methods.branch_and_bound.relaxations.convex import convex_relaxation
from tonecli.methods.enumeration.solutions import extreme_solutions
from tonecli.methods.face_programs import nonconvex_relaxation
from tonecli.methods.optima import best_of, declared, half_line, optimal, proved_optimal
from tonecli.methods.ties import Ties
from tonecli.model.errors import Stopped
from tonecli.model.problem import Program
from tonecli.model.result import ProgramResult, Witness, blank, stopped
from tonecli.reductions.cuts import with_cuts
from tonecli.reductions.products import with_products
from tonecli.reductions.reduction import Reduction, projection, without_objective
from tonecli.runtime.context import Context
from tonecli.runtime.search import Search


def solve(program: Program, context: Context) -> ProgramResult:
    unlimited = context.with_options({"max_results": None})
    if program.cost.is_linear and (context.options.get("trace") or context.resumes_without_presolve):
        return _among_rays(program, context)
    if not context.options.get("trace"):
        return _by_bound(program, context)
    found = extreme_solutions(without_objective(program), unlimited)
    if found.reason:
        return stopped(replace(blank(ProgramResult, program), trace=found.trace), found.reason)
    return replace(_by_bound(program, context.unsaved().with_options({"trace": False})), trace=found.trace)


def _by_bound(program: Program, context: Context) -> ProgramResult:
    is_convex = program.cost.is_convex(context.poll)
    rounding.note_if_nearly_convex(program, is_convex, context)
    record = context.record
    record.engine, record.why, record.chain = Bounding.name, "it cuts faces by the objective", ()
    with context.timing():
        engine = _engine(program, is_convex, context)
    found = Findings(engine.program)

    def take(rows: Rows) -> int:
        found.take(rows)
        if found.point and found.cost is not None:
            context.standing.reach(found.point, found.cost)
        return int(found.point is not None)

    with context.timing():
        Search(engine, context, take).finish(engine)
    if found.half_line:
        return _unbounded(program, found.half_line)
    if found.point is None or found.cost is None:
        return _infeasible(program, context)
    first = projection(declared(program))(Rows([found.point]))
    if context.options.get("one"):
        return optimal(program, first, None, None, context)
    proved_optimal(program, found.point, context)
    ties = Ties(engine, context)
    try:
        ties.add(found.ties, found.cost)
    except Stopped as stop:
        return optimal(program, ties.optima.close() or first, None, stop.reason, context)
    return optimal(program, ties.optima.close(), ties.has_others, None, context)


def _engine(program: Program, is_convex: bool, context: Context) -> Bounding:
    """For a program with the same solutions and the same cost at each, and with better bounds if need be."""
    poll = context.poll
    if is_convex:
        engine = Bounding(program, convex_relaxation, poll)
        if engine.is_settled:
            return engine
        if engine.lowest is not None:
            context.standing.prove(engine.lowest)
    convex = with_products(program, is_convex, poll)
    if not convex and not is_convex:
        return Bounding(program, nonconvex_relaxation, poll)
    tight = with_cuts(convex or program, engine.lowest if is_convex else None, poll)
    return engine if tight is program else Bounding(tight, convex_relaxation, poll)


def _among_rays(program: Program, context: Context) -> ProgramResult:
    """The paper's way with a linear objective: it is least at an extreme solution, if anywhere."""
    cost, reduction = program.cost.linear_part, Reduction(program, (), (projection(declared(program)),))
    lines = Region(program, context.poll).lines() if program.free else []
    line = next((line for line in lines if cost.slope(line[1:])), None)
    lists_all = line or context.options.get("trace")
    found = extreme_solutions(
        reduction.then(without_objective) if lists_all else reduction,
        context.with_options({"max_results": None}),
    )
    if found.reason:
        return stopped(replace(blank(ProgramResult, program), trace=found.trace), found.reason)
    if not found.vertices:
        return replace(_infeasible(program, context), trace=found.trace)
    way_down: tuple[Vector, Vector] | None
    if line:
        sign = -1 if cost.slope(line[1:]) > 0 else 1
        way_down = found.vertices.ordered()[0], tuple(sign * entry for entry in line)
    else:
        falling = Rows(ray for ray in found.rays if cost.slope(ray[1:]) < 0)
        way_down = half_line(found.vertices, falling, program, context)
    if way_down:
        return replace(_unbounded(program, way_down), trace=found.trace)
    return best_of(program, reduction, found, context)


def _infeasible(program: Program, context: Context) -> ProgramResult:
    result = blank(ProgramResult, program, "infeasible")
    return replace(result, linear_feasible=is_linearly_feasible(program, context))


def _unbounded(program: Program, way_down: tuple[Vector, Vector]) -> ProgramResult:
    witness = Witness(*map(fractions, projection(declared(program))(Rows(way_down))))
    return replace(blank(ProgramResult, program, "unbounded"), witness=witness)
