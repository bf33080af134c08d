"""A game as one table of payoff pairs."""

import pytest

from support.reading import assert_refused, matrix
from tonecli import formats


@pytest.fixture
def load(tmp_path):
    def read(text, reader=formats.load_game, **options):
        (tmp_path / "game.txt").write_text(text, "utf-8")
        return reader(tmp_path / "game.txt", **options)

    return read


@pytest.mark.parametrize("options", [{}, {"format": "matrix"}, {"header": False}])
@pytest.mark.parametrize(
    "text",
    [
        "(3, -1)  (0, 2.5)\n(5, 0)  (1, 4)",
        "(3,- 1)(0,5/2) # (9, 9)\n(5,0)(1,4)",
        "(3,-1),(0,2.5),\n(5,0),(1,4),",
        "(3; −1) (0; 2,5)\n(5; 0) (1; 4)",
        "[3, -1] [0, 2.5]\n[5, 0] [1, 4]",
        "[(3, -1), (0, 2.5)]\n[(5, 0), (1, 4)]",
        "[(3, -1) (0, 2.5); (5, 0) (1, 4)]",
        "G = np.array([[(3, -1), (0, 2.5)],\n [(5, 0), (1, 4)]])",
        "(((3, -1), (0, 2.5)), ((5, 0), (1, 4)))",
        "[[[3, -1], [0, 2.5]], [[5, 0],\n[\n1,\n4\n]]]",
        "[[[ 3.  -1. ]\n  [ 0.   2.5]]\n\n [[ 5.   0. ]\n  [ 1.   4. ]]]",
        "3,-1 0,2.5\n5,0 1,4",
        "3, -1\t0, 2.5\n5, 0\t1, 4",
        '"3, -1","0, 2.5"\n"5, 0","1, 4"',
    ],
)
def test_spellings_of_one_game(load, text, options):
    game = load(text, **options)
    assert (game.row_payoffs, game.column_payoffs) == (matrix("3 0; 5 1"), matrix("-1 5/2; 0 4"))
    assert bool(game.notes) == ("(" not in text and "[" not in text)


@pytest.mark.parametrize(
    "text",
    [
        ',L,R\n#1,"(3,3)","(0,5)"\n#2,"(5,0)","(1,1)"',
        "Game (1, 2)\n    L      R\n#1 (3, 3) (0, 5)\n#2 (5, 0) (1, 1)",
    ],
)
def test_labels_name_the_strategies(load, text):
    game = load(text)
    assert (game.row_labels, game.column_labels) == (("#1", "#2"), ("L", "R"))
    assert game.column_payoffs == matrix("3 5; 0 1")


@pytest.mark.parametrize(
    ("text", "second"),
    [("(1, 2) (3, 4)", "2 4"), ("U (1, 2)\nD (3, 4)", "2; 4"), ("[[(1, 2)], [(3, 4)]]", "2; 4")],
)
def test_a_player_with_one_strategy(load, text, second):
    assert load(text).column_payoffs == matrix(second)


@pytest.mark.parametrize(
    "text",
    [
        "(1, 2)\n(3, 4)\n(5, 6)\n(7, 8)",
        "[(1, 2), (3, 4), (5, 6), (7, 8)]",
        "[(1, 2), (3, 4), (5, 6),\n (7, 8)]",
        "array([[1, 2], [3, 4],\n [5, 6], [7, 8]])",
        "[[1 2] [3 4] [5 6] [7 8]]",
        ',"(2,0)","(1,1)"\n"(3,0)",1,2\n"(2,1)",3,4\n"(1,2)",5,6\n"(0,3)",7,8',
    ],
)
def test_pairs_that_are_rows_or_labels_make_a_zero_sum_game(load, text):
    game = load(text)
    assert game.row_payoffs == matrix("1 2; 3 4; 5 6; 7 8")
    assert "zero-sum" in game.notes[-1]


def test_decimal_commas_in_every_cell_get_a_note(load):
    game = load("3,5\t0,5\n5,0\t1,5")
    assert game.row_payoffs == matrix("7/2 1/2; 5 3/2")
    assert "like (3, 5)" in game.notes[-1]
    assert "like (3, 5)" not in load("3,5\t1\n5\t1,5").notes[-1]


def test_for_a_hull_pairs_are_points(load):
    assert len(load("(0, 0) (2, 0)\n(0, 2) (2, 2)", formats.load_hull).source.rows) == 4


@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        ("(3, 3) (0, 5)\n(5, 0)", "2:1", "but the first has 2"),
        ("(3, 3) (0, 5)\n4 (1, 1)", "2:1", "single number"),
        ("(3, 3) (0,x)\n(5, 0) (1, 1)", "1:8", "not a number"),
        ("(3, 3) (0, 1/0)\n(5, 0) (1, 1)", "1:8", "division by zero"),
        ("[(3, 3), (0, 5),\n (5, 0), (1, 1)]", "1:2", "its own brackets"),
        ("0,05 1,5\n1,5 2,5", "1:1", "decimal mark"),
        ("(1, 2, 3) (4, 5, 6)\n(1, 2, 3) (4, 5, 6)", "1:1", "two players"),
    ],
)
def test_refused_tables(load, text, where, words):
    assert_refused(lambda: load(text), where, words)
