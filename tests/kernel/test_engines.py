import random
from fractions import Fraction
from math import comb
from operator import mul

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import generated, oracle
from support.generated import ENTRIES, run_engine
from tonecli import kernel
from tonecli.formats.arrays import game_from_arrays
from tonecli.methods.enumeration import paper
from tonecli.methods.enumeration.compiled import Stages
from tonecli.model.canonical import CanonicalCone, Row
from tonecli.reductions.best_responses import best_responses
from tonecli.reductions.canonical import canonical_form

pytestmark = generated.needs_kernel


def on_paper(cone):
    *_, last = paper.stages(cone, order="auto", defer_degeneracy=False, record=False, poll=lambda: None)
    return {ray.x for ray in last.kept}


def vertices(rays):
    return {ray for ray in rays if ray[-1]}


def shuffled(cone, seed):
    order = random.Random(seed).sample(range(len(cone.rows)), len(cone.rows))
    width = len(cone.columns)
    place = [*range(width), *(width + order.index(k) for k in range(len(order)))]
    conditions = tuple(tuple(place[factor] for factor in condition) for condition in cone.conditions)
    return cone._replace(rows=tuple(cone.rows[k] for k in order), conditions=conditions)


@pytest.mark.parametrize("entries", ENTRIES)
def test_every_engine_agrees_with_brute_force(entries):
    found = 0
    for seed in range(120):
        cone = generated.cone(seed, entries)
        expected = oracle.cone_rays(cone)
        found += len(expected)
        assert on_paper(cone) == expected, seed
        assert run_engine(cone, "stage")[0] == expected, seed
        assert run_engine(cone, "branch")[0] == expected, seed
        assert run_engine(shuffled(cone, seed), "stage", keep_order=True)[0] == expected, seed
    assert found > 200


@pytest.mark.parametrize("width", range(5))
def test_each_integer_width_gives_the_same_rays(width):
    assert kernel.native.widths == 5
    for seed in range(60):
        cone = generated.cone(seed, "word edges" if seed % 2 else "small")
        assert run_engine(cone, "stage", integers=width)[0] == oracle.cone_rays(cone), seed


@pytest.mark.parametrize("entries", ["ties", "small"])
def test_larger_cones_agree_with_the_paper_engine(entries):
    for seed in range(40):
        cone = generated.cone(seed, entries, columns=16, rows=11)
        expected = on_paper(cone)
        assert run_engine(cone, "stage", threads=3)[0] == expected, seed
        assert run_engine(cone, "branch")[0] == expected, seed


@pytest.mark.parametrize(("columns", "rows"), [(4, 200), (6, 90), (70, 2), (140, 1)])
def test_supports_of_several_words(columns, rows):
    for seed in range(4):
        generator = random.Random(seed)
        # Tangents to a paraboloid all cut, and small coordinates make many of them meet.
        points = generated.matrix(generator, rows, columns - 2, -3, 3)
        drawn = [(*(-2 * p for p in point), sum(p * p for p in point) - 1, 1) for point in points]
        conditions = generated.conditions(generator, range(columns + rows), 3 if rows > 2 else 40 * columns)
        conditions = tuple(c for c in conditions if len(c) > 1 and (rows < 3 or seed % 2))
        cone = CanonicalCone(("x",) * columns, tuple(Row(row, "l") for row in drawn), conditions)
        assert run_engine(cone, "stage")[0] == on_paper(cone), seed


def test_a_cyclic_polytope_meets_the_upper_bound_theorem():
    """Eight dimensions and 24 facets: enough rays for the threads to share."""
    rows = [Row(tuple((-k) ** power for power in range(9)), "l") for k in range(1, 16)]
    assert (
        len(run_engine(CanonicalCone(("x",) * 9, tuple(rows)), "stage", threads=2)[0])
        == 24 * comb(20, 4) // 20
    )


@pytest.mark.parametrize(
    ("entries", "size"), [("ties", 14), ("small", 14), ("nearly parallel", 11), ("wild", 7)]
)
def test_branch_agrees_with_stage_on_complementarity_problems(entries, size):
    for seed in range(12):
        cone = generated.lcp_cone(seed, size, entries)
        assert vertices(run_engine(cone, "branch")[0]) == vertices(run_engine(cone, "stage")[0]), seed


@pytest.mark.parametrize("noise", [1e-7, 1e-2, 1, 1e200, float("nan")])
def test_spoiled_floating_point_changes_no_answer(noise):
    clean_exact = spoiled_exact = 0
    for seed in range(8):
        cone = generated.lcp_cone(seed, 14)
        clean, clean_outcome = run_engine(cone, "branch")
        spoiled, outcome = run_engine(cone, "branch", noise=noise)
        assert vertices(spoiled) == vertices(clean) == vertices(run_engine(cone, "stage")[0]), seed
        clean_exact += clean_outcome.exact_nodes
        spoiled_exact += outcome.exact_nodes
    assert spoiled_exact > clean_exact


def test_floating_point_proves_nearly_every_cut_of_a_dense_problem():
    rays, outcome = run_engine(generated.lcp_cone(1, 30), "branch")
    assert outcome.nodes > 10 * outcome.exact_nodes >= 10 * len(vertices(rays)) > 0


@pytest.mark.parametrize("engine", ["stage", "branch"])
def test_the_children_of_a_face_hold_its_rays(engine):
    for seed in range(60):
        cone = generated.cone(seed, "ties", columns=7)
        native, faces = kernel.native.Cone(cone), [Stages(cone).whole]
        for _ in range(2):
            faces = [child for face in faces for child in native.split(face) or [face]]
        assert sum(share for _, share in faces) == pytest.approx(1)
        assert run_engine(cone, engine, faces=faces)[0] == oracle.cone_rays(cone), seed


@st.composite
def cones(draw):
    width = draw(st.integers(1, 5))
    entry = st.integers(-2, 2) | st.integers(-(2**70), 2**70)
    row = st.builds(Row, st.tuples(*[entry] * width), st.just("l"), st.sampled_from([False] * 4 + [True]))
    rows = draw(st.lists(row, max_size=5))
    factors = [*range(width), *(width + k for k, row in enumerate(rows) if not row.is_equation)]
    conditions = draw(st.lists(st.sets(st.sampled_from(factors), min_size=1, max_size=3), max_size=4))
    return CanonicalCone(("x",) * width, tuple(rows), tuple(tuple(sorted(c)) for c in conditions))


@given(cones())
def test_any_small_cone_agrees_with_brute_force(cone):
    found = on_paper(cone), run_engine(cone, "stage")[0], run_engine(cone, "branch")[0]
    assert found == (oracle.cone_rays(cone),) * 3


@pytest.mark.parametrize("noise", [0, 1e-7, 1e-2, 1, float("nan")])
def test_a_bound_keeps_every_optimum_and_cuts_the_rest(noise):
    def value(ray):
        return Fraction(sum(map(mul, cost, ray)), ray[-1])

    listed = everything = 0
    for seed in range(25):
        generator, cone = random.Random(seed), generated.lcp_cone(seed, 13, "ties" if seed % 3 else "small")
        cost = (*(generator.choice([0, 0, -1, -3]) for _ in range(13)), 2)
        cone = cone._replace(rows=(*cone.rows, Row((-1,) * 13 + (9,), "box")))
        solutions = vertices(run_engine(cone, "stage")[0])
        found = vertices(run_engine(cone._replace(objective=cost), "branch", noise=noise)[0])
        least = min(map(value, solutions))
        assert {ray for ray in solutions if value(ray) == least} <= found <= solutions, seed
        listed, everything = listed + len(found), everything + len(solutions)
    assert listed > 25
    assert noise or listed < everything


@pytest.mark.parametrize("size", [10**9, -(10**9), 10**40, -(10**40)])
def test_a_few_huge_entries_leave_the_work_to_floating_point(size):
    nodes = exact_nodes = 0
    for seed in range(6):
        generator, (A, B) = random.Random(seed), generated.game(10, seed)
        for matrix in (A, B, A)[: 1 + seed % 3]:
            matrix[generator.randrange(1, 10)][generator.randrange(10)] = size
        chain = best_responses(game_from_arrays(A, B), is_balanced=True).then(canonical_form, lambda: None)
        rays, outcome = run_engine(chain.problem.cone, "branch")
        assert rays == run_engine(chain.problem.cone, "stage")[0], seed
        nodes, exact_nodes = nodes + outcome.nodes, exact_nodes + outcome.exact_nodes
    assert 4 * exact_nodes < nodes
