"""Volumes: known ones, and drawn ones against a brute-force sum over flags."""

import random
from fractions import Fraction
from itertools import product
from math import factorial

import pytest

import tonecli
from support import generated, polytopes
from support.command import tone
from support.hulls import ENTRIES, dot
from support.tuning import tuned
from tonecli.formats.arrays import spanned_by
from tonecli.model.problem import Hull

pytestmark = generated.needs_kernel
SQUARE = "V-representation\nbegin\n4 3 rational\n1 0 0\n1 1/2 0\n1 0 3\n1 1/2 3\nend\n"


def by_slices(points):
    """Lasserre's recursion, on the facets that the paper engine finds."""
    size = len(points[0])
    if size == 1:
        return max(points)[0] - min(points)[0]
    hull, total = tonecli.hull(points, engine="paper"), Fraction(0)
    for b, *a in () if hull.equations else hull.inequalities:
        j = next(j for j, value in enumerate(a) if value)
        facet = [point[:j] + point[j + 1 :] for point in points if b + dot(a, point) == 0]
        total += Fraction(b, abs(a[j])) * by_slices(facet) / size
    return total


@pytest.mark.parametrize("entries", ENTRIES)
def test_each_way_gives_the_volume_of_drawn_points(entries):
    volumes = set()
    for seed in range(10):
        r, size = random.Random(seed), 1 + seed % (3 if entries == "wild" else 4)
        points = [
            [Fraction(ENTRIES[entries](r), r.choice([1, 1, 3])) for _ in range(size)] for _ in range(10)
        ]
        hull, expected = Hull(spanned_by(points, None, None)), by_slices(points)
        for way in ({}, {"order": "given"}, {"reverse_search": True}):
            assert tuned(hull, volume=True, **way).volume == expected, (seed, way)
        facets = tonecli.hull(hull)
        system = tonecli.from_arrays(None, facets.A, facets.b, facets.A_eq, facets.b_eq, (None, None))
        assert tonecli.hull(system, volume=True).volume == expected, seed
        volumes.add(expected)
    assert len(volumes) > 5


def test_known_volumes():
    def of(text, **options):
        return tonecli.hull(tonecli.parse(text, format="ine"), volume=True, **options).volume

    assert of(polytopes.cross_polytope(6)) == Fraction(2**6, factorial(6))
    assert of(polytopes.permutahedron(6), keep=range(5)) == 6**4
    assert of(polytopes.birkhoff(4), keep=[0, 1, 2, 4, 5, 6, 8, 9, 10]) == Fraction(352, factorial(9))
    assert tonecli.hull(list(product((0, 2), repeat=9)), volume=True).volume == 2**9
    assert tonecli.hull(list(product(range(5), repeat=3)), volume=True, count=True).volume == 4**3


@pytest.mark.parametrize(
    ("text", "volume", "note"),
    [
        ("x + y <= 1; x*y = 0", "1/2", ""),
        ("x - y <= 1", None, ""),
        ("x - y = 1", "0", "the set is flat in its 2 variables, so its volume is 0"),
        ("x + y <= -1", "0", "the set is empty, so its volume is 0"),
    ],
)
def test_unbounded_flat_and_empty_sets(text, volume, note, tmp_path):
    (file := tmp_path / "set.cone").write_text(text)
    done = tone("hull", file, "--volume", "--json")
    assert (done.json["volume"], done.err) == (volume, f"note: {note}\n" * bool(note))
    assert f"volume: {volume or 'infinite'}" in tone("hull", file, "--volume").out
    assert "volume" not in tone("hull", file, "--json").json
    (result := tmp_path / "set.json").write_text(done.out)
    verified = tone("verify", file, result)
    assert verified.code == 0
    assert ("The volume is 0" if note else "The volume: checking it") in verified.out


def test_the_option_of_a_file_asks_for_it_only_of_a_hull():
    points = tone("solve", "-", "--from", "ext", "--json", stdin=SQUARE + "volume\n")
    assert (points.json["volume"], points.err) == ("3/2", "")
    system = polytopes.cross_polytope(2) + "volume\n"
    assert tonecli.hull(tonecli.parse(system, format="ine")).volume == 2
    listed = tone("solve", "-", "--from", "ine", "--json", stdin=system)
    assert "volume" not in listed.json
    assert "ignored the option 'volume'" in listed.err


def test_a_format_without_a_place_for_it_says_it_in_a_note():
    done = tone("hull", "-", "--from", "ext", "--volume", "--format", "ine", stdin=SQUARE)
    assert done.err == "note: ine output has no place for the volume: 3/2\n"


def test_a_stopped_run_has_none_and_a_set_is_refused():
    result = tonecli.hull(polytopes.moment_curve(12, 4), volume=True, max_results=3)
    assert (result.status, result.volume) == ("incomplete", None)
    assert '"volume"' not in result.to_json()
    with pytest.raises(tonecli.UsageError, match="the volume belongs to a hull"):
        tonecli.solve(tonecli.parse("x <= 1"), volume=True)
