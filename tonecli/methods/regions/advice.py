"""Tells the user of a slow search for pieces when critical regions would answer it."""

from __future__ import annotations

from contextlib import suppress
from itertools import chain

from tonecli.methods.regions.start import monotone_form
from tonecli.model.errors import UsageError
from tonecli.model.multiparametric import multiparametric
from tonecli.model.problem import System
from tonecli.reductions.parametric_lcp import parametric_lcp
from tonecli.runtime.context import Context, Notes


def note_if_regions_answer(problem: System, context: Context) -> None:
    with suppress(UsageError):
        chosen = None if problem.followers else _likely_parameters(problem)
        posed = multiparametric(problem, chosen)
        if not posed.parameters:
            return
        _, compiled = monotone_form(parametric_lcp(posed).problem, context._replace(notes=Notes()))
        if not compiled.has_unpaired:
            names = ",".join(problem.variables[j] for j in posed.parameters)
            option = "--regions" if chosen is None else f"--regions --parameters {names}"
            context.notes.add(f"{option} gives a solution as formulas in the parameters, and is far quicker")


def _likely_parameters(system: System) -> list[int]:
    """As many variables as nothing determines: in no condition, and rather in no equation, or with bounds."""
    width, equations = len(system.variables), [c.form for c in system.constraints if c.is_equation]
    factors = set(chain(*system.conditions, *(box[:2] for box in system.box_conditions)))
    defined = set(chain(*(form.coefficients for form in equations)))
    unpaired = [
        j
        for j, variable in enumerate(system.columns[: len(system.stated_variables)])
        if j not in factors and factors.isdisjoint(bound.coordinate for bound in variable.bounds)
    ]
    unpaired.sort(key=lambda j: (j in defined, -len(system.columns[j].bounds)))
    return unpaired[: max(width - len(equations) - len(system.conditions) - len(system.box_conditions), 0)]
