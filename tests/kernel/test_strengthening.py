"""The bounds and cuts of the root, against every extreme solution; and searches with them against none."""

import math
from fractions import Fraction

import pytest

from support import generated
from support.conditional_programs import anything, bilevel, knapsack, knapsack_data, network, storage
from support.tuning import tuned
from tonecli import solve
from tonecli.interruptible import never
from tonecli.linear import Optimum, Region
from tonecli.methods.branch_and_bound.relaxations.diagonal_shift import DiagonalShift, diagonal_shift
from tonecli.methods.branch_and_bound.relaxations.kernel_model import KernelModels
from tonecli.methods.branch_and_bound.tree import Incumbent, TaskState
from tonecli.methods.ties import Ties
from tonecli.model.settings import Settings
from tonecli.reductions.plain import plain_form
from tonecli.runtime.engine import Control, Task

pytestmark = generated.needs_kernel

NOISES = 0, 1e-9, 1e-6, 1e-3, 1, 1e300, math.nan
FAMILIES = {
    "anything": (anything, 30),
    "network": (lambda seed: network(seed, 2, 3, 2), 4),
    "long network": (lambda seed: network(seed, 2, 2, 2, digits=16), 3),
    "storage": (lambda seed: storage(seed, 4), 4),
    "follower": (lambda seed: plain_form(bilevel(seed, 2, 3)).problem, 5),
    "knapsack": (lambda seed: knapsack(*knapsack_data(seed, 6, rows=2)), 3),
}


def with_cuts(program, cutoff=None, noise=0, shift=None):
    models = KernelModels(shift or DiagonalShift(program, {}, {}), Settings(subtree_noise=noise))
    state = TaskState(Task([], math.inf, 1, 2**30), Control(), Incumbent(), False)
    state.incumbent.update(cutoff)
    models.best(2**30, never)
    models.strengthen(-math.inf, state)
    return models.strong.program if models.strong else program


def check_cuts(program):
    """Returns how many cuts there were."""
    found, count = solve(program.polyhedron), 0
    cost = program.cost.linear_part
    values = sorted(cost.value(vertex.x) for vertex in found.vertices)
    for cutoff in (None, *values[:1], *values[len(values) // 2 :][:1]):
        points = [vertex.x for vertex in found.vertices if cutoff is None or cost.value(vertex.x) <= cutoff]
        for noise in NOISES:
            for cut, *_ in with_cuts(program, cutoff, noise).constraints[len(program.constraints) :]:
                count += 1
                assert all(cut.value(x) >= 0 for x in points), (cutoff, noise)
    return count


@pytest.mark.parametrize("family", FAMILIES)
def test_no_cut_loses_a_solution_whatever_the_floats(family):
    make, seeds = FAMILIES[family]
    assert sum(check_cuts(make(seed)) for seed in range(seeds)) > 10 * seeds


def summary(program, **options):
    result = tuned(program, **options)
    return result.status, result.objective, [optimum.x for optimum in result.optima], result.unique


@pytest.mark.parametrize("family", FAMILIES)
def test_cuts_change_no_answer(family):
    make, seeds = FAMILIES[family]
    for seed in range(seeds):
        program = make(seed)
        expected = summary(program, engine="stage")
        for noise in (0, NOISES[1 + seed % 6]):
            assert summary(program, work_before_cuts=0, subtree_noise=noise) == expected, (seed, noise)


def least_without_conditions(program):
    found = Region(program, never).minimize(program.cost)
    return found.value if isinstance(found, Optimum) else None


def test_a_network_gets_a_dual_bound():
    program = network(1, 3, 6, 6)
    assert least_without_conditions(program) is None
    assert 0 <= -solve(program).objective - least_without_conditions(with_cuts(program)) < 1


def test_short_cuts_close_the_gap_exactly():
    program = storage(2, 12)
    best = solve(program).objective
    assert least_without_conditions(program) < best == least_without_conditions(with_cuts(program, best))


def test_a_cutoff_beyond_all_doubles_is_no_harm():
    program = storage(1, 3)
    for cutoff in (Fraction(10**400), Fraction(1, 10**400)):
        assert solve(with_cuts(program, cutoff)).objective == solve(program).objective


def test_ties_that_other_cuts_have_shown_are_all_listed(monkeypatch):
    """So it is after a cluster's workers, or an earlier run, have found the tied faces."""
    program, begin, had_cuts = storage(2, 12), Ties.__init__, []
    expected = summary(program, subtree_unknowns=0)

    def without_cuts(ties, search, context):
        had_cuts.append(search.models.strong is not None)
        search.models.strong = None
        begin(ties, search, context)

    monkeypatch.setattr(Ties, "__init__", without_cuts)
    assert summary(program, work_before_cuts=0) == expected
    assert had_cuts == [True]
    assert len(expected[2]) > 1


def test_a_nonconvex_cost_has_no_part_in_the_bounds():
    for seed in range(4):
        program = network(seed, 2, 3, 2, objective="maximize 9*x1*x2 + 7*x2^2 + k1")
        shift, vertices = diagonal_shift(program, never), solve(program.polyhedron).vertices
        cuts = with_cuts(shift.convex, shift=shift).constraints[len(program.constraints) :]
        assert cuts
        assert all(cut.value(vertex.x) >= 0 for cut, *_ in cuts for vertex in vertices)
