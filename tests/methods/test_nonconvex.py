import json
import math
from fractions import Fraction
from functools import cache
from itertools import combinations
from threading import Event

import numpy as np
import pytest

from support import generated
from support.active_sets import answer, is_solution, objective_at
from support.nonconvex import SHAPES, box_text, degenerate
from support.tuning import tuned
from tonecli import UsageError, parse, solve
from tonecli.methods.branch_and_bound.relaxations.semidefinite import splitting
from tonecli.methods.branch_and_bound.spatial.box import BoxNode
from tonecli.methods.branch_and_bound.trials import ExactTrials
from tonecli.verify import verify

pytestmark = generated.needs_kernel


def on_boxes(problem, **settings):
    """The kernel gets no first try at the whole program."""
    return tuned(problem, **{"jobs": 1, "enumerate_up_to": 0, **settings})


def summary(result):
    return result.status, result.objective, frozenset(p.x for p in result.optima), result.unique


def without_bound(problem, engine):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tonecli.methods.nonconvex._chosen", lambda *_: None)
        result = solve(problem, engine=engine)
    assert result.stats.engine != "bound"
    return summary(result)


def total(terms):
    return " + ".join(terms)


def unit_box(n):
    return "".join(f"; x{j} <= 1" for j in range(n))


@cache
def larger():
    problem = parse(box_text(30, 5, rows=3))
    return problem, solve(problem, jobs=1)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_bound_leaves_the_optima_that_the_stages_list(shape):
    searched = []
    for seed in range(18, 30):
        problem = degenerate(seed, shape)
        result, one = on_boxes(problem), on_boxes(problem, one=True)
        assert summary(result) == without_bound(problem, "stage"), seed
        assert one.objective == result.objective
        assert {p.x for p in one.optima} <= {p.x for p in result.optima}
        assert not verify(problem, result.to_json(), "result").faults
        searched += [result.unique] * (result.stats.engine == "bound")
    assert set(searched) == {True, False}


@pytest.mark.parametrize("seed", [25, 71])
def test_a_segment_of_optima_ends_though_no_node_counts_as_tied(seed):
    problem = degenerate(seed, "held by the cost")
    assert summary(on_boxes(problem, tied_gap=-math.inf, time_limit=20)) == without_bound(problem, "stage")


def test_the_growth_from_one_corner_leaves_a_tie_at_the_far_end_of_a_range():
    result = on_boxes(parse("maximize x^2 + y^2; x + y <= 2"))
    assert {p.x for p in result.optima} == {(2, 0), (0, 2)}


@pytest.mark.parametrize("shape", ["box", "rows", "simplex"])
def test_the_bound_alone_agrees_with_every_active_set(shape):
    for seed in range(6):
        problem = degenerate(seed, shape, most=2 + (shape == "simplex"))
        expected = answer(problem)
        assert summary(on_boxes(problem, exact_trials=False)) == tuple(expected), seed


@pytest.mark.parametrize("fault", ["noise", "no number", "no local search"])
def test_a_spoiled_proposer_changes_no_answer(fault, monkeypatch):
    random, improve = np.random.default_rng(1), splitting.Splitting.improve

    def spoiled(*arguments):
        estimate = improve(*arguments)
        products = estimate.multipliers.products
        change = np.nan if fault == "no number" else 1 + 0.01 * random.normal(size=products.shape)
        return estimate._replace(multipliers=estimate.multipliers._replace(products=products * change))

    if fault != "no local search":
        monkeypatch.setattr(splitting.Splitting, "improve", spoiled)
    for seed in range(3):
        problem = parse(box_text(5, seed, rows=seed))
        result = on_boxes(problem, local_search=fault != "no local search")
        assert summary(result) == without_bound(problem, "branch")


@pytest.mark.parametrize(
    "term",
    [lambda j: f"x{j}/1e{j - 9} - 123456789", lambda j: f"0.7310585786300049 - 1.{j}1920292202211755*x{j}"],
    ids=["scaled and shifted", "seventeen digits"],
)
def test_a_change_of_variables_changes_no_value(term):
    result = solve(parse(box_text(30, 5, rows=3, term=term)), jobs=1)
    assert (result.objective, result.unique) == (larger()[1].objective, True)


@pytest.mark.parametrize(
    ("extra", "cost", "unique"),
    [
        ("var z; z >= x0 + x1", "", False),
        ("free z, w", "(z - w - x0)^2 +", False),
        ("var z, w; z - w >= x0", "z - w - x0 +", False),
        ("free z, w; z - w >= x0; 2*z - w >= x1", "3*z - 2*w - x0 - x1 +", True),
    ],
    ids=["a slack", "a line", "a ray of two variables", "held by cost and rows together"],
)
def test_variables_without_ends_leave_the_search_to_the_bound(extra, cost, unique):
    text = box_text(30, 5, rows=3).replace("minimize", f"minimize {cost}")
    result = solve(parse(f"{text}\n{extra}"), jobs=1, time_limit=15)
    assert (result.objective, result.unique) == (larger()[1].objective, unique)
    assert result.stats.engine == "bound"


def test_one_huge_product_costs_few_steps(monkeypatch):
    steps = []
    monkeypatch.setattr(ExactTrials, "count_step", lambda _: steps.append(1))
    text = box_text(32, 9)
    result = on_boxes(
        parse(text.replace("minimize", "minimize 1e12*x0*x1 +")), exact_trials=False, time_limit=15
    )
    assert len(steps) < 100
    assert result.objective == min(solve(parse(f"{text}; x{j} = 0"), jobs=1).objective for j in (0, 1))


def test_agrees_with_the_kernel_where_that_is_slow():
    problem = parse(box_text(22, 1).replace("free", "var").replace("0 <= (", "("))
    assert summary(on_boxes(problem, jobs=2)) == without_bound(problem, "branch")


@pytest.mark.parametrize("name", ["stage", "branch"])
def test_the_bound_narrows_the_engine_that_is_asked_for(name):
    problem, expected = larger()
    assert summary(solve(problem, engine=name, time_limit=60)) == summary(expected)


def test_a_cube_is_fitted_to_optima_in_a_tiny_part_of_it(monkeypatch):
    rescalings, rescaled = [], BoxNode.rescaled
    monkeypatch.setattr(BoxNode, "rescaled", lambda *arguments: rescalings.append(1) or rescaled(*arguments))
    cost = "x0*x1 - x0^2 - x1^2 + x0*x2 - x2^2 + x3*(1e9 - x0 - x2)"
    problem = parse(f"minimize {cost}; x0 + x1 + x2 <= 1.5 + x3" + unit_box(4))
    assert summary(on_boxes(problem, exact_trials=False)) == without_bound(problem, "stage")
    assert rescalings


SUM = total(f"x{j}" for j in range(30))
SQUARES = total(f"x{j}^2" for j in range(30))
CUT = total(f"x{i} + x{j} - 2*x{i}*x{j}" for i, j in combinations(range(30), 2))
MANY_TIES = {
    "equal items": (f"maximize {SQUARES}; {SUM} <= 10", 10),
    "a complete graph": (f"maximize {CUT}", 225),
    "a path": (f"minimize {total(f'x{j}*x{j + 1}' for j in range(29))}", 0),
    "an empty edge": (f"minimize {total(f'x{j}*x{j + 1}' for j in range(29))}; {SUM} = 9.5", 0),
    "flat variables": (f"minimize x0*x1 - x0^2 + (x1 - 1/3)^2; {SUM} <= 20", Fraction(-8, 9)),
}


@pytest.mark.parametrize("name", MANY_TIES)
def test_one_optimum_comes_without_its_millions_of_ties(name):
    text, value = MANY_TIES[name]
    problem = parse(text + unit_box(30))
    result = solve(problem, one=True, jobs=1)
    assert (result.status, result.objective, len(result.optima)) == ("optimal", value, 1)
    assert not verify(problem, result.to_json(), "result").faults


def test_a_note_gives_the_value_while_ties_are_listed():
    cancel = Event()
    problem = parse(MANY_TIES["equal items"][0] + unit_box(30))
    result = tuned(problem, jobs=1, cancel=cancel, ties_note_seconds=0, on_note=lambda _: cancel.set())
    [note] = result.notes
    assert "the optimal value is 10" in note
    assert "--one" in note
    assert (result.status, result.objective, result.bound) == ("incomplete", 10, 10)


def test_the_result_limit_ends_the_listing_of_ties():
    result = solve(parse(MANY_TIES["equal items"][0] + unit_box(30)), max_results=3, jobs=1)
    assert (result.reason, result.objective, len(result.optima)) == ("result limit", 10, 3)


@pytest.mark.parametrize("options", [{}, {"engine": "branch"}, {"kkt": True}])
def test_a_concave_term_has_the_multipliers_of_its_square(options):
    result = solve(parse("free x; maximize x^2 + 3*y^2 + x*y; -2*x <= 6; 2*x <= 1; 2*y <= 4"), **options)
    [optimum] = result.optima
    assert optimum.x == (-3, 2)
    assert optimum.multipliers == ((2, 0, Fraction(9, 2)), ())


def stopped_early(problem, **options):
    """Stops as soon as the bound has risen twice."""
    cancel, bounds = Event(), set()

    def watch(progress):
        bounds.add(progress.bound)
        if len(bounds) > 2:
            cancel.set()

    return solve(problem, jobs=1, cancel=cancel, progress=watch, **options)


def test_a_stopped_search_has_both_sides_and_resumes(tmp_path):
    (problem, expected), path = larger(), tmp_path / "saved"
    result = stopped_early(problem, checkpoint=path)
    assert (result.status, result.objective) == ("incomplete", None)
    assert is_solution(problem, result.best.x)
    assert result.bound < expected.objective <= result.best.objective
    assert result.best.objective == objective_at(problem.objective, result.best.x)
    faces = json.loads(path.read_text().splitlines()[1])
    assert {face.split()[0] for face, _ in faces} == {"node"}
    assert summary(solve(problem, checkpoint=path, engine="branch")) == summary(expected)


def test_a_search_for_one_optimum_does_not_resume_as_one_for_all(tmp_path):
    problem, path = parse("minimize x - x^2 + y - y^2 + x*y; x <= 1; y <= 1"), tmp_path / "saved"
    solve(problem, one=True, checkpoint=path)
    with pytest.raises(UsageError, match="one optimum"):
        solve(problem, checkpoint=path)
    assert solve(problem, one=True, checkpoint=path).objective == 0
