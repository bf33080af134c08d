"""Answers that are not held: with a few bytes allowed, every output is what it is with all in memory."""

import json
import math
import random
import resource
import sys
from functools import partial
from unittest import mock

import pytest

import tonecli
from support import generated, polytopes
from support.command import process, tone
from support.tuning import tuned, tuning
from tonecli.exact.rows import Rows
from tonecli.methods.enumeration import direct
from tonecli.methods.enumeration.tall import Quickhull
from tonecli.model.result import lengths
from tonecli.runtime import spool
from tonecli.runtime.files import replacing
from tonecli.runtime.listing import Listing
from tonecli.runtime.search import Search

pytestmark = generated.needs_kernel


def family(line, count):
    return "".join(line.format(i=i, j=(i + 1) % count) + "\n" for i in range(count))


def nfg(size):
    """A coordination game, with an equilibrium for each set of strategies."""
    payoffs = " ".join(f"{int(i == j)} {int(i == j)}" for i in range(size) for j in range(size))
    return f'NFG 1 R "" {{ "A" "B" }} {{ {size} {size} }}\n{payoffs}\n'


CURVE = "".join(" ".join(map(str, point)) + "\n" for point in polytopes.moment_curve(14, 6))
# The command, the format and text of the problem, and the tuning that leads it down one path.
CASES = {
    "reverse search": ("solve", "ine", polytopes.klee_minty(9), {"reverse_search": True}),
    "stages": ("solve", "ine", polytopes.birkhoff(5), {}),
    "Quickhull": ("solve", "ine", polytopes.permutahedron(6), {"reverse_search": False}),
    "directions": ("solve", "cone", family("x{i} + x{j} - y{i} >= 1", 7), {"reverse_search": True}),
    "a cone": ("solve", "cone", family("x{i} + x{j} - y{i} - y{j} >= 0", 7), {}),
    "conditions": ("solve", "cone", family("x{i} + x{j} <= 1 + y; x{i}*x{j} = 0", 13), {}),
    "idle conditions": ("solve", "cone", family("x{i} + x{j} <= 1; y{i} <= 0; x{i}*y{j} = 0", 11), {}),
    "blocks": ("solve", "cone", family("x{i} + y{i} <= 1 + z{i}", 6), {}),
    "blocks with conditions": ("solve", "cone", family("x{i} + y{i} <= 1; x{i}*y{i} = 0", 7), {}),
    "integers": ("solve", "cone", family("x{i} + x{j} <= 1; integer x{i}", 11), {}),
    "a game": ("nash", "nfg", nfg(7), {}),
    "a hull by reverse search": ("hull", "matrix", CURVE + "0 20 0 600 0 23000\n", {"reverse_search": True}),
    "a hull by Quickhull": ("hull", "matrix", CURVE, {}),
    "a hull by stages": ("hull", "matrix", CURVE, {"order": "given"}),
}


def run(name, *options, tmp_path, **more):
    command, format, text, settings = CASES[name]
    (file := tmp_path / f"problem.{'txt' if format == 'matrix' else format}").write_text(text)
    with tuning(**settings, **more):
        done = tone(command, file, *options)
    assert done.code == 0, done.err
    return done


@pytest.fixture
def passed_on(monkeypatch):
    """The batches that left a listing, so that a test can tell that some did."""
    batches, original = [], Listing._pass_on
    monkeypatch.setattr(Listing, "_pass_on", lambda *given: (batches.append(len(given[2])), original(*given)))
    monkeypatch.setattr(spool, "_FAN_IN", 3)
    # Small batches, or all answers would come in the first, which is held.
    add = Listing.add

    def in_parts(self, sort, rows):
        return [add(self, sort, rows[k : k + 16]) for k in range(0, len(rows) or 1, 16)][-1]

    monkeypatch.setattr(Listing, "add", in_parts)
    return batches


@pytest.mark.parametrize("name", CASES)
def test_every_output_is_the_same(name, passed_on, tmp_path):
    whole, bounded = (
        partial(run, name, tmp_path=tmp_path),
        partial(run, name, tmp_path=tmp_path, held_bytes=500),
    )
    for format in {"solve": ("ext", "csv"), "hull": ("ine", "csv"), "nash": ("csv",)}[CASES[name][0]]:
        expected = whole("--format", format)
        assert not passed_on
        assert bounded("--format", format) == expected
        assert sum(passed_on) > 10
        passed_on.clear()

    def streamed(done):
        *lines, summary = done.out.splitlines()
        return sorted(lines), json.loads(summary) | {"stats": None}

    lines, summary = streamed(bounded("--format", "jsonl"))
    assert (lines, summary) == streamed(whole("--format", "jsonl"))
    del summary["type"]
    assert bounded("--count", "--json").json | {"stats": None} == summary


@pytest.mark.parametrize("name", ["conditions", "a game"])
def test_faces_that_overlap_list_each_answer_once(name, passed_on, tmp_path):
    expected = run(name, "--format", "csv", tmp_path=tmp_path)
    assert run(name, "--format", "csv", "--engine", "branch", tmp_path=tmp_path, held_bytes=500) == expected


@pytest.mark.parametrize("published", range(0, 30, 2))
def test_reverse_search_after_quickhull_lists_each_answer_once(published, passed_on, monkeypatch):
    problem = tonecli.parse(family("x{i} + x{j} - y{i} - y{j} >= 1", 7))
    expected = tonecli.solve(problem)
    rows = (expected.vertices.rows[:1] + expected.rays.rows)[:published]

    def gives_up(_, context, sink):
        for k in range(len(rows)):
            sink(rows[k : k + 1])

    take = Search._take
    monkeypatch.setattr(
        Search, "_take", lambda own, engine, some: [take(own, engine, Rows([row])) for row in some]
    )
    monkeypatch.setattr(Quickhull, "run", gives_up)
    monkeypatch.setattr(direct, "suits_quickhull", lambda *_: True)
    monkeypatch.setattr(direct.DirectSearch, "_is_chosen", lambda _, engine, cost: cost == math.inf)
    result = tuned(problem, reverse_search=True, lists="dropped", held_bytes=500, on_answers=lambda _: None)
    assert (lengths(result), result.stats.engine) == (lengths(expected), "reverse")


def test_a_spool_sorts_through_several_levels(monkeypatch):
    monkeypatch.setattr(spool, "_FAN_IN", 3)
    r, runs = random.Random(1), spool.Spool(4000)
    rows = [(r.randint(1, 3), 1, r.randint(-30, 30), r.choice([0, 1, 10**40])) for _ in range(4000)]
    for first in range(0, len(rows), 50):
        runs.add(Rows(rows[first : first + 50]))
    expected = list(Rows(set(rows)).ordered())
    for _ in range(2):
        assert [row for batch in runs.batches() for row in batch] == expected
    assert runs._runs[0].level > 2


def test_a_stop_in_a_merge_loses_no_row(monkeypatch):
    monkeypatch.setattr(spool, "_FAN_IN", 2)
    runs = spool.Spool(0)
    runs.add(Rows([(1, 2)]))
    runs.add(Rows([(1, 1)]))
    with mock.patch.object(spool, "_merged", side_effect=KeyboardInterrupt), pytest.raises(KeyboardInterrupt):
        runs.add(Rows([(1, 3)]))
    assert (len(runs), list(Rows.joined(runs.batches()))) == (2, [(1, 1), (1, 2)])


def test_blocks_are_counted_without_their_product():
    problem = tonecli.parse(family("x{i} + y{i} <= 1 + z{i}", 50))
    assert tonecli.solve(problem, count=True).counts == {"vertices": 3**50, "rays": 150, "lines": 0}


def test_a_stopped_run_counts_and_writes_what_it_has(tmp_path):
    (file := tmp_path / "cube.ine").write_text(polytopes.klee_minty(40))
    counted = tone("solve", file, "--count", "--json", "--time-limit", 0.3)
    assert (counted.code, counted.json["status"]) == (3, "incomplete")
    assert counted.json["counts"]["vertices"] > 0
    with tuning(held_bytes=2_000_000):
        lines = tone("solve", file, "--format", "ext", "--time-limit", 0.2).out.splitlines()
    assert lines[0].startswith("* INCOMPLETE")
    assert int(lines[3].split()[0]) == len(set(lines[4:-1])) > 0


@pytest.mark.skipif(sys.platform != "linux", reason="it sets the limits of a process")
def test_a_full_disk_is_an_error_and_leaves_the_old_output(tmp_path):
    (file := tmp_path / "cube.ine").write_text(polytopes.klee_minty(17))
    (out := tmp_path / "cube.ext").write_text("old")
    (folder := tmp_path / "temporary").mkdir()
    with process(
        *("solve", file, "--format", "ext", "-o", out, "--memory-limit", "150M"),
        environment={"TMPDIR": str(folder)},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
    ) as child:
        err = child.communicate()[1].decode()
    assert (child.returncode, out.read_text(), list(folder.iterdir())) == (2, "old", [])
    assert f"cannot keep the answers in a temporary file in {folder}: File too large" in err


@pytest.mark.skipif(sys.platform != "linux", reason="memory is watched on Linux")
def test_an_answer_larger_than_the_memory_limit_is_written(tmp_path):
    """Its rows alone take 84 MB."""
    (file := tmp_path / "cube.ine").write_text(polytopes.klee_minty(19))
    with process("solve", file, "--format", "ext", "--memory-limit", "80M", "--jobs", 2) as child:
        assert sum(1 for _ in child.stdout) == 2**19 + 4
        assert child.wait() == 0


def test_options_that_need_all_answers_get_them(passed_on):
    problem = tonecli.parse(polytopes.klee_minty(6), format="ine")
    result = tuned(problem, only_counts=True, edges=True, pieces=True, held_bytes=100)
    assert result.counts == lengths(tonecli.solve(problem, edges=True, pieces=True))
    assert (result.counts["edges"], result.edges, passed_on) == (192, None, [])


def test_a_write_that_fails_in_an_early_sync_leaves_the_old_file(tmp_path):
    (path := tmp_path / "out").write_text("old")
    failures = [OSError(5, "Input/output error"), None]
    with (
        mock.patch("os.fsync", side_effect=failures),
        pytest.raises(OSError, match="Input/output"),
        replacing(path) as file,
    ):
        file.write(bytes(5 << 20))
    assert [(other.name, other.read_text()) for other in tmp_path.iterdir()] == [("out", "old")]
