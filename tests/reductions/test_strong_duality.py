"""Price times quantity, made linear: against the stated cost at every extreme solution."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from support.generated import needs_kernel
from support.tuning import tuned
from tonecli import UsageError, parse, solve
from tonecli.interruptible import never
from tonecli.model.forms import Affine
from tonecli.model.problem import Constraint
from tonecli.reductions import strong_duality
from tonecli.reductions.plain import plain_form
from tonecli.reductions.strong_duality import by_strong_duality
from tonecli.runtime.checkpoint_header import Generation
from tonecli.verify import verify

BIDDING = (Path(__file__).parents[2] / "examples" / "bidding.cone").read_text()


def pool(random):
    """Small whole numbers give ties, and a demand that takes all capacity gives a price without limit."""
    n = lambda low, high: random.randint(low, high)  # noqa: E731
    return f"""
        free flow
        maximize (dual(west) - {n(0, 2)})*own
        offer <= {n(2, 5)}
        follower own, coal, gas, flow
        minimize offer*own + {n(1, 3)}*coal + {n(2, 4)}*gas
        west: own + coal - flow = {n(0, 2)}
        east: gas + flow = {n(1, 3)}
        own <= {n(1, 3)}; coal <= {n(1, 2)}; gas <= {n(1, 3)}; flow <= {n(1, 2)}
    """


def tolls(random):
    """Two followers, of different sizes, on a toll road or a free one."""
    lines = [f"maximize {random.randint(1, 3)}*toll*a1 + {random.randint(1, 3)}*toll*a2"]
    for k in (1, 2):
        lines += [f"follower a{k}, b{k}", f"minimize (toll + 1)*a{k} + {random.randint(1, 4)}*b{k}"]
        lines += [f"a{k} + b{k} = {random.randint(1, 2)}", f"b{k} <= 1" * (random.random() < 0.2)]
    return "\n".join(lines)


def written_out(program, random, digits=1):
    """Its Kuhn-Tucker system as a user might write it: rows scaled and permuted, some slacks as variables."""
    program = replace(plain_form(program).problem, auxiliaries=0)
    width, rows = (
        len(program.variables),
        list(zip(program.constraints, program.slack_coordinates, strict=True)),
    )
    random.shuffle(rows)
    named = [k for _, k in rows if k and random.random() < 0.5]
    kept = [k for _, k in rows if k and k not in named]
    moved, constraints = {k: place for place, k in enumerate([*range(width), *named, *kept])}, []
    for row, k in rows:
        terms, constant = row.form.times(Fraction(*(random.randint(1, 10**digits) for _ in "ab")))
        form = Affine({**terms, moved[k]: Fraction(-1)} if k in named else terms, constant)
        constraints.append(Constraint(form, row.name, k not in kept))
    return replace(
        program,
        variables=(*program.variables, *(f"slack{k}" for k in named)),
        constraints=tuple(constraints),
        conditions=tuple(tuple(sorted(map(moved.get, pair))) for pair in program.conditions),
    )


@pytest.mark.parametrize("family", [pool, tolls])
def test_the_answer_is_that_of_the_stated_cost(family):
    seen = set()
    for seed in range(9):
        program = parse(family(random := Random(seed)))
        program = written_out(program, random) if seed % 3 == 2 else program
        result = solve(program, jobs=1)
        assert "strong duality" in result.stats.chain
        assert not verify(program, result.to_json(), "result").faults, seed
        seen.add((result.status, result.unique))
        if result.status == "optimal":
            points = solve(plain_form(program).problem.polyhedron).vertices
            values = {p.x[: len(program.variables)]: program.objective.value(p.x) for p in points}
            assert result.objective == max(values.values()), seed
            assert {p.x for p in result.optima} == {x for x in values if values[x] == result.objective}, seed
    assert {("optimal", False), ("unbounded", None)} <= seen


@pytest.mark.parametrize("digits", [1, 17, 60])
def test_the_way_of_writing_the_rows_does_not_matter(digits):
    program = written_out(parse(BIDDING), Random(digits), digits)
    assert by_strong_duality(program, never).problem.cost.is_linear


MARKET = """
    {declared}
    maximize (dual(balance) - 1)*own
    offer <= 9
    follower own, coal, gas, demand
    minimize offer*own + 2*coal + coal^2/2 + 3*gas + {gas} + demand^2/4 - 8*demand
    balance: own + coal + gas = demand
    own <= 4; coal <= 3; gas <= 3; {limits}
"""
FRINGE = """
    maximize (price - 1)*own
    price = 12 - own - a - b
    0 <= a _|_ 3*(2 - price + a + rent) >= 0; 0 <= rent _|_ 1 - a >= 0
    0 <= b _|_ (3 - price + 2*b)/7 >= 0
"""


@pytest.mark.parametrize("is_written_out", [False, True])
@pytest.mark.parametrize(
    ("text", "profit"),
    [
        (MARKET.format(declared="", gas="0", limits=""), "32/3"),
        (MARKET.format(declared="free demand", gas="gas^2", limits=""), "96/7"),
        (MARKET.format(declared="free demand", gas="gas^2", limits="demand >= 1; demand <= 6"), "32/3"),
        (MARKET.format(declared="", gas="(gas + coal)^2", limits=""), "88/5"),
        (FRINGE, "121/6"),
    ],
    ids=["quadratic costs", "elastic demand", "bounded demand", "coupled costs", "Cournot fringe"],
)
def test_a_quadratic_follower_leaves_a_convex_cost(text, profit, is_written_out):
    program = written_out(parse(text), Random(0)) if is_written_out else parse(text)
    result = solve(program, jobs=1)
    assert ("strong duality" in result.stats.chain, str(result.objective)) == (True, profit)
    assert not verify(program, result.to_json(), "result").faults


def test_wrong_weights_are_refused(monkeypatch):
    monkeypatch.setattr("tonecli.reductions.product_weights.reconstructed", lambda *_: Fraction(-2))
    assert by_strong_duality(plain_form(parse(BIDDING)).problem, never) is None


def test_a_leader_who_sets_a_rivals_capacity_keeps_a_product():
    program = parse(
        BIDDING.replace("coal[h] <= 40", "coal[h] <= size").replace("var offer", "var size, offer")
    )
    assert by_strong_duality(plain_form(program).problem, never) is None


def test_a_duality_gap_that_the_leader_cannot_move_becomes_an_equation():
    """Either seller's conditions would cancel the product, and one choice has an unbounded relaxation."""
    program = parse("maximize dual(b)*x; follower x, y; minimize x + 3*y; b: x + y = 3; x <= 2; y <= 2")
    relaxed = replace(
        by_strong_duality(plain_form(program).problem, never).problem, conditions=(), auxiliaries=0
    )
    assert (solve(relaxed).objective, solve(program).objective) == (-6, 6)


@needs_kernel
def test_a_checkpoint_from_before_it_resumes_without_it(tmp_path, monkeypatch):
    program, path = parse(tolls(Random(1))), tmp_path / "saved"
    with monkeypatch.context() as before:
        before.setattr(strong_duality, "by_strong_duality", lambda *_: None)
        expected = tuned(program, checkpoint=path)
    with pytest.raises(UsageError, match="another problem"):
        solve(program, checkpoint=path)
    plans = (f'"plan": {own}' for own in (Generation.CURRENT.value, Generation.ONE_WEIGHT.value))
    path.write_text(path.read_text().replace(*plans))
    assert solve(program, checkpoint=path) == expected
