"""A result with regions: in Python, in each format, and as a picture."""

import csv
import io
import json
import pickle
from fractions import Fraction

import jsonschema
import numpy
import pandas
import pytest

from support import command
from support.command import ROOT
from support.generated import needs_kernel
from tonecli import UsageError, parse, solve

pytestmark = needs_kernel

CLIPPED = "t <= 3; follower y; minimize (y - t)^2; y <= 1"
# The nearest point of the half-plane x + 2*y <= 1.
NEAREST = "free a, b, x, y; a <= 4; follower x, y; minimize (x - a)^2 + (y - b)^2; x + 2*y <= 1"


@pytest.fixture(scope="module")
def nearest():
    return solve(parse(NEAREST), regions=True)


def test_a_region_has_its_arrays(nearest):
    _, outside = nearest.regions
    arrays = [numpy.asarray(array).tolist() for array in (outside.A, outside.b, outside.F, outside.g)]
    assert arrays == [[[1, 0], [-1, -2]], [4, -1], [[0.8, -0.4], [-0.4, 0.2]], [0.2, 0.4]]
    assert outside.g[0] == Fraction(1, 5)
    [everywhere] = solve(parse("free t, y; follower y; minimize (y - t)^2"), regions=True).regions
    assert (numpy.asarray(everywhere.A).shape, numpy.asarray(everywhere.F).shape) == ((0, 1), (1, 1))


@pytest.mark.parametrize(
    "point",
    [
        [1, Fraction(1, 10)],
        (1.0, 0.1),
        numpy.array([1, 0.1], numpy.float32),
        ["1", "1/10"],
        {"b": 0.1, "a": 1},
        pandas.Series({"b": 0.1, "a": 1}),
    ],
)
def test_one_parameter_in_any_form_gives_exact_values(nearest, point):
    values = nearest.evaluate(point)
    assert values == (Fraction(24, 25), Fraction(1, 50))
    assert values["y"] == Fraction(1, 50)


def test_an_array_of_parameters_gives_a_list(nearest):
    points, expected = [[0, 0], [5, 0], [1, 5]], [(0, 0), None, (-1, 1)]
    assert nearest.evaluate(points) == nearest.evaluate(numpy.array(points)) == expected
    assert nearest.evaluate(pandas.DataFrame(points, columns=["a", "b"])[["b", "a"]]) == expected
    assert nearest.evaluate([[0, 0], [1, 5]]) == [(0, 0), (-1, 1)]
    assert nearest.evaluate(numpy.zeros((0, 2))) == nearest.evaluate([]) == []


def test_a_single_parameter_needs_no_brackets():
    result = solve(parse(CLIPPED), regions=True)
    assert result.evaluate(2) == result.evaluate([2]) == (1,)
    assert result.evaluate(numpy.linspace(-1, 3, 3)) == [None, (1,), (1,)]


def test_no_rounding_decides_whether_a_parameter_is_inside(nearest):
    assert nearest.evaluate([4, -(10**400)]) == (4, -(10**400))
    assert nearest.evaluate([4 + Fraction(1, 10**400), 0]) is None


@pytest.mark.parametrize("bad", [1, [1, 2, 3], [[1, 2], [3]], [1, float("nan")], [1, None], {"a": 1}, "12"])
def test_what_is_no_parameter_is_refused(nearest, bad):
    with pytest.raises(UsageError):
        nearest.evaluate(bad)


def test_only_regions_are_evaluated():
    result = solve(parse(CLIPPED))
    assert (result.regions, result.parameters) == ((), ())
    with pytest.raises(UsageError, match="regions=True"):
        result.evaluate(1)


def test_a_result_can_be_pickled_and_shown(nearest):
    assert pickle.loads(pickle.dumps(nearest)) == nearest
    frame = nearest.to_pandas(exact=True)
    assert list(frame.columns) == ["constant", "a", "b"]
    assert frame.loc[1].loc["law"].loc["y"].tolist() == [Fraction(2, 5), Fraction(-2, 5), Fraction(1, 5)]
    assert "<th>1: y =</th><td>2/5</td><td>-2/5</td><td>1/5</td>" in nearest._repr_html_()
    assert solve(parse(f"t >= 4; {CLIPPED}"), regions=True).to_pandas().shape == (0, 2)


def test_json():
    result = command.solve(CLIPPED, "--regions", "--json").json
    assert (result["kind"], result["parameters"], "vertices" in result) == ("control", ["t"], False)
    assert result["regions"] == [
        {"inequalities": [["0", "1"], ["1", "-1"]], "law": [["0", "1"]]},
        {"inequalities": [["-1", "1"], ["3", "-1"]], "law": [["1", "0"]]},
    ]


@pytest.mark.parametrize(
    ("text", "options"),
    [(CLIPPED, ["--float"]), (CLIPPED, ["--time-limit", "1e-9"]), (f"t >= 4; {CLIPPED}", []), (NEAREST, [])],
)
def test_json_fits_the_schema(text, options):
    result = command.solve(text, "--regions", "--json", *options).json
    schema = json.loads((ROOT / "docs" / "result.schema.json").read_text())
    jsonschema.validate(result, schema)
    del result["parameters"]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(result, schema)


def test_floats_hold_an_inequality_of_any_length():
    text = f"free t; var y; follower y; minimize (y - {10**400 + 1}/{10**400}*t + 2)^2"
    first, _ = command.solve(text, "--regions", "--json", "--float").json["regions"]
    assert first["inequalities"] == [[2.0, -1.0]]


def test_json_lines_have_each_region_once():
    *regions, summary = map(
        json.loads, command.solve(NEAREST, "--regions", "--format", "jsonl").out.splitlines()
    )
    whole = command.solve(NEAREST, "--regions", "--json").json["regions"]
    assert sorted(regions, key=str) == sorted(({"type": "region", **region} for region in whole), key=str)
    assert (summary["counts"], summary["parameters"]) == ({"regions": 2}, ["a", "b"])


def test_csv():
    text = "free t, y[1..1,1..1]; t <= 3; follower y; minimize (2*y[1,1] - t)^2"
    assert list(csv.reader(io.StringIO(command.solve(text, "--regions", "--format", "csv").out))) == [
        ["type", "region", "variable", "constant", "t"],
        ["inequality", "1", "", "3", "-1"],
        ["law", "1", "y[1,1]", "0", "1/2"],
    ]


def test_text_has_formulas():
    text = "free a, b, c, y; a + b = 1; 0 <= 2*b <= 1; follower y; minimize (y - a + c)^2; y >= 0"
    assert command.solve(text, "--regions").out.splitlines() == [
        "region 1",
        "  where  a + b = 1",
        "         0 <= b <= 1/2",
        "         b + c <= 1",
        "  then   y = -b - c + 1",
        "",
        "region 2",
        "  where  a + b = 1",
        "         0 <= b <= 1/2",
        "         b + c >= 1",
        "  then   y = 0",
        "",
        "The 2 regions cover exactly the parameters with a best reply; the search is complete.",
    ]
    assert (
        "  where  a + b = 1.0\n         0.0 <= b <= 0.5\n" in command.solve(text, "--regions", "--float").out
    )
    assert r"b + c $\le$ 1" in command.solve(text, "--regions", "--format", "latex").out
