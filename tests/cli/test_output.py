import json
import os
import stat

import pytest

from support.command import PAPER, process, solve, tone


@pytest.fixture
def old(tmp_path):
    (tmp_path / "result").write_text("old")
    return tmp_path / "result"


@pytest.mark.parametrize("format", ["text", "json", "jsonl"])
def test_the_file_is_replaced_and_keeps_its_mode(old, format):
    old.chmod(0o600)
    assert tone("solve", PAPER, "--format", format, "-o", old)[:2] == (0, "")
    assert "x6" in old.read_text(encoding="utf-8")
    assert stat.S_IMODE(old.stat().st_mode) == 0o600
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.parametrize(("text", "options"), [("x >", []), ("x >= y", ["--kkt", "--format", "jsonl"])])
def test_an_error_leaves_the_old_file(old, text, options):
    assert solve(text, "-o", old, *options).code == 2
    assert [file.read_text() for file in old.parent.iterdir()] == ["old"]


def test_a_failed_write_leaves_the_old_file(old):
    resource = pytest.importorskip("resource")
    with process(
        "solve",
        PAPER,
        "-o",
        old,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)),
        environment={"PYTHONDONTWRITEBYTECODE": "1"},
    ) as child:
        assert child.communicate()[1].decode() == f"error: cannot write {old}: File too large\n"
    assert child.returncode == 2
    assert [file.read_text() for file in old.parent.iterdir()] == ["old"]


def test_a_link_is_followed(old):
    (old.parent / "link").symlink_to(old)
    tone("solve", PAPER, "--json", "-o", old.parent / "link")
    assert (old.parent / "link").is_symlink()
    assert json.loads(old.read_text())["kind"] == "cone"


@pytest.mark.parametrize("name", ["missing/result", "", "new/", "result/below"])
def test_an_unwritable_path_fails_before_the_run(old, monkeypatch, name):
    monkeypatch.delattr("tonecli.api.solve_with")
    done = tone("solve", PAPER, "-o", f"{old.parent}/{name}")
    assert done.code == 2
    assert done.err.startswith("error: cannot write")


def test_dev_stdout_adds_to_the_open_file(old):
    with old.open("a") as log, process("solve", PAPER, "--json", "-o", "/dev/stdout", stdout=log) as child:
        assert child.wait() == 0
    assert old.read_text().startswith('old{"schema"')


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_standard_output_is_an_error():
    with open("/dev/full", "w") as full, process("solve", PAPER, stdout=full) as child:
        assert child.communicate()[1] == b"error: cannot write standard output: No space left on device\n"
    assert child.returncode == 2


@pytest.mark.parametrize("format", ["text", "jsonl"])
def test_a_closed_pipe_ends_the_run_quietly(format):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe, process("solve", PAPER, "--format", format, stdout=pipe) as child:
        assert child.communicate()[1] == b""
    assert child.returncode == 0
