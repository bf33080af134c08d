"""Which kinks are used convexly, and whether a set with kinks is convex in its stated variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from itertools import chain, combinations
from operator import add, mul, or_

from tonecli.analysis.pieces import Sides, shape
from tonecli.exact.bit_sets import members
from tonecli.exact.linear import Vector, kernel_basis
from tonecli.exact.rows import Rows
from tonecli.interruptible import Poll, polled
from tonecli.model.problem import System

# Mixes of so many generators, two at a time, are tried before the pieces are listed. A set that is not
# convex mostly shows it at once.
_MOST_MIXED = 24


def convex_kinks(system: System, candidates: Iterable[int]) -> list[tuple[int, tuple[int, ...]]]:
    """The candidates that stand for a maximum which no constraint wants larger, each with its condition.

    Such a variable raises the factors of its condition, and lowers every other slack that holds it.
    """
    forms, conditions = system.coordinates, set(system.conditions)
    exact = [c.form for c in system.constraints if c.is_equation] + [b.form for b in system.box_conditions]
    lowerable = system.free.intersection(candidates).difference(*(form.coefficients for form in exact))
    holders: dict[int, list[int]] = {j: [] for j in sorted(lowerable)}
    for k in range(len(system.variables), len(forms)):
        for j in forms[k].coefficients.keys() & holders.keys():
            holders[j].append(k)
    uses, found = Counter(chain(*conditions)), []
    # A kink comes after those inside it, which can be lowered only once it can.
    for j, slacks in reversed(holders.items()):
        arguments = tuple(k for k in slacks if forms[k].coefficients[j] > 0)
        is_maximum = arguments in conditions and all(max(forms[k].coefficients) == j for k in arguments)
        if is_maximum and not uses[j] and sum(uses[k] for k in slacks) == len(arguments):
            uses.subtract(arguments)
            found.append((j, arguments))
    return found[::-1]


def is_convex(vertices: Rows, rays: Rows, lines: Rows, problem: System, poll: Poll) -> bool:
    """For a set of several pieces, which may be no more than its cells between kinks."""
    rows, anchors, width = vertices + rays, len(vertices) or len(rays), 1 + len(problem.stated_variables)
    kinks = {condition for _, condition in convex_kinks(problem, (kink.variable for kink in problem.kinks))}
    relaxed = replace(problem, conditions=tuple(c for c in problem.conditions if c not in kinks))
    if shape(vertices, rays, relaxed, poll, with_pieces=False)[0]:
        return True
    few = [row[:width] for row in rows[: anchors : anchors // _MOST_MIXED + 1]]
    if not _are_solutions((tuple(map(add, *pair)) for pair in combinations(few, 2)), problem, poll):
        return False

    pieces = [frozenset(piece) for piece in shape(vertices, rays, problem, poll, with_pieces=True)[1] or ()]
    stated, sides = [row[:width] for row in rows], Sides(problem)
    used = list(map(or_, rows.supports(problem.coordinate_forms), map(sides.support, rows)))

    def normals(generators: Iterable[int]) -> list[Vector]:
        return kernel_basis(
            [*(stated[i] for i in generators), *(line[:width] for line in lines)], width, poll
        )

    # The pieces form a polyhedral complex. Its union is convex exactly if all have its dimension, and it lies
    # on one side of each facet that belongs to a single piece.
    codimension = len(normals(range(len(rows))))
    for piece in pieces:
        if len(normals(piece)) > codimension:
            return False
        for k in set(members(reduce(or_, (used[i] for i in piece)))) - problem.free:
            face = {i for i in piece if not used[i] >> k & 1}
            is_finite = not vertices or min(face, default=anchors) < anchors
            is_outer = is_finite and sum(face <= other for other in pieces) == 1
            if is_outer and len(own := normals(face)) == codimension + 1:
                heights = ([sum(map(mul, normal, row)) for row in stated] for normal in own)
                if any(min(each) < 0 < max(each) for each in heights):
                    return False
    return True


def _are_solutions(stated: Iterable[Vector], problem: System, poll: Poll) -> bool:
    forms = [(c.form.in_integers(), c.is_equation) for c in problem.constraints]
    for row in map(problem.with_kink_values, polled(stated, poll)):
        values = ((form.numerator(row), is_equation) for form, is_equation in forms)
        if any(value < 0 or (value and is_equation) for value, is_equation in values):
            return False
        if not shape(Rows([row]), Rows(), problem, poll, with_pieces=False)[0]:
            return False
    return True
