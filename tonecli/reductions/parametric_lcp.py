"""A multiparametric problem as a mixed LCP with parameters: pairs of factors, equations, and other rows."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from tonecli.model.forms import affine
from tonecli.model.multiparametric import refusal
from tonecli.model.problem import Constraint, Multiparametric, System
from tonecli.reductions.kuhn_tucker import optimal_replies
from tonecli.reductions.lcp_form import implied_equations, unpaired
from tonecli.reductions.plain import split_boxes
from tonecli.reductions.reduction import Reduction, Step


class ParametricLcp(NamedTuple):
    """The coordinates are the `width` variables and then the `rows`, equations among them.

    A parameter's sign is a row. The `others` are the nonnegative coordinates that are in no pair.
    """

    width: int
    parameters: tuple[int, ...]
    rows: tuple[Constraint, ...]
    pairs: tuple[tuple[int, int], ...]
    others: tuple[int, ...]
    # The names of the variables that a result has. They are the first ones.
    stated: tuple[str, ...]
    # Whether it is the Kuhn-Tucker system of one convex program, which is always monotone.
    is_convex_program: bool


def parametric_lcp(problem: Multiparametric) -> Reduction[ParametricLcp]:
    """The laws of its regions leave out the auxiliary variables, so no step has anything to take back."""
    source = problem.source
    plain: Reduction[System] = Reduction(replace(source, kinks=()))
    if source.box_conditions:
        plain = plain.then(split_boxes)
    if source.followers:
        plain = plain.then(optimal_replies)
    system, width = plain.problem, len(plain.problem.variables)
    pairs, zeros = _pairs_and_zeros(system)
    paired = {factor for pair in pairs for factor in pair}

    signed = [j for j in problem.parameters if j in paired or j not in system.free]
    signs = [Constraint(affine([(j, 1)]), system.variables[j]) for j in signed]
    equations = [c for c in system.constraints if c.is_equation]
    equations += (Constraint(system.coordinates[k], "", is_equation=True) for k in zeros)
    equations += implied_equations(system, paired)
    place = {j: k for k, j in enumerate(signed, width + len(system.inequalities))}
    lcp = ParametricLcp(
        width,
        problem.parameters,
        (*system.inequalities, *signs, *equations),
        tuple((place.get(a, a), place.get(b, b)) for a, b in pairs),
        tuple(place.get(k, k) for k in unpaired(system, paired)),
        problem.variables,
        is_convex_program=len(source.followers) == 1,
    )
    return Reduction(lcp, *map(Step, plain.names), Step("parametric LCP"))


def _pairs_and_zeros(system: System) -> tuple[list[tuple[int, int]], list[int]]:
    """The conditions with two factors, and the factors that are alone in theirs."""
    names = system.variables + system.slacks
    zeros = sorted({condition[0] for condition in system.conditions if len(condition) == 1})
    pairs, seen = [], set[int]()
    for condition in dict.fromkeys(filter(set(zeros).isdisjoint, system.conditions)):
        if len(condition) > 2:
            product = "*".join(names[k] for k in condition)
            raise refusal(f"a condition, max or min has more than two parts: {product} = 0")
        for k in condition:
            if k in seen:
                raise refusal(f"{names[k]} is in two conditions")
            if k in system.free and not ((bound := system.columns[k].lower) and bound.value >= 0):
                raise refusal(f"{names[k]} is in a condition, and may be negative")
        seen.update(condition)
        pairs.append((condition[0], condition[1]))
    return pairs, zeros
