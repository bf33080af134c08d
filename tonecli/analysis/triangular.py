"""An LCP whose matrix is triangular in some order, with a positive diagonal.

It has exactly one solution. Pivots are the wrong way to it: Murty's (1978) example is of this kind.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from tonecli.analysis.monotone import SparseLcp
from tonecli.exact.linear import Vector, primitive


def by_substitution(lcp: SparseLcp, poll: Callable[[], None]) -> Vector | None:
    """The solution as a ray (*z, t) of the cone; None if the matrix is not of this kind."""
    terms, t = lcp.rows, len(lcp.rows)
    if lcp.signed < t or any(row.get(i, 0) <= 0 for i, row in enumerate(terms)):
        return None
    # Most matrices fail at once, as no row has a single entry.
    if all(len(row) - (t in row) > 1 for row in terms):
        return None
    try:
        order = list(
            TopologicalSorter({i: own.keys() - {i, t} for i, own in enumerate(terms)}).static_order()
        )
    except CycleError:
        return None
    z = [Fraction(0)] * t + [Fraction(1)]
    for i in order:
        poll()
        z[i] = Fraction(max(-sum(a * z[j] for j, a in terms[i].items() if z[j]), 0)) / terms[i][i]
    return primitive(z)
