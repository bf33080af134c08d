from random import Random

import pytest
from flint import fmpz_mat

from support.certificates import never
from tonecli.exact import lifting
from tonecli.exact.factor import Factor, null_space


@pytest.mark.parametrize("seed", range(24))
def test_any_shape_rank_and_density(seed):
    random = Random(seed)
    height, width, inner = (random.randint(1, 40) for _ in range(3))
    density, top = random.choice((0.05, 0.15, 1)), random.choice((2, 10**17))

    def sample(m, n):
        return fmpz_mat(m, n, [random.randint(-top, top) * (random.random() < density) for _ in range(m * n)])

    def rows():
        return {i: {j: int(v) for j, v in enumerate(row) if v} for i, row in enumerate(matrix.tolist())}

    def column(entries):
        return fmpz_mat(width, 1, [entries.get(j, 0) for j in range(width)])

    matrix = sample(height, inner) * sample(inner, width)
    factor, right = Factor(rows(), never), matrix * sample(width, 1)
    denominator, x = factor.solve(dict(enumerate(map(int, right.entries()))))
    assert len(factor.columns) == matrix.rank()
    assert denominator > 0
    assert matrix * column(x) == right * denominator
    products = [matrix * column(vector) for vector in null_space(rows(), list(range(width)), never).values()]
    assert products == [fmpz_mat(height, 1)] * (width - matrix.rank())
    if matrix.rank():
        dense = lifting.DenseFactor(matrix.tolist(), never, tile=5, small=(0, 0, 40)[seed % 3])
        denominator, numerators = dense.solve([right[i, 0] for i in dense.rows])
        assert matrix * column(dict(zip(dense.columns, numerators, strict=True))) == right * denominator


def test_a_regular_matrix_whose_first_tile_is_zero():
    random = Random(0)
    entries = [[random.randint(1, 10**30) * (max(i, j) >= 4) for j in range(12)] for i in range(12)]
    factor = lifting.DenseFactor(entries, never, tile=4, small=0)
    denominator, x = factor.solve(list(range(12)))
    assert fmpz_mat(entries) * fmpz_mat(12, 1, x) == fmpz_mat(12, 1, list(range(12))) * denominator
