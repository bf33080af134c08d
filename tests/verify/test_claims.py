"""Well-formed results that are false in one claim, and sentences that hold only with a qualification."""

import json
from random import Random

import pytest

from support import active_sets, cells
from support.followers import random_bilevel
from tonecli import from_arrays, parse, solve
from tonecli.formats.arrays import game_from_arrays
from tonecli.model.hull import hull_of
from tonecli.model.problem import Generators, Hull
from tonecli.verify import hull_systems, shapes, verify

RING = "x + y + z = 1; x y z = 0"


def solved(problem, **options):
    problem = parse(problem) if isinstance(problem, str) else problem
    return problem, json.loads(solve(problem, jobs=1, **options).to_json())


def check(problem, result, **changes):
    return verify(problem, json.dumps(result | changes), "result.json")


def is_open(field, verdict):
    return f"`{field}`" in " ".join(verdict.not_proved)


@pytest.mark.parametrize(
    "problem",
    [
        "minimize x + y; x >= 1; follower y; minimize (y - 2 x)^2",
        "free f; minimize v; -4 <= f <= 1 _|_ 3 f + v - 7",
        from_arrays(
            c=[1, 1], A_ub=[[-1, 0]], b_ub=[1], bounds=[(None, None), (0, None)], conditions=[(0, 1)]
        ),
    ],
    ids=["follower", "two bounds", "free factor"],
)
def test_multipliers_are_substituted_in_any_program(problem):
    problem, result = solved(problem)
    assert "multipliers" not in " ".join(check(problem, result).proved)
    result["optima"][0]["multipliers"] = {"inequalities": ["-5"] * len(result["slacks"]), "equations": []}
    assert "multipliers are wrong" in check(problem, result).faults[0]


def test_a_line_is_no_extreme_point():
    problem, result = solved(Hull(Generators(("x", "y"), ((1, 0, 0), (1, 1, 0), (0, 0, 1)), frozenset({2}))))
    assert check(problem, result, essential=[2]).faults == (
        "A set with a ray or a line has no essential rows.",
    )


def test_extreme_is_qualified_beside_a_line_or_a_free_factor():
    assert "is extreme modulo the lines" in check(*solved("free x, y; x >= 1")).proved[0]
    # The solutions are the two axes.
    proved = check(*solved(from_arrays(bounds=[(None, None)] * 2, conditions=[(0, 1)]))).proved
    assert "is extreme where the free factors keep their signs" in proved[0]
    assert "There is no line." not in proved


def test_an_edge_does_not_cross_the_zero_of_a_free_factor():
    problem, result = solved(from_arrays(bounds=[(-1, 1), (0, 1)], conditions=[(0, 1)]), edges=True)
    ends = [k for k, vertex in enumerate(result["vertices"]) if vertex["x"][0] != "0"]
    assert not check(problem, result).faults
    assert "not adjacent" in check(problem, result, edges=[ends]).faults[0]


@pytest.mark.parametrize("options", [{"one": True}, {"max_results": 1}])
@pytest.mark.parametrize("convex", [False, True])
def test_convex_of_a_part_of_the_solutions(options, convex):
    for problem in (RING, game_from_arrays([[2, 0], [0, 1]], [[1, 0], [0, 2]])):
        assert is_open("convex", check(*solved(problem, **options), convex=convex))
    verdict = check(*solved("x + y <= 1", **options), convex=convex)
    assert (bool(verdict.faults), "The solution set is convex." in verdict.proved) == (not convex, convex)


def test_a_ray_without_its_vertex_does_not_show_that_a_set_is_not_convex():
    problem, result = solved("var x, y; x >= 1; x y = 0")
    result["rays"].append({"x": ["0", "1"], "slack": ["0"]})
    assert is_open("convex", check(problem, result, all=False, convex=False))


def test_a_piece_of_replies_that_is_cut_in_two_does_not_make_them_nonconvex():
    problem, result = solved("x <= 2; follower y; minimize (y - x)^2")
    result["vertices"].append({"x": ["1", "1"], "slack": ["1"]})
    halves = [{"vertices": [0, 2]}, {"vertices": [1, 2]}]
    assert "convex is wrong" in check(problem, result, pieces=halves, convex=False).faults[0]


def test_too_few_pieces_with_the_components_that_they_give():
    for seed in range(200):
        random = Random(seed)
        game = game_from_arrays(*([[random.randint(0, 1) for _ in range(3)] for _ in range(3)] for _ in "AB"))
        problem, result = solved(game, pieces=True)
        pieces = [piece["equilibria"] for piece in result["pieces"]]
        for left in ([*pieces[:k], *pieces[k + 1 :]] for k in range(len(pieces))):
            if sorted(i for piece in left for i in piece) == list(range(len(result["equilibria"]))):
                verdict = check(problem, result, pieces=[{"equilibria": p} for p in left], components=left)
                assert "A piece is missing" in verdict.faults[0]
                return
    pytest.fail("no game has pieces that part its equilibria")


def test_generated_sets_with_a_piece_left_out_or_the_wrong_convex():
    hidden = 0
    for seed in range(120):
        problem, result = solved(cells.random_set(seed), pieces=True)
        if result["status"] == "solved":
            assert check(problem, result, convex=not result["convex"]).faults, seed
        for k, piece in enumerate(result["pieces"]):
            assert check(problem, result, pieces=result["pieces"][:k] + result["pieces"][k + 1 :]).faults, (
                seed
            )
            others = [other for other in result["pieces"] if other is not piece]
            hidden += all(any(i in other[key] for other in others) for key in piece for i in piece[key])
    assert hidden, "some piece has no generator of its own"


@pytest.mark.parametrize("seed", range(12))
def test_no_piece_can_be_left_out_or_cut_down(seed):
    """Conditions of two and three factors, on an orthant."""
    random = Random(seed)
    conditions = {tuple(sorted(random.sample(range(8), random.choice([2, 3, 3])))) for _ in range(9)}
    problem, result = solved(from_arrays(bounds=[(0, None)] * 8, conditions=sorted(conditions)), pieces=True)
    pieces = result["pieces"]
    assert "Any listed solutions that can be mixed lie in one piece." in check(problem, result).proved
    for k, piece in enumerate(pieces):
        others, smaller = pieces[:k] + pieces[k + 1 :], {"rays": piece["rays"][1:]}
        for wrong in (others, [*others, smaller], [*pieces, smaller]):
            assert check(problem, result, pieces=wrong).faults


def test_generated_programs_with_the_wrong_unique():
    seen = set()
    for seed in range(260):
        problem = active_sets.random_program(Random(seed)) if seed % 5 else random_bilevel(seed, "linear")
        problem, result = solved(problem)
        if result["status"] != "optimal":
            continue
        true = check(problem, result)
        is_convex = any("global optimum" in sentence for sentence in true.proved)
        # With one optimum listed, a tie has to be found.
        false = check(problem, result, unique=not result["unique"], optima=result["optima"][:1], all=False)
        assert not true.faults, seed
        assert false.faults or (not is_convex and is_open("unique", false)), seed
        seen.add((is_convex, result["unique"], bool(false.faults)))
    assert {(True, True, True), (True, False, True), (False, True, False), (False, False, True)} <= seen


def test_a_search_that_is_given_up_proves_nothing(monkeypatch):
    monkeypatch.setattr(shapes, "_SPLITS", 0)
    monkeypatch.setattr(hull_systems, "_MOST_FACES", 0)
    verdict = check(*solved(RING, pieces=True))
    assert "too long. This leaves `pieces` open" in verdict.not_proved[0]
    assert "lie in one piece" not in " ".join(verdict.proved)
    verdict = check(*solved(hull_of(parse("x <= 1; y <= 1; x y = 0"))))
    assert is_open("inequalities", verdict)
    assert "facet" not in " ".join(verdict.proved)
