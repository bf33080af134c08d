"""The inequalities `(b, *a)` that hold on some generators form a cone, whose extremal rays are the facets."""

from __future__ import annotations

from collections.abc import Sequence

from tonecli.exact.linear import spread
from tonecli.model.forms import affine
from tonecli.model.hull import Generators
from tonecli.model.problem import Cone, Constraint
from tonecli.reductions.reduction import Reduction, step


def polar(generators: Generators, columns: Sequence[int]) -> Reduction[Cone]:
    """Only these `columns` of a row may be other than zero. Rays and lines come back as rows `(b, *a)`."""
    constraints = tuple(
        Constraint(affine(enumerate(row[j] for j in columns)), f"l{i + 1}", i in generators.lines)
        for i, row in enumerate(generators.rows)
    )
    cone = Cone(tuple(f"a{j}" for j in columns), constraints, free=frozenset(range(len(columns))))
    back = spread([-1, *columns], range(1 + len(generators.variables)))
    return step("polar", cone, lambda rows: rows.mapped(back))
