import json
import os
import random
import signal
import subprocess
import sys
import time

import pytest

from support.command import process, read_screen, solve, terminal, tone
from tonecli.cli import answer, renderers, signals
from tonecli.cli.progress import describe
from tonecli.model.settings import Progress


@pytest.fixture
def endless(tmp_path):
    """A cone with far more rays than could be listed."""
    rng = random.Random(0)
    rows = (" ".join(f"{rng.randint(-5, 9):+}*x{j}" for j in range(1, 41)) + " >= 0" for _ in range(60))
    (tmp_path / "endless.cone").write_text("\n".join(rows))
    return tmp_path / "endless.cone"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_progress_shows_and_a_signal_gives_a_valid_incomplete_result(endless, number):
    arguments = ["solve", endless, "--json", "--engine", "paper"]
    with terminal() as (screen, device), process(*arguments, stderr=device) as child:
        device.close()
        assert " of 60 " in read_screen(screen, until=b" answer")
        child.send_signal(number)
        rest = read_screen(screen)
        result = json.load(child.stdout)
        assert child.wait() == 130
    assert (result["status"], result["reason"]) == ("incomplete", "interrupted")
    assert "Traceback" not in rest
    assert "\x1b[?25h" in rest, "the cursor is shown again"


def test_a_limit_exits_3_with_no_progress_in_a_pipe(endless):
    done = tone("solve", endless, "--json", "--time-limit", "0.05", "--engine", "paper")
    assert (done.code, done.json["reason"]) == (3, "time limit")
    assert done.err == "note: the result is incomplete (time limit)\n"


def test_a_signal_while_reading_ends_at_once(tmp_path):
    os.mkfifo(tmp_path / "slow.cone")
    # Opening one end of the pipe waits until the other is open.
    with process("solve", tmp_path / "slow.cone") as child, open(tmp_path / "slow.cone", "w"):
        child.send_signal(signal.SIGINT)
        assert child.communicate() == (b"", b"interrupted\n")
    assert child.returncode == 130


def test_a_second_signal_interrupts_unless_it_is_an_echo(monkeypatch):
    before = signal.getsignal(signal.SIGINT)
    deadline = signals.Deadline(None)
    with deadline.moved_by_signal(60):
        monkeypatch.setattr(signals, "_ECHO_SECONDS", float("inf"))
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
        assert deadline.cancel.is_set()
        monkeypatch.setattr(signals, "_ECHO_SECONDS", -1)
        with pytest.raises(signals.Interrupted):
            signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is before


def test_the_words_of_the_progress_line():
    stage = Progress("stage", 0, 0, stage=3, stages=12, rays=12345)
    assert describe(stage, 61.5) == (0.25, "1:01  stage 3 of 12  12,345 rays  0 answers")
    assert describe(Progress("branch", 0, 7, share=0.5), 2) == (0.5, "0:02  50.0% of the search  7 answers")
    resumed, now = Progress("reverse", 1, 0, share=0.5), Progress("reverse", 1001, 7, share=0.6)
    assert describe(now, 1001, resumed)[1] == "16:41  60.0% of the search  about 1:06:40 left  7 answers"


def forever(*_):
    while True:
        time.sleep(0.01)


def test_a_phase_that_never_polls_is_stopped_all_the_same(monkeypatch):
    monkeypatch.setattr(answer, "_SOLVING_GRACE", 0)
    monkeypatch.setattr("tonecli.methods.enumeration.search.canonical_form", forever)
    done = solve("x <= 1", "--json", "--time-limit", "0.1")
    assert (done.code, done.json["reason"], done.json["vertices"]) == (3, "time limit", [])


def test_the_time_limit_holds_for_reading(monkeypatch):
    monkeypatch.setattr(answer, "_READING_GRACE", 0)
    monkeypatch.setattr("tonecli.language.reader.read_cone", forever)
    done = solve("x <= 1", "--json", "--time-limit", "0.1")
    assert (done.code, done.out, "time limit" in done.err) == (3, "", True)


@pytest.mark.parametrize(
    ("format", "mark"), [("json", '"incomplete"'), ("text", "INCOMPLETE"), ("csv", "incomplete")]
)
def test_what_cannot_be_written_in_time_is_cut_and_says_so(monkeypatch, format, mark):
    text = "minimize y; y >= 1; " + "; ".join(f"{k + 1}*x{k} <= 1" for k in range(1, 9))
    whole, chunks = solve(text, "--format", format, "--time-limit", "100"), renderers._chunks
    assert (whole.code, mark in whole.out) == (0, False)
    monkeypatch.setattr(renderers, "_WHOLE_GRACE", -100)
    monkeypatch.setattr(renderers, "_PART_SECONDS", 0)
    monkeypatch.setattr(renderers, "_chunks", lambda f, r: chunks(f, r) if r.result.reason else forever())
    cut = solve(text, "--format", format, "--time-limit", "100")
    assert (cut.code, mark in cut.out) == (3, True)
    assert 0 < len(cut.out) < len(whole.out) / 10


def test_a_signal_during_start_up_shows_no_traceback(tmp_path):
    script = (
        "import os, signal, sys\n"
        "sys.addaudithook(lambda event, names: event == 'import' and names[0] in ('click', 'fractions')"
        " and os.kill(os.getpid(), signal.SIGINT))\n"
        "from tonecli.cli import main\n"
        "main()"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"interrupted\n")
