"""Runs the paper engine under a run's limits."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tonecli.exact.bit_sets import bit_set
from tonecli.exact.rows import Rows
from tonecli.methods.enumeration import paper
from tonecli.model.canonical import CanonicalCone
from tonecli.model.trace import Ray, Stage
from tonecli.runtime.context import Context

if TYPE_CHECKING:
    from tonecli.runtime.search import Sink


def run_paper(cone: CanonicalCone, context: Context, sink: Sink) -> tuple[Stage, ...]:
    """Gives the cone's rays to `sink`. Returns every stage if a trace is asked for."""
    settings, poll = context.settings, context.poll
    is_deferred, record = settings.degeneracy == "final", bool(settings.trace)
    conditions = [bit_set(condition) for condition in cone.conditions]

    def is_certain(ray: Ray) -> bool:
        """An extremal ray that meets the rows and conditions to come stays one to the end."""
        poll()
        return all(
            slack == 0 or (slack > 0 and not row.is_equation)
            for slack, row in zip(ray.slacks, cone.rows, strict=True)
        ) and not any(ray.support & bits == bits for bits in conditions)

    recorded = []
    order = settings.order or ("given" if record else "auto")
    for stage in paper.stages(cone, order=order, defer_degeneracy=is_deferred, record=record, poll=poll):
        if record:
            recorded.append(stage)
        is_last = stage.number == len(cone.rows)
        certain = stage.kept if is_last else () if is_deferred else filter(is_certain, stage.born)
        answers = sink(Rows(ray.x for ray in certain))
        context.report("paper", answers, stage=stage.number, stages=len(cone.rows), rays=len(stage.kept))
    return tuple(recorded)
