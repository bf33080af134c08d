"""An exact finite box that holds every optimum of a program, for spatial branch and bound."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from itertools import product

from tonecli.analysis.cost_bounds import Range, bounds_from_cutoff, cutoff_row, wide_sets
from tonecli.analysis.propagation import implied_bounds, nonnegative_forms, stated_bounds
from tonecli.exact.doubles import power_of_two
from tonecli.interruptible import Poll
from tonecli.linear import Optimum, Region
from tonecli.model.forms import affine
from tonecli.model.problem import Program


def finite_box(program: Program, region: Region, poll: Poll) -> tuple[Range, ...] | None:
    """A range for each variable of a program that minimizes, or None if some bound stays infinite.

    A missing bound comes from propagation, from a linear program, or from a cutoff on the cost.
    A stated bound stays, unless the cutoff shows that it is far too wide.
    """
    width, stated, forms = len(program.variables), stated_bounds(program), nonnegative_forms(program)
    bounds, wanted = dict(stated), list(product(range(width), (1, -1)))

    def complete(region: Region) -> None:
        for j, sign in wanted:
            while (j, sign) not in bounds and (implied := implied_bounds(forms, bounds, poll)):
                bounds.update(implied)
            if (j, sign) not in bounds and isinstance(least := region.minimize(affine([(j, sign)])), Optimum):
                bounds[j, sign] = least.value

    complete(region)
    for wide in wide_sets(program.cost, bounds):
        if found := bounds_from_cutoff(program, region, wide, bounds, poll):
            bounds |= {key: max(bound, bounds.get(key, bound)) for key, bound in found.items()}
            break
    while len(bounds) < len(wanted) and (implied := implied_bounds(forms, bounds, poll)):
        bounds |= implied
    if len(bounds) < len(wanted) and (cutoff := cutoff_row(program, region, bounds, poll)):
        complete(Region(replace(program, constraints=(*program.constraints, cutoff)), poll))
    if len(bounds) < len(wanted):
        return None
    widths = [-bounds[j, -1] - bounds[j, 1] for j in range(width)]
    narrowest = min(filter(None, widths), default=Fraction(1))
    for j, sign in wanted:
        if bounds[j, sign] != stated.get((j, sign)):
            short = _rounded_down(bounds[j, sign], widths[j] or narrowest)
            bounds[j, sign] = max(short, stated.get((j, sign), short))
    return tuple((bounds[j, 1], -bounds[j, -1] + (0 if widths[j] else narrowest)) for j in range(width))


def _rounded_down(bound: Fraction, width: Fraction) -> Fraction:
    """The bound rounded down to a short number, on a grid so fine that the box hardly grows."""
    step = power_of_two(width) / 2**12
    return bound // step * step
