"""Which reductions and which method a problem gets, and what the user is told of that."""

import json
import pickle
from fractions import Fraction
from random import Random

import pytest

import tonecli
from support import generated, oracle
from support.command import ROOT, tone
from support.followers import random_bilevel
from support.tuning import tuned
from tonecli.exact.rows import Rows
from tonecli.model import cost
from tonecli.model.errors import Stopped
from tonecli.model.outcome import Outcome
from tonecli.model.settings import Options, Settings
from tonecli.plan import plan_for
from tonecli.reductions.reduction import Reduction, Step
from tonecli.runtime.checkpoint_header import Generation
from tonecli.runtime.context import Context

LEADER = (ROOT / "examples" / "leader.cone").read_text()
CURVED_LEADER = LEADER.replace("minimize 2*x - 3*y", "minimize 2*x - 3*y + x^2")


def two_sided(size):
    """An objective over a mixed LCP with a positive definite matrix."""
    generator = Random(size)
    factors = generated.matrix(generator, size, size + 2, -3, 3)
    lines = ["minimize " + " + ".join(f"{generator.randint(-5, 5)}*z{i}" for i in range(size))]
    for i, own in enumerate(factors):
        terms = " + ".join(f"{oracle.dot(own, other)}*z{j}" for j, other in enumerate(factors))
        lines.append(f"0 <= z{i} <= 1 _|_ {terms} + {generator.randint(-40, 10)}")
    return tonecli.parse("\n".join(lines))


def plan_text(text):
    return list(plan_for(tonecli.parse(text), Context.of(Settings())).lines())


def test_two_sided_conditions_with_one_solution_need_no_search():
    result = tonecli.solve(two_sided(30))
    assert (result.stats.chain, result.unique) == (
        ("two-sided conditions", "LCP form", "solution face"),
        True,
    )
    assert tuned(two_sided(7), presolve_above=0) == tuned(two_sided(7), presolve_above=99)


@generated.needs_kernel
def test_a_checkpoint_from_before_those_zeros_resumes_without_them(tmp_path):
    program, path = two_sided(7), tmp_path / "saved"
    expected = tuned(program, checkpoint=path, presolve_above=99)
    path.write_text(path.read_text().replace(f'"plan": {Generation.CURRENT:d}', '"plan": 2'))
    with pytest.raises(tonecli.UsageError, match="another problem"):
        tonecli.solve(program, checkpoint=path)
    path.write_text(path.read_text().replace(', "plan": 2', ""))
    for _ in range(2):
        assert tonecli.solve(program, checkpoint=path) == expected


def test_the_plan_names_each_reduction_and_each_block():
    assert plan_text(LEADER) == ["Kuhn-Tucker system -> branch and bound"]
    saddles = "".join(f"x{k} + y{k} <= 1\n" for k in range(6)) + "u + v <= 1\n"
    assert plan_text(saddles + "minimize u - v" + "".join(f" - x{k}*y{k}" for k in range(6))) == [
        "independent blocks -> 7 plans",
        "  linear or convex programming",
        "  6 times: global search among the Kuhn-Tucker points",
    ]


@pytest.mark.parametrize(
    ("text", "plan", "engine"),
    [
        ("maximize x + y + z; x + y + z <= 1", "linear or convex programming", "simplex"),
        ("maximize x + y + z; x + y + z <= 1; x*y = 0", "branch and bound", "bound"),
        ("maximize x^2 + y^2 + z^2 + w^2; x + y + z + w <= 1; x*y = 0", "branch and bound", "bound"),
    ],
)
def test_verbose_tells_of_the_users_problem_and_not_of_its_ties(text, plan, engine):
    first, *others = tone("solve", "-", "-v", "--json", stdin=text).err.splitlines()
    assert first.startswith("plan: ")
    assert first.endswith(plan)
    assert any(line.startswith(f"engine: {engine} (") for line in others)


@generated.needs_kernel
@pytest.mark.parametrize("engine", ["paper", "stage", "branch"])
def test_a_forced_engine_runs_where_it_applies(engine):
    for program in (tonecli.parse(LEADER), *(random_bilevel(seed, "linear") for seed in range(15))):
        auto, forced = tonecli.solve(program), tonecli.solve(program, engine=engine)
        assert (forced.stats.engine, forced.notes) == (engine, ())
        assert (forced.status, forced.optima, forced.unique) == (auto.status, auto.optima, auto.unique)


@pytest.mark.parametrize(("text", "ran"), [(CURVED_LEADER, "bound"), ("maximize x; x <= 1", "simplex")])
def test_elsewhere_a_note_says_what_ran_and_why(text, ran):
    auto, forced = (tonecli.solve(tonecli.parse(text), engine=engine) for engine in ("auto", "paper"))
    [note] = forced.notes
    assert note.startswith(f"{ran} ran in place of the paper engine")
    assert note.endswith(forced.stats.why)
    assert (forced, forced.stats.engine, auto.notes) == (auto, ran, ())


@pytest.mark.parametrize("text", [CURVED_LEADER, "minimize x*y - x; x + y <= 1", "minimize x^2 - x"])
def test_no_matrix_is_tested_for_convexity_twice(text, monkeypatch):
    program, calls, test = tonecli.parse(text), [], cost.is_semidefinite
    monkeypatch.setattr(
        cost, "is_semidefinite", lambda rows, poll: calls.append(repr(rows)) or test(rows, poll)
    )
    plan_for(program, context := Context.of(Settings(one=True))).run(context)
    assert len(calls) == len(set(calls)) > 0


def test_a_reduction_takes_back_the_stream_the_incumbent_and_the_dual_bound():
    def method(_, context):
        context.stream(Outcome(rays=Rows([(0, 1)])))
        context.bounds.update_incumbent((1, 2), Fraction(5))
        context.bounds.update_dual_bound(Fraction(3))
        raise Stopped("time limit")

    doubled = Reduction(None, Step("doubling", lambda rows: Rows((d, x, x) for d, x in rows)))
    batches = []
    found = doubled.solve(method, Context.of(Settings()).streaming(batches.append))
    assert [list(batch.rays) for batch in batches] == [[(0, 1, 1)]]
    assert (found.reason, found.incumbent, found.dual_bound) == ("time limit", (1, 2, 2), 3)


def test_multipliers_that_came_back_through_blocks_and_secants_can_be_pickled():
    result = tuned(tonecli.parse("maximize x^2 + (y - 1)^2; x <= 3; y <= 2"), presolve_above=0)
    optima = json.loads(pickle.loads(pickle.dumps(result)).to_json())["optima"]
    assert [optimum["multipliers"]["inequalities"] for optimum in optima] == [["6", "0"], ["6", "2"]]


def test_every_option_is_a_setting_and_no_other_setting_is_public():
    assert set(Options.__annotations__) - set(Settings._fields) == {"count"}
    assert Settings.of({"count": True}).only_counts
    with pytest.raises(tonecli.UsageError, match="no option presolve_above"):
        tonecli.solve(tonecli.parse("x <= 1"), presolve_above=0)
