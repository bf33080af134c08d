"""Chooses between the engines that take a cone without conditions as it is: Quickhull and reverse search."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb, inf
from typing import TYPE_CHECKING

from tonecli import kernel
from tonecli.exact.rows import Rows
from tonecli.methods.enumeration.tall import Quickhull, suits_quickhull
from tonecli.model.errors import UsageError
from tonecli.runtime.checkpoint_header import saved_fingerprint
from tonecli.runtime.context import Context
from tonecli.runtime.engine import Control
from tonecli.runtime.listing import Listing
from tonecli.runtime.search import Search, Sink

if TYPE_CHECKING:
    from tonecli.kernel._native import Outline
    from tonecli.methods.enumeration.reverse import ReverseSearch

# Where the upper bound theorem allows no more rays than this, any engine is quick and needs little memory.
_FEW_RAYS = 20_000
# In up to three dimensions there are about as few rays as rows. And each basis costs a pivot on all entries.
_FEW_COLUMNS, _MOST_ENTRIES = 4, 100_000
# With a third more rows than columns, the stages need few passes. They are preferred if so many entries of
# rays are the most that there can be.
_WIDE, _MOST_WIDE_ENTRIES = 4 / 3, 50_000_000
# Past this cost of a column in a pivot, Quickhull is faster, as it only touches the rows that cut. To list a
# ray costs reverse search more than to count it, and Quickhull the same.
_CHEAP_TO_LIST, _CHEAP_TO_COUNT = 200, 1000
# A ray costs the stages as much as several bases. Once it has begun, reverse search goes on at many more, and
# a few degenerate vertices count for nothing.
_BASES_A_RAY, _MOST_BASES_A_RAY, _GRACE_BASES = 4, 32, 200_000
# Where memory is to stay bounded, Quickhull may take so many times what a listing holds.
_QUICKHULL_SHARE = 6


def suits_direct(rows: int, columns: int, context: Context) -> bool:
    return suits_quickhull(rows, columns, context) or _suits_reverse_search(rows, columns, context)


def _suits_reverse_search(rows: int, columns: int, context: Context) -> bool:
    settings = context.settings
    if not kernel.native or settings.needs_paper:
        return False
    if settings.reverse_search or saved_fingerprint(settings.checkpoint):
        return True
    is_open = settings.reverse_search is None and settings.engine == "auto" and settings.order != "given"
    if not is_open or settings.one or not _FEW_COLUMNS < columns < rows or rows * columns > _MOST_ENTRIES:
        return False
    half = (columns - 1) // 2
    most = comb(rows - half - 1, columns - half - 1) + comb(rows - columns + half, half)
    is_wide = rows < _WIDE * columns and most * columns <= _MOST_WIDE_ENTRIES
    return most > _FEW_RAYS and (settings.is_long_run or not is_wide)


class DirectSearch:
    """The extremal rays of {y : rows y >= 0, and = 0 for the `equations`}, for a listing."""

    def __init__(self, rows: Rows, equations: Sequence[int], listing: Listing, context: Context) -> None:
        self._rows, self._equations, self._listing, self._context = rows, equations, listing, context
        self._engine: Quickhull | ReverseSearch | None = None
        self._search: Search | None = None

    @property
    def lines(self) -> Rows:
        """Known from the first ray on."""
        return self._engine.lines if self._engine else Rows()

    @property
    def outline(self) -> Outline | None:
        """Once it has come to the end: what Quickhull knows besides the rays."""
        return self._engine.outline if isinstance(self._engine, Quickhull) else None

    @property
    def counts(self) -> tuple[int, int] | None:
        """If the rays were counted in place of being listed: those with row 0 positive, and the others."""
        return self._search.counts if self._search else None

    def run(self, sink: Sink, *, may_count: bool) -> bool:
        """Whether it came to the end. If not, the cone is one for the stages."""
        context, shape = self._context, (len(self._rows), self._rows.width)
        reverse = self._reverse_search(may_count) if _suits_reverse_search(*shape, context) else None
        has_quickhull = suits_quickhull(*shape, context)
        most_cost = _CHEAP_TO_COUNT if may_count else _CHEAP_TO_LIST
        if reverse and self._is_chosen(reverse, most_cost if has_quickhull else inf):
            return self._run_reverse_search(reverse, sink)
        if not has_quickhull:
            return False
        self._engine = quickhull = Quickhull(self._rows, self._equations)
        if is_capped := bool(reverse and context.overflow):
            quickhull.most_bytes = _QUICKHULL_SHARE * context.held_bytes
        if quickhull.run(context, sink):
            return True
        if reverse and self._is_chosen(reverse, inf):
            return self._run_reverse_search(reverse, sink)
        self._engine = Quickhull(self._rows, self._equations)
        return is_capped and quickhull.is_out_of_memory and self._engine.run(context, sink)

    def _reverse_search(self, may_count: bool) -> ReverseSearch | None:
        """The engine, unless a checkpoint is that of another."""
        from tonecli.methods.enumeration.reverse import ReverseSearch

        path = self._context.settings.checkpoint
        listing, counting = (ReverseSearch(self._rows, self._equations, with_rays=w) for w in (True, False))
        if not (saved := saved_fingerprint(path)):
            return counting if may_count else listing
        if saved != counting.fingerprint():
            return listing if saved == listing.fingerprint() else None
        if not may_count:
            raise UsageError(
                f"{path} holds a count of the answers, and not the answers",
                "give --count and no other question, or name another file",
            )
        return counting

    def _is_chosen(self, engine: ReverseSearch, most_cost: float) -> bool:
        settings = self._context.settings
        if settings.reverse_search or saved_fingerprint(settings.checkpoint):
            return True
        with self._context.timing():
            return engine.bases_a_ray(most_cost) <= _BASES_A_RAY

    def _run_reverse_search(self, engine: ReverseSearch, sink: Sink) -> bool:
        context, listing = self._context, self._listing
        context.runs(engine.name, "there is no condition, and the first vertices are nearly simple")
        # A count has every ray, so none may have been passed on.
        if not engine.with_rays and not listing.holds_all:
            engine = type(engine)(self._rows, self._equations, with_rays=True)
        engine.find_root(Control())
        # What Quickhull found comes again, and is known again only if the listing can still hold it.
        self._engine, listing.is_distinct = engine, not listing.is_full

        def swells(search: Search) -> bool:
            may_restart = listing.holds_all and not context.settings.is_long_run
            return may_restart and search.nodes > _MOST_BASES_A_RAY * sum(search.counts) + _GRACE_BASES

        with context.timing():
            search = Search(engine, context, sink)
            self._search = None if engine.with_rays else search
            search.finish(engine, swells)
        if search.open_faces:
            self._search, listing.is_distinct = None, False
        return not search.open_faces
