"""Substitutes the multipliers that a result gives with an optimum."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from tonecli.verify.constraints import ConstraintChecks, Entry
from tonecli.verify.objectives import ObjectiveMatrix


def multiplier_faults(
    point: Entry,
    constraints: ConstraintChecks,
    matrix: ObjectiveMatrix,
    strongly_active: dict[str, list[int]],
) -> Iterator[str]:
    """The faults of given multipliers. With none, `strongly_active` gets those that are positive."""
    given = point.part.need("multipliers")
    problem, width = constraints.problem, constraints.width
    signed, unsigned = (given.need(key).numbers() for key in ("inequalities", "equations"))
    if (len(signed), len(unsigned)) != (len(problem.inequalities), len(constraints.equations)):
        yield f"{given.path} does not have one number for each constraint."
        return
    gradient = matrix.gradient(point.row)
    costs = [Fraction(gradient.get(j, 0), matrix.scale * point.row[0]) for j in constraints.columns]
    rows = (*problem.inequalities, *(c for c in problem.constraints if c.is_equation))
    for multiplier, row in zip(signed + unsigned, rows, strict=True):
        for j, coefficient in row.form.coefficients.items() if multiplier else ():
            costs[j] -= multiplier * coefficient
    duals = {k: dual for k, dual in enumerate((*costs, *signed)) if dual}
    for k, dual in duals.items():
        if dual < 0 or point.support >> k & 1 or k in problem.free:
            name = (problem.variables + problem.slacks)[k]
            what = f"the reduced cost of {name}" if k < width else f"that of {name}"
            yield f"{given.path} are wrong: {what} is {'negative' if dual < 0 else 'not zero'}."
            return
    strongly_active[point.name] = list(duals)
