"""Monotone models with equations: small ones against the plain search, and large ones by their proofs."""

from dataclasses import replace
from random import Random

import pytest

import tonecli
from support import generated
from support.tuning import tuned
from tonecli.analysis import monotone
from tonecli.interruptible import never
from tonecli.linear import confirm, interior
from tonecli.linear.mixed_lcp import BasisStatus, Proposal
from tonecli.model.settings import Settings
from tonecli.reductions.mixed_form import mixed_forms
from tonecli.reductions.monotone import known_zeros
from tonecli.runtime.context import Context
from tonecli.verify import verify

pytestmark = generated.needs_kernel


def mixed(seed):
    """A sparse monotone matrix with scaled rows. Each unknown has a kind of condition, or an equation."""
    random, size = Random(seed), 4 + seed % 3

    def entry():
        return random.choice([0, 0, 0, 1, -1, 2])

    factors = [[entry() for _ in range(size)] for _ in range(seed % 4)]
    skew = [[entry() * (i < j) for j in range(size)] for i in range(size)]
    lines, free = [], []
    for i in range(size):
        row = [sum(f[i] * f[j] for f in factors) + skew[i][j] - skew[j][i] for j in range(size)]
        terms = " + ".join(f"({a})*z{j}" for j, a in enumerate(row))
        form = f"{random.choice([1, 1, 3])}*({terms} + ({entry()}))"
        kind = random.randrange(7) if any(row) else 0
        free += [f"z{i}"] * (kind in (1, 2, 3))
        lines += [
            [f"0 <= z{i} _|_ {form} + u{i} >= 0", f"u{i} = z{i}/2"],
            [f"{form} = 0"],
            [f"-{form} = 0"],
            [f"z{i} >= -1 _|_ {form} >= 0"],
            [f"0 <= z{i} <= 2 _|_ {form}"],
            [f"w{i} = {form}", f"w{i}*z{i} = 0"],
            [f"0 <= z{i} _|_ {form} >= 0"],
        ][kind]
    lines += ["z0 + z1 <= 1"] * (seed % 5 == 0)
    random.shuffle(lines)
    return "\n".join([f"free {', '.join(free)}"] * bool(free) + lines)


@pytest.fixture(params=["pivots", "interior", "spoiled"])
def proposer(request, monkeypatch):
    random = Random(0)

    def spoiled(solution, *_):
        yield Proposal(random.choices(list(BasisStatus), [1, 4, 1, 1], k=len(solution.basis)))

    if request.param != "pivots":
        monkeypatch.setattr(confirm, "LIMITS", confirm.PivotLimits(exact_work=-1))
        monkeypatch.setattr(
            confirm._Proposer, "_suits_interior", property(lambda own: not own._lcp.is_linear)
        )
    if request.param == "spoiled":
        monkeypatch.setattr(interior, "partitions", spoiled)
    return ["pivots", "interior", "spoiled"].index(request.param)


def agrees_with_the_search(text):
    problem = tonecli.parse(text)
    searched, result = (tuned(problem, presolve_above=above) for above in (10**6, 0))
    either = {key: getattr(result, key) for key in ("witness", "conflict") if getattr(searched, key, None)}
    assert result == replace(searched, **either)
    if not problem.objectives:
        one = tuned(problem, presolve_above=0, one=True)
        assert one.status == searched.status
        assert set(one.vertices) <= set(searched.vertices)
    return result


def test_mixed_problems_against_the_plain_search(proposer):
    steps = []
    for seed in range(14 * proposer, 14 * proposer + 14):
        steps += agrees_with_the_search(mixed(seed)).stats.chain
        steps += agrees_with_the_search(mixed(seed) + "\nminimize z0 - z1 + z2").stats.chain
    assert steps.count("solution face") > 9
    assert "known zeros" in steps


def test_a_tableau_that_fills_in_gives_way_to_the_dense_form(monkeypatch):
    monkeypatch.setattr("tonecli.reductions.mixed_form._DENSE_PASSES", -1)
    text = "free x, y; 0 <= x + y _|_ 3*x + y >= 2; 0 <= x - y _|_ 3*x - y >= 1"
    assert agrees_with_the_search(text).stats.chain == ("LCP form", "solution face")


def traffic(side, *, cross=0, has_free_times=False):
    """Wardrop's conditions on a grid, to its four corners. With a `cross` cost they have no potential."""
    nodes = [(i, j) for i in range(side) for j in range(side)]
    links = [(a, b) for a in range(side**2) for b in range(side**2) if _are_adjacent(nodes[a], nodes[b])]
    ends, random = [0, side - 1, side**2 - side, side**2 - 1], Random(side)
    lines = [f"free {', '.join(f't{d}_{a}' for d in ends for a in range(side**2))}"] * has_free_times
    for a, b in links:
        lines.append(f"v{a}_{b} = " + " + ".join(f"x{d}_{a}_{b}" for d in ends))
        cost = f"{random.randint(2, 4)}*v{a}_{b} + {cross * (a < b)}*v{b}_{a} + {random.randint(1, 9)}"
        lines += [f"0 <= x{d}_{a}_{b} _|_ {cost} + t{d}_{b} - t{d}_{a} >= 0" for d in ends]
    for d in ends:
        for a in range(side**2):
            flow = " + ".join(f"x{d}_{a}_{b} - x{d}_{b}_{a}" for c, b in links if c == a)
            if has_free_times:
                lines.append(f"{flow} = {1 - side**2 * (a == d)}")
            else:
                lines.append(f"t{d}_{a} = 0" if a == d else f"0 <= t{d}_{a} _|_ {flow} >= 1")
    return tonecli.parse("\n".join(lines))


def _are_adjacent(a, b):
    return abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1


@pytest.mark.parametrize(("cross", "has_free_times"), [(0, False), (1, True)])
def test_traffic_needs_no_dense_matrix_and_no_pivot(cross, has_free_times, monkeypatch):
    for dense in ("reductions.mixed_form.lcp_form", "linear.float_pivots.FloatTableau"):
        monkeypatch.delattr(f"tonecli.{dense}")
    problem = traffic(5, cross=cross, has_free_times=has_free_times)
    result = tonecli.solve(problem, one=True)
    assert (len(result.vertices), result.stats.chain) == (1, ("LCP form", "one solution"))
    assert not verify(problem, result.to_json(), "result").faults


def test_equations_that_mirror_their_variables_are_kept():
    forms = [form.problem for form in mixed_forms(traffic(3, has_free_times=True), never)]
    # There are 24 links, and for each destination 9 times, of which one is held at zero.
    assert [len(lcp.rows) - lcp.signed for lcp in forms] == [24 + 4 * 8, 4 * 8, 0]
    assert {len(lcp.lines) for lcp in forms} == {4}


@pytest.mark.parametrize("solution", [(1, 0, 1), (0, 1, 1)])
def test_known_zeros_do_not_depend_on_the_solution_that_is_found(solution, monkeypatch):
    program = tonecli.parse("minimize x\n0 <= x _|_ x + y >= 1\n0 <= y _|_ x + y >= 1")
    monkeypatch.setattr(monotone, "one_solution", lambda *_, **__: solution)
    now, released = (
        known_zeros(program, Context.of(Settings()), as_released=old).problem.conditions
        for old in (False, True)
    )
    assert now == ((2,), (3,))
    assert sorted(map(len, released)) == [1, 2]


def test_an_objective_over_the_only_solution_needs_no_search():
    conditions = (f"0 <= x{i} <= 1 _|_ 3*x{i} - x{(i + 1) % 15} + {i % 4} - 2" for i in range(15))
    result = agrees_with_the_search("\n".join(["maximize x0*x1 + x2^2", *conditions]))
    assert (result.unique, result.stats.chain[-1]) == (True, "solution face")


def test_a_search_for_row_factors_that_is_too_large_gets_a_note(monkeypatch):
    monkeypatch.setattr(monotone, "_MOST_SCALED", 1)
    result = tuned(
        tonecli.parse("0 <= x _|_ x + 9*y >= 1\n0 <= y _|_ y + z >= 1\n0 <= z _|_ z - x >= 1"),
        presolve_above=0,
    )
    assert [note for note in result.notes if "row factors" in note]


def test_a_long_band_is_solved_and_verified_without_a_dense_matrix(monkeypatch):
    for dense in (
        "linear.highs.solve",
        "linear.float_pivots.FloatTableau",
        "verify.algebra._signs_alternate",
    ):
        monkeypatch.delattr(f"tonecli.{dense}")
    terms = (f"(x{i} - 2*x{i + 1} + x{i + 2})^2 + x{i}^2 + ({i % 7 - 4})*x{i}" for i in range(400))
    problem = tonecli.parse("minimize " + " + ".join(terms))
    result = tonecli.solve(problem, one=True)
    assert (result.status, verify(problem, result.to_json(), "result").faults) == ("optimal", ())
