"""Substitutes the multipliers that a result gives with an optimum."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from tonecli.verify.constraints import Constraints, Entry
from tonecli.verify.objectives import Loss


def multiplier_faults(
    point: Entry, constraints: Constraints, loss: Loss, priced: dict[str, list[int]]
) -> Iterator[str]:
    """If they are right, `priced` gets the coordinates that have a positive multiplier or reduced cost."""
    given = point.part.need("multipliers")
    problem, width = constraints.problem, constraints.width
    signed, unsigned = (given.need(key).numbers() for key in ("inequalities", "equations"))
    if (len(signed), len(unsigned)) != (len(problem.inequalities), len(constraints.equations)):
        yield f"{given.path} does not have one number for each constraint."
        return
    gradient = loss.gradient(point.row)
    costs = [Fraction(gradient.get(j, 0), loss.scale * point.row[0]) for j in constraints.columns]
    rows = (*problem.inequalities, *(c for c in problem.constraints if c.is_equation))
    for multiplier, row in zip(signed + unsigned, rows, strict=True):
        for j, coefficient in row.form.coefficients.items() if multiplier else ():
            costs[j] -= multiplier * coefficient
    prices = {k: price for k, price in enumerate((*costs, *signed)) if price}
    for k, price in prices.items():
        if price < 0 or point.support >> k & 1 or k in problem.free:
            name = (problem.variables + problem.slacks)[k]
            what = f"the reduced cost of {name}" if k < width else f"that of {name}"
            yield f"{given.path} are wrong: {what} is {'negative' if price < 0 else 'not zero'}."
            return
    priced[point.name] = list(prices)
