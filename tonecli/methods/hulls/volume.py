"""The exact volume of a hull whose facets are all known."""

from __future__ import annotations

import math
from fractions import Fraction

from tonecli import kernel
from tonecli.exact.linear import dense, entries
from tonecli.exact.rows import Rows
from tonecli.methods.enumeration.tall import Descent
from tonecli.methods.hulls.description import FacetListing
from tonecli.methods.hulls.generators import polar_generators
from tonecli.model.planes import Planes
from tonecli.model.problem import Generators
from tonecli.runtime.context import Context


def measure(size: int, listing: FacetListing, context: Context) -> None:
    """Gives the listing its volume in so many variables, unless the set is empty or flat."""
    if listing.equations is None or listing.equations:
        return
    if not kernel.native:
        context.notes.add(
            f"the volume is left out, as it needs the compiled kernel and there is {kernel.absence}"
        )
        return
    facets, points, lines = Planes(listing.facets.held("inequalities")).bare, listing.generators, Rows()
    if points is None:
        # The vertices are the facets of the polar.
        polar = Generators(("",) * size, facets + Rows([tuple(dense([(0, 1)], 1 + size))]))
        lines, points = polar_generators(polar, context)
    if lines or points.directions().where_not_zero(entries(range(1 + size))):
        listing.volume = math.inf
        return
    if not (outline := listing.triangulation):
        points = points.take(listing.essential) if listing.essential and listing.generators else points
        points = points.points().mapped(entries(range(1 + size))).distinct()
    terms: list[Fraction] = []

    def take(fractions: Rows) -> int:
        terms.extend(Fraction(numerator, denominator) for denominator, numerator in fractions)
        return len(facets)

    Descent(points, facets, outline).finish(context, take)
    # In pairs, so that only the last few sums have long denominators.
    while len(terms) > 1:
        context.poll()
        terms = [sum(terms[k : k + 2], Fraction(0)) for k in range(0, len(terms), 2)]
    listing.volume = terms[0] / math.factorial(size)
