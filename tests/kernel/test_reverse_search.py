"""Reverse search against the other engines, on sets that it would never be chosen for."""

import math
import random
from math import comb, factorial

import pytest

import tonecli
from support import generated, polytopes
from support.hulls import ENTRIES, drawn_generators, drawn_system
from support.tuning import tuned
from tonecli.exact.rows import Rows
from tonecli.formats.arrays import spanned_by
from tonecli.methods.enumeration import direct
from tonecli.methods.enumeration.reverse import ReverseSearch
from tonecli.model.problem import Hull
from tonecli.model.result import lengths
from tonecli.runtime.engine import Control, Task

pytestmark = generated.needs_kernel


def parse(text):
    return tonecli.parse(text, format="ine")


@pytest.mark.parametrize("entries", ENTRIES)
def test_systems_with_ties_lines_and_hidden_equations(entries, level):
    statuses = set()
    for seed in range(40):
        system = drawn_system(seed, entries)
        expected, result = tonecli.solve(system, engine="paper"), tuned(system, reverse_search=True)
        assert (result, result.stats.engine) == (expected, "reverse"), seed
        counted = tuned(system, reverse_search=True, only_counts=True)
        assert (counted.status, counted.counts) == (expected.status, lengths(expected)), seed
        statuses.add((result.status, bool(result.rays), bool(result.lines)))
    assert len(statuses) > 3


@pytest.mark.parametrize("entries", ENTRIES)
def test_hulls_with_inner_points_and_directions(entries):
    for seed in range(30):
        hull = Hull(drawn_generators(seed, entries, 4, 12, directions=0.2 * (seed % 3 == 0)))
        expected = tonecli.hull(hull, engine="paper")
        assert tuned(hull, reverse_search=True) == expected, seed
        counted = tuned(hull, reverse_search=True, only_counts=True)
        assert (counted.counts, counted.essential) == (lengths(expected), expected.essential), seed


def test_numbers_of_many_words(level):
    for seed, bits in enumerate((20, 40, 70, 200, 600)):
        r = random.Random(seed)
        hull = Hull(spanned_by([[r.getrandbits(bits) for _ in range(5)] for _ in range(12)], None, None))
        assert tuned(hull, reverse_search=True) == tuned(hull, reverse_search=False)


def test_short_tasks_share_out_each_ray_once():
    rows = Rows((1, *point) for point in polytopes.moment_curve(20, 8))
    engine = ReverseSearch(rows, [], with_rays=True)
    engine.find_root(Control())
    faces, rays, tasks = [engine.whole], [], 0
    while faces:
        outcome = engine.work(Task([faces.pop(0)], math.inf, 1, 2**30, most_bytes=1), Control())
        faces, tasks = faces + outcome.faces, tasks + 1
        rays += outcome.rows
    assert len(rays) == len(set(rays)) == 20 * comb(16, 4) // 16
    assert tasks > 10


def test_it_is_chosen_for_large_sets_that_are_nearly_simple():
    for text, count in ((polytopes.klee_minty(14), 2**14), (polytopes.permutahedron(7), factorial(7))):
        result = tonecli.solve(parse(text))
        assert (len(result.vertices), result.stats.engine) == (count, "reverse")
    for text, count in ((polytopes.birkhoff(6), 720), (polytopes.cross_polytope(7), 14)):
        result = tonecli.solve(parse(text))
        assert (len(result.vertices), result.stats.engine) == (count, "stage")


@pytest.mark.parametrize("only_counts", [False, True])
def test_it_is_given_up_where_it_swells(only_counts, monkeypatch):
    monkeypatch.setattr(direct, "_GRACE_BASES", 0)
    problem, seen = parse(polytopes.birkhoff(6)), []
    listener = {} if only_counts else {"on_answers": lambda batch: seen.extend(batch.vertices)}
    result = tuned(problem, reverse_search=True, only_counts=only_counts, **listener)
    assert (lengths(result)["vertices"], result.stats.engine) == (720, "stage")
    assert len(seen) == (0 if only_counts else 720)
