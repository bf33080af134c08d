"""A sparse tableau in integers, on which equations are substituted and factors change places."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from math import gcd

from tonecli.interruptible import Poll, polled
from tonecli.model.forms import Affine

# The key of the constant in a row.
CONSTANT = -1


class SparseTableau:
    """Each row, over its positive denominator, gives one quantity in terms of the others: the columns.

    Both are known by their keys. The quantity of one of the `equations` is zero.
    """

    def __init__(self, poll: Poll) -> None:
        self.rows: dict[int, dict[int, int]] = {}
        self.denominators: dict[int, int] = {}
        self.equations: set[int] = set()
        # The entries that pivots have written.
        self.work = 0
        self._poll = poll

    def add(self, key: int, form: Affine) -> None:
        self._poll()
        terms, self.denominators[key] = form.in_integers()
        self.rows[key] = {j - 1: a for j, a in terms}

    @cached_property
    def holders(self) -> dict[int, set[int]]:
        """For each column, the rows that hold it."""
        holders = defaultdict(set)
        for key, row in polled(self.rows.items(), self._poll):
            for column in row:
                holders[column].add(key)
        return holders

    def pivot(self, key: int, column: int) -> None:
        """Solves a row for a column, which becomes a row. The row becomes a column, unless it is zero."""
        holders = self.holders
        row, denominator = self.rows.pop(key), self.denominators.pop(key)
        for j in row:
            holders[j].remove(key)
        if key in self.equations:
            self.equations.remove(key)
        else:
            row[key] = -denominator
        pivot = row.pop(column)
        solved = {j: -a for j, a in row.items()} if pivot > 0 else row
        for other in polled(holders.pop(column), self._poll):
            self._substitute(other, column, solved, abs(pivot))
        self.rows[column], self.denominators[column] = solved, abs(pivot)
        for j in solved:
            holders[j].add(column)

    def _substitute(self, key: int, column: int, solved: dict[int, int], denominator: int) -> None:
        row, holders = self.rows[key], self.holders
        common = gcd(weight := row.pop(column), denominator)
        weight, scale = weight // common, denominator // common
        if scale > 1:
            row = self.rows[key] = {j: a * scale for j, a in row.items()}
            self.denominators[key] *= scale
        for j, a in solved.items():
            if j not in row:
                row[j] = weight * a
                holders[j].add(key)
            elif total := row[j] + weight * a:
                row[j] = total
            else:
                del row[j]
                holders[j].remove(key)
        if scale > 1 and (common := gcd(self.denominators[key], *row.values())) > 1:
            self.rows[key] = {j: a // common for j, a in row.items()}
            self.denominators[key] //= common
        self.work += len(row if scale > 1 else solved)
