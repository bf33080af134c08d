import csv
import io
import json
import shutil
import subprocess

import pytest

import tonecli
from support.command import EXAMPLES, PAPER, solve, tone
from tonecli.render.jsonl import Stream


def table(done):
    rows = list(csv.reader(io.StringIO(done.out)))
    assert len(set(map(len, rows))) == 1
    return rows


def objects(done):
    return [json.loads(line) for line in done.out.splitlines()]


def test_csv_of_a_polyhedron_with_pieces():
    assert table(solve("2*x <= 1; y >= 0; x*y = 0", "--format", "csv", "--pieces")) == [
        ["type", "x", "y", "l1", "pieces"],
        ["vertex", "0", "0", "1", "1 2"],
        ["vertex", "1/2", "0", "0", "1"],
        ["ray", "0", "1", "0", "2"],
    ]


def test_csv_of_a_program_keeps_negative_numbers_usable():
    rows = table(tone("solve", EXAMPLES / "tone1975-program.cone", "--format", "csv", "--kkt"))
    assert rows[:2] == [["type", "x1", "x2", "objective"], ["optimum", "1/2", "3/2", "-15/4"]]
    assert ["kkt_point", "1/2", "3/2", "-15/4"] in rows


def test_csv_of_a_game_with_components():
    rows = table(
        tone("nash", EXAMPLES / "game.A.txt", EXAMPLES / "game.B.txt", "--format", "csv", "--pieces")
    )
    assert rows[0][1::2] == ["Row: 1", "Column: 1", "payoff: Row", "pieces"]
    assert rows[2] == ["equilibrium", "1/2", "1/2", "1", "0", "2", "3/2", "2", "2"]


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)", "a;=A1", r"\"=A1", "a,b"])
def test_a_name_in_csv_is_no_formula(name):
    game = f'NFG 1 R "" {{ "{name}" "B" }} {{ 1 1 }} 1 1'
    header, _ = table(solve(game, "--from", "nfg", "--format", "csv"))
    assert header[1].replace("'", "") == name.replace("\\", "") + ": 1"
    assert not any(part.lstrip(' "').startswith(tuple("=+-@")) for cell in header for part in cell.split(";"))


@pytest.mark.parametrize("format", ["json", "jsonl", "csv", "ext", "latex"])
def test_every_format_shows_that_it_is_incomplete(format):
    done = tone("solve", PAPER, "--format", format, "--max-results", 2, "-q")
    assert done.code == 3
    assert "incomplete" in done.out.lower()
    assert "result limit" in done.out


def test_jsonl_has_the_answers_of_json_and_then_a_summary():
    text = "free z; x <= 1; y >= 0; x*y = 0"
    *answers, summary = objects(solve(text, "--format", "jsonl"))
    whole = solve(text, "--json").json
    for sort, key in (("vertex", "vertices"), ("ray", "rays"), ("line", "lines")):
        listed = [{"x": a["x"], "slack": a["slack"]} for a in answers if a["type"] == sort]
        assert sorted(listed, key=str) == sorted(whole[key], key=str)
    assert (summary["type"], summary["status"]) == ("summary", "solved")
    assert summary["counts"] == {"vertices": 2, "rays": 1, "lines": 1}


def test_jsonl_with_pieces_is_in_the_order_that_they_count():
    file = EXAMPLES / "pieces.cone"
    *answers, summary = objects(tone("solve", file, "--format", "jsonl", "--pieces"))
    whole = tone("solve", file, "--json", "--pieces").json
    assert [answer["x"] for answer in answers] == [vertex["x"] for vertex in whole["vertices"]]
    assert summary["pieces"] == whole["pieces"]


@pytest.mark.parametrize(
    ("arguments", "types"),
    [
        (["saddle.qps", "--kkt"], {"optimum", "kkt_point", "summary"}),
        (["battle.nfg"], {"equilibrium", "summary"}),
        (["control.cone"], {"vertex", "ray", "summary"}),
        (["tone1975.cone", "--trace"], {"ray", "stage", "summary"}),
    ],
)
def test_the_types_of_jsonl_lines(arguments, types):
    lines = objects(tone("solve", EXAMPLES / arguments[0], *arguments[1:], "--format", "jsonl"))
    assert {line["type"] for line in lines} == types
    assert sum(line["type"] not in ("stage", "summary") for line in lines) == sum(
        lines[-1]["counts"].values()
    )


def test_jsonl_is_written_before_the_run_ends():
    written = []
    stream = Stream(decimal=False)
    result = tonecli.solve(
        tonecli.load(PAPER), on_answers=lambda batch: written.extend(stream.batch_lines(batch))
    )
    assert "".join(written).count("\n") == 5
    written.extend(stream.last_lines(result))
    assert "".join(written).count("\n") == 6


EXT = [
    ("x + y <= 0", "V-representation\nbegin\n1 3 rational\n1 0 0\nend\n"),
    ("x >= y", "V-representation\nbegin\n2 3 rational\n0 1 0\n0 1 1\nend\n"),
    (
        "var x; free y; 2*x >= 1",
        "V-representation\nlinearity 1 3\nbegin\n3 3 rational\n1 1/2 0\n0 1 0\n0 0 1\nend\n",
    ),
]


@pytest.mark.parametrize(("text", "expected"), EXT)
def test_ext(text, expected):
    assert solve(text, "--format", "ext").out == expected


@pytest.mark.parametrize("peer", ["lrs", "scdd_gmp"])
def test_ext_goes_through_a_peer_and_comes_back_the_same(peer, tmp_path):
    if not shutil.which(peer):
        pytest.skip(f"{peer} is not installed")
    first = tone("solve", EXAMPLES / "cube.ine", "--format", "ext").out
    comments = "* INCOMPLETE (time limit): rows may be missing\n"
    (tmp_path / "cube.ext").write_text(comments + first)
    arguments = ["cube.ext", "cube.ine"] if peer == "lrs" else ["cube.ext"]
    subprocess.run([peer, *arguments], cwd=tmp_path, check=True, capture_output=True)
    assert tone("solve", tmp_path / "cube.ine", "--format", "ext").out == first


def test_ext_warns_of_what_its_readers_would_get_wrong():
    assert tone("solve", PAPER, "--format", "ext").out.startswith("* not convex")
    empty = solve("x <= 1; x >= 2", "--format", "ext")
    assert "begin\n0 2 rational\nend" in empty.out
    assert "no solution" in empty.err


def test_ext_is_refused_for_a_game():
    done = tone("solve", EXAMPLES / "battle.nfg", "--format", "ext")
    assert (done.code, done.out) == (2, "")
