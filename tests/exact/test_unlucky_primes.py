"""Matrices whose rank falls modulo the very primes that are tried first."""

from fractions import Fraction
from itertools import islice
from math import prod
from random import Random

import pytest
from flint import fmpz_mat

import tonecli
from support.certificates import never
from tonecli.exact import congruence, lifting
from tonecli.exact.factor import Factor, null_space
from tonecli.linear.mixed_lcp import BASIC, MixedLcp, regular_part

ORDER = 24
# The first three primes all divide it.
UNLUCKY = prod(islice(lifting.primes(0), 3))


@pytest.fixture(autouse=True)
def known_primes(monkeypatch):
    primes = lifting.primes
    monkeypatch.setattr(lifting, "primes", lambda _: primes(0))


def gram(weights):
    """A dense semidefinite matrix. Its rank, also modulo a prime, is the number of nonzero weights."""
    random = Random(0)
    G = fmpz_mat([[random.randint(1, 99) for _ in range(ORDER)] for _ in weights])
    weighted = fmpz_mat([[weight * v for v in row] for weight, row in zip(weights, G.tolist(), strict=True)])
    return [list(map(int, row)) for row in (G.transpose() * weighted).tolist()]


def rows_of(matrix):
    return {i: dict(enumerate(row)) for i, row in enumerate(matrix)}


REGULAR = gram([1] * (ORDER - 1) + [UNLUCKY])


def test_the_first_prime_is_unlucky():
    assert len(Factor(rows_of(REGULAR), never).columns) == ORDER - 1


@pytest.mark.parametrize("weights", [[1] * 23 + [UNLUCKY], [1] * 15 + [UNLUCKY] * 3, [UNLUCKY] * 20])
def test_the_null_space_and_the_rank_are_true(weights):
    matrix = gram(weights)
    basis = null_space(rows_of(matrix), list(range(ORDER)), never)
    assert len(basis) == ORDER - len(weights)
    assert not any(sum(row[j] * v for j, v in vector.items()) for row in matrix for vector in basis.values())
    assert len(congruence.regular_part(rows_of(matrix), never)[1]) == len(weights)


def test_a_regular_basis_is_kept_whole():
    lcp = MixedLcp(list(rows_of(REGULAR).values()), [0] * ORDER, [0] * ORDER, [None] * ORDER, ORDER)
    assert regular_part(lcp, [BASIC] * ORDER, never)[0] == [BASIC] * ORDER


@pytest.mark.timeout(30)
def test_a_program_whose_optimal_basis_is_singular_modulo_the_prime():
    x = [Fraction(k + 1) for k in range(ORDER)]
    c = [-sum(a * v for a, v in zip(row, x, strict=True)) for row in REGULAR]
    result = tonecli.solve(tonecli.from_arrays(c, Q=REGULAR))
    assert [list(optimum.x) for optimum in result.optima] == [x]
