"""Sets without conditions as tasks: in a checkpoint, and split to fit in memory."""

import json
import math
import signal
import time
from unittest import mock

import pytest

import tonecli
from support import generated, oracle, polytopes
from support.command import process
from support.tuning import tuned
from tonecli import kernel
from tonecli.methods.enumeration.compiled import Branching, Stages
from tonecli.reductions.canonical import canonical_form
from tonecli.runtime.checkpoint import Checkpoint
from tonecli.runtime.engine import Control, Task

pytestmark = generated.needs_kernel
CUBE = tonecli.parse(polytopes.klee_minty(14), format="ine")
# Every task is followed by a save, which appends to the file.
EAGER = {"save_seconds": 0, "save_share": math.inf, "held_bytes": 1000, "task_seconds": 0.001}


def cone_of(text):
    return canonical_form(tonecli.parse(text, format="ine"), lambda: None).problem.cone


@pytest.mark.parametrize("entries", ["ties", "small"])
def test_the_facets_of_a_face_share_out_its_rays(entries):
    for seed in range(60):
        cone = generated.cone(seed, entries)._replace(conditions=())
        native, faces = kernel.native.Cone(cone), [Stages(cone).whole]
        for _ in range(1 + seed % 3):
            faces = [child for face in faces for child in native.split_by_facets(face) or [face]]
        parts = [generated.run_engine(cone, "stage", faces=[face])[0] for face in faces]
        assert sorted(ray for part in parts for ray in part) == sorted(oracle.cone_rays(cone)), seed
        assert generated.run_engine(cone, "branch", faces=faces)[0] == oracle.cone_rays(cone), seed


@pytest.mark.parametrize("engine", [Stages, Branching])
def test_a_face_that_does_not_fit_in_memory_is_split(engine):
    cone = cone_of(polytopes.klee_minty(13))
    engine, control, rays, tasks = engine(cone), Control(), set(), 0
    faces = [engine.whole]
    while faces:
        outcome = engine.work(
            Task([faces.pop()], 0 if engine.name == "branch" else math.inf, 1, 2**20), control
        )
        assert not outcome.is_out_of_memory
        assert ("facet by facet" in outcome.note) == (engine.name == "stage" and bool(outcome.faces))
        faces, tasks = faces + outcome.faces, tasks + 1
        rays |= generated.collected(engine, control)
    assert (len(rays), tasks > 1) == (2**13, True)


def test_a_degenerate_set_is_split_only_if_the_next_run_is_short_too(tmp_path):
    problem = tonecli.parse(polytopes.birkhoff(5), format="ine")
    for time_limit in (None, 100):
        saved, work = tmp_path / str(time_limit), mock.create_autospec(Stages.work, side_effect=Stages.work)
        with mock.patch.object(Stages, "work", side_effect=RuntimeError), pytest.raises(RuntimeError):
            tonecli.solve(problem, checkpoint=saved)
        with mock.patch.object(Stages, "work", work):
            assert tonecli.solve(problem, checkpoint=saved, time_limit=time_limit) == tonecli.solve(problem)
        assert (work.call_count > 5) == bool(time_limit)


def test_a_slow_face_is_split_by_facets_only_for_idle_workers():
    engine = Stages(cone_of(polytopes.birkhoff(5)))
    for is_idle in (False, True):
        outcome = engine.work(Task([engine.whole], 0, 1, 2**30, has_idle_workers=is_idle), Control())
        assert (len(outcome.faces) > 5) if is_idle else not outcome.faces


def stopped_after(saves, saved, **settings):
    """Runs until the file has been written so often."""
    write, done = Checkpoint._write, []

    def counting(*given):
        if len(done) == saves:
            raise KeyboardInterrupt
        done.append(write(*given))

    with mock.patch.object(Checkpoint, "_write", counting), pytest.raises(KeyboardInterrupt):
        tuned(CUBE, checkpoint=saved, **EAGER, **settings)


def sections(saved):
    return [json.loads(line) for line in saved.read_text().splitlines() if line.startswith("{")]


@pytest.mark.parametrize("only_counts", [False, True])
def test_reverse_search_resumes_with_each_vertex_once(only_counts, tmp_path):
    saved = tmp_path / "saved"
    for _ in range(2):
        stopped_after(3, saved, only_counts=only_counts)
    assert 0 < sections(saved)[-1]["counts"][0] < 2**14
    assert (len(sections(saved)) > 1) != only_counts
    for engine in ("auto", "stage"):
        counted = tuned(CUBE, checkpoint=saved, only_counts=True, engine=engine, held_bytes=1000)
        assert counted.counts["vertices"] == 2**14
    if only_counts:
        with pytest.raises(tonecli.UsageError, match="holds a count of the answers"):
            tonecli.solve(CUBE, checkpoint=saved)
    else:
        assert (
            tonecli.solve(CUBE, checkpoint=saved).vertices.rows.hexadecimal()
            == tonecli.solve(CUBE).vertices.rows.hexadecimal()
        )


@pytest.mark.parametrize("tail", [b"", b"\0" * 7, b"\n"], ids=["short", "zeros", "line"])
@pytest.mark.parametrize("kept", [3, 150, -7])
def test_a_save_that_a_crash_cut_short_is_dropped(kept, tail, tmp_path):
    stopped_after(5, saved := tmp_path / "saved")
    whole = saved.read_bytes()
    last = whole.rindex(b'{"sha256"')
    saved.write_bytes(whole[:last] + whole[last:][:kept] + tail)
    for _ in range(2):
        assert tuned(CUBE, checkpoint=saved, only_counts=True, held_bytes=1000).counts["vertices"] == 2**14


@pytest.mark.parametrize("old", [b'"counts": [', b"\n1 "])
def test_a_change_in_an_earlier_section_is_damage(old, tmp_path):
    stopped_after(5, saved := tmp_path / "saved")
    saved.write_bytes(damaged := saved.read_bytes().replace(old, old + b"1", 1))
    with pytest.raises(tonecli.UsageError, match="is damaged"):
        tonecli.solve(CUBE, checkpoint=saved)
    assert saved.read_bytes() == damaged


def test_an_interrupt_between_the_rows_and_the_faces_saves_neither(tmp_path):
    add = Checkpoint.add

    def interrupted(*given, **options):
        add(*given, **options)
        raise KeyboardInterrupt

    with mock.patch.object(Checkpoint, "add", interrupted), pytest.raises(KeyboardInterrupt):
        tonecli.solve(CUBE, checkpoint=tmp_path / "saved")
    counted = tuned(CUBE, checkpoint=tmp_path / "saved", only_counts=True, held_bytes=1000)
    assert counted.counts["vertices"] == 2**14


def test_a_count_resumes_after_a_kill(tmp_path):
    (file := tmp_path / "cube.ine").write_text(polytopes.klee_minty(21))
    command = "solve", file, "--count", "--json", "--checkpoint", (saved := tmp_path / "saved")
    with process(*command, "--jobs", 1) as child:
        while not (saved.exists() and "counts" in sections(saved)[0]):
            time.sleep(0.02)
        child.send_signal(signal.SIGKILL)
    with process(*command) as child:
        assert json.loads(child.communicate()[0])["counts"]["vertices"] == 2**21
