import pytest

import tonecli
from support import generated, oracle
from support.generated import ENGINES


def as_sets(result):
    vertices, rays = [v.x for v in result.vertices], [r.x for r in result.rays]
    return {
        "vertices": set(vertices),
        "rays": set(rays),
        "lines": {line.x for line in result.lines},
        "pieces": {
            frozenset([(vertices[i], True) for i in piece.vertices] + [(rays[i], False) for i in piece.rays])
            for piece in result.pieces
        },
    }


@pytest.mark.parametrize("engine", ENGINES)
def test_generated_problems_agree_with_brute_force(engine):
    seen = set()
    for seed in range(400):
        problem = generated.problem(seed)
        result, expected = tonecli.solve(problem, engine=engine, pieces=True), oracle.solution_set(problem)
        assert as_sets(result) == expected, seed
        assert len(result.pieces) == len(expected["pieces"]), seed
        assert [v.x for v in result.vertices] == sorted(expected["vertices"]), seed
        assert [r.x for r in result.rays] == sorted(expected["rays"]), seed
        if result.status == "solved":
            assert result.convex == (len(result.pieces) <= 1), seed
        seen |= {result.status, result.kind, *(key for key, found in expected.items() if found)}
    assert seen == {"solved", "infeasible", "cone", "polyhedron", "vertices", "rays", "lines", "pieces"}


def test_slacks_are_the_inequalities_as_written():
    result = tonecli.solve(tonecli.parse("free y; 0.5*x + y/3 <= 2; 4*y >= 2"))
    assert {point.x: point.slack for point in result.vertices}[6, 0] == (0, 22)
    assert all(point.slack[1] == 4 * point.x[0] - 2 for point in result.vertices)


@pytest.mark.parametrize(
    ("text", "linear_feasible"), [("x >= 1; y >= 1; x*y = 0", True), ("x >= 2; x + y <= 1; x*y = 0", False)]
)
def test_an_infeasible_problem_says_whether_the_conditions_are_to_blame(text, linear_feasible):
    result = tonecli.solve(tonecli.parse(text))
    assert (result.status, result.linear_feasible) == ("infeasible", linear_feasible)


def test_pieces_are_found_without_trying_every_choice_of_factors():
    """There are 2^60 choices, and two pieces."""
    text = "".join(f"x{i} = x0; y{i} = y0; x{i}*y{i} = 0\n" for i in range(1, 61))
    assert len(tonecli.solve(tonecli.parse(text), pieces=True).pieces) == 2
