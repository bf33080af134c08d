"""A rigorous dual bound from any multipliers of the semidefinite relaxation, and bound tightening by it.

In a frame, each RLT product of two rows is nonnegative, and so are each square and each triangle inequality 1
+ ab + ac + bc of three signed variables. Take any such sum, and any multiples of the equations, from the
cost. What remains is a quadratic, which on the cube is at least its constant less the sizes of its other
coefficients. The squares are explicit, so no eigenvalue is trusted, and every rounding is bounded beforehand
and taken off. The box then shrinks because no square or product can exceed the gap to the cutoff.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from tonecli.methods.branch_and_bound.relaxations.semidefinite.frame import Frame
from tonecli.methods.branch_and_bound.spatial.box import BoxNode
from tonecli.methods.branch_and_bound.spatial.scaled import TINY, Floats, Indices, rounding, roundoff, sizes

# The signs of u_i u_j, u_i u_k and u_j u_k in each kind of triangle, and the vertices that they join.
TRIANGLE_SIGNS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
TRIANGLE_SIDES = ([0, 0, 1], [1, 2, 2])
# Sums of nonnegative terms are moved this far to the safe side, far more than their roundings.
_SAFE = 1 + 2.0**-24


class RltMultipliers(NamedTuple):
    """Weights of the RLT products, and of the `triangles`: each is a kind and three variables."""

    products: Floats
    triangles: Indices
    weights: Floats


class Certificate(NamedTuple):
    """The multipliers, the forms to square, and for each equation the form that multiplies it."""

    multipliers: RltMultipliers
    squares: Floats
    factors: Floats


def remainder(frame: Frame, multipliers: RltMultipliers) -> Floats:
    """The cost less the products and the triangles."""
    products, triangles, weights = multipliers
    size = 1 + frame.size
    first, second = (1 + triangles[:, 1:][:, vertices] for vertices in TRIANGLE_SIDES)
    terms = TRIANGLE_SIGNS[triangles[:, 0]] * weights[:, None]
    sums = np.bincount((first * size + second).ravel(), terms.ravel(), size * size).reshape(size, size)
    rest: Floats = frame.cost - frame.rows.T @ products @ frame.rows - sums
    rest[0, 0] -= weights.sum()
    return (rest + rest.T) / 2


def completed(frame: Frame, multipliers: RltMultipliers) -> Certificate:
    """Proposes the squares and factors. Weight on each (1 + u)(1 - u) makes up for what is not convex."""
    basis, size = frame.basis, frame.size
    rest = remainder(frame, multipliers)
    reduced = basis.T @ rest @ basis
    values, vectors = np.linalg.eigh(reduced[1:, 1:])
    slopes = reduced[0, 1:] @ vectors
    shifts = -values.min(initial=0) + (np.abs(reduced).max() + TINY) * np.logspace(-13, 1, 120)
    room = size - basis[1:, 0] @ basis[1:, 0]
    shift = shifts[np.argmin(shifts * room + (slopes**2 / (values + shifts[:, None])).sum(axis=1))]
    products, each = multipliers.products.copy(), np.arange(1, 1 + size)
    products[each, each + size] += shift / 2
    products[each + size, each] += shift / 2
    roots = np.sqrt(values + shift)
    squares = np.column_stack([slopes / roots, (basis[1:, 1:] @ vectors * roots).T])
    rest[each, each] += shift
    rest -= squares.T @ squares
    rest[0, 0] -= basis[:, 0] @ rest @ basis[:, 0]
    # Now the rest is zero wherever the equations hold.
    across = frame.inverse.T @ rest
    factors = 2 * across - across @ frame.inverse @ frame.equations
    return Certificate(multipliers._replace(products=products), squares, factors)


class VerifiedBound:
    """The scaled cost is at least `dual_bound`, plus the certificate's products and squares."""

    def __init__(self, frame: Frame, certificate: Certificate) -> None:
        (products, triangles, weights), squares, factors = certificate
        products = (products + products.T) / 2
        self._frame, self._squares, self._products = frame, squares, np.maximum(products, 0)
        # The product of complementary rows is zero but for their margins, so its weight may be negative.
        signed = self._products.copy()
        signed[frame.complementary] = products[frame.complementary]
        weights = np.maximum(weights, 0)
        rest = remainder(frame, RltMultipliers(signed, triangles, weights))
        rest -= squares.T @ squares + frame.equations.T @ factors
        constant, rest[0, 0] = rest[0, 0], 0
        lost = np.abs(rest + rest.T).sum() / 2 + frame.errors @ sizes(factors)
        rows = sizes(frame.rows)
        lost += 2 * frame.margins @ (self._products - signed) @ rows
        terms = np.abs(frame.cost).sum() + rows @ np.abs(signed) @ rows + 4 * weights.sum()
        terms += sizes(squares) @ sizes(squares) + sizes(frame.equations) @ sizes(factors)
        chain = 2 * len(rows) + len(weights) + len(squares) + len(factors)
        dual_bound = constant - _SAFE * (lost + roundoff(chain) * terms) - TINY
        dual_bound = math.nextafter(frame.constant + math.nextafter(dual_bound, -math.inf), -math.inf)
        self.dual_bound = dual_bound if math.isfinite(dual_bound) else -math.inf

    def tighten_bounds(self, node: BoxNode, cutoff: float) -> None:
        """Narrows the node, which lies in the frame, to where the scaled cost may be at most `cutoff`."""
        frame, model = self._frame, node.model
        gap = (cutoff - self.dual_bound) * _SAFE + TINY
        if not 0 < gap < math.inf:
            return
        moving = frame.variables
        low, high = ((end - frame.middle)[moving] / frame.half[moving] for end in (node.low, node.high))
        box = _Intervals((low + high) / 2, (high - low) / 2 + roundoff(0))
        forms = np.vstack([np.eye(1 + model.width)[1:], model.slacks, model.cost[1:][model.is_box_only]])
        least, most = self._ranges(frame.local(forms), rounding(forms), box, gap)
        coordinates, slacks = slice(model.width), slice(model.width, model.width + len(model.slacks))
        node.intersect(least[coordinates], most[coordinates])
        node.learn_slacks(least[slacks], most[slacks])
        slopes = np.zeros((2, model.width))
        slopes[:, model.is_box_only] = least[slacks.stop :], most[slacks.stop :]
        node.learn_gradient(*slopes)

    def _ranges(self, forms: Floats, errors: Floats, box: _Intervals, gap: float) -> tuple[Floats, Floats]:
        """Each form is written as a sum of the bounded squares' roots, the equations, and a small rest."""
        frame = self._frame
        roots = self._with_rows(box, gap)
        along = frame.basis[1:, 1:]
        slopes = roots[:, 1:] @ along
        # Where the squares are flat, the box is the better bound.
        normal = slopes.T @ slopes + (along.T * (gap / max(frame.size, 1) / (box.half**2 + 1e-6))) @ along
        normal += np.diag(1e-14 * np.diag(normal))
        weights = forms[:, 1:] @ along @ np.linalg.solve(normal, slopes.T)
        rest = forms - weights @ roots
        factors = rest @ frame.inverse
        rest -= factors @ frame.equations
        terms = sizes(forms) + np.abs(weights) @ sizes(roots) + np.abs(factors) @ sizes(frame.equations)
        errors = errors + np.abs(factors) @ frame.errors
        errors += roundoff(len(roots) + len(frame.equations) + frame.size) * terms
        middle, radius = box.ranges(rest)
        radius = _SAFE * (radius + errors + np.sqrt(gap * (weights**2).sum(axis=1) + TINY))
        return middle - radius, middle + radius

    def _with_rows(self, box: _Intervals, gap: float) -> Floats:
        """Forms whose squares add up to at most `gap`.

        Let a row exceed its least value by d. The products grow by at least rate * d, so d is at most
        gap / rate, and rate * d is at least d * d * rate / (the most that d can be).
        """
        rows = self._frame.rows
        middle, radius = box.ranges(rows)
        radius += rounding(rows)
        least = np.maximum(middle - radius, 0) / _SAFE
        rates = 2 * (self._products @ least) / _SAFE
        spans = np.maximum(middle + radius - least, TINY)
        scales = np.sqrt(np.maximum(rates / spans, rates**2 / gap)) / _SAFE
        used = 1 + np.flatnonzero(rates[1:] > 0)
        excess = rows[used] - np.outer(least[used], rows[0])
        return np.vstack([self._squares, excess * scales[used, None]])


class _Intervals(NamedTuple):
    middle: Floats
    half: Floats

    def ranges(self, rows: Floats) -> tuple[Floats, Floats]:
        """The middle and the radius of each row's values."""
        return rows[:, 0] + rows[:, 1:] @ self.middle, np.abs(rows[:, 1:]) @ self.half
