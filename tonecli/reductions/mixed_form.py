"""A system as a sparse mixed LCP: each factor's partner is a row, and each free unknown has an equation.

What the system says beyond that is left out, so the LCP may have more solutions than the system.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from fractions import Fraction
from math import gcd

from tonecli.analysis.monotone import SparseLcp
from tonecli.exact.linear import Form, dense, echelon, numerators
from tonecli.exact.rows import Rows
from tonecli.interruptible import Poll, polled
from tonecli.model.problem import System
from tonecli.reductions.lcp_form import lcp_form, pairs_and_equations
from tonecli.reductions.reduction import Reduction, Step
from tonecli.reductions.tableau import CONSTANT, SparseTableau

# The dense form writes each entry of its square about so many times, and leaves the elimination to FLINT.
# Sparse pivots give way to it when they have written as much.
_DENSE_PASSES = 8


class _FilledIn(Exception):
    """The tableau has become dense."""


def mixed_forms(problem: System, poll: Poll) -> Iterator[Reduction[SparseLcp]]:
    """The LCP with its equations kept, so that nothing fills in; then without definitions; then with none.

    A later one may be monotone where the first is not, as only the subspace of the equations counts there.
    """
    if not (found := pairs_and_equations(problem)):
        return
    pivoting = _Pivoting(*found, poll)
    try:
        pivoting.split_pairs()
        if matched := pivoting.match_equations():
            yield pivoting.read(matched)
            if (rest := pivoting.substitute_definitions(matched)) and len(rest) < len(matched):
                yield pivoting.read(rest)
        if pivoting.substitute_all():
            yield pivoting.read({})
    except _FilledIn:
        if form := lcp_form(problem, poll):
            yield Reduction(SparseLcp.of(form.problem, poll), *form.steps)


class _Pivoting:
    """Pivots until one factor of each pair is a column and the other a row. Keys are coordinates."""

    def __init__(self, problem: System, partner: dict[int, int], poll: Poll) -> None:
        self._width = width = len(problem.variables)
        self._partner, self._poll = partner, poll
        self._lines, self._pinned = _lines(problem, poll)
        self._tableau = tableau = SparseTableau(poll)
        for k, constraint in enumerate(problem.inequalities, width):
            if k in partner:
                tableau.add(k, constraint.form)
        equations = (c.form for c in problem.constraints if c.is_equation)
        for k, form in enumerate(equations, width + len(problem.inequalities)):
            tableau.add(k, form)
            tableau.equations.add(k)
        for row in tableau.rows.values() if self._pinned else ():
            for j in self._pinned.intersection(row):
                del row[j]
        self._columns = set(range(width)) - self._pinned

    def split_pairs(self) -> None:
        """Pivots in the pairs that are two rows, such as a shifted bound's, and in those of two columns."""
        rows = self._tableau.rows
        for k in sorted(filter(self._is_spare_row, self._partner), key=lambda k: (len(rows[k]), k)):
            if self._is_spare_row(k) and (columns := list(filter(self._is_spare_column, rows[k]))):
                self._pivot(k, min(columns, key=self._height))
        self._substitute(self._partner, self._is_spare_row)

    def match_equations(self) -> dict[int, int] | None:
        """An equation for each unpaired column, after those that mirror none have been substituted."""
        matched = self._mirrored()
        taken = set(matched.values())
        if self._substitute(
            self._columns - matched.keys(), lambda k: self._is_spare_row(k) and k not in taken
        ):
            matched = self._mirrored()
        return matched if matched.keys() == set(filter(self._is_spare_column, self._columns)) else None

    def substitute_definitions(self, matched: dict[int, int]) -> dict[int, int]:
        """Substitutes the columns that their own equations hold, and returns the other matches."""
        rest, rows, count = dict(matched), self._tableau.rows, 0
        while count != len(rest):
            count = len(rest)
            for column in sorted(rest, key=self._height):
                if column in rows[rest[column]]:
                    self._pivot(rest.pop(column), column)
        return rest

    def substitute_all(self) -> bool:
        """Whether pivots reach a standard LCP."""
        while spare := set(filter(self._is_spare_column, self._columns)):
            if not (self._substitute(spare, self._is_spare_row) or self._double_pivots(spare)):
                return False
        return True

    def read(self, matched: dict[int, int]) -> Reduction[SparseLcp]:
        tableau, columns = self._tableau, [*sorted(self._columns - matched.keys()), *matched]
        place = {column: j for j, column in enumerate([*columns, CONSTANT])}
        rows, scales = [], []
        for column in polled(columns, self._poll):
            key = matched[column] if column in matched else self._partner[column]
            common = gcd(*tableau.rows[key].values()) or 1
            rows.append({place[j]: a // common for j, a in tableau.rows[key].items()})
            scales.append(Fraction(common, tableau.denominators[key]))

        def lifted(j: int) -> Form:
            if j in tableau.rows:
                return Form(tuple((place[k], a) for k, a in tableau.rows[j].items()), tableau.denominators[j])
            return Form(() if j in self._pinned else ((place[j], 1),))

        lift = numerators([lifted(j) for j in (CONSTANT, *range(self._width))])
        lcp = SparseLcp(rows, scales, len(columns) - len(matched), self._lines)
        return Reduction(lcp, Step("LCP form", lambda rays: rays.mapped(lift)))

    def _is_spare_row(self, key: int) -> bool:
        """Whether it is an equation, or a factor whose partner is a row too."""
        rows = self._tableau.rows
        return key in self._tableau.equations or (key in rows and self._partner.get(key) in rows)

    def _is_spare_column(self, key: int) -> bool:
        """Whether it is in no pair, or its partner is a column too."""
        return key in self._columns and self._partner.get(key, key) in self._columns

    def _height(self, column: int) -> tuple[int, int]:
        return len(self._tableau.holders[column]), -column

    def _length(self, key: int) -> tuple[int, int]:
        return len(self._tableau.rows[key]), key

    def _pivot(self, key: int, column: int) -> None:
        if self._tableau.work > _DENSE_PASSES * self._width**2:
            raise _FilledIn
        self._columns.remove(column)
        if key not in self._tableau.equations:
            self._columns.add(key)
        self._tableau.pivot(key, column)

    def _substitute(self, columns: Iterable[int], may_go: Callable[[int], bool]) -> bool:
        """Solves for each spare one of these columns the shortest row that may go. False if there is none."""
        has_pivoted = False
        for column in sorted(filter(self._is_spare_column, columns), key=self._height):
            if self._is_spare_column(column) and (
                keys := list(filter(may_go, self._tableau.holders[column]))
            ):
                self._pivot(min(keys, key=self._length), column)
                has_pivoted = True
        return has_pivoted

    def _double_pivots(self, spare: Collection[int]) -> bool:
        """Trades a column that no equation holds, such as a multiplier, through a pair that links them."""
        tableau, has_pivoted = self._tableau, False
        for column in sorted(spare, key=self._height):
            links = (
                (key, factor)
                for factor in sorted(tableau.holders[column] & self._partner.keys(), key=self._length)
                if self._partner[factor] in self._columns
                for key in sorted(tableau.holders[self._partner[factor]])
                if self._is_spare_row(key) and column not in tableau.rows[key]
            )
            if self._is_spare_column(column) and (link := next(links, None)):
                self._pivot(link[0], self._partner[link[1]])
                self._pivot(link[1], column)
                has_pivoted = True
        return has_pivoted

    def _mirrored(self) -> dict[int, int]:
        """Matches unpaired columns with equations of the same pattern, as in a Kuhn-Tucker system.

        Patterns are compared on what has its match already, so that each round can tell more apart.
        """
        tableau, matched = self._tableau, dict[int, int]()
        columns, equations = self._columns - self._partner.keys(), set(tableau.equations)
        column_of = {self._partner[j]: j for j in self._columns - columns}
        known = set(column_of.values())
        near_columns, near_equations = set(columns), set(equations)
        while near_columns and near_equations:
            alike: dict[frozenset[int], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
            for j in polled(sorted(near_columns), self._poll):
                alike[frozenset(column_of[k] for k in tableau.holders[j] if k in column_of)][0].append(j)
            for k in polled(near_equations, self._poll):
                alike[frozenset(known.intersection(tableau.rows[k]))][1].append(k)
            new = {js[0]: ks[0] for pattern, (js, ks) in alike.items() if pattern and len(js) == len(ks) == 1}
            matched |= new
            column_of |= {k: j for j, k in new.items()}
            known.update(new)
            columns.difference_update(new)
            equations.difference_update(new.values())
            near_columns = {j for k in new.values() for j in tableau.rows[k] if j in columns}
            near_equations = {k for j in new for k in tableau.holders[j] if k in equations}
        return matched


def _lines(problem: System, poll: Poll) -> tuple[Rows, set[int]]:
    """The lineality space in echelon form, and the variables of its pivots, which are held at zero."""
    if not problem.free:
        return Rows(), set()
    from tonecli.exact.factor import null_space

    forms = (c.form._replace(constant=Fraction(0)) for c in polled(problem.constraints, poll))
    free = {j: j for j in problem.free}
    rows = ({j - 1: a for j, a in form.restricted(free).in_integers().terms} for form in forms)
    basis = null_space(dict(enumerate(filter(None, rows))), sorted(free), poll).values()
    lines, pivots = echelon(([0, *dense(line.items(), len(problem.variables))] for line in basis), poll)
    return Rows(lines), {j - 1 for j in pivots}
