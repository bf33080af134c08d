"""The part of a hull's description that is certain so far."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from tonecli.exact.linear import entries
from tonecli.exact.rows import Rows, RowSet
from tonecli.model.errors import Stopped
from tonecli.model.outcome import Description, Outcome
from tonecli.model.planes import Planes
from tonecli.model.trace import Trace
from tonecli.runtime.context import Context
from tonecli.runtime.listing import in_order


class FacetListing:
    """Collects the equations and facets of a hull.

    Rows come in their normal form, and all equations first. Until then the set counts as empty.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._equations: Planes | None = None
        self._facets = RowSet()
        self._room = context.settings.max_results
        self.essential: list[int] | None = None
        # For some inequalities, the input rows on each.
        self.incidence: Callable[[Planes], Iterable[list[int]]] | None = None
        self.trace: Trace | None = None

    def set_equations(self, rows: Rows) -> None:
        if self._equations is None:
            self._equations = Planes.of(rows)
            if stream := self._context.stream:
                stream(Outcome(description=Description(self._equations, Planes())))

    def add(self, rows: Rows) -> int:
        """Takes facets, some of them twice, and 1 >= 0. Returns how many there are."""
        before = len(self._facets)
        new = self._facets.add(Planes.of(rows.where_not_zero(entries(range(1, rows.width)))).rows)
        taken = new if self._room is None else new[: self._room - before]
        self._context.limits.reserved += 2 * new.bytes
        if taken and (stream := self._context.stream):
            stream(Outcome(description=Description(Planes(), Planes(taken.ordered()))))
        if len(taken) < len(new):
            raise Stopped("result limit")
        return len(self._facets)

    def facets(self) -> Planes:
        return Planes(self._facets.rows())

    def outcome(self, reason: str | None) -> Outcome:
        self._context.limits.reserved = 0
        if self._equations is None:
            return Outcome(reason=reason)
        rows = self._facets.close()
        rows, late = in_order(rows if self._room is None else rows[: self._room], self._context)
        found = Description(self._equations, Planes(rows), self.essential)
        if not (reason := reason or late) and self._context.settings.incidence and self.incidence:
            try:
                found = found._replace(incidence=list(self.incidence(found.inequalities)))
            except Stopped as stop:
                reason = stop.reason
        return Outcome(reason=reason, trace=self.trace, description=found)


def described(describe: Callable[[FacetListing, Context], None], context: Context) -> Outcome:
    """What a method lists, up to the end or to a stop."""
    listing = FacetListing(context)

    def fill(inner: Context) -> Outcome:
        describe(listing, inner)
        return Outcome()

    return listing.outcome(context.streaming(None).attempt(fill).reason)
