"""A small problem pays for no thread, no look at the machine and no linear program."""

from fractions import Fraction
from random import Random

import pytest

import tonecli
from support import certificates, generated
from tonecli import kernel
from tonecli.analysis import infeasibility
from tonecli.linear import Region
from tonecli.linear.farkas import Inequalities
from tonecli.methods.enumeration import compiled
from tonecli.model.forms import Affine
from tonecli.model.problem import Constraint, Polyhedron
from tonecli.runtime import limits, memory, workers

pytestmark = generated.needs_kernel


def lcps():
    for seed in range(20):
        *M, q = generated.matrix(Random(seed), 7, 6, -9, 9)
        yield M, q
        yield [[a / 7 for a in row] for row in M], q


def test_an_lcp_of_order_six(monkeypatch):
    expected = [tonecli.solve_lcp(M, q, engine="paper") for M, q in lcps()]
    assert {result.linear_feasible for result in expected} == {None, True, False}
    monkeypatch.setattr(limits, "_MEMORY_INTERVAL", 100)
    monkeypatch.setattr(compiled, "_GLANCE_SECONDS", 100)
    for owner, name in (workers.Threads, "start"), (memory, "default_limit"), (infeasibility, "Region"):
        monkeypatch.delattr(owner, name)
    assert [tonecli.solve_lcp(M, q) for M, q in lcps()] == expected


@pytest.mark.parametrize("limit", ["_GLANCE_SECONDS", "_GLANCE_BYTES"])
def test_a_glance_that_runs_out_changes_neither_answer_nor_engine(monkeypatch, limit):
    expected = [tonecli.solve_lcp(M, q) for M, q in lcps()]
    monkeypatch.setattr(compiled, limit, 0)
    for (M, q), old in zip(lcps(), expected, strict=True):
        result = tonecli.solve_lcp(M, q)
        assert (result, result.stats.engine) == (old, old.stats.engine)


def test_the_kernel_s_certificates_are_irreducible():
    def is_feasible(rows, free):
        return bool(
            Region(Polyhedron(("x", "y", "z"), tuple(rows), free=frozenset(free)), lambda: None).point()
        )

    refuted = 0
    for seed in range(60):
        random = Random(seed)
        forms = ([Fraction(random.randint(-2, 2), random.randint(1, 3)) for _ in range(4)] for _ in range(5))
        rows = [
            Constraint(Affine({j: a for j, a in enumerate(slopes) if a}, c), "", random.random() < 0.3)
            for c, *slopes in forms
        ]
        free = {j for j in range(3) if random.random() < 0.3}
        weights = Inequalities.of(
            Polyhedron(("x", "y", "z"), tuple(rows), free=frozenset(free))
        ).certificate()
        assert (weights is None) == is_feasible(rows, free), seed
        if weights:
            refuted += 1
            used = [row for row, weight in zip(rows, weights, strict=True) if weight]
            signs = {
                j
                for j in range(3)
                if sum(y * r.form.coefficients.get(j, 0) for r, y in zip(rows, weights, strict=True))
            }
            unsigned = {0, 1, 2} - signs
            assert not signs & free, seed
            assert not is_feasible(used, unsigned), seed
            assert all(is_feasible(used[:k] + used[k + 1 :], unsigned) for k in range(len(used))), seed
            assert all(is_feasible(used, unsigned | {j}) for j in signs), seed
    assert refuted > 20


def test_a_conflict_of_the_last_digits_keeps_its_note():
    result = tonecli.solve_lcp([[1, -1], [-1, 1]], [0.30000000000000004 - 0.6, 0.2999999999999999])
    assert result.linear_feasible is False
    assert "12th digits" in result.notes[0]


def test_the_kernel_s_integer_forms():
    for seed in range(200):
        random = Random(seed)
        number = random.choice(
            [
                certificates.small,
                certificates.wild,
                lambda r: r.randint(-(2**70), 2**70),
                lambda r: Fraction(1, r.randrange(1, 2**33)),
            ]
        )
        form = Affine({j: number(random) for j in random.sample(range(9), seed % 4)}, number(random))
        assert form.in_integers_quickly() == form.in_integers(), seed
    assert kernel.native.integer_form({2: Fraction(1, 2)}, Fraction(1, 3)) == (((0, 2), (3, 3)), 6)
