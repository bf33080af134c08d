import collections
import contextlib
import errno
import json
import os
import subprocess
import sys
import threading

import pytest

import tonecli
from support import generated
from support.tuning import tuned
from tonecli.formats.arrays import game_from_arrays
from tonecli.methods.enumeration.compiled import Stages
from tonecli.runtime import checkpoint, search, workers

pytestmark = generated.needs_kernel

GAME = generated.game(19)


def open_faces(path):
    return json.loads(path.read_text().splitlines()[1])


def stopped_after_one_slice(path, solve=lambda **options: tonecli.solve_game(*GAME, **options)):
    cancel = threading.Event()

    def progress(report):
        if report.share:
            cancel.set()

    return solve(engine="branch", jobs=1, checkpoint=path, cancel=cancel, progress=progress)


def test_many_short_runs_add_up_to_the_whole_result(tmp_path):
    path, runs = tmp_path / "saved", 1
    while (result := stopped_after_one_slice(path)).status == "incomplete":
        runs += 1
    assert runs > 2
    assert result == tonecli.solve_game(*GAME)
    assert (open_faces(path), os.listdir(tmp_path)) == ([], ["saved"])


def test_a_finished_checkpoint_answers_without_a_search(tmp_path, monkeypatch):
    first = tonecli.solve_game(*GAME, checkpoint=tmp_path / "saved")
    monkeypatch.delattr(workers.Threads, "start")
    assert tonecli.solve_game(*GAME, checkpoint=tmp_path / "saved") == first


KILLED = """
import os, sys
from tonecli.api import solve_with
from tonecli.formats.arrays import game_from_arrays
from tonecli.model.settings import Settings
def kill_once_answers_are_saved(_):
    if len(open(sys.argv[1]).readlines()) > 3:
        os.kill(os.getpid(), 9)
settings = Settings(engine="branch", jobs=1, checkpoint=sys.argv[1], progress=kill_once_answers_are_saved)
solve_with(game_from_arrays(*{}), settings._replace(save_seconds=0, save_share=1e9))
"""


def test_resuming_after_kill_9(tmp_path):
    game, path = generated.game(26), tmp_path / "saved"
    assert subprocess.run([sys.executable, "-c", KILLED.format(game), path], cwd=tmp_path).returncode == -9
    assert 0 < sum(share for _, share in open_faces(path)) < 1, "some work was saved, and some was left"
    assert tonecli.solve_game(*game, checkpoint=path) == tonecli.solve_game(*game)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda _: b"", "not a checkpoint"),
        (lambda _: b"my thesis\n", "not a checkpoint"),
        (lambda _: b"\x80\x04\xff[" * 5000, "not a checkpoint"),
        (lambda _: b'{"schema": 1}', "not a checkpoint"),
        (lambda saved: saved.replace(b'"version": 1', b'"version": 2'), "format"),
        (lambda saved: saved.replace(b'"problem": "', b'"problem": "0'), "another problem"),
        (lambda saved: saved[: saved.rindex(b"\n", 0, -1) + 1], "damaged"),
        (lambda saved: saved[: saved.index(b"\n") + 1], "damaged"),
    ],
)
def test_a_wrong_file_is_refused_and_left_alone(tmp_path, spoil, message):
    path, problem = tmp_path / "saved", tonecli.parse("x + y <= 1; x*y = 0")
    tonecli.solve(problem, checkpoint=path)
    path.write_bytes(content := spoil(path.read_bytes()))
    with pytest.raises(tonecli.UsageError, match=message):
        tonecli.solve(problem, checkpoint=path)
    assert path.read_bytes() == content


@pytest.mark.parametrize("other", ["x + y <= 2; x*y = 0", "x + y <= 1", "x + y = 1; x*y = 0"])
def test_another_problem_is_refused(tmp_path, other):
    tonecli.solve(tonecli.parse("x + y <= 1; x*y = 0"), checkpoint=tmp_path / "saved")
    with pytest.raises(tonecli.UsageError, match="another problem"):
        tonecli.solve(tonecli.parse(other), checkpoint=tmp_path / "saved")


@pytest.mark.parametrize(
    "rest", ["x*y = 0", "maximize x; x*y = 0", "maximize x^2 + y^2; x*y = 0", "maximize x^2 + y^2"]
)
def test_a_file_that_cannot_be_read_is_a_clear_error(tmp_path, monkeypatch, rest):
    problem = tonecli.parse(f"x + y <= 1; {rest}")
    (path := tmp_path / "saved").touch()

    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    # File modes would not stop a test that runs as root.
    monkeypatch.setattr("tonecli.runtime.checkpoint_header.open", refuse, raising=False)
    with pytest.raises(tonecli.UsageError, match="as a checkpoint: Permission denied"):
        tonecli.solve(problem, checkpoint=path)


@pytest.mark.parametrize("name", [".", "missing/saved"])
def test_a_path_that_cannot_be_written_fails_before_the_run(tmp_path, name):
    with pytest.raises(tonecli.UsageError, match="checkpoint"):
        tonecli.solve_game(*generated.game(60), checkpoint=tmp_path / name)


def test_a_full_disk_loses_nothing_that_was_saved(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    path = tmp_path / "saved"
    stopped_after_one_slice(path)
    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    result = tonecli.solve_game(*GAME, checkpoint=path)
    assert (result, len(result.notes)) == (tonecli.solve_game(*GAME), 1)
    assert (path.read_bytes(), os.listdir(tmp_path)) == (before, ["saved"])


def test_a_checkpoint_that_was_not_needed_gets_a_note(tmp_path):
    result = tonecli.solve(tonecli.parse("maximize x; x <= 3"), checkpoint=tmp_path / "saved")
    assert (result.objective, os.listdir(tmp_path)) == (3, [])
    assert "no checkpoint" in result.notes[0]


def test_stages_that_are_always_cut_short_still_finish(tmp_path, monkeypatch):
    """Here a run ends whenever it meets a face with fewer than three zeros."""
    work, game = Stages.work, generated.game(6)
    expected = tonecli.solve_game(*game)

    def impatient(engine, task, control):
        if task.faces[-1][0].count("0") < 3:
            raise InterruptedError
        return work(engine, task, control)

    monkeypatch.setattr(Stages, "work", impatient)
    results = []
    for _ in range(20):
        with contextlib.suppress(InterruptedError):
            results.append(tonecli.solve_game(*game, engine="stage", checkpoint=tmp_path / "saved"))
    assert 0 < len(results) < 20
    assert results[0] == expected


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_an_interrupt_at_any_line_loses_no_face(tmp_path, monkeypatch):
    """Each line of the runtime raises in turn: on its first visit, and on a later one."""
    game, files = generated.game(5), {module.__file__ for module in (search, checkpoint, workers)}
    expected = tonecli.solve_game(*game)
    monkeypatch.setattr(os, "fsync", lambda _: None)
    # However fast the machine, a task then ends after a few faces, and each end is saved.
    restless = {"task_seconds": 0, "save_seconds": 0, "save_share": 1e9}

    def visits_until(path, victim=None):
        visits = collections.Counter()

        def trace(frame, event, _):
            if frame.f_code.co_filename not in files:
                return None
            if event == "line":
                place = frame.f_code.co_filename, frame.f_lineno
                visits[place] += 1
                if (place, visits[place]) == victim:
                    raise KeyboardInterrupt
            return trace

        sys.settrace(trace)
        try:
            tuned(game_from_arrays(*game), engine="branch", jobs=2, checkpoint=path, **restless)
        except KeyboardInterrupt:
            return None
        finally:
            sys.settrace(None)
        return visits

    visits = visits_until(tmp_path / "whole")
    victims = [(place, visit) for place, count in visits.items() for visit in {1, count // 2 + 1}]
    interrupted = 0
    for number, victim in enumerate(victims):
        interrupted += visits_until(tmp_path / str(number), victim) is None
        assert tonecli.solve_game(*game, engine="branch", checkpoint=tmp_path / str(number)) == expected, (
            victim
        )
    assert interrupted > 150
