from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from support.certificates import check_answer, gram, nearly_small, never, random_program, rank, small, wild
from tonecli.exact.linear import fractions
from tonecli.linear import Infeasible, Region, confirm, float_pivots, highs_basis, interior, solve_lcp
from tonecli.linear.confirm import PivotLimits
from tonecli.linear.mixed_lcp import BasisStatus, Proposal
from tonecli.model.cost import Cost
from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, Polyhedron


@pytest.fixture(params=["exact", "proposed", "spoiled", "sparse", "interior"])
def limits(request, monkeypatch):
    random = Random(0)

    def spoiled(solution, *_, **__):
        basis = [random.choice(list(BasisStatus)) for _ in solution.basis]
        return Proposal(basis if random.random() < 0.7 else None, unsolvable=random.random() < 0.3)

    if request.param == "spoiled":
        monkeypatch.setattr(highs_basis, "propose", spoiled)
        monkeypatch.setattr(float_pivots, "block_pivots", spoiled)
        monkeypatch.setattr(float_pivots, "propose", spoiled)
        monkeypatch.setattr(interior, "partitions", lambda solution, *_: [spoiled(solution)])
    if request.param in ("spoiled", "interior"):
        monkeypatch.setattr(
            confirm._Proposer, "_suits_interior", property(lambda own: not own._lcp.is_linear)
        )
    limits = PivotLimits(exact_work=10**9 if request.param == "exact" else -1)
    return limits._replace(dense_order=0, sparse_crossover_order=0) if request.param == "sparse" else limits


@pytest.mark.parametrize("number", [small, nearly_small, wild])
def test_every_answer_carries_its_proof(limits, number):
    seen = Counter()
    for seed in range(16):
        random = Random(seed)
        system, cost = random_program(random, 6, number)
        region, coordinates = Region(system, never, limits), range(len(system.variables) + len(system.slacks))
        check_answer(system, cost, answer := region.minimize(cost))
        seen[type(answer)] += 1
        zeros, ignored = ([c for c in coordinates if random.random() < 0.15] for _ in range(2))
        linear = Cost(tuple(affine((), number(random)) for _ in system.variables))
        check_answer(system, linear, region.minimize(linear.linear_part, zeros, ignored), zeros, ignored)
    assert len(seen) == 3


def test_lines_are_a_basis():
    count = 0
    for seed in range(100):
        system, _ = random_program(Random(seed), 6)
        width, lines = len(system.variables), Region(system, never).lines()
        walls = [c.form for c in system.constraints] + [
            affine([(j, 1)]) for j in range(width) if j not in system.free
        ]
        assert not any(form.slope(line[1:]) for form in walls for line in lines)
        assert (
            rank([affine(enumerate(line[1:])) for line in lines], width)
            == len(lines)
            == width - rank(walls, width)
        )
        count += len(lines)
    assert count > 10


def check_lcp(rows, answer):
    if isinstance(answer, Infeasible):
        pairs = list(zip(answer.weights, rows, strict=True))
        assert sum(w * row.constant for w, row in pairs) < 0
        for j, weight in enumerate(answer.weights):
            total = sum(w * row.coefficients.get(j, 0) for w, row in pairs)
            assert total <= 0 <= weight
        return
    z = fractions(answer)
    for i, row in enumerate(rows):
        assert min(z[i], row.value(z)) == 0


@pytest.mark.parametrize("number", [small, nearly_small])
def test_monotone_lcps_with_scaled_rows(limits, number):
    seen = Counter()
    for seed in range(14):
        random = Random(seed)
        size = random.randint(1, 7)
        matrix = gram([[number(random) for _ in range(size)] for _ in range(random.randint(0, size))], size)
        skew = [[number(random) for _ in range(size)] for _ in range(size)]
        rows = []
        for i, row in enumerate(matrix):
            scale = Fraction(7) ** random.randint(-9, 9)
            terms = ((j, scale * (m + skew[i][j] - skew[j][i])) for j, m in enumerate(row))
            rows.append(affine(terms, scale * number(random)))
        check_lcp(rows, answer := solve_lcp(rows, never, limits))
        seen[isinstance(answer, Infeasible)] += 1
    assert len(seen) == 2


def test_a_nearly_triangular_problem_takes_no_single_exact_pivot(monkeypatch):
    monkeypatch.delattr(confirm, "exact_homotopy")
    M = [[(i >= j) + (i > j) for j in range(60)] for i in range(60)]
    M[5][9] = M[9][5] = 1
    rows = [affine(enumerate(row), 2 ** (60 - i) - 2**61) for i, row in enumerate(M)]
    assert solve_lcp(rows, never, limits=PivotLimits(refinements=0)) == (1, 2**60, *[0] * 59)


@pytest.mark.parametrize("size", [3, 20])
@pytest.mark.parametrize("order", [0, 1000])
def test_free_variables_that_cost_nothing_still_end_at_a_vertex(size, order):
    random = Random(size)
    rows = (affine(((j, random.randint(-9, 9)) for j in range(size)), 1) for _ in range(2 * size))
    system = Polyhedron(
        ("x",) * size, tuple(Constraint(row, "s") for row in rows), free=frozenset(range(size))
    )
    nothing = Cost((affine(()),) * size)
    check_answer(
        system,
        nothing,
        answer := Region(system, never, PivotLimits(sparse_crossover_order=order)).minimize(nothing),
    )
    assert not answer.has_lines
