"""One face of a system with conditions, in the variables that can move on it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from tonecli.exact.components import connected_components
from tonecli.exact.linear import Form, Vector, fractions
from tonecli.model.forms import Affine
from tonecli.model.problem import Constraint, Polyhedron, System
from tonecli.reductions.reduction import Reduction, Step


def on_face(
    system: System, zeros: Collection[int], moving: Sequence[int], point: Vector
) -> Reduction[System]:
    """Restricts a system to a face, in the `moving` variables.

    The other variables keep their values at `point`, which must meet the constraints on those alone.
    All variables are free and their signs are constraints, so that equations remove variables at once.
    """
    column, x, held = {j: k for k, j in enumerate(moving)}, fractions(point), set(zeros)
    fixed = [0 if j in column else value for j, value in enumerate(x)]
    names = (*system.variables, *system.slacks)
    equations = [c for c in system.constraints if c.is_equation]
    inequalities: dict[int, Constraint] = {}
    for k, form in enumerate(system.coordinates):
        if k in held:
            equations.append(Constraint(form, f"{names[k]} = 0", is_equation=True))
        elif k not in system.free:
            inequalities[k] = Constraint(form, names[k])
    inequalities = {k: c for k, c in inequalities.items() if column.keys() & c.form.coefficients.keys()}
    equations = [c for c in equations if column.keys() & c.form.coefficients.keys()]
    constraints = tuple(
        c._replace(form=Affine(c.form.restricted(column).coefficients, c.form.value(fixed)))
        for c in (*inequalities.values(), *equations)
    )
    # A factor that cannot move and is not held is positive.
    slack = {k: len(moving) + i for i, k in enumerate(inequalities)}
    unmet = (condition for condition in system.conditions if held.isdisjoint(condition))
    conditions = tuple(tuple(slack[k] for k in condition if k in slack) for condition in unmet)
    face = Polyhedron(tuple(names[j] for j in moving), constraints, conditions, frozenset(range(len(moving))))
    back = [
        Form(((1 + column[j], point[0]) if j in column else (0, point[1 + j]),))
        for j in range(-1, len(system.variables))
    ]
    return Reduction(face, Step("face", lambda rows: rows.mapped(back)))


def linked(system: System, seeds: Iterable[int], among: Collection[int]) -> list[int]:
    """The variables of `among` that constraints join to the seeds, directly or through one another."""
    nodes, seeds = set(among), set(seeds)
    groups = connected_components(
        nodes, (nodes.intersection(c.form.coefficients) for c in system.constraints)
    )
    return sorted(j for group in groups if not seeds.isdisjoint(group) for j in group)
