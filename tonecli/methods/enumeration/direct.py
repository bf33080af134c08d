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
# With so few more rows than columns, the stages need only that many passes.
_FEW_STAGES = 4
# Past this cost of a column in a pivot, Quickhull is faster: it only touches the rows that cut.
_CHEAP_PIVOT = 1000
# A ray costs the stages as much as several bases. Once it has begun, reverse search goes on at many more, and
# a few degenerate vertices count for nothing.
_BASES_A_RAY, _MOST_BASES_A_RAY, _GRACE_BASES = 4, 32, 200_000
# Where memory is to stay bounded, Quickhull may take so many times what a listing holds.
_QUICKHULL_SHARE = 8


def suits_direct(rows: int, columns: int, context: Context) -> bool:
    return suits_quickhull(rows, columns, context) or _suits_reverse_search(rows, columns, context)


def _suits_reverse_search(rows: int, columns: int, context: Context) -> bool:
    settings = context.settings
    if not kernel.native or settings.needs_paper:
        return False
    if settings.reverse_search or saved_fingerprint(settings.checkpoint):
        return True
    half = (columns - 1) // 2
    return (
        settings.reverse_search is None
        and settings.engine == "auto"
        and settings.order != "given"
        and not settings.one
        and _FEW_COLUMNS < columns < rows - _FEW_STAGES
        and rows * columns <= _MOST_ENTRIES
        and comb(rows - half - 1, columns - half - 1) + comb(rows - columns + half, half) > _FEW_RAYS
    )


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
        reverse, is_cheap = None, False
        if _suits_reverse_search(*shape, context):
            with context.timing():
                reverse, is_cheap = self._reverse_search(may_count)
        if not is_cheap and suits_quickhull(*shape, context):
            self._engine = Quickhull(self._rows, self._equations)
            if reverse and context.overflow:
                self._engine.most_bytes = _QUICKHULL_SHARE * context.held_bytes
            if self._engine.run(context, sink):
                return True
        return reverse is not None and self._run_reverse_search(reverse, sink)

    def _reverse_search(self, may_count: bool) -> tuple[ReverseSearch | None, bool]:
        """The engine if the cone looks nearly simple, and whether it is the first choice."""
        from tonecli.methods.enumeration.reverse import ReverseSearch

        settings = self._context.settings
        listing, counting = (ReverseSearch(self._rows, self._equations, with_rays=w) for w in (True, False))
        engine = counting if may_count else listing
        if saved := saved_fingerprint(settings.checkpoint):
            if saved == listing.fingerprint():
                engine = listing
            elif saved != counting.fingerprint():
                return None, False
            elif not may_count:
                raise UsageError(
                    f"{settings.checkpoint} holds a count of the answers, and not the answers",
                    "give --count and no other question, or name another file",
                )
        if saved or settings.reverse_search:
            return engine, True
        if (probe := engine.probe()) and probe.bases <= _BASES_A_RAY * probe.rays:
            return engine, probe.cost <= _CHEAP_PIVOT
        return None, False

    def _run_reverse_search(self, engine: ReverseSearch, sink: Sink) -> bool:
        context, listing = self._context, self._listing
        context.runs(engine.name, "there is no condition, and the first vertices are nearly simple")
        # A count has every ray, so none may have been passed on.
        if not engine.with_rays and not listing.holds_all:
            engine = type(engine)(self._rows, self._equations, with_rays=True)
        engine.find_root(Control(), inf)
        self._engine, listing.is_distinct = engine, True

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
