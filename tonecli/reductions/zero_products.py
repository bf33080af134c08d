"""What is zero at every solution: the product of a condition's factors, and any multiple of an equation."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from itertools import chain

from tonecli.exact.markowitz import Row, add, pivots
from tonecli.interruptible import Poll
from tonecli.model.cost import Cost
from tonecli.model.forms import Affine
from tonecli.model.problem import System

# The column of a constant.
ONE = -1

Substitutions = list[tuple[int, Row]]


def pairs_of(system: System) -> list[tuple[int, ...]]:
    """The conditions of two factors of which one is in no other condition, as in a Kuhn-Tucker system.

    That leaves out the edges of a conflict graph, which can be far more than the variables.
    """
    uses = Counter(chain(*system.conditions))
    return [pair for pair in system.conditions if len(pair) == 2 and 1 in map(uses.get, pair)]


def equations_of(system: System) -> list[Affine]:
    known_zeros = (system.coordinates[c[0]] for c in system.conditions if len(c) == 1)
    return [*(c.form for c in system.constraints if c.is_equation), *known_zeros]


def substitutions(equations: Iterable[Affine], kept: Collection[int], poll: Poll) -> Substitutions:
    """The equations, each solved for a variable. Those that hold only `kept` ones come last."""
    steps = pivots(map(_row, equations), 0, poll, lambda j: 2 if j == ONE else j in kept)
    return sorted((step for step in steps if step[0] != ONE), key=lambda step: step[0] in kept)


class Quadratic:
    """A sum of a cost and products. Twice its value is a symmetric form in the variables and ONE."""

    def __init__(self, cost: Cost, poll: Poll) -> None:
        self._rows, self._poll = defaultdict[int, Row](dict, enumerate(map(_row, cost.gradient))), poll
        self._rows[ONE] = _row(cost.linear_part._replace(constant=2 * cost.constant))

    def add(self, weight: Fraction, a: Affine, b: Affine) -> None:
        self._add(weight, _row(a), _row(b))

    def substitute(self, steps: Substitutions, stays: Callable[[set[int]], bool] = lambda _: False) -> None:
        """Adds the multiples of equations that take each pivot out of the quadratic terms.

        Its product with a variable `stays` if that says so of the two. Linear terms do, and so stay short.
        """
        for pivot, value in steps:
            row = self._rows.get(pivot, {})
            if cofactor := {j: q for j, q in row.items() if j != ONE and not stays({pivot, j})}:
                if square := cofactor.pop(pivot, 0):
                    add(cofactor, square / 2, {**value, pivot: 1}, 0)
                self._add(Fraction(1), {**value, pivot: Fraction(-1)}, cofactor)

    @property
    def linear_part(self) -> Affine:
        terms, constant = _affine(self._rows[ONE])
        return Affine(terms, constant / 2)

    @property
    def hessian(self) -> dict[int, Row]:
        """Its rows that are not zero."""
        rows = ((i, {j: q for j, q in row.items() if j != ONE}) for i, row in self._rows.items() if i != ONE)
        return {i: row for i, row in rows if row}

    def cost(self, width: int) -> Cost:
        return Cost(tuple(_affine(self._rows[j]) for j in range(width)), self.linear_part.constant)

    def _add(self, weight: Fraction, a: Row, b: Row) -> None:
        for first, second in ((a, b), (b, a)):
            for i, entry in first.items():
                self._poll()
                add(self._rows[i], weight * entry, second, 0)


def _row(form: Affine) -> Row:
    return {j: Fraction(a) for j, a in (*form.coefficients.items(), (ONE, form.constant)) if a}


def _affine(row: Row) -> Affine:
    return Affine({j: row[j] for j in sorted(row) if j != ONE}, row.get(ONE, Fraction(0)))
