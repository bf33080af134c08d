"""Inequalities `(b, *a)` as rows on the variables that some equations leave free."""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm
from typing import NamedTuple

from tonecli.exact.linear import Form, Vector, echelon, spread
from tonecli.exact.rows import Rows
from tonecli.interruptible import Poll, polled
from tonecli.reductions.reduction import Reduction, Step


class Flat(NamedTuple):
    """The `equations`, whose parts a are in reduced echelon form, and the `rows` on the other `columns`."""

    equations: list[Vector]
    columns: list[int]
    rows: Rows


def on_affine_hull(rows: Rows, equations: Sequence[Vector], width: int, poll: Poll) -> Reduction[Flat]:
    """Eliminates a variable for each of the consistent equations. Rows come back with zeros there."""
    turned, leads = echelon([(*row[1:], row[0]) for row in polled(equations, poll)], poll)
    reduced = {lead + 1: (row[-1], *row[:-1]) for lead, row in zip(leads, polled(turned, poll), strict=True)}
    columns = [j for j in range(width) if j not in reduced]
    scale = lcm(*(row[pivot] for pivot, row in reduced.items()))
    weights = {pivot: scale // row[pivot] for pivot, row in reduced.items()}
    forms = [
        Form(((j, scale), *((p, -row[j] * weights[p]) for p, row in reduced.items() if row[j])))
        for j in polled(columns, poll)
    ]
    back = spread(columns, range(width))
    flat = Flat(list(reduced.values()), columns, rows.mapped(forms))
    return Reduction(flat, Step("affine hull", lambda found: found.mapped(back)))
