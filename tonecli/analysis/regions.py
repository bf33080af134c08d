"""The result for a multiparametric problem."""

from __future__ import annotations

from dataclasses import replace

from tonecli.model.outcome import Outcome
from tonecli.model.problem import Multiparametric
from tonecli.model.result import RegionsResult, blank, stopped
from tonecli.runtime.context import Context

RESULT = RegionsResult


def listed(problem: Multiparametric, found: Outcome) -> RegionsResult:
    return replace(blank(RegionsResult, problem), regions=found.regions)


def result(problem: Multiparametric, found: Outcome, context: Context) -> RegionsResult:
    answer = listed(problem, found)
    if not found.is_infeasible:
        return stopped(replace(answer, status="solved"), found.reason)
    from tonecli.analysis.infeasibility import diagnosis

    is_feasible, conflict = diagnosis(problem.source, context)
    return replace(answer, status="infeasible", linear_feasible=is_feasible, conflict=conflict)
