"""Whatever is proposed, a dual bound is below every point, and tightening loses none under the cutoff."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from support.active_sets import BOX, ZERO, box_points, evaluate, objective_at
from support.nonconvex import degenerate, with_conditions
from tonecli import parse
from tonecli.analysis import cost_bounds
from tonecli.analysis.finite_box import finite_box
from tonecli.linear import Region
from tonecli.methods.branch_and_bound.relaxations import mccormick
from tonecli.methods.branch_and_bound.relaxations.lifted import LiftedProgram
from tonecli.methods.branch_and_bound.relaxations.semidefinite import certificate
from tonecli.methods.branch_and_bound.relaxations.semidefinite.frame import Frame
from tonecli.methods.branch_and_bound.relaxations.semidefinite.relaxation import Semidefinite
from tonecli.methods.branch_and_bound.relaxations.semidefinite.splitting import Iterate, Splitting
from tonecli.methods.branch_and_bound.spatial.box import POSITIVE, BoxNode
from tonecli.methods.branch_and_bound.spatial.exact import ExactProgram, fraction
from tonecli.methods.branch_and_bound.spatial.scaled import ScaledProgram
from tonecli.model.problem import Objective

NOISES = (0, 1e-12, 1e-6, 1e-2, 10)


def poll():
    pass


@cache
def cases(shape, has_conditions=False):
    """Programs that minimize, each with its cube and with the stationary points of all its faces."""
    found = []
    for seed in range(10):
        stated = degenerate(seed, shape, most=3)
        program = stated.with_objective(Objective.of(stated.cost))
        rows = program.with_objective(ZERO) if has_conditions else program
        program = with_conditions(program, seed) if has_conditions else program
        if points := box_points(program, BOX):
            model = ScaledProgram(
                ExactProgram(program, has_conditions), finite_box(rows, Region(rows, poll), poll), poll
            )
            found.append((program, model, sorted((objective_at(program.objective, x), x) for x in points)))
    assert len(found) > 5
    return found


def spoiled(array, noise, random):
    return array * (1 + noise * random.normal(size=array.shape)) + noise * random.normal(size=array.shape)


def assert_holds(node, program, x):
    for (low, high), value, least, most in zip(node.model.ranges, x, node.low, node.high, strict=True):
        assert Fraction(least) <= (2 * value - low - high) / (high - low) <= Fraction(most)
    slacks = [v for j, v in enumerate(x) if j not in program.free]
    slacks += [evaluate(c.form, x) for c in program.inequalities]
    assert all(slack > 0 for slack, state in zip(slacks, node.states, strict=True) if state == POSITIVE)
    limits = zip(slacks, node.slack_upper_bounds(), node.model.slack_units, strict=True)
    assert all(slack <= Fraction(most) * fraction(unit) for slack, most, unit in limits)


@pytest.mark.parametrize("has_conditions", [False, True])
@pytest.mark.parametrize("shape", ["box", "rows", "simplex"])
def test_a_spoiled_certificate_proves_nothing_false(shape, has_conditions):
    random, tight, narrowed = np.random.default_rng(0), 0, 0
    for program, model, points in cases(shape, has_conditions):
        least = points[0][0]
        frame = Frame(BoxNode.whole(model, least - 1))
        splitting = Splitting(Iterate.blank(frame))
        products, *_ = [splitting.improve(poll) for _ in range(4)][-1].multipliers
        triangles = np.column_stack([np.arange(4), random.integers(frame.size, size=(4, 3))])
        for noise in NOISES:
            multipliers = certificate.RltMultipliers(
                spoiled(products, noise, random), triangles, spoiled(np.zeros(4), noise, random)
            )
            whole = certificate.completed(frame, multipliers)
            broken = whole._replace(
                squares=spoiled(whole.squares, noise, random), factors=spoiled(whole.factors, noise, random)
            )
            for proof in (certificate.VerifiedBound(frame, whole), certificate.VerifiedBound(frame, broken)):
                assert model.exact(proof.dual_bound) <= least
                tight += not noise and model.above(least) - proof.dual_bound < 1e-3
                node = BoxNode.whole(model, least - 1)
                proof.tighten_bounds(node, model.above(least))
                narrowed += not noise and np.any(node.high - node.low < 0.2)
                for x in (x for value, x in points if value == least):
                    assert_holds(node, program, x)
    assert min(tight, narrowed) > len(cases(shape, has_conditions))


@pytest.mark.parametrize("condition", ["x*y = 0", "0 <= x _|_ 3*y - x >= 0"])
def test_a_condition_is_an_rlt_equation(condition):
    """The cost is zero at every solution, and negative on most of the box."""
    cost = "-x*y" if "|" not in condition else "x*(x - 3*y)"
    program = parse(f"minimize {cost}; x <= 1; y <= 1; {condition}")
    model = ScaledProgram(ExactProgram(program, True), ((Fraction(0), Fraction(1)),) * 2, poll)
    node, relaxation = BoxNode.whole(model, Fraction(-9)), Semidefinite()
    bound = max(relaxation.improve(node, np.inf, poll).dual_bound for _ in range(5))
    assert -1e-3 < model.exact(bound) <= 0


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e308])
def test_a_certificate_that_overflows_proves_nothing(value):
    _, model, points = cases("box")[0]
    frame = Frame(BoxNode.whole(model, points[0][0]))
    blank = certificate.completed(frame, Iterate.blank(frame).multipliers)
    with np.errstate(all="ignore"):
        assert (
            certificate.VerifiedBound(frame, blank._replace(squares=blank.squares + value)).dual_bound
            == -np.inf
        )


@pytest.mark.parametrize("shape", ["rows", "few quadratic"])
def test_spoiled_weights_of_the_linear_bound_prove_nothing_false(shape, monkeypatch):
    random, proposed, narrowed = np.random.default_rng(0), LiftedProgram.proposed, 0
    for program, model, points in cases(shape):
        least = points[0][0]
        for noise in NOISES:

            def proposal(*arguments, noise=noise):
                weights, values, basic, ray = proposed(*arguments)
                return spoiled(weights, noise, random), values, basic, spoiled(ray, noise, random)

            monkeypatch.setattr(LiftedProgram, "proposed", proposal)
            node = BoxNode.whole(model, least - 1)
            bound = mccormick.McCormick(LiftedProgram(node))
            assert model.exact(bound.improve(node, np.inf, poll).dual_bound) <= least
            cutoff = points[len(points) // 4][0]
            with np.errstate(all="ignore"):
                bound.tighten_bounds(node, model.above(cutoff))
            narrowed += not noise and np.any(node.high - node.low < 1)
            for x in (x for value, x in points if value <= cutoff):
                assert_holds(node, program, x)
    assert narrowed > 1


@pytest.mark.parametrize("shape", ["free box", "simplex", "held by the cost"])
def test_the_ranges_hold_every_optimum_and_the_first_dual_bound_is_below_it(shape):
    for program, model, points in cases(shape):
        least = points[0][0]
        assert cost_bounds.first_dual_bound(program.cost, Region(program, poll), model.ranges, poll) <= least
        for x in (x for value, x in points if value == least):
            assert all(low <= value <= high for value, (low, high) in zip(x, model.ranges, strict=True))
