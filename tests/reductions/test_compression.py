import random

import tonecli
from support.generated import needs_kernel
from support.networks import network_text
from tonecli.interruptible import never
from tonecli.reductions.canonical import canonical_form
from tonecli.reductions.compression import compressed

pytestmark = needs_kernel


def cone_of(text):
    return canonical_form(tonecli.parse(text), never).problem.cone


def test_a_chain_of_reversible_reactions_becomes_one():
    chain = "f1 - b1 = 2*f2 - 2*b2; f2 - b2 = f3 - 3*b3; f1*b1 = 0; f2*b2 = 0; f3*b3 = 0"
    reduction = compressed(cone_of(chain), never)
    assert (len(reduction.problem.columns), reduction.problem.conditions) == (2, ((0, 1),))
    assert reduction.problem.is_network


def test_an_irreversible_reaction_fixes_the_direction_and_a_dead_end_is_dropped():
    cone = compressed(cone_of("f - b = x; g - c = 0; f*b = 0; g*c = 0"), never).problem
    assert (len(cone.columns), cone.rows, cone.conditions) == (1, (), ())


def test_networks_keep_their_modes_whatever_else_they_hold():
    shrunk = modes = 0
    for seed in range(80):
        generator = random.Random(seed)
        text = network_text(generator, 8, 11, reversible=generator.choice([0, 0.4, 0.8]))
        extras = ["x1 + x4 <= 3", "x2*x7 = 0", "x3 = 1", "s: x5 >= x6; s*x8 = 0", "x2 + x9 = 2*x3 + 1"]
        text += "\n".join(generator.sample(extras, seed % 3))
        cone, problem = cone_of(text), tonecli.parse(text)
        shrunk += len(compressed(cone, never).problem.columns) < len(cone.columns)
        expected = tonecli.solve(problem, engine="paper")
        modes += len(expected.rays) + len(expected.vertices)
        for engine in ("stage", "branch"):
            assert tonecli.solve(problem, engine=engine) == expected, (seed, engine)
    assert shrunk > 30
    assert modes > 500


def test_a_network_goes_to_the_stages_and_they_stay_as_small_as_its_answer():
    alive = []
    problem = tonecli.parse(network_text(random.Random(2), 40, 52, reversible=0.55))
    result = tonecli.solve(problem, progress=lambda progress: alive.append(progress.rays or 0))
    assert (result.stats.engine, "network" in result.stats.why) == ("stage", True)
    assert len(result.rays) > 1000
    assert 0 < max(alive) < 2 * len(result.rays)
