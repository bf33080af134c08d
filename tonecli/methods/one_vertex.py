"""One vertex of a system without a search: by the simplex method, or by complementary pivots."""

from __future__ import annotations

from collections.abc import Callable

from tonecli.analysis.monotone import Lcp
from tonecli.exact.linear import moved_along
from tonecli.exact.rows import Rows
from tonecli.model.forms import Affine
from tonecli.model.outcome import Outcome
from tonecli.model.problem import System
from tonecli.reductions.reduction import Reduction
from tonecli.runtime.context import Context


def by_simplex(system: System, context: Context) -> Outcome:
    """For a system without conditions. Like every listed vertex, it is zero where a line has its pivot."""
    from tonecli.linear import Infeasible, Region

    context.runs("simplex", "one linear program gives a vertex")
    region = Region(system, context.poll)
    if isinstance(found := region.minimize(Affine({})), Infeasible):
        return Outcome(certificate=found.weights)
    return _streamed(Rows([moved_along(found.point, region.lines(), context.poll)[0]]), context)


def by_pivots(
    form: Reduction[Lcp],
    search: Callable[[Context], Outcome],
    context: Context,
    *,
    without_origin: bool = False,
) -> Outcome:
    """Lemke's method, or Lemke and Howson's. A path that fails proves nothing, so the `search` follows it."""
    from tonecli.linear.complementary_path import ends_of_paths

    lcp = form.problem
    rows = [row.coefficients for row in lcp.rows]
    for ray in ends_of_paths(rows, context.poll, leaves_origin=without_origin) if rows else ():
        if lcp.holds(ray) and (any(ray[:-1]) or not without_origin):
            context.runs("simplex", "complementary pivots reach one solution")
            return _streamed(form.invert_rows(Rows([ray])), context)
    return search(context)


def _streamed(vertex: Rows, context: Context) -> Outcome:
    if context.stream:
        context.stream(Outcome(vertex))
    return Outcome(vertex)
