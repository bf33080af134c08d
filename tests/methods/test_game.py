import random
from fractions import Fraction

import pytest

import tonecli
from support import generated, oracle
from support.generated import ENGINES


def payoff(matrix, equilibrium):
    return oracle.dot(equilibrium.row, [oracle.dot(row, equilibrium.column) for row in matrix])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("low", "high"), [(0, 1), (-2, 2), (-500, 500)])
def test_generated_games_agree_with_brute_force(engine, low, high):
    for seed in range(25):
        generator = random.Random(seed)
        shape = generator.randint(1, 5), generator.randint(1, 5)
        A, B = (generated.matrix(generator, *shape, low, high) for _ in "AB")
        found = tonecli.solve_game(A, B, engine=engine).equilibria
        assert [(e.row, e.column) for e in found] == sorted(oracle.equilibria(A, B)), seed
        assert all(e.payoffs == (payoff(A, e), payoff(B, e)) for e in found), seed


@pytest.mark.parametrize("engine", ENGINES)
def test_payoffs_of_any_size_in_one_matrix(engine):
    for seed in range(5):
        generator = random.Random(seed)
        A, B = (
            [[v * Fraction(10) ** generator.choice([-300, 0, 0, 400]) for v in row] for row in payoffs]
            for payoffs in generated.game(4, seed)
        )
        found = tonecli.solve_game(A, B, engine=engine).equilibria
        assert {(e.row, e.column) for e in found} == oracle.equilibria(A, B), seed


@pytest.mark.parametrize("engine", ENGINES[1:])
def test_a_game_of_zeros_is_one_piece_and_not_2_to_the_n(engine):
    zeros = [[0] * 30] * 30
    result = tonecli.solve_game(zeros, zeros, engine=engine, pieces=True)
    assert (len(result.equilibria), len(result.pieces), len(result.components)) == (900, 1, 1)


def test_components_join_pieces_that_share_an_equilibrium():
    result = tonecli.solve_game([[0, 0], [0, -1]], [[0, 0], [0, -1]], pieces=True)
    assert [piece.equilibria for piece in result.pieces] == [(0, 2), (1, 2)]
    assert result.components == ((0, 1, 2),)
