"""Whether a game is zero-sum but for changes that keep every best response."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from operator import mul

from tonecli.exact.linear import Vector, coprime, kernel_basis
from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, Game, Polyhedron

# A leading submatrix of this size gives more equations than unknowns, and rules out nearly every other game.
_LEADING = 5


def zero_sum_factors(game: Game, poll: Callable[[], None]) -> Vector | None:
    """Positive factors for the rows of B and the columns of A, as the reduction `zero_sum` needs them."""
    ((_, A), (_, B)), m, size = game.cleared_payoffs(poll), len(game.row_labels), len(game.variables)

    def equation(i: int, j: int) -> dict[int, int]:
        """A sum of a row's term and a column's has no second differences."""
        poll()
        terms = {m + j: A[i][j] - A[0][j], m: A[0][0] - A[i][0], i: B[j][i] - B[0][i], 0: B[0][0] - B[j][0]}
        return {k: value for k, value in terms.items() if value}

    def cells() -> Iterator[tuple[int, int]]:
        return product(range(1, m), range(1, size - m))

    leading = [
        equation(*cell) for cell in product(range(1, m)[: _LEADING - 1], range(1, size - m)[: _LEADING - 1])
    ]
    unknowns = sorted({k for row in leading for k in row})
    rows = [[row.get(k, 0) for k in unknowns] for row in leading]
    if unknowns and not kernel_basis(rows, len(unknowns), poll):
        return None
    # The border nearly always fixes the factors, and the other cells only confirm them.
    for chosen in ((cell for cell in cells() if min(cell) < _LEADING), cells()):
        factors = _positive_solution([equation(*cell) for cell in chosen], size, poll)
        if not factors or not any(
            sum(factors[k] * v for k, v in equation(*cell).items()) for cell in cells()
        ):
            break
    return factors


def _positive_solution(equations: list[dict[int, int]], size: int, poll: Callable[[], None]) -> Vector | None:
    from tonecli.exact.factor import null_space
    from tonecli.linear import Region

    basis = null_space(dict(enumerate(equations)), list(range(size)), poll).values()
    if not basis:
        return None
    entries = [[vector.get(k, 0) for vector in basis] for k in range(size)]
    at_least_1 = tuple(Constraint(affine(enumerate(row), -1), "") for row in entries)
    weights = Region(
        Polyhedron(("",) * len(basis), at_least_1, free=frozenset(range(len(basis)))), poll
    ).point()
    return weights and coprime([sum(map(mul, weights[1:], row)) for row in entries])
