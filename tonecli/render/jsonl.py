"""`--format jsonl`: one object a line, each answer as soon as it is certain, and last a summary."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from tonecli.model.json_text import TYPES, Document, in_chunks, json_text
from tonecli.model.result import Result, document
from tonecli.render.report import Report


class Stream:
    """Writes answers before the run ends. If it gets any, it must get them all."""

    def __init__(self, decimal: bool) -> None:
        self._decimal = decimal
        self._has_begun = False
        self._counts: Counter[str] = Counter()

    def batch_lines(self, batch: Result) -> Iterator[str]:
        self._has_begun = True
        return in_chunks(self._lines(document(batch)._replace(trace=None)))

    def last_lines(self, result: Result) -> Iterator[str]:
        whole = document(result)
        yield from self._lines(whole._replace(lists={}) if self._has_begun else whole)
        counts = result.counts or {key: self._counts[key] for key in whole.lists}
        summary = {"type": "summary", **whole.before(), "counts": counts, **whole.after()}
        yield json_text(summary, self._decimal) + "\n"

    def _lines(self, part: Document) -> Iterator[str]:
        for key, entries in part.entries(self._decimal).items():
            start = f'{{"type": "{TYPES[key]}", '
            for entry in entries:
                self._counts[key] += 1
                yield f'{start}"row": {entry}}}\n' if entry[0] == "[" else f"{start}{entry[1:]}\n"


def jsonl_chunks(report: Report) -> Iterator[str]:
    return Stream(report.decimal).last_lines(report.result)
