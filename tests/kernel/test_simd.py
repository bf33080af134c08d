"""Each level of vector instructions that this processor has gives the same rays, in the same order."""

import random

import pytest

from support import generated, oracle
from support.command import PAPER, process
from tonecli import kernel
from tonecli.methods.enumeration.compiled import Stages
from tonecli.model.canonical import CanonicalCone, Row
from tonecli.runtime.engine import Control, Task

pytestmark = generated.needs_kernel


def rays_in_order(cone):
    engine, control, rays = Stages(cone), Control(), []
    engine.work(Task([engine.whole], 100, 2, 2**32), control)
    while batch := engine.collect(control):
        rays += batch
    return rays


def degenerate_cone(columns, rows, conditions):
    r = random.Random(columns)
    drawn = (Row(tuple(r.choice([-1, 0, 1, 1]) for _ in range(columns)), "l") for _ in range(rows))
    pairs = (tuple(sorted(r.sample(range(columns), 2))) for _ in range(conditions))
    return CanonicalCone(("x",) * columns, tuple(drawn), tuple(pairs))


def test_small_cones_agree_with_brute_force(level):
    for seed in range(60):
        cone = generated.cone(seed, "ties")
        assert set(rays_in_order(cone)) == oracle.cone_rays(cone), seed


@pytest.mark.parametrize("shape", [(13, 22, 0), (70, 3, 900), (135, 2, 4000)])
def test_trees_of_many_rays_in_one_two_and_three_words(level, shape):
    cone = degenerate_cone(*shape)
    rays = rays_in_order(cone)
    kernel.native.use_simd(0)
    assert rays == rays_in_order(cone)
    assert len(rays) == len(set(rays)) > 1000


@pytest.mark.parametrize("name", kernel.simd_levels)
def test_the_version_names_the_level_that_is_forced(name):
    with process("--version", environment={"TONE_SIMD": name}) as child:
        assert child.communicate()[0].decode().endswith(f", {name}\n")


@pytest.mark.parametrize("arguments", [["--version"], ["solve", PAPER]])
def test_a_level_that_the_processor_lacks_is_refused(arguments):
    with process(*arguments, environment={"TONE_SIMD": "neon"}) as child:
        out, err = child.communicate()
    assert (child.returncode, out) == (2, b"")
    assert "TONE_SIMD asks for 'neon', which is not available" in err.decode()
