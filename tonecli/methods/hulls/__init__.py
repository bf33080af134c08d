"""Hulls: the least description of a set by equations and inequalities."""

from __future__ import annotations

from tonecli.methods.hulls.description import Description
from tonecli.methods.hulls.generators import describe_generators, projected, with_origin
from tonecli.model.errors import Stopped, UsageError
from tonecli.model.hull import Generators, Hull
from tonecli.model.options import Options
from tonecli.model.problem import Program, System
from tonecli.model.result import HullResult
from tonecli.reductions.plain import plain_form
from tonecli.reductions.polar import polar
from tonecli.reductions.reduction import Reduction, without_objective
from tonecli.runtime.context import Context

RESULT = HullResult


def system(problem: Hull) -> Reduction[System]:
    source = problem.source
    if isinstance(source, Generators):
        return polar(with_origin(projected(source, problem.keep)), range(1 + len(problem.variables)))
    return plain_form(source).then(without_objective)


def solve(problem: Hull, context: Context) -> HullResult:
    source, keep = problem.source, problem.keep
    has_pieces = isinstance(source, System) and (bool(source.conditions) or not source.is_plain)
    for option in ("one", "pieces"):
        if context.options.get(option):
            raise UsageError(f"the option {option} is for a list of solutions, and a hull is none")
    if isinstance(source, System):
        if isinstance(source, Program):
            context.notes.add("a hull has no objective, so that is left out")
        if context.options.get("incidence") and (has_pieces or keep is not None):
            raise UsageError("there is no incidence: the facets of this hull are not rows of its system")
        if context.options.get("trace") and not has_pieces:
            context.notes.add("linear programs find this hull, so it has no stages to show")
    description = Description(problem, context)
    try:
        if isinstance(source, Generators):
            describe_generators(projected(source, keep), description, context)
        elif has_pieces:
            _describe_solutions(problem, description, context)
        elif keep is None:
            from tonecli.methods.hulls.redundancy import describe_system

            describe_system(source, description, context)
        else:
            from tonecli.methods.hulls.projection import describe_projection

            describe_projection(source, keep, description, context)
    except Stopped as stop:
        return description.result(stop.reason)
    except MemoryError:
        return description.result("memory limit")
    return description.result(None)


def _describe_solutions(problem: Hull, description: Description, context: Context) -> None:
    """The checkpoint and the cluster are for the search among the conditions."""
    from tonecli.solvers import sets

    plain, options = system(problem), context.options
    long_run: Options = {
        "checkpoint": options.get("checkpoint"),
        "scheduler": options.get("scheduler"),
        "client": options.get("client"),
    }
    found = sets.solve(plain.problem, context.auxiliary().with_options(long_run))
    if found.reason:
        raise Stopped(found.reason)
    rows = found.vertices.rows + found.rays.rows + found.lines.rows
    lines = frozenset(range(len(rows) - len(found.lines), len(rows)))
    own = problem.keep or tuple(range(len(problem.variables)))
    chain = plain.steps + context.record.chain
    generators = projected(Generators(plain.problem.variables, rows, lines), own)
    describe_generators(generators, description, context.unsaved(), are_given=False)
    context.record.chain = chain + context.record.chain
