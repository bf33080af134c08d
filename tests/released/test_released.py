"""What each release printed and stored, in a folder that is named for its commit and is never rewritten.

`commands.jsonl` has commands with their exit codes and, but for prose, their output. `api.txt` is a doctest.
`runs.json` has the command that made `NAME.json`, and perhaps `NAME.1.checkpoint` or `NAME.1.proof`.
"""

import doctest
import json
import shutil
from itertools import takewhile
from pathlib import Path

import pytest

from support.command import tone
from support.generated import needs_kernel

HERE = Path(__file__).parent
RELEASES = ["7951170", "f6847ff"]

pytestmark = needs_kernel


def commands():
    for release in RELEASES:
        for case in map(json.loads, (HERE / release / "commands.jsonl").read_text().splitlines()):
            yield pytest.param(release, case, id=f"{release} {case['command']}")


def runs(suffix):
    """Those that left a file with this suffix."""
    for release in RELEASES:
        for name, command in json.loads((HERE / release / "runs.json").read_text()).items():
            if (HERE / release / f"{name}{suffix}").exists():
                yield pytest.param(release, name, command.split(), id=f"{release} {name}")


@pytest.fixture(autouse=True)
def in_the_folder_of_the_release(release, monkeypatch):
    monkeypatch.chdir(HERE / release)


def as_far_as(old, new):
    """The new value without the keys that were added since. Times and engines may differ."""
    if isinstance(old, dict):
        return {key: old[key] if key == "stats" else as_far_as(old[key], new[key]) for key in old}
    if isinstance(old, list) and len(old) == len(new):
        return list(map(as_far_as, old, new))
    return new


def verify(name, command, *options):
    files = takewhile(lambda word: not word.startswith("-"), command[1:])
    return tone("verify", *files, f"{name}.json", *options)


@pytest.mark.parametrize(("release", "case"), list(commands()))
def test_a_command_gives_what_it_gave(case):
    done = tone(*case["command"].split())
    assert done.code == case["code"]
    if "--json" in case["command"]:
        old = json.loads(case["out"])
        assert as_far_as(old, done.json) == old
    elif "jsonl" in case["command"]:
        old, new = ([json.loads(line) for line in text.splitlines()] for text in (case["out"], done.out))
        assert as_far_as(old, new) == old
    elif case["out"] is not None:
        assert done.out == case["out"]


@pytest.mark.parametrize(("release", "count"), [("7951170", 11), ("f6847ff", 56)])
def test_the_examples_of_the_api_run(count):
    assert doctest.testfile("api.txt", module_relative=False) == (0, count)


@pytest.mark.parametrize(("release", "name", "command"), list(runs(".json")))
def test_a_stored_result_verifies(name, command):
    done = verify(name, command)
    assert (done.code, done.out.splitlines()[-1]) == (0, "No fault was found.")


@pytest.mark.parametrize(("release", "name", "command"), list(runs(".1.proof")))
def test_a_stored_proof_holds(name, command):
    done = verify(name, command, "--proof", f"{name}.1.proof")
    assert (done.code, done.out.splitlines()[-1]) == (0, "No fault was found.")


def resumptions():
    for run in runs(".1.checkpoint"):
        yield pytest.param(*run.values, "auto", id=run.id)
        # These are too large for the stages.
        if run.id not in ("7951170 dominated", "7951170 general"):
            yield pytest.param(*run.values, "stage", id=f"{run.id} by stages")


@pytest.mark.parametrize(("release", "name", "command", "engine"), list(resumptions()))
def test_a_stored_checkpoint_resumes(tmp_path, release, name, command, engine):
    path = Path(shutil.copy(f"{name}.1.checkpoint", tmp_path))
    old = json.loads(Path(f"{name}.json").read_text())
    if release == "7951170":
        # A variable that is declared as lambda1 was printed as l1.
        del old["variables"]
    done = tone(*command, "--json", "--checkpoint", path, "--engine", engine)
    assert as_far_as(old, done.json) == old
    assert json.loads(path.read_text().splitlines()[1]) == [], "no face is left open"
