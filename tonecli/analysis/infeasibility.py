"""Why a problem has no solution."""

from __future__ import annotations

from contextlib import suppress

from tonecli.analysis.conflicts import irreducible_subset
from tonecli.analysis.rounding import CHANGE, note_if_nearly_feasible
from tonecli.linear import Infeasible, Region
from tonecli.linear.farkas import Inequalities
from tonecli.model.conflict import Conflict, constraint_names
from tonecli.model.errors import Stopped
from tonecli.model.forms import Affine, Numbers
from tonecli.model.problem import Polyhedron, System
from tonecli.runtime.context import Context


def diagnosis(
    problem: System, context: Context, certificate: Numbers = ()
) -> tuple[bool | None, Conflict | None]:
    """Whether the linear constraints of an infeasible problem are feasible alone, and if not, a conflict.

    What a stop leaves open is None. A constraint with a kink is not linear, and a binary is between 0 and 1.
    """
    width, stated = len(problem.stated_variables), len(problem.stated_constraints)
    rows = [k for k, c in enumerate(problem.constraints) if not (problem.kinks and problem.holds_kink(c))]
    free = problem.free.intersection(range(width))
    linear = Polyhedron(problem.stated_variables, tuple(problem.constraints[k] for k in rows), free=free)
    is_feasible = conflict = None
    with suppress(Stopped, MemoryError):
        small = Inequalities.of(linear)
        if problem.has_pieces and small:
            if not (certificate := small.certificate() or ()):
                return True, None
        elif problem.has_pieces:
            found = Region(linear, context.poll).minimize(Affine({}), extreme=False)
            if not isinstance(found, Infeasible):
                return True, None
            certificate = found.weights
        is_feasible = False
        members, signs = irreducible_subset(
            linear, certificate, context.poll, bool(problem.has_pieces and small)
        )
        names, chosen = constraint_names(problem), [rows[i] for i in members]
        signs += (problem.binaries[k - stated] for k in chosen if k >= stated)
        conflict = Conflict(
            tuple(names[k] for k in chosen if k < stated), tuple(problem.variables[j] for j in sorted(signs))
        )
        if not (small and small.stay_infeasible(CHANGE.denominator)):
            note_if_nearly_feasible(linear, context)
    return is_feasible, conflict
