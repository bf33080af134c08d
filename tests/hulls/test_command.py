"""`tone hull` as a user meets it: its outputs, its refusals and its limits."""

import json
import random
from xml.etree import ElementTree

import numpy
import pytest
from jsonschema import Draft202012Validator

import tonecli
from support.command import EXAMPLES, ROOT, solve, tone
from support.generated import needs_kernel
from tonecli.cli import picture
from tonecli.exact.linear import Form

SCHEMA = Draft202012Validator(json.loads((ROOT / "docs" / "result.schema.json").read_text()))
# A triangle in the plane x1 + x2 + x3 = 1, with a point inside and a corner twice.
TRIANGLE = "1 0 0\n0 1 0\n0.25 0.25 0.5\n0 0 1\n0 1 0\n"
EMPTY = "x1 + x2 <= -1"


def hull(text, *options):
    return tone("hull", "-", *options, stdin=text)


def test_json():
    done = hull(TRIANGLE, "--json", "--incidence")
    SCHEMA.validate(done.json)
    assert {
        key: done.json[key] for key in ("dimension", "equations", "inequalities", "essential", "incidence")
    } == {
        "dimension": 2,
        "equations": [["-1", "1", "1", "1"]],
        "inequalities": [["0", "0", "0", "1"], ["0", "0", "1", "0"], ["1", "0", "-1", "-1"]],
        "essential": [0, 1, 3],
        "incidence": [[0, 1, 4], [0, 3], [1, 3, 4]],
    }


def test_the_empty_set():
    done = hull(EMPTY, "--json")
    SCHEMA.validate(done.json)
    assert (done.code, done.json["status"], done.json["dimension"]) == (0, "infeasible", -1)
    nothing = tonecli.hull(numpy.empty((0, 2)))
    assert (nothing.status, list(nothing.A), list(nothing.b)) == ("infeasible", [(0, 0)], [-1])


def test_csv_and_json_lines():
    assert hull(TRIANGLE, "--format", "csv", "--incidence").out.splitlines() == [
        "type,constant,x1,x2,x3,input rows",
        "equation,-1,1,1,1,",
        "inequality,0,0,0,1,1 2 5",
        "inequality,0,0,1,0,1 4",
        "inequality,1,0,-1,-1,2 4 5",
    ]
    first, *rows, summary = map(json.loads, hull(TRIANGLE, "--format", "jsonl").out.splitlines())
    assert first == {"type": "equation", "row": ["-1", "1", "1", "1"]}
    assert sorted(row["row"] for row in rows) == hull(TRIANGLE, "--json").json["inequalities"]
    assert (summary["counts"], summary["essential"]) == ({"equations": 1, "inequalities": 3}, [0, 1, 3])


def test_latex():
    assert r"inequality 3 & $1$ & $0$ & $-1$ & $-1$" in hull(TRIANGLE, "--format", "latex").out


@pytest.mark.parametrize("format", ["ine", "cone"])
@pytest.mark.parametrize("text", [TRIANGLE, EMPTY, "free x1, x2\nx1 - x1 >= -1", "2 3\n", "x1 >= x2 - 1"])
def test_a_result_reads_back_as_the_same_set(text, format):
    written = hull(text, "--format", format).out
    first, second = hull(text, "--json").json, hull(written, "--from", format, "--json").json
    keys = ("status", "variables", "dimension", "equations", "inequalities")
    assert [first[key] for key in keys] == [second[key] for key in keys]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--keep", "x1,x9"], "no variable 'x9'"),
        (["--keep", "x1,x1"], "none twice"),
        (["--keep", "x1", "--incidence"], "no incidence"),
        (["--format", "ext"], "no such list"),
        (["--from", "cone", "--columns", "1"], "--keep projects"),
        (["--one"], "a hull is none"),
    ],
)
def test_refusals(options, words):
    done = hull("x1 + x2 <= 1", *options)
    assert (done.code, done.out) == (2, "")
    assert words in done.err


def test_chosen_columns_keep_their_names_and_verify(tmp_path):
    (path := tmp_path / "wells.csv").write_text("id,east,depth,north\n1,0,5,0\n2,2,NA,0\n3,0,,4\n")
    options = "--columns", "north,east", "--proof", tmp_path / "proof"
    done = tone("hull", path, "--json", *options)
    assert (done.json["variables"], done.json["inequalities"][-1]) == (["x4", "x2"], ["4", "-1", "-2"])
    assert "'north' as x4, 'east' as x2" in done.err
    assert tone("verify", path, "-", *options, stdin=done.out).code == 0
    kept = tone("hull", path, "--json", "--columns", "2,4", "--keep", "north")
    assert (kept.json["variables"], kept.json["inequalities"]) == (["x4"], [["0", "1"], ["4", "-1"]])
    assert tone("verify", path, "-", "--columns", "2,4", "--keep", "north", stdin=kept.out).code == 0


def test_what_only_a_hull_or_only_a_set_has():
    assert "tone hull" in solve("x1 <= 1", "--format", "ine").err
    assert "a program has none" in solve("maximize x1; x1 <= 1", "--edges").err
    assert "a game has no hull" in tone("hull", EXAMPLES / "battle.nfg").err


def test_two_bounds_in_a_condition():
    """A staircase: x is 2 while y is negative, and 0 while it is positive."""
    problem = tonecli.parse("free y, x\n-1 <= y <= 1\n0 <= x <= 2 _|_ y")
    assert tonecli.hull(problem).inequalities == [(0, 0, 1), (0, 2, 1), (2, -2, -1), (2, 0, -1)]
    stairs = tonecli.solve(problem, edges=True)
    assert [vertex.x for vertex in stairs.vertices] == [(-1, 2), (0, 0), (0, 2), (1, 0)]
    assert stairs.edges == ((0, 2), (1, 2), (1, 3))


def test_the_edges_of_a_cross_meet_where_its_free_factors_are_zero():
    cross = tonecli.solve(tonecli.from_arrays(bounds=[(-1, 1)] * 2, conditions=[(0, 1)]), edges=True)
    assert (cross.vertices[2].x, cross.edges) == ((0, 0), ((0, 2), (1, 2), (2, 3), (2, 4)))


def cloud(count, size):
    r = random.Random(0)
    return "".join(" ".join(f"{r.gauss(0, 1):.6f}" for _ in range(size)) + "\n" for _ in range(count))


@needs_kernel
@pytest.mark.parametrize(
    "limit", [["--time-limit", "0.3"], ["--max-results", "2"]], ids=lambda limit: limit[0]
)
def test_a_stopped_hull_says_so_and_verifies(limit, tmp_path):
    (points := tmp_path / "points.txt").write_text(cloud(80, 16) if "0.3" in limit else cloud(80, 3))
    done = tone("hull", points, "--json", *limit)
    SCHEMA.validate(done.json)
    assert (done.code, done.json["status"], "essential" in done.json) == (3, "incomplete", False)
    assert tone("verify", points, "-", stdin=done.out).code == 0


@needs_kernel
@pytest.mark.parametrize("text", [cloud(60, 3), "x1 + x2 + x3 <= 2; x1*x2 = 0"], ids=["points", "conditions"])
def test_a_checkpoint_is_written_and_resumed(text, tmp_path):
    runs = [hull(text, "--format", "ine", "--checkpoint", tmp_path / "saved", "-v") for _ in range(2)]
    assert runs[0].out == runs[1].out == hull(text, "--format", "ine").out
    assert (tmp_path / "saved").stat().st_size
    assert "no checkpoint" not in runs[1].err


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("1\n3\n", 1),
        ("0 0\n2 0\n0 1\n", 1),
        (TRIANGLE, 4),
        ("x1 + x2 >= x3", 4),
        ("x1 + x2 + x3 + x4 <= 1", 4),
    ],
)
def test_pictures(text, parts, tmp_path, monkeypatch):
    figures, file_bytes = [], picture.file_bytes
    monkeypatch.setattr(picture, "file_bytes", lambda *given: figures.append(given[0]) or file_bytes(*given))
    assert hull(text, "--plot", tmp_path / "hull.svg").code == 0
    assert ElementTree.parse(tmp_path / "hull.svg").getroot().tag.endswith("svg")
    [axes] = figures[0].axes
    assert len(axes.collections[0].get_paths() if axes.collections else axes.patches) == parts


POINTS = "0 0 1\n2 0 1\n0 2 1\n1 0 1\n"
SYSTEM = "free x1..x3\nx1 >= 0\nx2 >= 0\nx1 + x2 <= 2\nx1 <= 2\nx3 >= 1\nx3 <= 1"
SOURCES = {
    "points": (POINTS, ()),
    "system": (SYSTEM, ()),
    "projection": (SYSTEM + "\nx4 <= x1", ("--keep", "x1,x2,x3")),
    "conditions": ("var x1..x3\nx1 <= 2\nx2 <= 2\nx3 = 1\nx1*x2 = 0", ()),
    "follower": ("x1 <= 2\nx2 <= 2\nx3 = 1\nx1*x2 = 0\nfollower x3\nminimize x3^2 - 2*x3", ()),
    "two bounds": ("var x1..x3\nx2 <= 2\nx3 = 1\nx1 + x2 <= 2\n0 <= x1 <= 3 _|_ x2", ()),
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, "No fault"),
        ({"inequalities": [["1", "-1", "-1", "0"]]}, "inequalities[0]"),
        ({"inequalities": [["2", "-1", "0", "0"]]}, "gives no facet"),
        ({"inequalities": [["0", "1", "0", "0"]] * 2}, "is the same as"),
        ({"inequalities": [["0", "2", "0", "0"]]}, "coprime"),
        ({"inequalities": [["-1", "1", "0", "1"]]}, "pivot column"),
        ({"equations": [["-2", "0", "0", "1"]]}, "equations[0] does not hold"),
        ({"equations": [], "dimension": 3}, "dimension"),
        ({"dimension": 1}, "dimension"),
        ({"essential": [0, 1, 3]}, "essential"),
        ({"incidence": [[], [], []]}, "incidence"),
        ({"status": "infeasible", "dimension": -1, "equations": [], "inequalities": []}, "not empty"),
    ],
)
def test_verify_finds_each_fault(source, change, words, tmp_path):
    text, options = SOURCES[source]
    (path := tmp_path / ("set.txt" if source == "points" else "set.cone")).write_text(text)
    done = tone("verify", path, "-", stdin=json.dumps(tone("hull", path, "--json", *options).json | change))
    assert done.code == bool(change)
    assert words in done.out


@pytest.mark.parametrize(
    ("edge", "words"),
    [
        ([0, 1], "The edge joins"),
        ([1, 3], "breaks the condition"),
        ([0, 2], "not adjacent"),
        ([1, 0], "rising"),
        ([0, 9], "rising"),
    ],
)
def test_verify_checks_edges(edge, words, tmp_path):
    """A square in the plane x = 0, and a segment."""
    (path := tmp_path / "set.cone").write_text("x <= 1; y <= 1; z <= 1; x*y = x*z = 0")
    result = tone("solve", path, "--json", "--edges").json
    corners = [[0, 0, 0], [0, 0, 1], [0, 1, 1], [1, 0, 0]]
    result["vertices"] = [v for v in result["vertices"] if list(map(int, v["x"])) in corners]
    done = tone("verify", path, "-", stdin=json.dumps(result | {"edges": [edge]}))
    assert (done.code, words in done.out) == (edge != [0, 1], True)


def test_numpy_takes_the_input_rows_as_indices():
    points = numpy.array([[0, 0], [1, 1], [2, 2]])
    segment = tonecli.hull(points, incidence=True, jobs=numpy.int64(1), time_limit=numpy.float32(60))
    assert points[segment.essential].tolist() == [[0, 0], [2, 2]]
    assert points[segment.incidence[0]].tolist() == [[0, 0]]


def test_the_whole_plane_goes_back_to_a_problem():
    plane = tonecli.hull(lines=numpy.eye(2))
    assert (plane.A.shape, plane.b.shape) == ((0, 2), (0,))
    assert len(tonecli.solve(tonecli.from_arrays(A_ub=plane.A, b_ub=plane.b, bounds=(None, None))).lines) == 2


def test_the_picture_of_many_facets_works_out_no_slack(tmp_path, monkeypatch):
    """Each corner has one for each facet."""
    monkeypatch.setattr(Form, "value", None)
    for text in ("0 0\n2 0\n0 1\n", TRIANGLE):
        assert hull(text, "--plot", tmp_path / "hull.svg").code == 0
