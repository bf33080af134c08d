"""Monotone LCPs, on which a search finds a solution at once and then cannot finish.

If DM + M'D is positive semidefinite for a positive diagonal D, the solutions of w = Mz + q form one face:
the feasible points that share (DM + M'D)z and q'Dz with any one solution (Adler and Gale 1975).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from math import gcd, inf
from operator import mul
from typing import NamedTuple

from tonecli.exact.linear import Vector, dense, primitive, sparse
from tonecli.exact.rows import Rows
from tonecli.exact.sparse import composed, transposed
from tonecli.interruptible import polled
from tonecli.model.canonical import CanonicalCone, Row
from tonecli.model.forms import Affine, affine
from tonecli.runtime.context import Context

_Poll = Callable[[], None]
# Sparse rows of M in integers, with q as one more column.
_Rows = Sequence[dict[int, int]]

# Newton's method for row factors is dense: at this order it takes half a gigabyte, and seconds for a step.
_MOST_SCALED = 2500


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


class SparseLcp(NamedTuple):
    """A mixed LCP. The first `signed` unknowns are complementary to their rows.

    The others are free, and their rows are equations. Times its scale, a row is as it was written.
    """

    rows: _Rows
    scales: Sequence[Fraction]
    signed: int
    lines: Rows

    @classmethod
    def of(cls, lcp: Lcp, poll: _Poll) -> SparseLcp:
        rows = [sparse(row.coefficients) for row in polled(lcp.rows, poll)]
        return cls(rows, [row.scale for row in lcp.rows], len(rows), lcp.lines)


def monotone_rows(lcp: SparseLcp, context: Context) -> _Rows | None:
    """The rows times factors that make them monotone, if such are found. An equation's may be negative."""
    poll, rows = context.poll, lcp.rows
    # No positive factor changes the sign of a principal minor.
    if _has_negative_minor(rows[: lcp.signed], poll):
        return None
    from tonecli.exact.semidefinite import is_semidefinite

    for factors in _proposed_factors(lcp, context):
        scaled = [{j: d * a for j, a in row.items()} for d, row in zip(primitive(factors), rows, strict=True)]
        sums = _symmetric(scaled, poll)
        if not _has_negative_minor(sums, poll) and is_semidefinite([(row, 0) for row in sums], poll):
            return scaled
    if lcp.signed == len(rows):
        from tonecli.analysis.rounding import note_if_nearly_monotone

        written = [
            Affine({j: Fraction(a * p, q) for j, a in row.items() if j < len(rows)})
            for row, (p, q) in zip(
                polled(rows, poll), map(Fraction.as_integer_ratio, lcp.scales), strict=True
            )
        ]
        note_if_nearly_monotone(written, context)
    return None


def _has_negative_minor(rows: _Rows, poll: _Poll) -> bool:
    """Whether a principal minor of order 1 or 2 is negative."""
    diagonal = [row.get(i, 0) for i, row in enumerate(rows)]
    return any(
        own < 0 or any(own * diagonal[j] < a * rows[j].get(i, 0) for j, a in row.items() if j < i)
        for i, (row, own) in enumerate(zip(polled(rows, poll), diagonal, strict=True))
    )


def one_solution(rows: _Rows, signed: int, poll: _Poll, *, by_pivots: bool = False) -> Vector | None:
    """One solution of a monotone LCP, as a ray (*z, t) of its cone. None proves that there is none.

    It is a vertex, if the solutions have one. With `by_pivots`, no interior-point method proposes it.
    """
    from tonecli.linear import Infeasible, solve_lcp
    from tonecli.linear.confirm import LIMITS

    t, forms = len(rows), []
    for row in polled(rows, poll):
        # A factor may be as long as all the others together, and the solver needs only its sign.
        common = 1 if by_pivots else gcd(*row.values())
        terms = {j: a // common for j, a in row.items()}
        forms.append(Affine(terms, terms.pop(t, 0)))  # type: ignore[arg-type]
    limits = LIMITS._replace(interior_order=inf) if by_pivots else LIMITS
    found = solve_lcp(forms, poll, limits, free=range(signed, t))
    return None if isinstance(found, Infeasible) else (*found[1:], found[0])


def directions_of_face(rows: _Rows, signed: int, solution: Vector, poll: _Poll) -> list[dict[int, int]]:
    """A basis of the directions of the solution face. Any two solutions are complementary to each other."""
    from tonecli.exact.factor import null_space
    from tonecli.linear.region import positive_somewhere

    t = len(rows)
    moving = {
        i for i, row in enumerate(polled(rows, poll)) if not sum(a * solution[j] for j, a in row.items())
    }
    degenerate = sorted(i for i in moving if i < signed and not solution[i])

    def orthogonal_to(held: Iterable[dict[int, int]]) -> list[dict[int, int]]:
        equations = ({j: a for j, a in row.items() if j in moving} for row in polled(held, poll))
        return list(null_space(dict(enumerate(filter(None, equations))), sorted(moving), poll).values())

    q = {i: row[t] for i, row in enumerate(rows) if t in row}
    held = [*(rows[i] for i in sorted(moving.difference(degenerate))), q, *_symmetric(rows, poll)]
    if not (directions := orthogonal_to(held)):
        return []
    # Where these lead, every feasible point is a solution. The signs may still hold some factors at zero.
    factors, columns = [form for i in degenerate for form in ({i: 1}, rows[i])], transposed(directions)
    slopes = [affine(composed(form.items(), columns).items()) for form in polled(factors, poll)]
    rising = positive_somewhere(slopes, [], len(directions), poll)
    stuck = [form for k, form in enumerate(factors) if slopes[k].coefficients and k not in rising]
    return orthogonal_to(held + stuck) if stuck else directions


def _symmetric(rows: _Rows, poll: _Poll) -> list[dict[int, int]]:
    """M + M'."""
    sums: list[dict[int, int]] = [{} for _ in rows]
    for i, row in enumerate(rows):
        poll()
        for j, a in row.items():
            if j < len(rows) and (total := a + rows[j].get(i, 0)):
                sums[i][j] = sums[j][i] = total
    return sums


def _proposed_factors(lcp: SparseLcp, context: Context) -> Iterator[Sequence[Fraction]]:
    rows, size, poll = lcp.rows, len(lcp.rows), context.poll
    for given in {}, dict(enumerate(lcp.scales[: lcp.signed])):
        if (factors := _mirroring_factors(lcp, given, poll)) is not None:
            yield factors
    if lcp.signed < size or not all(i in row for i, row in enumerate(rows)):
        return
    if size > _MOST_SCALED:
        context.notes.add(
            f"with more than {_MOST_SCALED} conditions, no search is made for row factors that make the "
            "problem monotone, and far quicker; if you know such factors, multiply the rows by them"
        )
        return
    from tonecli.linear.row_factors import definite_factors

    if factors := definite_factors([dense(row.items(), size + 1) for row in polled(rows, poll)], poll):
        yield factors


def _mirroring_factors(lcp: SparseLcp, given: dict[int, Fraction], poll: _Poll) -> list[Fraction] | None:
    """Row factors that give each entry the size of its mirror image, as in a Kuhn-Tucker system.

    The rows whose factors are `given` need not mirror each other.
    """
    rows, size, factors = lcp.rows, len(lcp.rows), dict[int, Fraction]()
    for root in range(size):
        waiting = [] if root in factors else [root]
        factors.setdefault(root, given.get(root, Fraction(-1 if rows[root].get(root, 0) < 0 else 1)))
        while waiting:
            poll()
            i = waiting.pop()
            for j, a in rows[i].items():
                if j == size or j in given:
                    continue
                if not (b := rows[j].get(i)):
                    return None
                if j not in factors:
                    # An equation makes its diagonal positive. Without one, the two entries have to cancel.
                    skew = -factors[i] * Fraction(a, b)
                    sign = 1 if j < lcp.signed else rows[j].get(j, skew)
                    factors[j] = abs(skew) if sign > 0 else -abs(skew)
                    waiting.append(j)
                (p, q), (r, s) = factors[i].as_integer_ratio(), factors[j].as_integer_ratio()
                if abs(a * p * s) != abs(b * r * q):
                    return None
    return [factors[i] for i in range(size)]
