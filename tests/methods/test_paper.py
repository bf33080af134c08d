import random
from itertools import combinations
from operator import mul

import pytest

from tonecli.exact.linear import kernel_basis, primitive
from tonecli.methods.enumeration.paper import stages
from tonecli.model.canonical import CanonicalCone, Row


def cone_of(size, *rows, conditions=()):
    """A row is its coefficients, with a last "=" for an equation."""
    made = [Row(tuple(row[:size]), f"l{k}", len(row) > size) for k, row in enumerate(rows, 1)]
    return CanonicalCone(tuple(f"x{j + 1}" for j in range(size)), tuple(made), tuple(conditions))


def run(cone, order="given", defer=False, record=True, poll=lambda: None):
    return list(stages(cone, order=order, defer_degeneracy=defer, record=record, poll=poll))


def answer(cone, **options):
    return sorted(ray.x for ray in run(cone, **options)[-1].kept)


def by_tight_sets(cone):
    """A ray is extremal when the constraints that it meets with equality leave one dimension."""
    size = len(cone.columns)
    forms = [tuple(int(i == j) for j in range(size)) for i in range(size)] + [
        r.coefficients for r in cone.rows
    ]
    equations = [row.coefficients for row in cone.rows if row.is_equation]
    rays = set()
    for tight in combinations(forms, size - 1):
        basis = kernel_basis(list(tight), size)
        for x in (primitive([sign * v for v in basis[0]]) for sign in (1, -1) if len(basis) == 1):
            values = [sum(map(mul, form, x)) for form in forms]
            if (
                min(values) >= 0
                and not any(sum(map(mul, equation, x)) for equation in equations)
                and not any(all(values[factor] for factor in condition) for condition in cone.conditions)
            ):
                rays.add(x)
    return sorted(rays)


def random_cone(rng):
    size, rows = rng.randint(2, 5), []
    for _ in range(rng.randint(1, 5)):
        row = [rng.choice((-1, -1, 0, 0, 1, 1, 2)) for _ in range(size)]
        if rows and rng.random() < 0.3:
            # Repeated, opposite and dependent rows.
            weights = [rng.choice((-1, 0, 1)) for _ in rows]
            row = [sum(w * other[j] for w, other in zip(weights, rows, strict=True)) for j in range(size)]
        rows.append(row + ["="] * (rng.random() < 0.25))
    factors = [*range(size), *(size + k for k, row in enumerate(rows) if len(row) == size)]
    orders = (min(len(factors), rng.choice((1, 2, 2, 2, 3))) for _ in range(rng.randint(0, 3)))
    return cone_of(size, *rows, conditions=[tuple(sorted(rng.sample(factors, order))) for order in orders])


def test_generated_cones_agree_with_brute_force_in_every_mode():
    rng, reasons = random.Random(1975), set()
    for _ in range(300):
        cone = random_cone(rng)
        expected = by_tight_sets(cone)
        for order in ("given", "auto"):
            for defer in (False, True):
                assert answer(cone, order=order, defer=defer, record=False) == expected, cone
        for stage in run(cone)[1:]:
            assert [p.parents for p in stage.pairs if not p.failure] == [ray.parents for ray in stage.born]
            reasons |= {pair.failure.reason for pair in stage.pairs if pair.failure}
    assert reasons == {"common zeros", "sub-complementarity", "degeneracy"}


@pytest.mark.parametrize(
    ("row", "step", "kept"),
    [
        ((1, 1), "2.1", [1, 2]),
        ((1, 0), "2.1", [1, 2]),
        ((0, 0), "2.1", [1, 2]),
        ((-1, -1), "2.2", []),
        ((-1, 0), "2.3", [2]),
        ((1, -1), "2.4", [1, 3]),
        ((0, 0, "="), "2.1", [1, 2]),
        ((1, 1, "="), "2.2", []),
        ((1, 0, "="), "2.3", [2]),
        ((1, -1, "="), "2.4", [3]),
    ],
)
def test_the_step_that_applies(row, step, kept):
    stage = run(cone_of(2, row))[1]
    assert (stage.step, [ray.number for ray in stage.kept]) == (step, kept)


def test_a_condition_of_one_factor_removes_a_unit_vector():
    (stage,) = run(cone_of(2, conditions=[(0,)]))
    assert [ray.number for ray in stage.kept] == [2]
    assert stage.dropped[1].conditions == ((0,),)


def test_a_ray_that_the_new_slack_rules_out_is_still_a_parent():
    assert answer(cone_of(2, (1, -1), conditions=[(2,)])) == [(1, 1)]


def test_only_an_independent_equation_lowers_the_zeros_needed():
    cone = cone_of(4, (1, -1, 0, 0, "="), (2, -2, 0, 0, "="), (1, 0, -1, 0))
    assert [stage.zeros_needed for stage in run(cone)[1:]] == [2, 1, 1]


def test_a_deferred_test_finds_points_off_the_last_hyperplane():
    # The repeated row gives a diagonal of a square face enough common zeros.
    cone = cone_of(4, (0, 0, 0, 1), (1, 1, -1, 0), (2, -1, -1, 0), (1, 1, 1, 1))
    last = run(cone, defer=True)[-1]
    assert "degeneracy" in {failure.reason for failure in last.dropped.values()}
    assert answer(cone, defer=True) == answer(cone) == by_tight_sets(cone)


def test_cones_without_columns_or_rows():
    assert answer(cone_of(0)) == answer(cone_of(0, (), ("=",)), order="auto") == []
    assert answer(cone_of(2), defer=True) == [(0, 1), (1, 0)]


def test_the_automatic_order_takes_the_fewest_pairs_first():
    cone = cone_of(4, (1, 1, -1, -1), (1, -1, 0, 0))
    assert [stage.row for stage in run(cone, order="auto")] == [None, 1, 0]


def test_pairs_are_kept_only_when_recording():
    assert run(cone_of(2, (1, -1)), record=False)[1].pairs == ()


def test_an_error_from_poll_ends_the_run():
    with pytest.raises(ZeroDivisionError):
        run(cone_of(2, (1, -1)), poll=lambda: 1 / 0)
