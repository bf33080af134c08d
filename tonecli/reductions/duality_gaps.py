"""A follower's conditions give way to one equation, where the leader reaches it only through binaries.

No product of a condition's factors is negative. So a sum of them with positive weights, such as a duality
gap, is zero exactly where all those conditions hold. In interdiction and network design its only quadratic
terms are a binary times a linear form, and each of those is a new variable that is either zero or the form.
The search then branches on the binaries, and each of their choices is one linear program.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from math import comb
from operator import itemgetter
from typing import NamedTuple, cast

from tonecli.exact.markowitz import Row, add
from tonecli.interruptible import Poll
from tonecli.model.cost import Cost
from tonecli.model.forms import Affine
from tonecli.model.problem import Constraint, Program
from tonecli.reductions.plain import declared_part, extended
from tonecli.reductions.product_weights import product_weights
from tonecli.reductions.reduction import Reduction, Step
from tonecli.reductions.zero_products import Quadratic, equations_of, pairs_of, substitutions


class _Value(NamedTuple):
    """One of the two values of a binary, and the coordinate that is zero at it."""

    value: Fraction
    coordinate: int


_Binaries = Mapping[int, tuple[_Value, _Value]]


def with_duality_gaps(program: Program, poll: Poll) -> Reduction[Program]:
    """With an equation for each independent set of such conditions, if the binaries have few choices."""
    forms, binaries, width = program.coordinates, _binaries(program), len(program.variables)
    # A condition that a binary switches is no follower's.
    pairs = [c for c in pairs_of(program) if all(forms[k].coefficients.keys() - binaries.keys() for k in c)]
    if not (binaries and pairs):
        return Reduction(program)
    equations = equations_of(program)
    products = [(forms[a].coefficients, forms[b].coefficients) for a, b in pairs]
    rows = [*(form.coefficients for form in equations), *({z: Fraction(1)} for z in binaries)]
    found = product_weights([{}] * width, products, rows, (), poll) or ()
    if not (sums := [weights for weights in found if len(weights) > 1 and min(weights.values()) > 0]):
        return Reduction(program)
    steps, gaps = substitutions(equations, binaries, poll), _Gaps(program, binaries)
    for weights in sums:
        gap = Quadratic(Cost(()), poll)
        for k, weight in weights.items():
            gap.add(weight, *(forms[factor] for factor in pairs[k]))
        gap.substitute(steps, lambda term: not binaries.keys().isdisjoint(term))
        gaps.offer(gap, [pairs[k] for k in weights])
    return gaps.reduction()


def _binaries(program: Program) -> _Binaries:
    """The variables whose two bounds are the factors of a condition, each with its lower value first."""
    found = {}
    for condition in program.conditions:
        factors = [(program.coordinates[k], k) for k in condition]
        if len(factors) == 2 and len(factors[0][0].coefficients) == 1:
            [z] = factors[0][0].coefficients
            if factors[1][0].coefficients.keys() == {z}:
                low, high = sorted(_Value(-Fraction(c) / terms[z], k) for (terms, c), k in factors)
                if low.value < high.value:
                    found[z] = low, high
    return found


def _choices(program: Program, binaries: _Binaries, held: set[int]) -> int:
    """An upper bound on the number of ways to set the `held` binaries, given the budgets on binaries."""
    budgets = []
    for form, _, is_equation, _ in program.constraints:
        if form.coefficients.keys() <= binaries.keys() and (own := form.coefficients.keys() & held):
            for terms, constant in (form, form.times(-1)) if is_equation else (form,):
                ends = {z: sorted(a * end.value for end in binaries[z]) for z, a in terms.items()}
                room = constant + sum(most for _, most in ends.values())
                spent = accumulate(sorted(ends[z][1] - ends[z][0] for z in own))
                ways = sum(comb(len(own), k) for k in range(1 + sum(total <= room for total in spent)))
                budgets.append((Fraction(ways, 2 ** len(own)), own))
    choices, left = Fraction(2 ** len(held)), set(held)
    for share, own in sorted(budgets, key=itemgetter(0)):
        if own <= left:
            choices, left = choices * share, left - own
    return int(choices)


class _Gaps:
    """The program as it gains equations and auxiliary variables, and loses conditions."""

    def __init__(self, program: Program, binaries: _Binaries) -> None:
        self._program, self._binaries = program, binaries
        self._equations: list[Affine] = []
        self._implied: set[tuple[int, ...]] = set()
        self._held: set[int] = set()
        # For each new variable, the coordinate that is zero where it is not.
        self._partners: list[int] = []

    def offer(self, gap: Quadratic, conditions: list[tuple[int, ...]]) -> None:
        hessian, binaries = gap.hessian, self._binaries
        if any(row.keys() - binaries.keys() for i, row in hessian.items() if i not in binaries):
            return
        held = sorted(hessian.keys() & binaries.keys())
        self._held.update(held)
        terms, constant = gap.linear_part
        row = dict(terms)
        for z in held:
            cofactor = {j: q / 2 if j in binaries else q for j, q in sorted(hessian[z].items())}
            add(row, 1, self._product(z, cofactor), 0)
        self._equations.append(Affine(row, constant))
        self._implied.update(conditions)

    def _product(self, z: int, form: Row) -> Row:
        """A linear form that is z times this one: that is split into a share for each value of z.

        Terms of one sign are split together, so that the relaxation knows each share to be at most their sum.
        """
        parts, product = defaultdict[tuple[int, ...], Row](dict), Row()
        for j, a in form.items():
            lower = self._program.columns[j].lower
            parts[(1 if a > 0 else -1,) if lower and lower.value >= 0 else (1, -1)][j] = a
        for signs, part in parts.items():
            low, high = self._binaries[z]
            add(product, low.value, part, 0)
            for sign in signs:
                at_high = len(self._program.variables) + len(self._partners)
                self._partners += high.coordinate, low.coordinate
                part[at_high] = part[at_high + 1] = Fraction(-sign)
                product[at_high] = sign * (high.value - low.value)
            self._equations.append(Affine(part))
        return product

    def reduction(self) -> Reduction[Program]:
        program, count = self._program, len(self._partners)
        # The search may have to try every choice, whereas the conditions are pruned by their relaxations. On
        # interdiction, knapsack and random models, the two took about as long where these counts were equal.
        if _choices(program, self._binaries, self._held) > comb(len(self._implied), 2):
            return Reduction(program)
        kept = tuple(condition for condition in program.conditions if condition not in self._implied)
        system, moved = extended(replace(program, conditions=kept), "w", count, "", ())
        shares = (tuple(sorted((w, moved[k]))) for w, k in enumerate(self._partners, len(program.variables)))
        rows = (Constraint(form, "duality gap", is_equation=True) for form in self._equations if any(form))
        reduced = replace(
            cast("Program", system),
            constraints=(*system.constraints, *rows),
            conditions=(*system.conditions, *shares),
            auxiliaries=program.auxiliaries + count,
        )
        return Reduction(reduced, Step("duality gaps", declared_part(reduced)))
