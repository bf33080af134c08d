"""Bound propagation: the bounds on variables that the constraints imply, one row at a time."""

from __future__ import annotations

from fractions import Fraction
from math import lcm

from tonecli.interruptible import Poll
from tonecli.model.forms import Affine
from tonecli.model.problem import System

# For a variable and a sign, a lower bound on the variable times the sign: so (j, 1) holds the lower
# bound of x_j, and (j, -1) its upper bound negated. An infinite bound has no key.
SignedBounds = dict[tuple[int, int], Fraction]


def propagate_bounds(system: System, poll: Poll) -> SignedBounds:
    """The stated bounds, and finite ones in place of infinite ones where propagation finds them."""
    bounds, forms = stated_bounds(system), nonnegative_forms(system)
    holders: list[list[int]] = [[] for _ in system.variables]
    for k, form in enumerate(forms):
        for j in form.coefficients:
            holders[j].append(k)
    changed = forms
    while len(bounds) < 2 * len(system.variables) and (implied := implied_bounds(changed, bounds, poll)):
        bounds |= implied
        # No other row can give more than it did, and a chain has as many rounds as rows.
        changed = [forms[k] for k in sorted({k for j, _ in implied for k in holders[j]})]
    return bounds


def stated_bounds(system: System) -> SignedBounds:
    """The bounds that the variables have in the model."""
    return {
        (j, sign): Fraction(sign * bound.value)
        for j, variable in enumerate(system.columns)
        for sign, bound in ((1, variable.lower), (-1, variable.upper))
        if bound
    }


def implied_bounds(forms: list[Affine], bounds: SignedBounds, poll: Poll) -> SignedBounds:
    """One round of propagation: the missing bounds that a row gives whose other terms are bounded."""
    # Fractions stay unreduced until the best of each is known, as their gcds would be most of the time.
    found: dict[tuple[int, int], tuple[int, int]] = {}
    for form in forms:
        poll()
        terms = [(j, 1 if slope.numerator > 0 else -1, slope) for j, slope in form.coefficients.items()]
        unbounded = [term for term in terms if (term[0], -term[1]) not in bounds]
        wanted = [term for term in unbounded or terms if term[:2] not in bounds]
        if len(unbounded) > 1 or not wanted:
            continue
        ends = {j: end.as_integer_ratio() for j, sign, _ in terms if (end := bounds.get((j, -sign)))}
        parts = [
            (-ends[j][0] * abs(slope.numerator), ends[j][1] * slope.denominator)
            for j, _, slope in terms
            if j in ends
        ]
        parts.append(form.constant.as_integer_ratio())
        common = lcm(*{bottom for _, bottom in parts})
        activity = sum(top * (common // bottom) for top, bottom in parts)
        for j, sign, slope in wanted:
            top, bottom = -activity * slope.denominator, common * abs(slope.numerator)
            if j in ends:
                top, bottom = top * ends[j][1] - ends[j][0] * bottom, bottom * ends[j][1]
            if (best := found.get((j, sign))) is None or top * best[1] > best[0] * bottom:
                found[j, sign] = top, bottom
    return {key: Fraction(*bound) for key, bound in found.items()}


def nonnegative_forms(system: System) -> list[Affine]:
    """The constraints as forms that are at least zero. An equation gives two."""
    equations = (c.form for c in system.constraints if c.is_equation)
    negated = (Affine({j: -a for j, a in form.coefficients.items()}, -form.constant) for form in equations)
    return [*(c.form for c in system.constraints), *negated]
