from fractions import Fraction
from itertools import combinations
from random import Random

import pytest
from flint import fmpz_mat

from support.certificates import gram, never, small
from tonecli.exact.semidefinite import is_semidefinite
from tonecli.model.forms import affine


def semidefinite(matrix):
    return is_semidefinite([affine(enumerate(row)) for row in matrix], never)


def test_agrees_with_all_principal_minors():
    answers = []
    for seed in range(300):
        random = Random(seed)
        size = random.randint(1, 5)
        matrix = gram([[small(random) for _ in range(size)] for _ in range(random.randint(0, 6))], size)
        i, j = random.randrange(size), random.randrange(size)
        matrix[i][j] = matrix[j][i] = matrix[i][j] + small(random)
        parts = (part for count in range(size) for part in combinations(range(size), count + 1))
        answers.append(all(fmpz_mat([[matrix[i][j] for j in p] for i in p]).det() >= 0 for p in parts))
        assert semidefinite(matrix) == answers[-1]
    assert 50 < sum(answers) < 250


@pytest.mark.parametrize("rank", [20, 47, 60])
def test_dense_matrices_a_hair_from_singular(rank):
    random, size = Random(rank), 48
    matrix = gram([[random.randint(-(10**9), 10**9) for _ in range(size)] for _ in range(rank)], size)

    def shifted(amount):
        return [[value + amount * (i == j) for j, value in enumerate(row)] for i, row in enumerate(matrix)]

    assert semidefinite(matrix)
    assert semidefinite(shifted(Fraction(1, 10**20)))
    assert semidefinite(shifted(Fraction(-1, 10**20))) == (rank > size)


@pytest.mark.parametrize(("shift", "expected"), [(0, True), (Fraction(-1, 10**20), False)])
def test_a_long_band_of_second_differences(shift, expected):
    rows = [{i: shift} for i in range(150)]
    for start in range(148):
        for i, a in enumerate((1, -2, 1), start):
            for j, b in enumerate((1, -2, 1), start):
                rows[i][j] = rows[i].get(j, 0) + a * b
    assert is_semidefinite([affine(row.items()) for row in rows], never) == expected
