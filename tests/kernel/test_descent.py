"""Branch and bound in floating point, against the same search in exact numbers alone."""

from collections import Counter
from fractions import Fraction
from operator import mul

import pytest

from support import generated
from support.conditional_programs import (
    bilevel,
    choices,
    equilibrium,
    knapsack,
    knapsack_data,
    network,
    rectangles,
    rivals,
    saddle,
    storage,
    tolls,
)
from support.tuning import tuned
from tonecli import solve
from tonecli.methods.branch_and_bound.tree import Tree
from tonecli.reductions.reduction import Reduction

pytestmark = generated.needs_kernel

FAMILIES = {
    "knapsack": lambda seed: knapsack(*knapsack_data(seed, 8, rows=2)),
    "ties": lambda seed: knapsack(
        [2, 3, 2, 3, 5, 4, 5 + seed], [[2, 3, 2, 3, 6, 5, 6], [1, 2, 2, 1, 3, 3, 4]]
    ),
    "choices": lambda seed: choices(seed, 3, 3),
    "rivals": lambda seed: rivals(seed, 8),
    "linear follower": lambda seed: bilevel(seed, 3, 4),
    "quadratic follower": lambda seed: bilevel(seed, 3, 4, curved=True),
    "equilibrium": lambda seed: equilibrium(seed, 2, 5),
    "saddle": lambda seed: saddle(seed, 4),
}


def summary(program, **options):
    result = tuned(program, **options)
    return result.status, result.objective, [optimum.x for optimum in result.optima], result.unique


@pytest.mark.parametrize("family", FAMILIES)
def test_spoiled_floats_never_change_an_answer(family, monkeypatch):
    for seed, noises in enumerate([(0, 1e-7, 1e300), (0, 0.1, float("nan"))]):
        program = FAMILIES[family](seed)
        with monkeypatch.context() as plain:
            plain.setattr("tonecli.reductions.products.convexified", lambda *_: None)
            plain.setattr("tonecli.reductions.cuts.with_cuts", lambda program, *_: Reduction(program))
            expected = summary(program, jobs=1, subtree_unknowns=0)
        for noise in noises:
            assert summary(program, jobs=1 + seed, subtree_noise=noise) == expected, (seed, noise)


def best_loads(values, weights):
    """The greatest value, and how many loads have it, by dynamic programming."""
    room, loads = sum(weights) // 2, {0: (0, 1)}
    for value, weight in zip(values, weights, strict=True):
        for used, (total, count) in list(loads.items()):
            old, ways = loads.get(used + weight, (0, 0))
            if used + weight <= room and total + value >= old:
                loads[used + weight] = total + value, count + ways * (total + value == old)
    best = max(loads.values())[0]
    return best, sum(count for total, count in loads.values() if total == best)


@pytest.mark.parametrize(
    ("items", "spread", "change"),
    [
        (50, 100, lambda _, value: value),
        (24, 0, lambda _, value: value),
        (16, 0, lambda _, value: value * Fraction(10**30, 7)),
        # No double tells these values from those that tie.
        (20, 0, lambda place, value: value + Fraction(place % 3, 10**25)),
    ],
)
def test_knapsacks_agree_with_dynamic_programming(items, spread, change):
    for seed in range(2):
        values, [weights] = knapsack_data(seed, items, spread)
        values = [change(*pair) for pair in enumerate(values)]
        _, value, optima, _ = summary(knapsack(values, [weights]))
        assert (value, len(optima)) == best_loads(values, weights)
        assert {sum(map(mul, values, x)) for x in optima} == {value}


@pytest.mark.parametrize(
    ("program", "most"),
    [
        (lambda: knapsack(*knapsack_data(1, 60, spread=0)), {"nodes": 30_000, "exact_nodes": 50}),
        (lambda: rivals(2, 40), {"nodes": 1000, "exact_nodes": 50}),
        (lambda: equilibrium(1, 6, 30), {"nodes": 30, "exact_nodes": 10}),
        (lambda: bilevel(1, 15, 15), {"nodes": 100, "exact_nodes": 6}),
        (lambda: tolls(1, 10), {"nodes": 50, "exact_nodes": 10}),
        (lambda: saddle(1, 12), {"nodes": 1000, "exact_nodes": 12}),
        (lambda: network(1, 4, 14, 14), {"nodes": 10_000, "exact_nodes": 20}),
        (lambda: network(1, 3, 6, 6, objective="maximize k1*k2 - k3*x1"), {"nodes": 2000, "exact_nodes": 60}),
        (lambda: storage(2, 240), {"nodes": 2000, "exact_nodes": 12}),
        (lambda: rectangles(1, 6), {"nodes": 10_000, "exact_nodes": 10}),
    ],
)
def test_one_optimum_takes_few_faces(program, most, monkeypatch):
    counts, work = Counter(), Tree.work

    def counted(*arguments):
        outcome = work(*arguments)
        counts.update(nodes=outcome.nodes, exact_nodes=outcome.exact_nodes)
        assert counts <= Counter(most)
        return outcome

    monkeypatch.setattr(Tree, "work", counted)
    assert solve(program(), one=True, jobs=1).status == "optimal"
    assert counts
