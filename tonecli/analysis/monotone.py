"""Monotone LCPs, on which a search finds a solution at once and then cannot finish.

If DM + M'D is positive semidefinite for a positive diagonal D, the solutions of w = Mz + q form one face:
the feasible points that share (DM + M'D)z and q'Dz with any one solution (Adler and Gale 1975).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from operator import mul
from typing import NamedTuple

from tonecli.exact.linear import Vector, primitive, sparse
from tonecli.exact.rows import Rows
from tonecli.interruptible import polled
from tonecli.model.canonical import CanonicalCone, Row
from tonecli.model.forms import affine
from tonecli.runtime.context import Context

_Poll = Callable[[], None]
# Sparse rows of M in integers, with q as one more column.
_Rows = Sequence[dict[int, int]]


class Lcp(NamedTuple):
    """A linear complementarity problem w = Mz + q, as a cone.

    The last column of `cone` is t, and column j is complementary to `rows[j]`. The cone may say more.
    """

    cone: CanonicalCone
    rows: tuple[Row, ...]
    lines: Rows

    def holds(self, ray: Vector) -> bool:
        values = [*ray, *(sum(map(mul, row.coefficients, ray)) for row in self.cone.rows)]
        return (
            min(values) >= 0
            and not any(
                v for v, row in zip(values[len(ray) :], self.cone.rows, strict=True) if row.is_equation
            )
            and not any(all(values[factor] for factor in condition) for condition in self.cone.conditions)
        )


def monotone_rows(lcp: Lcp, context: Context) -> _Rows | None:
    """The rows times positive factors that make them monotone, if such are found."""
    poll = context.poll
    rows = [sparse(row.coefficients) for row in polled(lcp.rows, poll)]
    # No factor changes the sign of a principal minor.
    for i, row in enumerate(rows):
        poll()
        minors = (row.get(i, 0) * rows[j].get(j, 0) - a * rows[j].get(i, 0) for j, a in row.items() if j < i)
        if row.get(i, 0) < 0 or min(minors, default=0) < 0:
            return None
    from tonecli.exact.semidefinite import is_semidefinite

    for factors in _proposed_factors(lcp, rows, poll):
        scaled = [{j: d * a for j, a in row.items()} for d, row in zip(primitive(factors), rows, strict=True)]
        if is_semidefinite([affine(row.items()) for row in _symmetric(scaled, poll)], poll):
            return scaled
    from tonecli.analysis.rounding import note_if_nearly_monotone

    written = [
        affine((j, a * own.scale) for j, a in row.items() if j < len(rows))
        for row, own in zip(rows, lcp.rows, strict=True)
    ]
    note_if_nearly_monotone(written, context)
    return None


def one_solution(rows: _Rows, poll: _Poll) -> Vector | None:
    """One solution of a monotone LCP, as a ray (*z, t) of its cone. None proves that there is none."""
    from tonecli.linear import Infeasible, solve_lcp

    t = len(rows)
    found = solve_lcp(
        [affine(((j, a) for j, a in row.items() if j < t), row.get(t, 0)) for row in rows], poll
    )
    return None if isinstance(found, Infeasible) else (*found[1:], found[0])


def directions_of_face(rows: _Rows, solution: Vector, poll: _Poll) -> list[dict[int, int]]:
    """Directions that span the solution face. Any two solutions are complementary to each other."""
    from tonecli.exact.factor import null_space

    moving = {i for i, row in enumerate(rows) if not sum(a * solution[j] for j, a in row.items())}
    held = [row for row, z in zip(rows, solution, strict=False) if z]
    q = {i: row[len(rows)] for i, row in enumerate(rows) if len(rows) in row}
    equations = ({j: a for j, a in row.items() if j in moving} for row in (*held, q, *_symmetric(rows, poll)))
    return list(null_space(dict(enumerate(filter(None, equations))), sorted(moving), poll).values())


def _symmetric(rows: _Rows, poll: _Poll) -> list[dict[int, int]]:
    """M + M'."""
    sums: list[dict[int, int]] = [{} for _ in rows]
    for i, row in enumerate(rows):
        poll()
        for j, a in row.items():
            if j < len(rows) and (total := a + rows[j].get(i, 0)):
                sums[i][j] = sums[j][i] = total
    return sums


def _proposed_factors(lcp: Lcp, rows: _Rows, poll: _Poll) -> Iterator[Sequence[Fraction]]:
    if factors := _mirroring_factors(rows, poll):
        yield factors
    yield [row.scale for row in lcp.rows]
    if all(i in row for i, row in enumerate(rows)):
        from tonecli.linear.row_factors import definite_factors

        if factors := definite_factors([row.coefficients for row in lcp.rows], poll):
            yield factors


def _mirroring_factors(rows: _Rows, poll: _Poll) -> list[Fraction] | None:
    """Row factors that give each entry the size of its mirror image, as in a Kuhn-Tucker system."""
    size, factors = len(rows), dict[int, Fraction]()
    for root in range(size):
        waiting = [] if root in factors else [root]
        factors.setdefault(root, Fraction(1))
        while waiting:
            poll()
            i = waiting.pop()
            for j, a in rows[i].items():
                if j == size:
                    continue
                if not (b := rows[j].get(i)):
                    return None
                if j not in factors:
                    factors[j] = factors[i] * abs(Fraction(a, b))
                    waiting.append(j)
                (p, q), (r, s) = factors[i].as_integer_ratio(), factors[j].as_integer_ratio()
                if abs(a * p * s) != abs(b * r * q):
                    return None
    return [factors[i] for i in range(size)]
