"""`--plot`: chooses the picture, and makes the extra runs that it needs."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from tonecli import api
from tonecli.cli.hull_picture import hull_figure
from tonecli.cli.messages import NotePrinter
from tonecli.cli.options import Request
from tonecli.cli.output import open_output, picture_format
from tonecli.cli.regions_picture import regions_figure
from tonecli.model.builder import classified
from tonecli.model.errors import InputError
from tonecli.model.problem import Cone, Hull, Problem, System
from tonecli.model.result import ControlResult, RegionsResult, Result
from tonecli.model.settings import Progress
from tonecli.plan import complementarity_system
from tonecli.render.plot.canvas import file_bytes, new_figure
from tonecli.render.plot.growth import Curve, growth_figure
from tonecli.render.plot.plane import plane_figure
from tonecli.render.plot.space import space_figure

# A picture may need a few more runs, and should not take much longer than a person waits.
_SECONDS_FOR_A_RUN = 4.0
# Drawing a cone in space takes each ray against each constraint.
_MOST_CONSTRAINTS_IN_SPACE = 300


def save_picture(path: str, problem: Problem, result: Result, request: Request, notes: NotePrinter) -> None:
    figure = _set_figure(problem, result, request) if isinstance(problem, System) else None
    if isinstance(problem, Hull):
        figure = hull_figure(problem, result, partial(_extra_run, request=request), notes)
    if isinstance(result, RegionsResult):
        figure = regions_figure(result, partial(_extra_run, request=request), notes)
    figure = figure or _growth_figure(problem, result, request, notes)
    with warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes, which says it well enough.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        picture = file_bytes(figure, picture_format(path))
    with open_output(path) as out:
        out.write_bytes([picture])


def _extra_run(problem: Problem, request: Request, **changes: Any) -> Result:
    left, settings = request.deadline.seconds_left, request.settings
    seconds = _SECONDS_FOR_A_RUN if left is None else min(_SECONDS_FOR_A_RUN, left / 2 + 0.1)
    if isinstance(problem, System):
        problem = classified(problem)
    return api.solve(
        problem,
        time_limit=seconds,
        memory_limit=settings.memory_limit,
        jobs=settings.jobs,
        **changes,
    )


def _set_figure(problem: System, result: Result, request: Request) -> Figure | None:
    """The sets themselves, if they fit on paper and are found in time."""
    size, is_cone = len(problem.stated_variables), isinstance(problem, Cone) and not problem.kinks
    if size == 2:
        draw: Callable[[System, Result, Result, Result | None], Figure] = plane_figure
    elif size == 3 and is_cone and len(problem.constraints) <= _MOST_CONSTRAINTS_IN_SPACE:
        draw = space_figure
    else:
        return None
    of_kinks = problem.conditions[len(problem.stated_conditions) :]
    constraints = System(problem.variables, problem.constraints, of_kinks, problem.free, kinks=problem.kinks)
    feasible = _extra_run(constraints, request, pieces=True)
    solutions: Result | None = result if isinstance(result, ControlResult) else None
    if not solutions and problem.has_pieces:
        try:
            solutions = _extra_run(problem, request, pieces=True)
        except InputError:
            # An integer has no finite range. If the objective gave it one, the optimum is drawn alone.
            if result.status != "optimal":
                return None
    if feasible.reason or (solutions and solutions.reason):
        return None
    return draw(problem, result, feasible, solutions)


def _growth_figure(problem: Problem, result: Result, request: Request, notes: NotePrinter) -> Figure:
    # Finding the ranges of integers may be the very search that was stopped.
    if result.reason and isinstance(problem, System) and problem.integers.difference(problem.binaries):
        notes.add("the picture is empty, as the run was stopped")
        return new_figure("Rays at each stage", result)
    system = complementarity_system(problem)
    curves = [_count_rays("with the conditions", system, request)] if system.conditions else []
    curves.append(_count_rays("without conditions", replace(system, conditions=()), request))
    if any(curve.is_cut_short for curve in curves):
        notes.add("the picture shows only the stages that the paper engine reaches in a few seconds")
    return growth_figure(curves, result)


def _count_rays(name: str, system: System, request: Request) -> Curve:
    moments: list[Progress] = []
    _extra_run(
        system,
        request,
        engine="paper",
        order=request.settings.order or "given",
        progress=moments.append,
    )
    rays = {moment.stage: moment.rays or 0 for moment in moments if moment.stage is not None}
    return Curve(name, list(rays.values()), max((moment.stages or 0 for moment in moments), default=0))
