"""`--format ext`: the V-representation of cdd and lrs."""

from __future__ import annotations

from collections.abc import Iterator

from tonecli.model.json_text import in_chunks
from tonecli.model.points import separated
from tonecli.render.report import Report


def ext_chunks(report: Report) -> Iterator[str]:
    result = report.result
    # cdd looks for its keywords inside comments too, so these hold none, and no name of the user's.
    if result.status == "incomplete":
        yield f"* INCOMPLETE ({result.reason}): rows may be missing\n"
    if result.status == "solved" and not result.all:
        yield "* only one answer was asked for: rows may be missing\n"
    if result.status == "infeasible":
        yield "* infeasible: the set is empty\n"
    if result.convex is False:
        yield "* not convex: some mixtures of these rows are no solutions\n"
    yield "V-representation\n"

    parts = (("1", result.vertices), ("0", result.rays), ("0", result.lines))
    count = sum(len(points) for _, points in parts)
    if result.lines:
        numbers = range(count - len(result.lines) + 1, count + 1)
        yield f"linearity {len(numbers)} {' '.join(map(str, numbers))}\n"
    # Neither program reads an empty list.
    only_origin = result.status == "solved" and not count
    number_type = "real" if report.decimal else "rational"
    yield f"begin\n{count + only_origin} {len(result.variables) + 1} {number_type}\n"
    if only_origin:
        yield "1" + " 0" * len(result.variables) + "\n"
    for lead, points in parts:
        yield from in_chunks(
            points.rows.text([lead, " ", *separated(points.forms, " "), "\n"], decimal=report.decimal)
        )
    yield "end\n"
