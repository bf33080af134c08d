"""`--count` and `--no-slacks`, for every kind of problem."""

import json

import jsonschema
import pytest

import tonecli
from support import generated
from support.command import EXAMPLES, PAPER, ROOT, solve, tone

SCHEMA = json.loads((ROOT / "docs" / "result.schema.json").read_text())
TRIANGLE = "cap: x + y <= 1"
CASES = {
    "cone": ("solve", PAPER.read_text(), []),
    "pieces": ("solve", "x + y <= 1; x*y = 0", ["--pieces", "--edges"]),
    "empty": ("solve", "x + y <= -1", []),
    "program": ("solve", "maximize x + y; cap: x + y <= 1", ["--kkt"]),
    "unbounded": ("solve", "maximize x + y; x - y <= 1", []),
    "follower": ("solve", (EXAMPLES / "controller.cone").read_text(), ["--one"]),
    "regions": ("solve", (EXAMPLES / "controller.cone").read_text(), ["--regions"]),
    "hull": ("hull", TRIANGLE, []),
}


@pytest.fixture(params=[pytest.param(name, marks=generated.needs_kernel) for name in CASES])
def run(request, tmp_path):
    command, text, options = CASES[request.param]
    (file := tmp_path / "problem.cone").write_text(text)

    def run(*more):
        done = tone(command, file, *options, *more)
        assert done.code == 0, done.err
        if "--json" in more:
            jsonschema.validate(done.json, SCHEMA)
            (result := tmp_path / "result.json").write_text(done.out)
            run.verified = tone("verify", file, result)
            assert run.verified.code == 0, run.verified
        return done

    return run


def test_counts_stand_in_for_the_lists(run):
    whole, counted = run("--json").json, run("--count", "--json").json
    assert "the result counts its answers, and lists none to check" in run.verified.out
    counts = counted.pop("counts")
    assert counts == {key: len(whole.pop(key)) for key in counts} != {}
    assert counted | {"stats": None} == whole | {"stats": None}
    assert json.loads(run("--count", "--format", "jsonl").out)["counts"] == counts
    assert run("--count", "--format", "csv").out.split() == [
        "list,count",
        *(f"{k},{n}" for k, n in counts.items()),
    ]
    assert "list is complete" not in run("--count").out + run("--count", "--format", "latex").out


def test_slacks_are_left_out_and_nothing_else(run):
    whole = run("--json").json
    del whole["slacks"]
    for point in (point for key in ("vertices", "rays", "lines") for point in whole.get(key, ())):
        del point["slack"]
    assert run("--no-slacks", "--json").json | {"stats": None} == whole | {"stats": None}
    assert "slack" not in run("--no-slacks", "--format", "jsonl").out


def test_text_says_the_count():
    assert solve(TRIANGLE, "--count").out == "The answer has 3 vertices, and this count is complete.\n"
    optimal = "Optimal: the global maximum is 1. The answer has 2 optima, and this count is complete.\n"
    assert solve(f"maximize x + y; {TRIANGLE}", "--count").out == optimal


def test_tables_have_no_columns_of_slacks():
    assert solve(TRIANGLE, "--no-slacks", "--format", "csv").out.startswith("type,x,y\n")
    assert "cap" not in solve(TRIANGLE, "--no-slacks", "--no-table").out
    assert "1 for cap" in solve(f"maximize x + y; {TRIANGLE}", "--no-slacks").out
    result = tonecli.solve(tonecli.parse(TRIANGLE), slacks=False)
    assert (result.slacks, result.vertices[0].slack, list(result.to_pandas())) == ((), (), ["x", "y"])


@pytest.mark.parametrize(
    "options",
    [["--format", "ine"], ["--format", "cone"], ["--incidence"], ["--proof", "p"], ["--plot", "p.svg"]],
)
def test_what_needs_the_lists_is_refused(options):
    done = tone("hull", "-", "--from", "cone", "--count", *options, stdin=TRIANGLE)
    assert (done.code, done.out) == (2, "")
    assert "count leaves out" in done.err


def test_lists_that_were_left_out_do_not_pass_for_empty():
    hull = tonecli.hull([[0, 0], [0, 1], [1, 0]], count=True)
    assert hull.counts == {"equations": 0, "inequalities": 3}
    assert "3 inequalities" in hull._repr_html_()
    for use in (lambda: hull.A, hull.to_pandas):
        with pytest.raises(tonecli.UsageError, match="only counts its answers"):
            use()
