"""Farkas's lemma, with a witness for either answer. A search proposes it, and substitution decides."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from operator import mul

from tonecli.exact.linear import Vector, primitive
from tonecli.linear import Infeasible, Region, Unbounded
from tonecli.model.forms import Affine, affine
from tonecli.model.problem import Constraint, Polyhedron
from tonecli.verify.algebra import Form, value


class NoWitness(Exception):
    """A proposed witness that shows neither alternative of Farkas's lemma."""


def weights(target: Form, rays: Sequence[Form], lines: Sequence[Form] = ()) -> Sequence[int] | None:
    """Weights, not negative for the rays, with which rays and lines add up to a positive multiple of target.

    None means that there are none: some vector makes every ray >= 0, every line 0 and the target negative.
    """
    is_sum, witness = _witness(target, rays, lines, 1 + max(chain(target, *rays, *lines), default=0))
    return witness if is_sum else None


def counterexample(
    target: Form, rays: Sequence[Form], lines: Sequence[Form], width: int
) -> Sequence[int] | None:
    """The Farkas vector that separates the target from that cone, or None if it has `weights`."""
    is_sum, witness = _witness(target, rays, lines, width)
    return None if is_sum else witness


def _witness(
    target: Form, rays: Sequence[Form], lines: Sequence[Form], width: int
) -> tuple[bool, Sequence[int]]:
    is_sum, witness = propose(target, rays, lines, width)
    if is_sum:
        multiple, *found = witness
        total = Counter({j: -multiple * coefficient for j, coefficient in target.items()})
        for weight, form in zip(found, chain(rays, lines), strict=True):
            total.update({j: weight * coefficient for j, coefficient in form.items()})
        if multiple > 0 and all(weight >= 0 for weight in found[: len(rays)]) and not any(total.values()):
            return True, found
    elif (
        value(target, witness) < 0
        and all(value(ray, witness) >= 0 for ray in rays)
        and not any(value(line, witness) for line in lines)
    ):
        return False, witness
    raise NoWitness


def propose(
    target: Form, rays: Sequence[Form], lines: Sequence[Form], width: int
) -> tuple[bool, Sequence[int]]:
    """True with the multiple of the target and the weights, or False with the vector. Nothing trusts it."""
    # The vector is the one to search for, as the weights are huge where the answer is close.
    # A target of one entry fixes that entry, whose column is then better taken for the constants.
    forms = [*rays, *lines]
    held, sign = next(((j, -1 if a > 0 else 1) for j, a in target.items() if len(target) == 1 and a), (-1, 0))
    rows = [
        affine(((j, a) for j, a in form.items() if j != held), sign * form.get(held, 0)) for form in forms
    ]
    rows += [] if sign else [affine(target.items(), 1)]
    constraints = tuple(Constraint(row, "", k >= len(rays)) for k, row in enumerate(rows))
    system = Polyhedron(("",) * width, constraints, free=frozenset(range(width)))
    answer = Region(system, lambda: None).minimize(Affine({}), extreme=False)
    if not isinstance(answer, Infeasible):
        scale, *x = answer.point
        return False, [sign * scale if j == held else entry for j, entry in enumerate(x)]
    found = answer.weights[: len(forms)]
    if not sign:
        return True, primitive([-answer.weights[-1], *found])
    total = sum((weight * form.get(held, 0) for weight, form in zip(found, forms, strict=True)), Fraction(0))
    return True, primitive([total / target[held], *found])


def propose_on_planes(rows: Sequence[Vector], inside: Sequence[int]) -> list[Vector]:
    """For each row `(b, *a)`, where its plane is met on a way out from `inside`. Nothing trusts it."""
    size = len(inside) - 1
    forms = [affine(enumerate(row[1:]), row[0]) for row in rows]
    system = Polyhedron(("",) * size, tuple(Constraint(f, "") for f in forms), free=frozenset(range(size)))
    region, points = Region(system, lambda: None), []
    for k, row in enumerate(rows):
        least = region.minimize(forms[k], ignored={size + k})
        outside = least.ray if isinstance(least, Unbounded) else getattr(least, "point", inside)
        height, depth = (sum(map(mul, row, end)) for end in (inside, outside))
        points.append(tuple(height * b - depth * a for a, b in zip(inside, outside, strict=True)))
    return points
