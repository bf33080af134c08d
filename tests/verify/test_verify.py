import json
from fractions import Fraction
from random import Random

import pytest

from support.active_sets import random_program
from tonecli import InputError, parse, solve
from tonecli.exact.linear import echelon, sparse
from tonecli.formats.arrays import game_from_arrays
from tonecli.model.json_text import json_chunks
from tonecli.model.result import document
from tonecli.verify import algebra, verify, witnesses

# Each problem with the options under which its result is spoiled below.
PROBLEMS = {
    "cone": ("var x, y, z; x + y - z >= 0; x y = 0", {"pieces": True}),
    "polyhedron": ("var x, y, z; x + y <= 2; x + z >= 1; x y = 0", {"pieces": True}),
    "stray": ("var x, y; x >= 1; x y = 0", {}),
    "lines": ("free x, y, z; x - y >= 1; z = 2", {}),
    "empty": ("x >= 1; y >= 1; x y = 0", {}),
    "absurd": ("x >= 1; x <= 0", {}),
    "program": ("minimize x - x^2 - y; x <= 2; y <= 1", {"kkt": True}),
    "priced": ("var x, y; free z; maximize 2 x - y + z; 2 x + 2 y <= 8; x >= 1; (x - z)/3 = 1/3", {}),
    "flat": ("minimize (x + y - 2)^2", {}),
    "valley": ("free x, y; minimize (x - y - 1)^2", {}),
    "unbounded": ("minimize 4 x - x^2 + y; y <= 3", {"kkt": True}),
    "either": ("maximize x + y; x <= 1; x y = 0", {}),
    "better": ("maximize 2 x + 3 y; x + y <= 4; y <= 2; x y = 0", {}),
    "control": ("control u; max (u + 1) x1 + 2 x2; max u x1 + 3 x2; x1 + x2 <= 4 + u; x1 <= 3", {}),
    "game": (([[2, 0], [0, 1]], [[1, 0], [0, 2]]), {"pieces": True}),
    "tied": (([[1, 1], [0, 0]], [[1, 1], [0, 0]]), {"pieces": True}),
}


def solved(name):
    source, options = PROBLEMS[name]
    problem = parse(source) if isinstance(source, str) else game_from_arrays(*source)
    return problem, json.loads(solve(problem, **options).to_json())


def check(problem, result):
    return verify(problem, json.dumps(result), "result.json")


def point(x, slack=None, **more):
    return {"x": x.split(), **({} if slack is None else {"slack": slack.split()}), **more}


def equilibrium(row, column, payoffs):
    return {"row": row.split(), "column": column.split(), "payoffs": payoffs.split()}


def adding(key, entry):
    return lambda result: result[key].append(entry)


def setting(**members):
    return lambda result: result.update(members)


def changing(key, **members):
    return lambda result: result[key][0].update(members)


def multipliers(inequalities, equations):
    return changing(
        "optima", multipliers={"inequalities": inequalities.split(), "equations": equations.split()}
    )


def stopped(**members):
    return setting(
        **{"status": "incomplete", "reason": "time limit", "all": False, "optima": [], "objective": None}
        | members
    )


def witness(x, direction):
    return setting(witness={"x": x.split(), "direction": direction.split()})


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_true_result_passes_and_speaks_of_completeness(name):
    verdict = check(*solved(name))
    assert not verdict.faults
    assert verdict.proved
    assert any(s.endswith(" is complete.") for s in verdict.proved) or any(
        s.startswith(("Completeness:", "Infeasibility:")) for s in verdict.not_proved
    )


SPOILED = [
    ("cone", adding("rays", point("0 0 1", "-1")), "infeasible: it makes l1 negative"),
    ("cone", adding("rays", point("-1 2 0", "1")), "infeasible: it makes x negative"),
    ("cone", adding("rays", point("1 1 0", "2")), "breaks the condition x*y = 0"),
    ("cone", adding("rays", point("2 0 1", "1")), "not extreme"),
    ("cone", adding("rays", point("3 0 3", "0")), "listed twice"),
    ("cone", adding("rays", point("0 0 0", "0")), "no ray"),
    ("cone", adding("rays", point("1 0", "1")), "one number for each variable"),
    ("cone", adding("vertices", point("0 0 0", "0")), "no vertices"),
    ("cone", changing("rays", slack=["7"]), "wrong slack l1"),
    ("cone", changing("rays", slack=[]), "one slack for each"),
    ("cone", setting(status="infeasible"), "status of a cone"),
    ("cone", setting(status="incomplete"), "reason"),
    ("cone", setting(kind="polyhedron"), "another problem"),
    ("cone", setting(variables=["x", "z", "y"]), "another problem"),
    ("cone", setting(slacks=[]), "another problem"),
    ("cone", setting(convex=True), "convex is wrong"),
    ("cone", changing("pieces", rays=[0, 1, 2, 3]), "breaks a condition"),
    ("cone", changing("pieces", rays=[0]), "not maximal"),
    ("cone", changing("pieces", rays=[-1]), "not in its list"),
    ("cone", changing("pieces", rays=[0, 0]), "index twice"),
    ("cone", lambda result: result["pieces"].pop(), "in no piece"),
    ("cone", lambda result: result["pieces"].append(result["pieces"][0]), "listed twice"),
    ("polyhedron", adding("vertices", point("3/2 0 0", "1/2 1/2")), "not extreme"),
    ("polyhedron", adding("vertices", point("2/2 0 0", "1 0")), "listed twice"),
    ("polyhedron", adding("rays", point("1 0 0", "-1 1")), "infeasible"),
    ("polyhedron", adding("pieces", {"vertices": [], "rays": [0]}), "no vertex"),
    ("polyhedron", setting(status="infeasible"), "solutions are listed"),
    ("polyhedron", setting(vertices=[]), "no vertex is listed"),
    ("stray", adding("rays", point("0 1", "0")), "belongs to no vertex"),
    ("lines", adding("vertices", point("6 5 2", "0")), "listed twice"),
    ("lines", adding("rays", point("7 5 0", "2")), "listed twice"),
    ("lines", adding("rays", point("1 1 0", "0")), "no ray"),
    ("lines", changing("vertices", x=["1", "0", "3"]), "does not meet the equation"),
    ("lines", setting(lines=[]), "line is missing"),
    ("lines", setting(lines=[point("1 0 0", "1")]), "no line"),
    ("lines", adding("lines", point("-2 -2 0", "0")), "not independent"),
    ("lines", setting(status="infeasible", vertices=[], rays=[], lines=[]), "constraints have a solution"),
    ("empty", setting(linear_feasible=False), "linear_feasible is wrong"),
    ("absurd", setting(linear_feasible=True), "linear_feasible is wrong"),
    ("program", setting(objective="-4"), "objective is wrong: at optima[0] it is -3"),
    ("program", setting(optima=[point("2 0")], objective="-2"), "not a Kuhn-Tucker point"),
    ("program", setting(optima=[point("3 1")], objective="-7"), "infeasible"),
    ("program", setting(optima=[point("0 1")], objective="-1"), "is better"),
    ("program", setting(optima=[]), "does not fit"),
    ("program", setting(status="infeasible"), "does not fit"),
    ("program", setting(status="unbounded"), "witness"),
    ("program", setting(kkt_points=[]), "not among the Kuhn-Tucker points"),
    ("program", adding("optima", point("2 1")), "listed twice"),
    ("program", adding("kkt_points", point("1 1", objective="-1")), "not a Kuhn-Tucker point"),
    ("program", changing("kkt_points", objective="5"), "kkt_points[0].objective is wrong"),
    ("priced", multipliers("1 0", "3"), "the reduced cost of x is negative"),
    ("priced", multipliers("3/2 0", "0"), "the reduced cost of x is not zero"),
    ("priced", multipliers("2 1", "3"), "that of l2 is not zero"),
    ("priced", multipliers("2", "1"), "one number for each constraint"),
    ("priced", stopped(best=point("0 0 0", objective="0")), "best is infeasible"),
    ("priced", stopped(best=point("4 0 3", objective="3")), "best.objective is wrong"),
    ("priced", stopped(best=point("4 0 3", objective="11"), bound="10"), "bound is wrong: best is better"),
    ("priced", stopped(all=True), "all is wrong"),
    ("flat", adding("optima", point("1 1")), "not extreme"),
    ("flat", setting(unique=True), "unique is wrong"),
    ("flat", setting(status="infeasible", optima=[], objective=None), "constraints have a solution"),
    ("valley", adding("optima", point("5 4")), "listed twice"),
    ("valley", setting(unique=True), "unique is wrong"),
    ("unbounded", witness("0 0", "0 1"), "infeasible"),
    ("unbounded", witness("0 4", "1 0"), "infeasible"),
    ("unbounded", witness("0 0", "0 0"), "does not improve"),
    ("unbounded", setting(objective="0"), "does not fit"),
    ("either", witness("1 0", "0 1"), "moving along its direction breaks the condition x*y = 0"),
    ("better", setting(optima=[point("2 2")], objective="10"), "breaks the condition"),
    ("better", setting(optima=[point("3 0")], objective="6"), "a small step improves"),
    ("control", changing("vertices", **point("3 1 0", "0 0")), "not an optimum of both"),
    ("control", changing("pieces", vertices=[0, 1, 2]), "holds points that are not"),
    ("control", changing("pieces", rays=[0]), "holds points that are not"),
    ("control", adding("pieces", {"vertices": [0], "rays": []}), "lies inside"),
    ("control", adding("vertices", point("0 9/2 1/2", "0 3")), "in no piece"),
    ("control", adding("rays", point("0 2 2", "0 0")), "listed twice"),
    ("control", setting(convex=True), "convex is wrong"),
    ("game", adding("equilibria", equilibrium("1 0", "0 1", "0 0")), "no best response"),
    ("game", adding("equilibria", equilibrium("2 0", "1 0", "2 1")), "add up to 1"),
    ("game", adding("equilibria", equilibrium("1 0", "1 0", "2 1")), "listed twice"),
    ("game", changing("equilibria", payoffs=["9", "9"]), "wrong payoffs"),
    ("game", changing("pieces", equilibria=[0, 1]), "breaks a condition"),
    ("game", setting(components=[[0, 1], [2]]), "components"),
    ("game", setting(equilibria=[]), "every game has one"),
    ("tied", adding("equilibria", equilibrium("1 0", "1/2 1/2", "1 1")), "not extreme"),
    ("tied", setting(pieces=[{"equilibria": [0]}, {"equilibria": [1]}]), "not maximal"),
]


@pytest.mark.parametrize(
    ("name", "spoil", "words"), SPOILED, ids=[f"{name}: {words}" for name, _, words in SPOILED]
)
def test_a_spoiled_result_is_caught(name, spoil, words):
    problem, result = solved(name)
    spoil(result)
    verdict = check(problem, result)
    assert words in " ".join(verdict.faults)
    assert not verdict.proved


def test_a_redundant_vertex_of_a_control_piece_is_caught():
    problem, result = solved("control")
    result["vertices"].append(point("0 9/2 1/2", "0 3"))
    result["pieces"][0]["vertices"].append(3)
    assert check(problem, result).faults == (
        "vertices[3] is not extreme in pieces[0]: it is a mix of the others.",
    )


def test_given_multipliers_are_the_witness(monkeypatch):
    problem, result = solved("priced")
    multipliers("3/2 0", "3")(result)
    monkeypatch.setattr(witnesses, "propose", None)
    assert "The program is convex, so that objective is the global optimum." in check(problem, result).proved


def test_a_stopped_program_has_its_best_point_proved_and_not_its_bound():
    problem, result = solved("priced")
    stopped(best=point("1 0 0", objective="2"), bound="12")(result)
    verdict = check(problem, result)
    assert verdict.proved == ("The best point is a solution with the stated objective.",)
    assert verdict.not_proved[0].startswith("The bound")


def test_what_cannot_be_checked_is_named():
    problem, result = solved("better")
    result.update(optima=[point("0 2")], objective="6")
    assert any(sentence.startswith("Global optimality") for sentence in check(problem, result).not_proved)
    assert any(sentence.startswith("Infeasibility") for sentence in check(*solved("empty")).not_proved)
    assert any("global optimum" in sentence for sentence in check(*solved("flat")).proved)


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("limit", [{"max_results": 1}, {"time_limit": 0}])
def test_an_incomplete_result_passes(name, limit):
    problem, _ = solved(name)
    assert not verify(problem, solve(problem, **PROBLEMS[name][1], **limit).to_json(), "result").faults


@pytest.mark.parametrize("name", PROBLEMS)
def test_one_answer_passes(name):
    problem, _ = solved(name)
    assert not verify(problem, solve(problem, one=True).to_json(), "result").faults


def test_generated_polyhedra_pass_and_a_moved_vertex_does_not():
    moved = 0
    for seed in range(150):
        problem = random_program(Random(seed), 4, 4).polyhedron
        result = json.loads(solve(problem, pieces=True).to_json())
        assert not check(problem, result).faults
        if result["vertices"] and not result["lines"]:
            x = result["vertices"][0]["x"]
            x[0] = str(Fraction(x[0]) + Fraction(1, 101))
            assert check(problem, result).faults
            moved += 1
    assert moved > 20


def test_generated_games_pass():
    for seed in range(40):
        random = Random(seed)
        game = game_from_arrays(
            *([[random.randint(-1, 1) for _ in range(3)] for _ in range(2)] for _ in "AB")
        )
        assert not verify(game, solve(game, pieces=True).to_json(), "result").faults


def spoiled_proposers(propose):
    """Each gives what looks like a witness and is none."""

    def finds_nothing(target, rays, lines, width):
        return False, [0] * width

    def finds_no_weights(target, rays, lines, width):
        return True, [0] * (1 + len(rays) + len(lines))

    def turns_signs(*question):
        is_sum, witness = propose(*question)
        return is_sum, [-entry for entry in witness]

    return [finds_nothing, finds_no_weights, turns_signs]


@pytest.mark.parametrize("proposer", spoiled_proposers(witnesses.propose))
@pytest.mark.parametrize("name", ["empty", "absurd", "program", "flat", "better", "control"])
def test_a_spoiled_proposer_proves_nothing_and_finds_no_fault(name, proposer, monkeypatch):
    problem, result = solved(name)
    for optimum in result.get("optima", ()):
        optimum.pop("multipliers", None)
    monkeypatch.setattr(witnesses, "propose", proposer)
    verdict = check(problem, result)
    assert (verdict.faults, verdict.proved) == ((), ())
    assert "no witness" in verdict.not_proved[0]


@pytest.mark.parametrize(
    "proposal", [(True, [1, -1, 0]), (True, [1, 1, 0]), (False, [-1, 0]), (False, [1, 1]), (False, [0, 0])]
)
def test_each_part_of_a_witness_is_substituted(proposal, monkeypatch):
    question = {0: -1}, [{0: 1}], [{1: 1}]
    assert witnesses.weights(*question) is None
    monkeypatch.setattr(witnesses, "propose", lambda *_: proposal)
    with pytest.raises(witnesses.NoWitness):
        witnesses.weights(*question)


def test_a_vector_that_makes_a_ray_negative_separates_nothing(monkeypatch):
    monkeypatch.setattr(witnesses, "propose", lambda *_: (False, [1]))
    with pytest.raises(witnesses.NoWitness):
        witnesses.weights({0: -1}, [{0: -1}])


@pytest.mark.parametrize("seed", range(12))
def test_the_rank_of_a_large_sparse_matrix(seed):
    random = Random(seed)
    rows = [[random.choice([-1, 1, 2]) * (random.random() < 0.04) for _ in range(60)] for _ in range(55)]
    rows += [[a + b for a, b in zip(*random.sample(rows, 2), strict=True)] for _ in range(seed)]
    expected = len(echelon([row[1:] for row in rows])[0])
    assert algebra.rank([sparse(row) for row in rows], range(1, 60)) == expected


def test_numbers_of_any_length():
    problem = parse("maximize x; 3 x <= 10^5000")
    text = solve(problem).to_json()
    assert not verify(problem, text, "result").faults
    assert verify(problem, text.replace('"objective": "1', '"objective": "2'), "result").faults


def test_many_faults_are_counted():
    problem, result = solved("cone")
    result["rays"] += [point("1 1 0", "2")] * 50
    assert check(problem, result).faults[20:] == ("And 30 more.",)


@pytest.mark.parametrize(
    "text", ["", "{", "[]", "null", '{"schema": 2}', '{"schema": 1}', "{}\n{}", "[" * 100_000]
)
def test_text_that_is_no_result(text):
    with pytest.raises(InputError, match=r"result\.json"):
        verify(solved("cone")[0], text, "result.json")


@pytest.mark.parametrize("name", ["cone", "program", "game"])
def test_decimal_results_are_refused(name):
    problem, _ = solved(name)
    with pytest.raises(InputError, match="--float"):
        verify(problem, "".join(json_chunks(document(solve(problem)), decimal=True)), "result.json")


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@pytest.mark.parametrize("name", PROBLEMS)
def test_any_value_in_any_place_gives_a_verdict_or_an_input_error(name):
    problem, result = solved(name)
    refused = 0
    for container, key in list(places(result)):
        original = container[key]
        for junk in (None, True, -1, 0.5, "", "0", "1/0", [], [[]], {}):
            container[key] = junk
            try:
                check(problem, result)
            except InputError:
                refused += 1
        container[key] = original
    assert refused
