"""`--plot`: chooses the picture, and makes the extra runs that it needs."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from tonecli import api
from tonecli.cli.messages import NotePrinter
from tonecli.cli.options import Request
from tonecli.cli.output import check_writable, open_output
from tonecli.model.builder import classified
from tonecli.model.errors import UsageError
from tonecli.model.problem import Cone, Hull, Problem, System
from tonecli.model.result import ControlResult, Result
from tonecli.model.settings import Progress
from tonecli.plan import complementarity_system

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from tonecli.render.plot.growth import Curve

# A picture may need a few more runs, and should not take much longer than a person waits.
_SECONDS_FOR_A_RUN = 4.0
# Drawing a cone in space takes each ray against each constraint.
_MOST_CONSTRAINTS_IN_SPACE = 300


def check_picture(path: str) -> None:
    """Fail before the run if the picture could not be saved after it."""
    if _format_of(path) not in ("svg", "png"):
        raise UsageError(f"cannot tell the format of the picture {path}", "end its name in .svg or .png")
    check_writable(path)
    try:
        import_module("matplotlib")
    except ImportError:
        hint = "install tonecli with its extra, as in pip install '.[plot]', or pip install matplotlib"
        raise UsageError("--plot needs Matplotlib", hint) from None


def save_picture(path: str, problem: Problem, result: Result, request: Request, notes: NotePrinter) -> None:
    from tonecli.render.plot.canvas import file_bytes

    figure = _set_figure(problem, result, request) if isinstance(problem, System) else None
    if isinstance(problem, Hull):
        from tonecli.cli.hull_picture import hull_figure

        figure = hull_figure(problem, result, partial(_extra_run, request=request), notes)
    figure = figure or _growth_figure(problem, result, request, notes)
    with warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes, which says it well enough.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        picture = file_bytes(figure, _format_of(path))
    with open_output(path) as out:
        out.write_bytes([picture])


def _format_of(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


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
    size = len(problem.variables)
    if size == 2:
        from tonecli.render.plot.plane import plane_figure

        draw: Callable[[System, Result, Result, Result | None], Figure] = plane_figure
    elif size == 3 and isinstance(problem, Cone) and len(problem.constraints) <= _MOST_CONSTRAINTS_IN_SPACE:
        from tonecli.render.plot.space import space_figure

        draw = space_figure
    else:
        return None
    feasible = _extra_run(
        classified(System(problem.variables, problem.constraints, (), problem.free)), request, pieces=True
    )
    solutions: Result | None = result if isinstance(result, ControlResult) else None
    if not solutions and problem.has_pieces:
        solutions = _extra_run(problem, request, pieces=True)
    if feasible.reason or (solutions and solutions.reason):
        return None
    return draw(problem, result, feasible, solutions)


def _growth_figure(problem: Problem, result: Result, request: Request, notes: NotePrinter) -> Figure:
    from tonecli.render.plot.growth import growth_figure

    system = complementarity_system(problem)
    curves = [_count_rays("with the conditions", system, request)] if system.conditions else []
    curves.append(_count_rays("without conditions", replace(system, conditions=()), request))
    if any(curve.is_cut_short for curve in curves):
        notes.add("the picture shows only the stages that the paper engine reaches in a few seconds")
    return growth_figure(curves, result)


def _count_rays(name: str, system: System, request: Request) -> Curve:
    from tonecli.render.plot.growth import Curve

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
