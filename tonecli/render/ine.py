"""`--format ine`: a hull as the H-representation of cdd and lrs."""

from __future__ import annotations

from collections.abc import Iterator

from tonecli.model.json_text import in_chunks
from tonecli.model.points import separated
from tonecli.render.report import Report


def ine_chunks(report: Report) -> Iterator[str]:
    result = report.result
    if result.reason:
        yield f"* INCOMPLETE ({result.reason}): rows may be missing\n"
    yield "H-representation\n"
    if count := len(result.equations):
        yield f"linearity {count} {' '.join(map(str, range(1, count + 1)))}\n"
    count += len(result.inequalities)
    yield f"begin\n{count or 1} {len(result.variables) + 1} {'real' if report.decimal else 'integer'}\n"
    # Neither program reads an empty list.
    if not count:
        yield ("-1" if result.status == "infeasible" else "1") + " 0" * len(result.variables) + "\n"
    for planes in (result.equations, result.inequalities):
        yield from in_chunks(planes.rows.text([*separated(planes.forms, " "), "\n"], decimal=report.decimal))
    yield "end\n"
