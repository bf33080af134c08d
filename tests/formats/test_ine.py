import pytest

from support.reading import assert_refused, dense, rows
from tonecli.exact.linear import coprime
from tonecli.formats import parse

BODY = "begin\n3 3 rational\n1 -1 0\n1/2 0 -1\n0 1 1\nend\n"
ROWS = ["1 -1 0", "1/2 0 -1", "0 1 1"]


def read(text):
    return parse(text, "ine")


def test_variables_are_free_and_each_inequality_has_a_slack():
    problem = read(BODY)
    assert (problem.variables, problem.slacks) == (("x1", "x2"), ("l1", "l2", "l3"))
    assert (rows(problem), problem.free, problem.kind, problem.notes) == (ROWS, {0, 1}, "polyhedron", ())


@pytest.mark.parametrize(
    "text",
    [
        "* linearity 1 1\n*V-representation\nH-representation\n" + BODY,
        "**********\n" + BODY + "* hull\n",
        "hull of three lines\nbegin with a title\nequality is not meant\nnonnegative orthant\n" + BODY,
        "the end\nfrom a V-representation\n" + BODY,
        "digits 100\nlinearity 0\n" + BODY,
        "H-representation begin 3 3 real 1. -1 0 0.5 0 -1e0 0 1 1 end",
        "BEGIN\n***** 3 Rational\n1 -1\n0 1/2 0\n\n-1 0 1 1\nEND",
        "begin\n3 3 integer\n* end\n1 -1 0 # first\n1/2\t0\t-1\n0 1 1\nend",
    ],
)
def test_spellings_of_one_problem(text):
    assert read(text) == read(BODY)


@pytest.mark.parametrize(
    "text",
    [
        "linearity 2 1 3\n" + BODY,
        "equality 2 3 1\n" + BODY,
        "partial_enum 2\n1\n3\n" + BODY,
        BODY + "linearity 2 1 3",
        "linearity 2 1,3\n" + BODY,
        "linearity 2, 1, 3,\n" + BODY,
        "linearity 1 1\n" + BODY + "equality 1 3",
    ],
)
def test_equations(text):
    problem = read(text)
    assert rows(problem) == ["= 1 -1 0", "1/2 0 -1", "= 0 1 1"]
    assert [c.name for c in problem.constraints] == ["-x1 = -1", "l1", "x1 + x2 = 0"]


@pytest.mark.parametrize("text", ["nonnegative\n" + BODY, BODY + "nonnegative"])
def test_nonnegative_adds_signs_but_no_slacks(text):
    problem = read(text)
    assert (problem.free, rows(problem)) == (frozenset(), ROWS)


@pytest.mark.parametrize("text", ["begin\n1 3 integer\n0 1 1\nend", "begin\n0 3 integer\nend"])
def test_without_constants_it_is_a_cone(text):
    assert read(text).kind == "cone"


@pytest.mark.parametrize(("option", "maximize"), [("maximize 5 0 1/2", True), ("minimize\n5 0\n.5", False)])
def test_objective(option, maximize):
    problem = read(BODY + option)
    (objective,) = problem.objectives
    assert (objective.maximize, dense(objective.linear, problem)) == (maximize, "5 0 1/2")


def test_an_objective_means_something_else_to_lrs_without_lponly():
    (note,) = read(BODY + "maximize 0 1 1").notes
    assert note.startswith("<text>:7: ")
    assert "lrs lists every vertex" in note
    assert read(BODY + "maximize 0 1 1\nlponly").notes == ()


def test_skipped_text_and_options_get_notes():
    assert read("cube\n" + BODY + "maxdepth 2\nincidence\n").notes == (
        "<text>:1: skipped the text 'cube'",
        "<text>:8: ignored the option 'maxdepth 2'",
        "<text>:9: ignored the option 'incidence'",
    )


POINTS = "begin\n4 3 rational\n1 1/2 0.25\n0 1 -2\n2 4 6\n0 0 1/3\nend\n"


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("V-representation\n" + POINTS, "ine"),
        (POINTS + "hull", "ine"),
        ("hull\n" + POINTS, "ine"),
        (POINTS, "ext"),
    ],
)
def test_a_v_representation_asks_for_a_hull(text, format):
    hull = parse("linearity 1 4\n" + text, format)
    assert list(map(coprime, hull.source.rows)) == [(4, 2, 1), (0, 1, -2), (1, 2, 3), (0, 0, 1)]
    assert (hull.variables, hull.source.lines, hull.keep, hull.notes) == (("x1", "x2"), {3}, None, ())


def test_an_ext_file_may_say_that_it_holds_inequalities():
    assert parse("H-representation\n" + BODY, "ext") == read(BODY)


def test_no_generators_span_the_empty_set():
    assert rows(parse("begin 0 3 rational end", "ext").source) == ["-1 0 0"]


@pytest.mark.parametrize(
    ("option", "keep", "notes"),
    [
        ("project 2 2 1", (1, 0), 0),
        ("eliminate 1 1", (1,), 0),
        ("eliminate 0", (0, 1), 0),
        ("redund", None, 0),
        ("redund 0 0", None, 0),
        ("redund 1 3", None, 0),
        ("redund 2 3", None, 1),
    ],
)
def test_options_that_ask_for_a_hull(option, keep, notes):
    for hull in (read(BODY + option), read(f"{option}\n{BODY}")):
        assert (hull.source, hull.keep, len(hull.notes)) == (read(BODY), keep, notes)
    assert parse(POINTS + option, "ext").keep == keep


@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        (POINTS.replace("2 4 6", "-2 4 6"), "5:1", "negative"),
        (POINTS + "linearity 1 3", "5:1", "a line, not a vertex"),
        (POINTS + "nonnegative", "8:1", "for inequalities"),
        ("H-representation\n" + POINTS + "hull", "1:1", "for inequalities"),
        (POINTS + "project 1 3", "8:11", "no variable '3'"),
        (POINTS + "project 2 1 1", "8:13", "twice"),
        (POINTS + "project 2 1", "8:1", "needs 2 column numbers"),
        (POINTS + "eliminate 2 1 2", "8:1", "leaves no variable"),
        (POINTS + "project 1 1\neliminate 1 2", "9:1", "second projection"),
    ],
)
def test_refused_hulls(text, where, words):
    assert_refused(lambda: parse(text, "ext"), where, words)


@pytest.mark.parametrize("job", ["redund_list 1 2", "extract 1 1", "voronoi"])
def test_other_jobs_are_refused_by_name(job):
    assert_refused(lambda: read(f"{job}\n{BODY}"), "1:1", job.split()[0])
    assert_refused(lambda: read(BODY + job), "7:1", job.split()[0])


@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        ("\n", "1:1", "empty"),
        ("1 2 3", "1:6", "begin"),
        (BODY.replace("end\n", ""), "5:6", "'end'"),
        (BODY.replace("3 3", "4 3"), "6:1", "4 rows of 3 numbers, but found 3 rows"),
        (BODY.replace("3 3", "2 3"), "5:1", "after 2 rows"),
        (BODY.replace("3 3", "***** 4"), "6:1", "2 rows and 1 number"),
        (BODY.replace("3 3", "x 3"), "2:1", "number of rows"),
        (BODY.replace("3 3", "3 -3"), "2:3", "number of columns"),
        (BODY.replace("3 3", "9 1"), "2:3", "no variable"),
        (BODY.replace("rational", "complex"), "2:5", "integer, rational or real"),
        (BODY.replace("1/2", "1/0"), "4:1", "division by zero"),
        (BODY.replace("1/2", "0,5"), "4:1", "not a number"),
        ("linearity 1 4\n" + BODY, "1:13", "no row '4'"),
        ("linearity 1 0\n" + BODY, "1:13", "no row '0'"),
        ("linearity 2 1\n" + BODY, "1:1", "needs 2 row numbers"),
        ("linearity 1 1 2\n" + BODY, "1:1", "needs 1 row number"),
        ("linearity\n" + BODY, "1:1", "needs a count"),
        ("cube linearity 1 2\n" + BODY, "1:1", "could be text"),
        ("cube linearity 2,1,2\n" + BODY, "1:1", "could be text"),
        ("maximize 0 1 1\n" + BODY, "1:1", "after end"),
        (BODY + "verbose maximize 0 1 1", "7:1", "could be text"),
        (BODY + "maximize 1 1", "7:1", "needs 3 numbers"),
        (BODY + "maximize 0 1 1\nminimize 0 1 1", "8:1", "second objective"),
        (BODY + "bound 3", "7:1", "bound is not supported"),
        (BODY + "strict_inequality", "7:1", "strict inequalities"),
        (BODY + BODY, "7:1", "one problem"),
        ("begin\n1000001 2 integer", "2:1", "limit"),
        ("begin\n1 10002 integer", "2:1", "limit"),
        ("begin\n20000 9000 integer", "2:1", "limit"),
        pytest.param(f"begin\n{'9' * 5000} 2 integer", "2:1", "limit", id="long count"),
        pytest.param("begin\n***** 2 real\n" + "1 1\n" * 1_000_001, "1000003:1", "limit", id="many rows"),
    ],
)
def test_refusals(text, where, words):
    assert_refused(lambda: read(text), where, words)


@pytest.mark.parametrize(
    ("text", "line", "word"),
    [
        ("linearity 1 1\nlinearity 1 2\n" + BODY, 2, "linearity"),
        ("equality 1 1\n" + BODY + "linearity 1 2", 2 + BODY.count("\n"), "linearity"),
        (BODY + "nonnegative", 1 + BODY.count("\n"), "nonnegative"),
    ],
)
def test_what_lrs_reads_otherwise_gets_a_note(text, line, word):
    (note,) = parse(text, "ine").notes
    assert note.startswith(f"<text>:{line}: ")
    assert word in note
    assert "lrs" in note
    assert parse("linearity 2 1 2\nnonnegative\n" + BODY + "nonnegative", "ine").notes == ()
