"""Each reduction alone: brute force solves the new problem, and the inverse gives the old one's answers."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

import tonecli
from support import active_sets, generated, oracle
from tonecli.analysis.blocks import independent_groups
from tonecli.exact.linear import fractions, primitive
from tonecli.exact.rows import Rows
from tonecli.formats.arrays import game_from_arrays
from tonecli.reductions.best_responses import best_responses, zero_sum
from tonecli.reductions.blocks import blocks, sums
from tonecli.reductions.canonical import canonical_form
from tonecli.reductions.concave import blocked_concave_terms
from tonecli.reductions.dominance import without_dominated
from tonecli.reductions.kuhn_tucker import kuhn_tucker, optimal_replies
from tonecli.reductions.lcp_form import lcp_form
from tonecli.reductions.monotone import through_point
from tonecli.reductions.optimal_face import optimal_face
from tonecli.reductions.plain import bound_free_factors, split_boxes


def vertices(reduction):
    """Those of the new problem, by brute force on its cone."""
    canonical = canonical_form(reduction.problem.polyhedron, lambda: None)
    return canonical.invert_rows(Rows(oracle.cone_rays(canonical.problem.cone))).points()


def back(reduction):
    return {fractions(row) for row in reduction.invert_rows(vertices(reduction))}


def test_canonical_form():
    points = 0
    for seed in range(150):
        problem = generated.problem(seed).polyhedron
        reduction = canonical_form(problem, lambda: None)
        rows = reduction.invert_rows(Rows(oracle.cone_rays(reduction.problem.cone)))
        expected = oracle.solution_set(problem)["vertices"]
        assert sorted(map(fractions, rows.points())) == sorted(expected), seed
        points += len(expected)
    assert points > 100


def test_best_responses():
    reduction = best_responses(game_from_arrays([["1/2", 0], [0, "1/4"]], [[1, 0], [0, 2]]))
    rows = Rows(row for row in vertices(reduction) if any(row[1:]))
    assert set(reduction.invert_rows(rows)) == {
        primitive([Fraction(value) for value in text.split()])
        for text in ("1 1 0 1 0 1/2 1", "1 0 1 0 1 1/4 2", "1 2/3 1/3 1/3 2/3 1/6 2/3")
    }


def test_kuhn_tucker():
    program = tonecli.parse("maximize x^2 - 4*x + x*y - y^2 + 7; x <= 5; x + y <= 6")
    reduction = kuhn_tucker(program)
    assert back(reduction) == set(active_sets.kuhn_tucker_points(program)) != set()
    for row in vertices(reduction):
        x = fractions(row)
        assert reduction.problem.objective.value(x) == -program.objective.value(x[:2])


def test_optimal_replies():
    problem = tonecli.parse("control u; x <= 1; u <= 3; maximize x; maximize (2 - u)*x")
    assert back(optimal_replies(problem)) == {(1, 0), (1, 2)}


def test_a_followers_replies():
    problem = tonecli.parse("x <= 3; follower y; minimize (y - x)^2; 1 <= y <= 2")
    assert back(optimal_replies(problem)) == {(0, 1), (1, 1), (2, 2), (3, 2)}


def test_split_boxes():
    problem = tonecli.parse("free f; -1 <= f <= 1 _|_ f + v - 3; 0 <= v <= 6; 2 <= w <= 2 _|_ f")
    assert back(split_boxes(problem)) == {(1, 0, 2), (1, 2, 2), (-1, 4, 2), (-1, 6, 2)}


def test_bound_free_factors():
    problem = replace(tonecli.parse("free x; -1 <= x <= 2; y <= 3"), conditions=((0, 1),))
    assert back(bound_free_factors(problem)) == {(-1, 0), (0, 0), (2, 0), (0, 3)}


@pytest.mark.parametrize("seed", range(20))
def test_concave_terms_keep_the_value_at_each_corner(seed):
    a, b, c, d = (random.Random(seed * 4 + k).randint(1, 5) for k in range(4))
    program = tonecli.parse(
        f"var x; free y; minimize {a}*x*y - {b}*x^2 - y^2 + {c}*x; x <= {d}; -2 <= y <= 3"
    )
    reduction = blocked_concave_terms(program)
    assert back(reduction) == set(product((0, d), (-2, 3)))
    for x in back(reduction):
        assert reduction.problem.objective.value(x) == program.objective.value(x)


def test_optimal_face():
    program = tonecli.parse("minimize (x + y - 2)^2 + z; x <= 1")
    assert back(optimal_face(program, (1, 1, 1, 0), {2}, lambda: None)) == {(1, 1, 0), (0, 2, 0)}


def test_a_chain_names_its_steps():
    result = tonecli.solve_game([[1, 0]], [[0, 1]])
    assert result.stats.chain == ("best responses",)


def test_blocks():
    problem = tonecli.parse("a + c <= 2; a*c = 0; 3*b <= 1; d <= 0")
    groups = independent_groups(problem, lambda: None)
    assert groups == [[0, 2], [1], [3]]
    lists = [block.invert_rows(vertices(block)) for block in blocks(problem, groups)]
    assert {fractions(row) for rows in sums(lists) for row in rows} == oracle.solution_set(problem)[
        "vertices"
    ]


def equilibria(reduction):
    points = reduction.invert_rows(Rows(row for row in vertices(reduction) if any(row[1:])))
    return {fractions(row)[:-2] for row in points}


def test_dominated_strategies():
    A, B = [[3, 0, 1], [0, 2, 1], [-1, 1, 9]], [[2, 1, 0], [1, 3, 0], [5, 4, 3]]
    smaller = without_dominated(game_from_arrays(A, B), lambda: None)
    assert smaller.problem.row_payoffs == ((3, 0), (0, 2))
    assert equilibria(smaller.then(best_responses)) == {(*x, *y) for x, y in oracle.equilibria(A, B)}


def test_zero_sum():
    """Matching pennies, with a column of A tripled, a row of B doubled, and a term added."""
    A, B = [[3, 4], [-3, 6]], [[-1, 1], [2, -2]]
    assert equilibria(zero_sum(game_from_arrays(A, B), [6, 3, 2, 6])) == {
        (*x, *y) for x, y in oracle.equilibria(A, B)
    }


def test_lcp_form_and_the_face_through_a_point():
    problem = tonecli.parse("free z; var w, y; low: z >= 2; w = z + y - 5; v: z + y >= 5; low*w = 0; y*v = 0")
    form = lcp_form(problem, lambda: None)
    assert [row.coefficients for row in form.problem.rows] == [(1, -1, 3), (1, 0, 0)]
    face = through_point(problem, (1, 5, 0, 0), [{1: -1, 3: 1}], lambda: None)
    assert back(face) == oracle.solution_set(problem)["vertices"] == {(5, 0, 0), (2, 0, 3)}
