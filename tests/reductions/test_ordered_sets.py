"""Kinks of one argument: the ordered set has the same solutions, and makes a circuit of diodes quick."""

from fractions import Fraction
from itertools import pairwise
from random import Random

import pytest

import tonecli
from support import generated, oracle
from support.tuning import tuned
from tonecli import kernel
from tonecli.reductions.canonical import canonical_form
from tonecli.reductions.ordered_sets import ordered_sets

needs_kernel = pytest.mark.skipif(not kernel.native, reason="there is no compiled kernel")
FORMS = ("condition", "scaled", "equation", "max", "abs")


def excess(form, argument, name, lines):
    """max(0, argument), with the lines that define it."""
    if form in ("max", "abs"):
        return f"max(0, {argument})" if form == "max" else f"(abs({argument}) + {argument})/2"
    lines.insert(0, f"var {name}")
    if form == "equation":
        lines.insert(0, f"var w{name}")
        lines += [f"w{name} = {name} - ({argument})", f"w{name} * {name} = 0"]
    else:
        lines.append(f"0 <= {name} _|_ {len(lines) if form == 'scaled' else 1}*({name} - ({argument})) >= 0")
    return name


def random_system(seed, forms=FORMS, most=3):
    """Some breakpoints are equal and some reversed, and the solutions may have rays and lines."""
    random, lines, kinks = Random(seed), ["free x, y, u"], []
    for argument in random.sample(["x", "x - y", "2*y + u"], random.randint(1, most - 1)):
        for _ in range(random.randint(2, most)):
            shifted = f"({random.choice([1, 2, -1])})*({argument} - ({random.randint(-2, 2)}))"
            kinks.append(excess(random.choice(forms), shifted, f"z{len(kinks)}", lines))
    for _ in range(random.randint(0, 3)):
        terms = [f"({random.choice([-2, -1, 1, 3])})*{term}" for term in random.sample([*kinks, "x", "y"], 3)]
        lines.append(f"{' + '.join(terms)} {random.choice(['=', '=', '<='])} {random.randint(-2, 2)}")
    return tonecli.parse("\n".join(lines))


def test_solutions_stay():
    seen = {"vertices": 0, "rays": 0, "lines": 0}
    for seed in range(30):
        problem = random_system(seed)
        reduced, plain = tuned(problem, presolve_above=0), tuned(problem, presolve_above=100)
        assert reduced == plain, seed
        for kind in seen:
            seen[kind] += bool("ordered sets" in reduced.stats.chain and getattr(reduced, kind))
    assert min(seen.values()) >= 3


@needs_kernel
@pytest.mark.parametrize("noise", [0, 1e-7, 1])
def test_branching_on_sums_against_brute_force(noise):
    for seed in range(12):
        reduction = ordered_sets(random_system(seed, FORMS[:2], most=2), lambda: None)
        cone = canonical_form(reduction.problem, lambda: None).problem.cone
        points = [ray for ray in generated.run_engine(cone, "branch", noise=noise)[0] if ray[-1]]
        assert sorted(points) == sorted(ray for ray in oracle.cone_rays(cone) if ray[-1]), seed


def diodes(count, form):
    knots = [Fraction(2 * k - 5, 5) for k in range(11)]
    currents = [(25 * v**3 - 105 * v**2 + 118 * v) / 10 for v in knots]
    slopes = [(b - a) * 5 / 2 for a, b in pairwise(currents)]
    voltages = [f"v{i}" for i in range(count)]
    lines = [f"free {', '.join(voltages)}"]
    for i, v in enumerate(voltages):
        bends = [
            f"({b - a})*{excess(form, f'{v} - ({knot})', f'z{i}_{k}', lines)}"
            for k, (knot, (a, b)) in enumerate(zip(knots[1:], pairwise(slopes), strict=False))
        ]
        lines.append(f"({currents[0]}) + {slopes[0]}*({v} + 1) + {' + '.join(bends + voltages)} = {i + 1}")
    return tonecli.parse("\n".join(lines))


@needs_kernel
def test_a_circuit_however_it_is_written():
    """Without the ordered sets, each takes many seconds."""
    results = [tonecli.solve(diodes(6, form), time_limit=30) for form in FORMS]
    assert all(result.status == "solved" and "ordered sets" in result.stats.chain for result in results)
    [points] = {frozenset(tuple(p[f"v{i}"] for i in range(6)) for p in result.vertices) for result in results}
    assert len(points) > 1
