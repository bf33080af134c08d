"""Every step of the paper engine, in words and numbers."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from tonecli.exact.digits import integer_text
from tonecli.model.trace import Failure, Pair, Ray, Stage, Trace
from tonecli.render.canonical_form import coordinate_names, product_text, row_text
from tonecli.render.report import Report
from tonecli.render.stage_table import ray_names
from tonecli.render.words import counted, joined

_STEP_FOR_INEQUALITY = {
    "2.1": "no slack is negative, so the constraint does not bind",
    "2.2": "every slack is negative, so only the origin is left",
    "2.3": "no slack is positive, so only the rays with slack zero stay",
}
_STEP_FOR_EQUATION = {
    "2.1": "every ray meets the equation already",
    "2.2": "all rays lie on one side of the equation, so only the origin is left",
    "2.3": "the rays off the equation lie on one side of it, so only those on it stay",
}


def trace_lines(trace: Trace, report: Report) -> Iterator[str]:
    narrator = _Narrator(trace, report)
    yield from narrator.initialization(trace.stages[0])
    for before, stage in pairwise(trace.stages):
        yield ""
        yield from narrator.addition(before, stage)


class _Narrator:
    def __init__(self, trace: Trace, report: Report) -> None:
        self.cone = trace.cone
        self.size = len(trace.cone.columns)
        self.names = coordinate_names(trace, report.display)
        self.number = report.summary.number
        self.times = report.display.sign("·", "*")

    def initialization(self, stage: Stage) -> Iterator[str]:
        yield f"C0: {', '.join(self.names[: self.size]) or 'x'} >= 0"
        yield f"  Step 1: the unit vectors: {ray_names(stage.born)}"
        yield from self.removals(stage)

    def addition(self, before: Stage, stage: Stage) -> Iterator[str]:
        assert stage.row is not None
        row = self.cone.rows[stage.row]
        constraint = row_text(row, self.names[self.size + stage.row], self.names[: self.size])
        yield f"C{stage.number}: add {constraint}"
        slacks = {ray.number: ray.slacks[stage.row] * row.scale for ray in before.kept}
        for word, sign in (("positive", 1), ("zero", 0), ("negative", -1)):
            rays = [
                f"V{number} ({self.number(slack)})" if slack else f"V{number}"
                for number, slack in slacks.items()
                if (slack > 0) - (slack < 0) == sign
            ]
            yield f"  {word + ':':<9} {', '.join(rays) or 'none'}"

        if stage.step != "2.4":
            meanings = _STEP_FOR_EQUATION if row.is_equation else _STEP_FOR_INEQUALITY
            yield f"  Step {stage.step}: {meanings[stage.step]}"
        else:
            yield "  Step 2.4: both signs occur, so each opposite pair takes the Common Zero Test"
            children = {ray.parents: ray for ray in stage.born}
            for pair in stage.pairs:
                yield "    " + self.pair(pair, max(0, stage.zeros_needed), children.get(pair.parents))
        outside = [f"V{n}" for n, failure in sorted(stage.dropped.items()) if failure.reason == "constraint"]
        if outside:
            cause = "missing the equation" if row.is_equation else "a negative slack"
            yield f"  removed for {cause}: {', '.join(outside)}"
        yield from self.removals(stage)

    def pair(self, pair: Pair, needed: int, child: Ray | None) -> str:
        start = (
            "V{}, V{}: ".format(*pair.parents)
            + f"{counted(pair.common_zeros, 'common zero')}, {needed} needed"
        )
        if child:
            return f"{start}; {self.arithmetic(child)}"
        assert pair.failure
        if pair.failure.reason == "common zeros":
            return f"{start}; fails"
        return f"{start}; fails the {self.test(pair.failure)}"

    def arithmetic(self, ray: Ray) -> str:
        total = " + ".join(
            f"V{parent}" if weight == 1 else f"{integer_text(weight)}{self.times}V{parent}"
            for weight, parent in zip(ray.weights, ray.parents, strict=True)
        )
        if ray.divisor != 1:
            total = f"({total})/{integer_text(ray.divisor)}"
        return f"V{ray.number} = {total} = ({', '.join(map(self.number, ray.x))})"

    def removals(self, stage: Stage) -> Iterator[str]:
        for step, reason in (("2.5", "sub-complementarity"), ("2.6", "degeneracy")):
            for number, failure in sorted(stage.dropped.items()):
                if failure.reason == reason:
                    yield f"  Step {step}: V{number} is removed by the {self.test(failure)}"
        yield f"  kept: {ray_names(stage.kept)}"

    def test(self, failure: Failure) -> str:
        if failure.reason == "degeneracy":
            return f"Degeneracy Test: V{failure.inside} is zero wherever it is"
        products = [f"{product_text(condition, self.names)} = 0" for condition in failure.conditions]
        return f"Sub-Complementarity Test: it breaks {joined(products)}"
