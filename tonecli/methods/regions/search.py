"""Walks from the first region to all others, and collects them."""

from __future__ import annotations

from fractions import Fraction
from math import inf

from tonecli.exact.linear import entries, spread
from tonecli.exact.rows import Rows
from tonecli.methods.regions.compiled import Walk
from tonecli.methods.regions.start import Start, first_region
from tonecli.model.errors import Stopped
from tonecli.model.outcome import Outcome
from tonecli.model.regions import Region
from tonecli.reductions.parametric_lcp import ParametricLcp
from tonecli.runtime.context import Context
from tonecli.runtime.search import Search


def critical_regions(lcp: ParametricLcp, context: Context) -> Outcome:
    context.runs("regions", "it crosses facets by lexicographic pivots")
    with context.timing():
        if not (start := first_region(lcp, context)):
            return Outcome()
        names = [_name(lcp, coordinate) for coordinate in lcp.others]
        walk = Walk(start.arguments, start.basis, names, context.settings.region_noise)
        found = _Found(start, walk, context)

        def run(context: Context) -> Outcome:
            search = Search(walk, context, found.add)
            # A run can end between a task's rows and its faces, so the rows name those faces too.
            reached = dict.fromkeys([*search.open_faces, *((basis, 0.0) for basis in found.reached)])
            search.open_faces = tuple(walk.unseen((), list(reached)))
            walk.begin(start.compiled)
            search.finish(walk)
            return Outcome()

        return context.attempt(run)._replace(regions=found.in_order())


def _name(lcp: ParametricLcp, coordinate: int) -> str:
    if coordinate < lcp.width:
        return f"the sign of {lcp.stated[coordinate]}"
    return f"the constraint {lcp.rows[coordinate - lcp.width].name}"


class _Found:
    """The regions so far. It streams each once, and raises Stopped when enough are there."""

    def __init__(self, start: Start, walk: Walk, context: Context) -> None:
        self._start, self._walk, self._context = start, walk, context
        self._regions: dict[str, Region] = {}
        # Of the last batch: the bases that it names and does not describe.
        self.reached: list[str] = []
        self._count = len(start.independent) + len(start.equations)
        self._equations = Rows((1, *(sign * a for a in row)) for row in start.equations for sign in (1, -1))

    def add(self, rows: Rows) -> int:
        """Takes the rows of whole regions, each after a heading that counts them and names their basis."""
        new, first, self.reached = {}, 0, []
        for size, *_, number, _ in rows.where_zero(entries([self._walk.width - 1])):
            basis = bin(number)[3:]
            if not size:
                self.reached.append(basis)
            elif basis not in self._walk.described:
                self._walk.described.add(basis)
                new[basis] = self._region(rows[first + 1 : first + size])
            first += size or 1
        most = self._context.settings.max_results
        taken = dict(list(new.items())[: most - len(self._regions)]) if most else new
        self._regions |= taken
        if taken and self._context.stream:
            self._context.stream(Outcome(regions=tuple(taken.values())))
        if len(taken) < len(new):
            raise Stopped("result limit")
        return len(self._regions)

    def in_order(self) -> tuple[Region, ...]:
        """Intervals from left to right; other regions by the number of first factors that are basic."""
        if len(self._start.independent) == 1:
            return tuple(sorted(self._regions.values(), key=self._left_end))
        bases = sorted(self._regions, key=lambda basis: (basis.count("0"), basis), reverse=True)
        return tuple(map(self._regions.__getitem__, bases))

    def _region(self, rows: Rows) -> Region:
        laws = len(self._start.arguments.outputs)
        if self._equations:
            rows = rows.mapped(spread([-2, -1, *self._start.independent], range(-2, self._count)))
            rows = Rows.joined([rows[:laws], self._equations, rows[laws:]])
        return Region(rows, laws, self._count)

    def _left_end(self, region: Region) -> Fraction | float:
        place = 1 + self._start.independent[0]
        facets = region.inequalities[len(self._equations) :]
        return next((Fraction(-row[0], row[place]) for row in facets if row[place] > 0), -inf)
