"""A result as JSON text, in chunks, so that a long one is never held whole.

The text is put together by hand: the `json` module would want an object for each number, and
refuses integers past Python's cap on digits.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from tonecli.exact.digits import decimal_text, exact_text
from tonecli.exact.linear import Form
from tonecli.model.planes import Planes
from tonecli.model.points import Points, separated

if TYPE_CHECKING:
    from tonecli.model.trace import Failure, Stage, Trace

SCHEMA = 1
# Characters that stay in the cache while they are joined, encoded and written.
_CHUNK = 1 << 15
# A member that is written although it has no value.
NULL = object()
# For each list, the `type` of one of its entries.
TYPES = {
    "vertices": "vertex",
    "rays": "ray",
    "lines": "line",
    "equilibria": "equilibrium",
    "optima": "optimum",
    "kkt_points": "kkt_point",
    "equations": "equation",
    "inequalities": "inequality",
    "regions": "region",
    "stages": "stage",
}


class Document(NamedTuple):
    """The members of a result. One that is None is left out, and a Fraction is an exact number."""

    heading: Mapping[str, object]
    lists: Mapping[str, Sequence[object]]
    trace: Trace | None
    appendix: Mapping[str, object]

    def before(self) -> dict[str, object]:
        return _given({"schema": SCHEMA, **self.heading})

    def entries(self, decimal: bool) -> dict[str, Iterator[str]]:
        """For each list, and for the stages of a trace, the text of its entries."""
        has_slacks = self.heading["slacks"] is not None
        texts = {key: _entries(key, answers, decimal, has_slacks) for key, answers in self.lists.items()}
        if trace := self.trace:
            texts["stages"] = (json_text(_stage(stage, trace), decimal) for stage in trace.stages)
        return texts

    def after(self) -> dict[str, object]:
        return _given({"stage_columns": self.trace and self.trace.cone.columns, **self.appendix})


def json_chunks(document: Document, *, decimal: bool = False) -> Iterator[str]:
    """One object, with a line for each member and for each entry of a list."""
    yield "{" + _members(document.before(), decimal, ",\n ")
    for key, entries in document.entries(decimal).items():
        yield f',\n "{key}": ['
        for number, chunk in enumerate(in_chunks(entries, ",\n  ")):
            yield from (",\n  " if number else "\n  ", chunk)
        yield "]"
    yield ",\n " + _members(document.after(), decimal, ",\n ") + "}\n"


def in_chunks(lines: Iterator[str], separator: str = "") -> Iterator[str]:
    """Lines that are not empty, joined a few at a time, as writing each alone takes longer than making it."""
    count = 1
    while chunk := separator.join(islice(lines, count)):
        yield chunk
        count = min(2 * count, count * _CHUNK // len(chunk) + 1)


def json_text(value: object, decimal: bool) -> str:
    """The value as JSON on one line. A named tuple is an object."""
    if isinstance(value, Fraction):
        return decimal_text(value) if decimal else f'"{exact_text(value)}"'
    if isinstance(value, dict):
        return "{" + _members(value, decimal, ", ") + "}"
    if hasattr(value, "_asdict"):
        return json_text(value._asdict(), decimal)
    if isinstance(value, list | tuple) and value and not isinstance(value[0], int | str):
        return "[" + ", ".join([json_text(entry, decimal) for entry in value]) + "]"
    if type(value) is int:
        return exact_text(value)
    return "null" if value is NULL else json.dumps(value)


def _given(members: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in members.items() if value is not None}


def _members(members: Mapping[str, object], decimal: bool, separator: str) -> str:
    return separator.join(f'"{key}": {json_text(value, decimal)}' for key, value in members.items())


def _entries(key: str, answers: Sequence[Any], decimal: bool, has_slacks: bool) -> Iterator[str]:
    if key == "regions":
        from tonecli.model.regions import json_entries

        return json_entries(answers, decimal)
    if not isinstance(answers, Points | Planes):
        return (json_text(answer, decimal) for answer in answers)

    def vector(forms: Sequence[Form]) -> list[str | Form]:
        quote = '"' if forms and not decimal else ""
        return ["[" + quote, *separated(forms, f"{quote}, {quote}"), quote + "]"]

    if isinstance(answers, Planes):
        return answers.rows.text(vector(answers.forms), decimal=decimal)

    def ending(multipliers: object) -> str:
        return f', "multipliers": {json_text(multipliers, decimal)}}}' if multipliers else "}"

    layout = ['{"x": ', *vector(answers.forms)]
    if has_slacks and key != "optima":
        layout += [', "slack": ', *vector(answers.slack_forms)]
    if not callable(own := answers.multipliers):
        return answers.rows.text([*layout, ending(own)], decimal=decimal)
    starts = answers.rows.text(layout, decimal=decimal)
    return (start + ending(own(row)) for start, row in zip(starts, answers.rows, strict=True))


def _stage(stage: Stage, trace: Trace) -> dict[str, object]:
    names = trace.coordinates
    return {
        "stage": stage.number,
        "constraint": None if stage.row is None else trace.cone.rows[stage.row].name,
        "step": stage.step,
        "born": [{"id": r.number, "parents": r.parents, "x": [*map(Fraction, r.x)]} for r in stage.born],
        "kept": [ray.number for ray in stage.kept],
        "dropped": [{"id": number, **_failure(why, names)} for number, why in sorted(stage.dropped.items())],
        "rejected": [{"parents": p.parents, **_failure(p.failure, names)} for p in stage.pairs if p.failure],
    }


def _failure(failure: Failure, names: tuple[str, ...]) -> dict[str, object]:
    condition = [names[coordinate] for coordinate in failure.conditions[0]] if failure.conditions else None
    return _given({"reason": failure.reason, "condition": condition, "ray": failure.inside})
