"""A follower that the leader reaches through binaries: against the search of its conditions."""

from itertools import combinations, permutations
from random import Random

from tonecli import parse, solve
from tonecli.reductions import duality_gaps
from tonecli.reductions.reduction import Reduction
from tonecli.verify import verify

INTERDICTION = """
    set jobs = 1..{jobs}
    set sites = 1..{sites}
    param cost[jobs, sites] = {costs}
    binary closed[sites]
    var y[jobs, sites]
    maximize sum(cost[j,s]*y[j,s] for j in jobs, s in sites)
    sum(closed[s] for s in sites) <= {budget}
    follower y
    minimize sum(cost[j,s]*y[j,s] for j in jobs, s in sites)
    sum(y[j,s] for s in sites) = 1  for j in jobs
    sum(y[j,s] for j in jobs) <= 1 - closed[s]  for s in sites
"""


def interdiction(jobs, sites, budget):
    random = Random(0)
    costs = [[random.randint(1, 9) for _ in range(sites)] for _ in range(jobs)]
    return costs, parse(INTERDICTION.format(jobs=jobs, sites=sites, costs=costs, budget=budget))


def random_bilevel(random):
    """The leader's two-valued or whole variables are in the follower's rows, equations and prices."""
    n = random.randint

    def terms(*names):
        return " + ".join(f"({n(-2, 2)})*{name}" for name in names)

    leaders = ["binary a, b", "integer a, b; a <= 2; b <= 1", "free a; binary b; 0 <= a + 1 _|_ 2 - a >= 0"]
    return f"""
        {random.choice(leaders)}
        minimize {terms(*"abxyz")} + {n(0, 1)}*y^2
        follower x, y, z
        minimize {terms("x", "y", "z", "a*y")}
        x + {terms(*"abyz")} {random.choice(["<=", "=", ">="])} {n(0, 3)}
        y + {terms(*"abz")} <= {n(0, 3)}
        {"; ".join(f"{name} <= {n(1, 3)}" for name in "xyz" if random.random() < 0.7)}
    """


def summary(result):
    return result.status, result.objective, [optimum.x for optimum in result.optima], result.unique


def test_the_answer_is_that_of_the_conditions(monkeypatch):
    seen = set()
    for seed in range(14):
        program = parse(random_bilevel(Random(seed)))
        result = solve(program, jobs=1)
        assert not verify(program, result.to_json(), "result").faults, seed
        with monkeypatch.context() as stated:
            stated.setattr(duality_gaps, "with_duality_gaps", lambda program, _: Reduction(program))
            assert summary(result) == summary(solve(program, jobs=1)), seed
        if "duality gaps" in result.stats.chain:
            seen.add((result.status, result.unique))
    assert {("optimal", True), ("optimal", False), ("infeasible", None)} <= seen


def test_interdiction_tries_the_leaders_choices():
    costs, program = interdiction(3, 6, 2)
    cheapest = (
        min(sum(row[s] for row, s in zip(costs, sites, strict=True)) for sites in permutations(left, 3))
        for left in combinations(range(6), 4)
    )
    result = solve(program, one=True)
    assert ("duality gaps" in result.stats.chain, result.objective) == (True, max(cheapest))


def test_the_conditions_stay_where_the_leader_has_many_choices():
    chains = [solve(interdiction(1, 12, budget)[1], one=True).stats.chain for budget in (1, 6)]
    assert ["duality gaps" in chain for chain in chains] == [True, False]
