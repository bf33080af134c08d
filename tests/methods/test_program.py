from fractions import Fraction
from functools import cache
from pathlib import Path
from random import Random
from threading import Event

import pytest

import tonecli
from support.active_sets import (
    ENGINES,
    Answer,
    answer,
    is_solution,
    kuhn_tucker_points,
    objective_at,
    random_program,
)
from tonecli import UsageError, parse, solve
from tonecli.language.writer import cone_text
from tonecli.plan import complementarity_system
from tonecli.verify import verify

EXAMPLES = Path(__file__).parents[2] / "examples"
PAPER = "minimize 2 x1 - 3 x2 + (x1^2 + 2 x1 x2 - x2^2)/2; x1 + x2 <= 2; x1 - x2 <= 1; -x1 + x2 <= 1"
FOUR_CORNERS = "minimize x - x^2 + y - y^2; x <= 1; y <= 1"


@cache
def generated():
    problems = [random_program(Random(seed)) for seed in range(250)]
    return [(problem, answer(problem)) for problem in problems]


def summary(result):
    return Answer(result.status, result.objective, frozenset(p.x for p in result.optima), result.unique)


def assert_improves_without_end(problem, witness):
    [objective] = problem.objectives
    path = [[a + t * d for a, d in zip(*witness, strict=True)] for t in (0, Fraction(1, 1000), 1, 10**20)]
    assert all(is_solution(problem, x) for x in path)
    values = [objective_at(objective, x) for x in path]
    assert values == sorted(set(values), reverse=not objective.maximize)
    assert abs(values[-1]) > 10**10


def test_the_generated_programs_have_every_outcome():
    assert len({(e.status, e.unique, bool(problem.conditions)) for problem, e in generated()}) == 8


@pytest.mark.parametrize("engine", ENGINES)
def test_agrees_with_every_active_set(engine):
    for problem, expected in generated():
        result = solve(problem, engine=engine)
        assert summary(result) == expected, problem
        assert not verify(problem, result.to_json(), "result").faults
        if result.witness:
            assert_improves_without_end(problem, result.witness)


@pytest.mark.parametrize("engine", ENGINES)
def test_lists_every_extreme_kuhn_tucker_point(engine):
    for problem, expected in generated()[:120]:
        if not problem.conditions:
            result = solve(problem, engine=engine, kkt=True)
            assert summary(result) == expected, problem
            values = [(x, objective_at(problem.objectives[0], x)) for x in kuhn_tucker_points(problem)]
            assert sorted(result.kkt_points) == sorted(values), problem
            assert not verify(problem, result.to_json(), "result").faults


def test_a_trace_changes_no_answer():
    for problem, expected in generated()[:60]:
        result = solve(problem, trace=True)
        assert summary(result) == expected
        assert result.trace.stages


def test_the_program_of_the_paper_gives_its_table():
    result = solve(parse(PAPER), trace=True)
    table = solve(tonecli.load(EXAMPLES / "tone1975.cone"), trace=True).trace
    assert summary(result) == ("optimal", Fraction(-15, 4), {(Fraction(1, 2), Fraction(3, 2))}, True)
    assert result.trace.cone.columns == ("x1", "x2", "y1", "y2", "y3", "t")
    assert [row.coefficients for row in result.trace.cone.rows] == [
        row.coefficients for row in table.cone.rows
    ]
    assert result.trace.cone.conditions == table.cone.conditions
    assert result.trace.stages == table.stages


@pytest.mark.parametrize(
    "text",
    [
        "minimize 4 x - x^2",
        "free x, y; maximize x y",
        "minimize x y - y + x; x <= 2",
        "free y; minimize x y + x^2",
        "free x, y; minimize (x - y)^2 + x",
        "minimize (x - y)^2 + x z - x; z <= 5",
        "minimize x y + 5 y - z y + x; x <= 1; z - w <= 0; 2 w - z >= 0",
        "minimize x^2 + y^2 - 3 x y + 100 x + 100 y",
        "free z; maximize z + x; x <= 1; y <= 1; x y = 0",
    ],
)
def test_unbounded(text):
    result = solve(parse(text))
    assert (result.status, result.objective, len(result.optima)) == ("unbounded", None, 0)
    assert_improves_without_end(parse(text), result.witness)


@pytest.mark.parametrize(
    ("text", "objective", "count", "unique"),
    [
        ("minimize x y - y + x; 1 <= x <= 2", 1, 1, False),
        ("minimize x^2 + y^2 + 4 x y - 2 x - 4 y", -4, 1, True),
        ("free x, y; minimize (x - y - 1)^2", 0, 1, False),
        ("free y; minimize (y - x)^2 - x^2; x <= 3", -9, 1, True),
        ("free y; minimize -x^2; x <= 1; x + 0 y >= 0", -1, 1, False),
        ("minimize -x^2; x <= 1; 2 x <= 2; x = 1; 3 x = 3", -1, 1, True),
        ("maximize y - x; x >= 1; x y = 0", -1, 1, True),
        ("minimize -x + 0 y; x <= 1; x y = 0", -1, 1, True),
        ("minimize x; x <= 1; y >= 0; x y = 0", 0, 1, False),
        ("free x; maximize x^2; -2 <= x <= 2", 4, 2, False),
        (FOUR_CORNERS, 0, 4, False),
    ],
)
def test_optimal(text, objective, count, unique):
    result = solve(parse(text))
    assert (result.objective, len(result.optima), result.unique) == (objective, count, unique)


def test_an_unbounded_program_still_has_its_kuhn_tucker_points():
    result = solve(parse("minimize 4 x - x^2"), kkt=True)
    assert (result.status, result.kkt_points) == ("unbounded", (((0,), 0), ((2,), 4)))


def test_infeasible_says_whether_the_conditions_are_to_blame():
    assert solve(parse("minimize x; x >= 1; y >= 1; x y = 0")).linear_feasible is True
    assert solve(parse("minimize x; x >= 1; x + y <= 0; x y = 0")).linear_feasible is False


@pytest.mark.parametrize("curvature", [0, 1])
def test_a_convex_program_needs_no_search(curvature):
    random, n = Random(5), 25
    rows = [[random.randint(1, 9) for _ in range(n)] for _ in range(n)]
    Q = [[curvature * (1 + (i == j)) for j in range(n)] for i in range(n)]
    c, b = ([random.randint(low, low + 40) for _ in range(n)] for low in (-90, 50))
    result = tonecli.solve_qp(Q, c, rows, b, engine="paper")
    assert (result.status, result.unique) == ("optimal", True)
    verdict = verify(tonecli.formats.arrays.program_from_arrays(Q, c, rows, b), result.to_json(), "result")
    assert any("global optimum" in sentence for sentence in verdict.proved)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kkt", [False, True])
def test_a_result_limit_never_gives_a_wrong_optimum(engine, kkt):
    for problem, expected in generated()[:80]:
        result = solve(problem, engine=engine, kkt=kkt and not problem.conditions, max_results=1)
        assert len(result.optima) <= 1
        assert len(result.kkt_points or ()) <= 1
        assert not verify(problem, result.to_json(), "result").faults
        if result.status == "incomplete":
            assert result.objective in (None, expected.objective)
            assert summary(result).optima <= expected.optima
            assert len(kuhn_tucker_points(problem) if kkt and not problem.conditions else expected.optima) > 1
        else:
            assert summary(result) == expected


def test_a_huge_optimal_face_still_gives_the_optimum():
    problem = parse(
        "free y, z; maximize x1 + y - z; y - z <= 1\n" + "\n".join(f"x{j} <= 1" for j in range(1, 41))
    )
    cancel = Event()
    limited = solve(problem, max_results=3)
    stopped = solve(problem, cancel=cancel, progress=lambda _: cancel.set(), engine="paper")
    assert (limited.reason, limited.objective, len(limited.optima)) == ("result limit", 2, 3)
    assert (stopped.reason, stopped.objective, len(stopped.optima)) == ("interrupted", 2, 1)
    assert all(optimum.x[:3] == (0, -1, 1) for optimum in (*limited.optima, *stopped.optima))
    assert stopped.best.objective == stopped.bound == stopped.objective


def test_a_result_limit_counts_optima():
    result = solve(parse(FOUR_CORNERS), max_results=3)
    assert (result.status, result.reason, result.objective, len(result.optima)) == (
        "incomplete",
        "result limit",
        0,
        3,
    )
    assert solve(parse(FOUR_CORNERS), max_results=4).status == "optimal"


@pytest.mark.parametrize(
    "text", [PAPER, "minimize x^2 + y^2 + 4 x y - 2 x - 4 y", "max x + y; x + y <= 1; x y = 0"]
)
def test_a_run_stopped_at_any_moment_claims_nothing_false(text):
    class Countdown(Event):
        def is_set(self):
            self.left -= 1
            return self.left < 0

    cancel, moment, whole = Countdown(), 0, solve(parse(text))
    while True:
        cancel.left = moment
        result = solve(parse(text), engine="paper", cancel=cancel)
        if result.status != "incomplete":
            break
        # While ties are listed, the value is proved.
        assert result.objective in (None, whole.objective)
        assert summary(result).optima <= summary(whole).optima
        assert not result.unique
        moment += 1 + moment // 10
    assert moment > 2
    assert result == whole


def test_options_that_do_not_apply():
    with pytest.raises(UsageError, match="without conditions"):
        solve(parse("maximize x + y; x + y <= 1; x y = 0"), kkt=True)
    result = solve(parse(PAPER), pieces=True)
    assert result.pieces is None
    assert any("pieces" in note for note in result.notes)


def test_generated_names_avoid_the_users():
    system = complementarity_system(parse("minimize y1 yy2 + W3; w7: y1 + yy2 <= 1"))
    assert system.variables[3:] == ("yyy1",)
    assert system.slacks == ("ww1", "ww2", "ww3", "w7")


def test_the_system_solves_the_same_after_it_is_written():
    for problem, _ in generated()[:60]:
        system = complementarity_system(problem)
        again = parse(cone_text(system))
        assert (again.variables, again.slacks[: len(system.slacks)]) == (system.variables, system.slacks)
        assert list(solve(again).vertices.rows) == list(solve(system).vertices.rows)
