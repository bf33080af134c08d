"""Why a problem has no solution."""

from __future__ import annotations

from tonecli.analysis.rounding import note_if_nearly_feasible
from tonecli.linear import Region
from tonecli.model.errors import Stopped
from tonecli.model.problem import System
from tonecli.runtime.context import Context


def is_linearly_feasible(problem: System, context: Context) -> bool | None:
    """Whether the constraints of an infeasible problem are feasible alone. None if the run is stopped."""
    try:
        if problem.has_pieces and Region(problem, context.poll).point():
            return True
    except Stopped:
        return None
    note_if_nearly_feasible(problem, context)
    return False
