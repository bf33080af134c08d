"""One solution of an LCP where doubles cannot tell its basis."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest

import tonecli
from support import generated
from tonecli import kernel
from tonecli.linear import complementary_path

pytestmark = pytest.mark.skipif(not kernel.native, reason="there is no compiled kernel")


def stack(boxes, seed):
    """A time step of boxes with friction (Anitescu and Potra). Rounding spoils the matrix's low rank."""
    corners, angles = [(x, y) for x in (-0.5, 0.5) for y in (-0.5, 0.5)], np.pi / 2 * np.arange(4)

    def rows(directions):
        for box in range(boxes):
            for x, y in corners:
                for d in directions:
                    row = np.zeros((boxes + 1, 6))
                    row[box + 1], row[box] = (
                        [*d, *np.cross([x, y, -0.5], d)],
                        [*-d, *np.cross(d, [x, y, 0.5])],
                    )
                    yield row[1:].ravel()

    J = np.array(
        [*rows(np.eye(3)[2:]), *rows(np.column_stack([np.cos(angles), np.sin(angles), np.zeros(4)]))]
    )
    velocity = np.random.default_rng(seed).uniform(-0.03, 0.03, (boxes, 6)) * [1, 1, 0, 0, 0, 1]
    velocity[:, 2] = -0.0981
    contacts = np.eye(4 * boxes)
    E = np.repeat(contacts, 4, axis=0)
    top = [J * np.tile([1, 1, 1, 6, 6, 6], boxes) @ J.T, np.vstack([0 * contacts, E])]
    return np.block([top, [0.8 * contacts, -E.T, 0 * contacts]]), np.r_[J @ velocity.ravel(), 0 * contacts[0]]


def assert_by_pivots(result):
    assert (result.status, result.stats.why) == ("solved", "complementary pivots reach one solution")


def assert_solves(M, q):
    assert_by_pivots(result := tonecli.solve_lcp(M, q, one=True, time_limit=30))
    [z] = (point.x for point in result.vertices)
    for row, constant, own in zip(M, q, z, strict=True):
        w = sum(Fraction(str(a)) * x for a, x in zip(row, z, strict=True) if x) + Fraction(str(constant))
        assert min(own, w) == 0


@pytest.mark.parametrize("seed", range(2))
def test_contact(seed):
    assert_solves(*stack(3, seed))


@pytest.mark.parametrize("digits", [20, 400])
def test_ties_that_only_the_last_digit_breaks(digits):
    for seed in range(2):
        random, tiny = Random(seed), Fraction(1, 10**digits)
        M = [[random.randint(1, 2) + tiny * random.randint(0, 99) for _ in range(14)] for _ in range(14)]
        assert_solves(M, [-1 - tiny * random.randint(0, 99) for _ in range(14)])
        A, B = ([[random.randint(0, 1) + tiny * random.randint(0, 99) for _ in M] for _ in M] for _ in "AB")
        assert_by_pivots(tonecli.solve_game(A, B, one=True))


@pytest.mark.parametrize("row", [None, 0])
def test_spoiled_doubles_that_see_only_rays_or_end_anywhere(monkeypatch, row):
    monkeypatch.setattr(complementary_path._Doubles, "blocking_row", lambda *_: row)
    for seed in range(3):
        assert_solves(generated.matrix(Random(seed), 14, 14, 1, 9), range(-10, 4))


def test_precision_doubles_until_the_end_is_feasible(monkeypatch):
    monkeypatch.setattr(complementary_path, "longest", lambda _: 1)
    monkeypatch.setattr(complementary_path, "_STARTS", 1)
    monkeypatch.setattr(complementary_path, "_ROUNDS", 1)
    random, tiny = Random(0), Fraction(1, 10**50)
    M = [[1 + (i != j) * random.randint(0, 1) for j in range(14)] for i in range(14)]
    assert_solves(M, [-1 - tiny * random.randint(0, 99) for _ in range(14)])


def test_fixed_point_matrix():
    random, matrix, exact = Random(0), kernel.native.FixedPointMatrix(3, 4, 2, 3), np.zeros((3, 4), object)
    for _ in range(50):
        left, right = (
            [random.randint(-(2**k), 2**k) for k in random.choices(range(240), k=n)] for n in (3, 4)
        )
        matrix.add_multiples(list(enumerate(left)), list(enumerate(right)))
        exact += np.outer(np.array(left, object), np.array(right, object))
    assert [matrix.column(j) for j in range(4)] == list(
        map(list, zip(*map(matrix.row, range(3)), strict=True))
    )
    assert abs(np.array([matrix.row(i) for i in range(3)], object) - (exact >> 192)).max() < 200
