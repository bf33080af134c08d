"""Exact finite ranges that hold every optimum of a program."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import product

from tonecli.analysis.intervals import Ends, Range, ends_by_cost, linear_limit, wide_sets
from tonecli.exact.doubles import power_of_two
from tonecli.linear import Optimum, Region
from tonecli.model.forms import Affine, affine
from tonecli.model.problem import Program, System


def ranges(program: Program, region: Region, poll: Callable[[], None]) -> tuple[Range, ...] | None:
    """Of a program that minimizes; None if some variable gets no end. Stated ends stay unless far off."""
    width, stated, forms = len(program.variables), _stated(program), _nonnegative(program)
    ends, wanted = dict(stated), list(product(range(width), (1, -1)))

    def complete(region: Region) -> None:
        for j, sign in wanted:
            while (j, sign) not in ends and (implied := _implied(forms, ends, poll)):
                ends.update(implied)
            if (j, sign) not in ends and isinstance(least := region.minimize(affine([(j, sign)])), Optimum):
                ends[j, sign] = least.value

    complete(region)
    for wide in wide_sets(program.cost, ends):
        if found := ends_by_cost(program, region, wide, ends, poll):
            ends |= {key: max(end, ends.get(key, end)) for key, end in found.items()}
            break
    while len(ends) < len(wanted) and (implied := _implied(forms, ends, poll)):
        ends |= implied
    if len(ends) < len(wanted) and (limit := linear_limit(program, region, ends, poll)):
        complete(Region(replace(program, constraints=(*program.constraints, limit)), poll))
    if len(ends) < len(wanted):
        return None
    widths = [-ends[j, -1] - ends[j, 1] for j in range(width)]
    narrowest = min(filter(None, widths), default=Fraction(1))
    for j, sign in wanted:
        if ends[j, sign] != stated.get((j, sign)):
            short = _rounded_down(ends[j, sign], widths[j] or narrowest)
            ends[j, sign] = max(short, stated.get((j, sign), short))
    return tuple((ends[j, 1], -ends[j, -1] + (0 if widths[j] else narrowest)) for j in range(width))


def implied_ends(system: System, poll: Callable[[], None]) -> Ends:
    """The stated ends, and those that follow from them one row at a time."""
    ends, forms = _stated(system), _nonnegative(system)
    while len(ends) < 2 * len(system.variables) and (implied := _implied(forms, ends, poll)):
        ends |= implied
    return ends


def _stated(system: System) -> Ends:
    """Those that a sign or a row of one variable gives."""
    ends = {(j, 1): Fraction(0) for j in range(len(system.variables)) if j not in system.free}
    for form in _nonnegative(system):
        if len(form.coefficients) == 1:
            [(j, slope)] = form.coefficients.items()
            key, end = (j, _sign(slope)), -form.constant / abs(slope)
            ends[key] = max(ends.get(key, end), end)
    return ends


def _implied(forms: list[Affine], ends: Ends, poll: Callable[[], None]) -> Ends:
    """The missing ends that one row gives, where all its other terms have a greatest value."""
    found: Ends = {}
    for form in forms:
        poll()
        terms = [(j, _sign(slope), abs(slope)) for j, slope in form.coefficients.items()]
        endless = [term for term in terms if (term[0], -term[1]) not in ends]
        wanted = [term for term in endless or terms if term[:2] not in ends]
        if len(endless) <= 1 and wanted:
            most = form.constant - sum(size * ends.get((j, -sign), 0) for j, sign, size in terms)
            for j, sign, size in wanted:
                end = -most / size - ends.get((j, -sign), 0)
                found[j, sign] = max(found.get((j, sign), end), end)
    return found


def _nonnegative(system: System) -> list[Affine]:
    equations = (c.form for c in system.constraints if c.is_equation)
    negated = (Affine({j: -a for j, a in form.coefficients.items()}, -form.constant) for form in equations)
    return [*(c.form for c in system.constraints), *negated]


def _rounded_down(end: Fraction, width: Fraction) -> Fraction:
    """To a short number, on a grid much finer than the width."""
    step = power_of_two(width) / 2**12
    return end // step * step


def _sign(value: Fraction) -> int:
    return 1 if value > 0 else -1
