"""The inequalities `(b, *a)` that hold on some generators form a cone, whose extremal rays are the facets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from tonecli.exact.linear import entries, spread
from tonecli.exact.rows import Rows
from tonecli.model.forms import affine
from tonecli.model.problem import Cone, Constraint, Generators
from tonecli.reductions.reduction import Reduction, Step


def projected(generators: Generators, keep: tuple[int, ...] | None) -> Generators:
    """The generators in the variables to keep."""
    rows = generators.rows if isinstance(generators.rows, Rows) else Rows(generators.rows)
    if keep is None:
        return replace(generators, rows=rows)
    names = tuple(generators.variables[j] for j in keep)
    return Generators(names, rows.mapped(entries([0, *(1 + j for j in keep)])), generators.lines)


def with_origin(generators: Generators) -> Generators:
    """Gives directions alone the origin as their point. No row at all is the empty set."""
    rows = Rows(generators.rows)
    if not rows or rows.points():
        return generators
    return replace(generators, rows=rows + Rows([(1, *(0 for _ in generators.variables))]))


def polar(generators: Generators, columns: Sequence[int]) -> Reduction[Cone]:
    """The polar cone, in these `columns` alone. Its rays and lines come back as rows `(b, *a)`."""
    constraints = tuple(
        Constraint(affine(enumerate(row[j] for j in columns)), f"l{i + 1}", i in generators.lines)
        for i, row in enumerate(generators.rows)
    )
    cone = Cone(tuple(f"a{j}" for j in columns), constraints, free=frozenset(range(len(columns))))
    back = spread([-1, *columns], range(1 + len(generators.variables)))
    return Reduction(cone, Step("polar", lambda rows: rows.mapped(back)))
