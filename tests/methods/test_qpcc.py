"""A nonconvex objective beside conditions, searched on boxes."""

import json
import math
import pickle
from fractions import Fraction
from itertools import count
from threading import Event

import numpy as np
import pytest

from support import generated
from support.active_sets import BOX, box_optima
from support.conditional_programs import saddle
from support.nonconvex import degenerate, with_conditions
from support.tuning import tuned
from tonecli import parse
from tonecli.methods.branch_and_bound.relaxations.semidefinite.splitting import Splitting
from tonecli.methods.branch_and_bound.spatial.box import BoxNode
from tonecli.methods.branch_and_bound.spatial.kkt_points import KktPoints
from tonecli.methods.branch_and_bound.tree import Tree

pytestmark = generated.needs_kernel


def poll():
    pass


def summary(result):
    return result.status, result.objective, {p.x for p in result.optima}, result.unique


def on_boxes(problem, **settings):
    return summary(tuned(problem, jobs=1, secant_effort=0, **settings))


def on_faces(problem):
    return summary(tuned(problem, jobs=1, secant_effort=math.inf))


@pytest.mark.parametrize("shape", ["rows", "few quadratic"])
def test_boxes_agree_with_every_active_set(shape):
    outcomes = set()
    for seed in range(8):
        problem = with_conditions(degenerate(seed, shape, most=3), seed)
        if len(problem.variables) <= 3:
            *_, optima, unique = found = on_boxes(problem, local_search=seed % 4 > 0)
            expected = box_optima(problem, BOX)
            assert optima <= expected, seed
            assert (bool(optima), bool(unique)) == (bool(expected), len(expected) == 1), seed
            assert found == on_faces(problem), seed
            outcomes.add(unique)
    assert outcomes >= {True, False}


def root_of(cost):
    points = KktPoints(parse(f"var x, y; minimize {cost}; x <= 1; y <= 1; x*y = 0"), imposes_conditions=True)
    return points, BoxNode.whole(points.scaled(((Fraction(0), Fraction(1)),) * 2, poll), Fraction(-9))


def test_a_variable_in_a_condition_does_not_follow_its_gradient():
    _, node = root_of("-x - 3*y - x^2")
    node.propagate()
    assert (node.low.tolist(), node.high.tolist()) == ([-1, -1], [1, 1])


def test_a_point_that_a_condition_holds_back_closes_only_its_own_face():
    points, node = root_of("x^2 - x + y^2 - 2*y")
    points.add(point := points.exact.kkt_point([1], poll))
    assert (point.value, point.held) == (Fraction(-1, 4), [1])
    for states, is_closed in ((b"+.++", False), (b"+0++", True)):
        node.states[:] = list(states)
        points.tighten_bounds(point, node, poll)
        assert (bool(points.dominating(node.states)), node.dual_bound == point.value) == (is_closed,) * 2


@pytest.mark.parametrize("noise", [0.01, math.nan])
def test_a_spoiled_proposer_changes_no_answer(noise, monkeypatch):
    random, improve, calls = np.random.default_rng(1), Splitting.improve, count()

    def spoiled(*arguments):
        next(calls)
        iterate = improve(*arguments)
        products = iterate.multipliers.products
        products = products * (1 + noise * random.normal(size=products.shape))
        return iterate._replace(multipliers=iterate.multipliers._replace(products=products))

    monkeypatch.setattr(Splitting, "improve", spoiled)
    assert on_boxes(saddle(2, 5)) == on_faces(saddle(2, 5))
    assert next(calls)


def test_an_unbounded_variable_leaves_the_search_on_faces():
    problem = parse(
        "minimize x*y - x^2 - y^2 + y*z - z^2 + w; x <= 1; y <= 1; z <= 1; w >= z; x*y = 0; x*w = 0"
    )
    assert on_boxes(problem) == on_faces(problem)


def test_a_dense_program_turns_to_boxes_and_resumes_there(tmp_path, monkeypatch):
    problem, path, cancel, work = saddle(3, 24), tmp_path / "saved", Event(), Tree.work

    def stopping(tree, task, control):
        is_outer = tree.formulation.program.conditions == problem.conditions
        outcome = work(tree, task._replace(seconds=0) if is_outer else task, control)
        if is_outer and task.faces[0][0].startswith("node") and not cancel.is_set():
            assert pickle.loads(pickle.dumps(tree)).fingerprint() == tree.fingerprint()
            cancel.set()
        return outcome

    monkeypatch.setattr(Tree, "work", stopping)
    part = tuned(problem, jobs=1, checkpoint=path, cancel=cancel)
    assert {text.split()[0] for text, _ in json.loads(path.read_text().splitlines()[1])} == {"node"}
    whole = tuned(problem, jobs=1, checkpoint=path)
    assert part.bound <= whole.objective == Fraction(-90427, 239) <= part.best.objective
