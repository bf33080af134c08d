"""Generated problems, most of them degenerate, against solving at fixed parameters."""

from fractions import Fraction
from random import Random

import pytest

from support.generated import needs_kernel
from support.multiparametric import KINDS, fixed, proved_whole, random_problem, regions_at, sample_points
from support.tuning import tuned
from tonecli import parse, solve

pytestmark = needs_kernel

SEEDS = range(24)


@pytest.mark.parametrize("kind", KINDS)
def test_a_parameter_has_a_region_exactly_if_it_has_a_solution_and_the_law_gives_one(kind):
    solved = unsolved = 0
    for seed in SEEDS[::3]:
        text, options = random_problem(kind, seed)
        result = solve(parse(text), **options)
        points = sample_points(6, seed, len(result.parameters))
        names = [*result.parameters, *(name for name in result.variables if name not in result.parameters)]
        for point, values in zip(points, result.evaluate(points), strict=True):
            known = [*point, *(values or ())]
            at_point = solve(fixed(text, names[: len(known)], known), one=True)
            assert at_point.status == ("infeasible" if values is None else "solved"), (seed, point)
            solved, unsolved = solved + (values is not None), unsolved + (values is None)
    assert min(solved, unsolved) > 5


@pytest.mark.parametrize("kind", KINDS)
def test_regions_leave_no_gap_and_share_no_interior_point(kind):
    flat = 0
    for seed in SEEDS:
        text, options = random_problem(kind, seed)
        result = solve(problem := parse(text), **options)
        assert proved_whole(problem, result), seed
        for point in sample_points(20, seed, len(result.parameters)):
            is_inside = regions_at(result, point)
            assert len(is_inside) <= 1 or not any(is_inside), (seed, point)
        rows = result.regions[0].inequalities if result.regions else ()
        flat += any(tuple(-a for a in row) in rows for row in rows)
    assert flat, "in some of them, the parameters with a solution do not fill their space"


@pytest.mark.parametrize("kind", KINDS)
def test_floating_point_and_threads_change_nothing(kind):
    for seed in SEEDS:
        text, options = random_problem(kind, seed, most=4)
        result = tuned(parse(text), jobs=1, **options)
        assert tuned(parse(text), jobs=1, region_noise=0.3, **options) == result, seed
        assert tuned(parse(text), jobs=3, task_seconds=0, **options) == result, seed


@pytest.mark.parametrize(("kind", "seed"), [("linear", 229), ("linear", 541), ("convex", 550)])
def test_the_rare_facets_that_split_twice_or_hide_a_region_behind_one_part(kind, seed):
    text, options = random_problem(kind, seed, most=4)
    problem = parse(text)
    assert proved_whole(problem, solve(problem, **options))


def test_regions_far_thinner_than_rounding_are_found():
    # The second variable reaches its bound a hair after the first.
    hair = Fraction(1, 10**40)
    text = (
        f"free a, b, x, y; follower x, y; minimize (x - a - 3*b)^2 + (y - a - 3*b)^2; x <= 1; y <= {1 + hair}"
    )
    _, strip, _ = solve(parse(text), regions=True).regions
    assert strip.inequalities == ((-1, 1, 3), (10**40 + 1, -(10**40), -3 * 10**40))
    assert strip.law == ((1, 0, 0), (0, 1, 3))


@pytest.mark.parametrize("cut", [-1, 0, 1])
def test_a_row_that_passes_a_corner_by_a_hair_is_a_facet_only_if_it_cuts_it_off(cut):
    random = Random(cut)
    for _ in range(20):
        a, b, c = (random.randrange(1, 10**6) for _ in range(3))
        limits = f"{a}*s + t <= {a + 1}; s + {b}*t <= {b + 1}; s >= -{c}; t >= -{c}"
        corner = f"{a + 1}*s + {b + 1}*t <= {a + b + 2 - Fraction(cut, 10**30)}"
        [region] = solve(
            parse(f"free s, t, y; {limits}; {corner}; follower y; minimize y^2"), regions=True
        ).regions
        assert len(region.inequalities) == 4 + (cut > 0)


def test_one_facet_borders_several_regions():
    # Left of s = 0 nothing is bought. Right of it, whichever source is the cheapest at t.
    text = "free s, t; var x, y, z; follower x, y, z; minimize (3 + t)*x + 2*y + (3 - t)*z; x + y + z >= s"
    result = solve(parse(f"-2 <= t <= 2\n{text}"), regions=True)
    assert {region.inequalities for region in result.regions} == {
        ((0, -1, 0), (2, 0, 1), (2, 0, -1)),
        ((0, 1, 0), (2, 0, 1), (-1, 0, -1)),
        ((0, 1, 0), (1, 0, 1), (1, 0, -1)),
        ((0, 1, 0), (-1, 0, 1), (2, 0, -1)),
    }


def test_the_time_does_not_follow_the_vertices_of_a_region():
    text = (
        "free t[1..40], y; -1 <= t[i] <= 1 for i in 1..40; follower y; minimize (y - t[1] - t[2])^2; y <= 1"
    )
    assert [len(region.inequalities) for region in solve(parse(text), regions=True).regions] == [81, 79]
