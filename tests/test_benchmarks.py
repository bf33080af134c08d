"""The application models of benchmarks/, at sizes that take no time. No peer is run."""

import importlib
import math
import sys
from unittest import mock

import pytest

from support.command import ROOT, tone
from tonecli import load, parse, solve

with mock.patch.object(sys, "path", [str(ROOT / "benchmarks"), *sys.path]):
    applications, families, run = map(importlib.import_module, ["applications", "families", "run"])

TINY = [
    "bidding-2x2",
    "bidding-linear-2x2",
    "tolls-2x1",
    "bilevel-3",
    "interdiction-2x4",
    "portfolio-4x2",
    "rectangles-3",
    "relu-2x3x3",
    "storage-dear-8",
    "storage-negative-14",
    "two-sided-3",
    "cournot-3",
    "spatial-3",
    "traffic-2x2",
    "tridiagonal-6",
    "diodes-2",
    "contact-1",
]


def test_every_model_is_tried():
    tried = [families.named(name, 1).family for name in TINY]
    assert tried == families.FAMILIES
    assert {family.model or family.name for family in tried} == {
        p.stem for p in families.MODELS.glob("*.cone")
    }


@pytest.mark.parametrize("name", TINY)
def test_a_model_has_the_answer_of_the_file_for_its_peer(name, tmp_path):
    case = applications.Application(families.named(name, 2), tmp_path)
    done = tone(*case.arguments)
    assert done.code == 0
    answer = applications.comparable(done.json, case.load())
    # Not zero, on which two wrong models could agree.
    assert answer
    for file in case.files:
        # The LP file has doubles.
        assert math.isclose(answer, solve(load(file), one=True, jobs=1).objective, rel_tol=1e-12)


def test_the_seed_decides_the_data():
    first, again, other = (parse(families.named("spatial-2", seed).text) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("name", ["tolls", "tolls-3", "tolls-1x1", "tolls-0x1", "troll-3x2"])
def test_a_wrong_name_or_size_is_refused(name):
    with pytest.raises(ValueError, match=r"such as bidding-4|its size is side x commodities"):
        families.named(name, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="the benchmarks need process groups")
def test_a_row_past_the_cap_says_so(tmp_path, capsys):
    case = applications.Application(families.named("diodes-2", 1), tmp_path)
    assert run.compare(case, tmp_path, slow=False, cap=0.001, peer_cap=0.001)
    assert capsys.readouterr().out.startswith("| diodes-2 |  | over 0 s |")
