"""Two bounds and free factors against brute force over each choice of a piece."""

import json
from dataclasses import replace
from itertools import product
from random import Random

import pytest

from support import active_sets, oracle
from support.active_sets import form
from support.command import tone
from tonecli import parse, solve
from tonecli.model.problem import Constraint, Objective, Polyhedron
from tonecli.verify import verify


def random_boxes(seed):
    """A problem, and for each of its conditions the constraints of each alternative."""
    random = Random(seed)
    names = ["x1", "x2", "x3"][: random.randint(1, 3)]
    lines, alternatives = [f"free {', '.join(names)}"], []
    for name in names:
        low = random.randint(-2, 1)
        high = low + random.randint(0, 3)
        side = " + ".join(f"{random.randint(-2, 2)}*{other}" for other in [*names, "1"])
        if random.random() < 0.35:
            lines += [f"{name} >= {low}"] * random.randint(0, 1)
            continue
        lines.append(f"{low} <= {name} <= {high} _|_ {side}")
        if low < high:
            cases = [f"{name} = {low}; {side} >= 0", f"{name} = {high}; {side} <= 0", f"{side} = 0"]
            alternatives.append([parse(f"{lines[0]}; {case}").constraints for case in cases])
    return parse("\n".join([*lines, "0 <= 1"])), alternatives


def random_free_factors(seed):
    random = Random(seed)
    n = random.randint(2, 3)
    free = frozenset(j for j in range(n) if j == 0 or random.random() < 0.5)
    conditions = ((0, 1), (1, 2))[: n - 1]
    problem = Polyhedron(
        ("x1", "x2", "x3")[:n], active_sets.random_constraints(random, n, 3), conditions, free
    )

    def unit(j, sign, is_equation=False):
        return (Constraint(form([sign * (i == j) for i in range(n)]), "", is_equation),)

    zeros = [[unit(j, 1, is_equation=True) for j in condition] for condition in conditions]
    return problem, zeros + [[unit(j, 1), unit(j, -1)] for j in problem.free_factors]


def pieces(problem, alternatives):
    for choice in product(*alternatives):
        yield Polyhedron(problem.variables, sum(choice, problem.constraints), (), problem.free)


@pytest.mark.parametrize("generate", [random_boxes, random_free_factors])
def test_vertices_and_rays_are_those_of_the_pieces(generate):
    shapes = set()
    for seed in range(40):
        problem, alternatives = generate(seed)
        streamed = []
        result = solve(problem, pieces=True, on_answers=streamed.append)
        sets = [oracle.solution_set(piece) for piece in pieces(problem, alternatives)]
        for key in ("vertices", "rays"):
            expected = sorted(set().union(*(each[key] for each in sets)))
            assert [point.x for point in getattr(result, key)] == expected, seed
            assert sorted(point.x for batch in streamed for point in getattr(batch, key)) == expected, seed
        assert (result.variables, result.slacks) == (problem.variables, problem.slacks)
        assert not verify(problem, result.to_json(), "result").faults, seed
        shapes.add(result.convex)
    assert shapes >= {True, False}


@pytest.mark.parametrize("generate", [random_boxes, random_free_factors])
def test_the_optimum_is_the_best_over_the_pieces(generate):
    statuses = set()
    for seed in range(8):
        problem, alternatives = generate(seed)
        objective = Objective(
            False, form([Random(seed + 99 * j).randint(-1, 2) for j in range(len(problem.variables))]), {}
        )
        answers = [active_sets.answer(p.with_objective(objective)) for p in pieces(problem, alternatives)]
        program = replace(problem.with_objective(objective), box_conditions=problem.box_conditions)
        result = solve(program)
        found = {answer.status for answer in answers}
        assert result.status == next(s for s in ("unbounded", "optimal", "infeasible") if s in found), seed
        if result.status == "optimal":
            assert result.objective == min(a.objective for a in answers if a.status == "optimal"), seed
            best = [answer for answer in answers if answer.objective == result.objective]
            optima = set().union(*(answer.optima for answer in best))
            assert {optimum.x for optimum in result.optima} == optima, seed
            assert result.unique == (len(optima) == 1 and all(answer.unique for answer in best)), seed
        assert not verify(program, result.to_json(), "result").faults, seed
        statuses.add(result.status)
    assert "optimal" in statuses


@pytest.mark.parametrize(
    ("x", "words"),
    [(["0", "0"], "is negative"), (["0", "9"], "is positive"), (["1", "2"], "is not extreme")],
)
def test_verify_finds_a_false_vertex(x, words):
    problem = parse("free f; -4 <= f <= 1 _|_ 3*f + v - 7")
    claim = json.loads(solve(problem).to_json())
    claim["vertices"][0] = {"x": x, "slack": [str(int(x[0]) + 4), str(1 - int(x[0]))]}
    assert words in verify(problem, json.dumps(claim), "result").faults[0]


def test_the_table_names_the_system_that_it_is_about(tmp_path):
    (path := tmp_path / "a.cone").write_text("0 <= x <= 2 _|_ x - 1")
    assert "p1 = x + n1 - 1 >= 0" in tone("solve", path, "--table").out
    assert "conditions" in tone("convert", path, "--to", "ine").err


def test_a_free_factor_is_converted_with_a_note(tmp_path):
    sets = "max\n -x + y\nst\n c: y <= 3\nbounds\n -4 <= x <= 1\nsos\n s: S1:: x:1 y:2\nend\n"
    (path := tmp_path / "a.lp").write_text(sets)
    done = tone("convert", path, "--to", "cone")
    assert "absolute value" in done.err
    assert solve(parse(done.out)).objective == 4


@pytest.mark.parametrize("limit", [{"one": True}, {"max_results": 1}])
def test_a_helper_makes_no_ray_of_its_own(limit):
    result = solve(replace(parse("free x; x = 0; y >= 0"), conditions=((0, 1),)), **limit)
    assert (result.status, [ray.x for ray in result.rays]) == ("solved", [(0, 1)])
