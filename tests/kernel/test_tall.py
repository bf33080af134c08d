"""Quickhull and Clarkson's method, against the paper engine and with their floating point spoiled."""

import random
from fractions import Fraction
from itertools import product
from math import comb, prod

import pytest

import tonecli
from support import generated, hulls
from support.hulls import ENTRIES, dot, drawn_generators, drawn_system, whole
from tonecli.exact.linear import Form
from tonecli.exact.rows import Rows
from tonecli.methods.enumeration.tall import Clarkson, Quickhull
from tonecli.model.points import separated
from tonecli.model.problem import Hull
from tonecli.model.settings import Settings
from tonecli.runtime.context import Context

pytestmark = generated.needs_kernel
NOISES = [0, 1e-9, 0.3, 1e300, float("nan")]


def run(engine, **options):
    """What it published, repeats and all; or None if it gave up."""
    found = []
    return (
        found if engine.run(Context.of(Settings(**options)), lambda rows: found.extend(rows) or 0) else None
    )


@pytest.mark.parametrize("entries", ENTRIES)
def test_quickhull_agrees_with_the_paper_engine_whatever_floats_say(entries):
    finished = 0
    for seed in range(25):
        size = 3 if entries == "wild" else 5
        generators = drawn_generators(seed, entries, size, 18, directions=0.2 * (seed % 3 == 0))
        expected = tonecli.hull(Hull(generators), engine="paper")
        for noise in NOISES:
            engine = Quickhull(Rows(generators.rows), sorted(generators.lines), noise)
            if (rays := run(engine)) is None:
                continue
            finished += 1
            assert sorted(ray for ray in rays if any(ray[1:])) == expected.inequalities, seed
            assert list(engine.lines) == expected.equations, seed
            if expected.essential and expected.dimension:
                assert list(engine.outline.facet_rows) == expected.essential, seed
    assert finished > 110


@pytest.mark.parametrize("entries", ["ties", "small", "nearly flat"])
def test_tall_systems_agree_with_the_search_for_pairs(entries, tmp_path):
    engines = set()
    for seed in range(25):
        system = drawn_system(seed, entries, most_rows=40)
        # With the origin inside or on the boundary, few are empty.
        lifted = (
            c._replace(form=c.form._replace(constant=abs(c.form.constant))) for c in system.inequalities
        )
        system = type(system)(system.variables, tuple(lifted), free=system.free)
        result = tonecli.solve(system)
        assert result == tonecli.solve(system, order="given"), seed
        assert result == tonecli.solve(system, checkpoint=tmp_path / str(seed)), seed
        engines.add(result.stats.why)
    assert "Quickhull suits many rows in few dimensions" in engines


def test_the_cells_of_a_grid_are_each_listed_once():
    """Lifted to a paraboloid, each cube of the grid is one facet through eight points."""
    engine = Quickhull(Rows((1, *p, dot(p, p)) for p in product(range(9), repeat=3)))
    assert len(run(engine)) == 8**3 + 7
    assert engine.outline.facet_rows == list(range(9**3))


def test_a_cyclic_polytope_meets_the_upper_bound_theorem():
    rows = Rows(tuple(k**power for power in range(9)) for k in range(24))
    assert len(set(run(Quickhull(rows), jobs=2))) == 24 * comb(20, 4) // 20


def test_it_leaves_a_cube_to_the_search_for_pairs():
    corners = list(product((0, 1), repeat=8))
    assert run(Quickhull(Rows((1, *corner) for corner in corners))) is None
    result = tonecli.hull(corners)
    assert (len(result.inequalities), result.essential) == (16, list(range(256)))


def test_a_run_that_cannot_end_has_true_facets_all_along():
    r = random.Random(0)
    points = [[r.randint(-999, 999) for _ in range(14)] for _ in range(60)]
    result = tonecli.hull(points, max_results=3)
    assert (result.reason, result.dimension, len(result.inequalities)) == ("result limit", 14, 3)
    for facet in result.inequalities:
        values = sorted(dot(facet, [1, *point]) for point in points)
        assert values[0] == values[13] == 0


@pytest.mark.parametrize("entries", ENTRIES)
def test_clarkson_finds_the_extreme_points_whatever_floats_say(entries):
    for seed in range(15):
        points = drawn_generators(seed, entries, most_variables=6, most_rows=16)
        rows = list(dict.fromkeys(map(whole, points.rows)))
        if len(rows) > 1:
            expected = [(rows.index(whole(points.rows[i])),) for i in tonecli.hull(Hull(points)).essential]
            inside = (1,) + (0,) * len(points.variables)
            for noise in NOISES:
                assert sorted(run(Clarkson(Rows(rows), inside, noise))) == expected, seed


@pytest.mark.parametrize(
    "bits", [[1, 8, 16], [1, 24], [1, 64, 128, 700]], ids=["one word", "two words", "long"]
)
def test_fractions_are_written_in_lowest_terms(bits):
    r = random.Random(0)
    factors = [1, 2, 3, 45, 4096, 10**5, 3**9, 7 * 11, 65_521, 4099 * 4111]
    factors += [2**64, 2**70 * 5, 10**19, 3**50, 2**64 - 1, 2**127 - 1, 7**300] * (max(bits) > 64)

    def number(count=1):
        return prod(r.choices(factors, k=count)) * (r.getrandbits(r.choice(bits)) + 1)

    rows = [(number(r.randint(1, 2)), *(number() * r.randint(-1, 1) for _ in range(3))) for _ in range(200)]
    forms = [Form(((0, 1),)), Form(((1, 1),)), Form(((0, 2), (3, 1)), number())]
    forms += [
        Form(((2, r.randint(1, 99)), (3, -number() if max(bits) > 16 else -1)), r.choice([1, 6]))
        for _ in range(20)
    ]
    for some in forms, forms[1:3]:
        expected = [
            " ".join(str(Fraction(f.numerator(row), f.denominator * row[0])) for f in some) for row in rows
        ]
        assert list(Rows(rows).text(separated(some, " "), decimal=False)) == expected
    assert list(Rows(rows).mapped(forms)) == [hulls.whole([f.numerator(row) for f in forms]) for row in rows]


def test_numbers_around_each_power_of_ten_and_of_two():
    sizes = sorted(base**k + step for base in (2, 10) for k in range(1, 200) for step in (-1, 0, 1))
    for numerator in (sign * size for size in sizes for sign in (1, -1)):
        assert list(Rows([(10_007, numerator)]).text([Form(((1, 1),))], decimal=False)) == [
            str(Fraction(numerator, 10_007))
        ]
