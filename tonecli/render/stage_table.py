"""The stage table, in the layout of the paper's Table 4.1."""

from __future__ import annotations

from collections.abc import Iterable

from tonecli.model.trace import Ray, Trace
from tonecli.render.canonical_form import coordinate_names
from tonecli.render.grid import Grid
from tonecli.render.report import Report
from tonecli.render.words import counted

_LABELS = 2


def stage_grid(trace: Trace, report: Report) -> Grid:
    """A row for each ray, under the stage that made it. Slack columns come in the order of the stages."""
    cone, size = trace.cone, len(trace.cone.columns)
    added = [(stage.number, stage.row) for stage in trace.stages if stage.row is not None]
    coordinates = [*range(size), *(size + row for _, row in added)]
    column_of = {coordinate: column for column, coordinate in enumerate(coordinates, _LABELS)}
    ends = {number: (s.number, failure) for s in trace.stages for number, failure in s.dropped.items()}

    text = report.summary.number
    rows: list[list[str]] = []
    underlined = set()
    for stage in trace.stages:
        first = len(rows)
        for ray in stage.born:
            last, failure = ends.get(ray.number, (len(trace.stages), None))
            for condition in failure.conditions if failure else ():
                underlined |= {(len(rows), column_of[coordinate]) for coordinate in condition}
            x = [text(value) if value else "" for value in ray.x]
            slacks = [
                text(ray.slacks[row] * cone.rows[row].scale) if number <= last else "*"
                for number, row in added
            ]
            rows.append(["", _label(ray), *x, *slacks])
        if not stage.born:
            rows.append([""] * (_LABELS + len(coordinates)))
        rows[first][0] = f"C{stage.number}"

    names = coordinate_names(trace, report.display)
    header = ["", "", *(names[coordinate] for coordinate in coordinates)]
    return Grid(header, rows, _LABELS, {_LABELS + size}, ruled=False, underlined=underlined)


def survivors_line(trace: Trace) -> str:
    rays = trace.stages[-1].kept
    noun = "complementary extremal ray" if trace.cone.conditions else "extremal ray"
    return counted(len(rays), noun) + (f": {ray_names(rays)}" if rays else "")


def ray_names(rays: Iterable[Ray]) -> str:
    return ", ".join(f"V{ray.number}" for ray in rays) or "none"


def _label(ray: Ray) -> str:
    return f"V{ray.number}" + ("=V({},{})".format(*ray.parents) if ray.parents else "")
