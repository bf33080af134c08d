"""Each way in which a list of regions can be wrong is found."""

import json

import pytest

from support.generated import needs_kernel
from support.multiparametric import box_problem
from tonecli import parse, solve
from tonecli.verify import double_description, verify

CLIPPED = "t <= 3; follower y; minimize (y - t)^2; y <= 1"
# Every y between 0 and 1 is a best reply, so any partition with such laws is right.
INDIFFERENT = "var a, b, y; a <= 2; b <= 2; follower y; minimize 0*y; y <= 1"


def interval(low, high, *law):
    return {"inequalities": [[str(-low), "1"], [str(high), "-1"]], "law": [list(map(str, law))]}


def box(left, right, low, high):
    rows = [-left, 1, 0], [right, -1, 0], [-low, 0, 1], [high, 0, -1]
    return {"inequalities": [list(map(str, row)) for row in rows], "law": [["0", "0", "0"]]}


def verdict_on(text, regions, **changes):
    problem = parse(text)
    *parameters, _ = variables = list(problem.variables)
    result = {"schema": 1, "kind": "control", "status": "solved", "variables": variables}
    return verify(
        problem, json.dumps(result | {"parameters": parameters, "regions": regions} | changes), "result"
    )


LEFT, RIGHT = interval(0, 1, 0, 1), interval(1, 3, 1, 0)


@pytest.mark.parametrize(
    ("text", "regions"),
    [
        (CLIPPED, [LEFT, RIGHT]),
        (CLIPPED, [interval(2, 3, 1, 0), LEFT, interval(1, 2, 1, 0)]),
        (INDIFFERENT, [box(0, 1, 0, 2), box(1, 2, 0, 1), box(1, 2, 1, 2)]),
    ],
)
def test_any_right_partition_is_proved(text, regions):
    verdict = verdict_on(text, regions)
    assert (verdict.faults, verdict.not_proved) == ((), ())
    assert "cover the parameters that have a solution, and share no interior point" in verdict.proved[-1]


@pytest.mark.parametrize(
    ("text", "regions", "fault"),
    [
        (CLIPPED, [], "no region is listed"),
        (CLIPPED, [LEFT], "A region is missing"),
        (CLIPPED, [LEFT, interval(2, 3, 1, 0)], "A region is missing"),
        (CLIPPED, [LEFT, LEFT, RIGHT, RIGHT], "regions[0] and regions[1] overlap"),
        (CLIPPED, [LEFT, RIGHT, RIGHT], "a gap or an overlap"),
        (CLIPPED, [LEFT, interval(1, 4, 1, 0)], "makes l1 negative"),
        (CLIPPED, [interval(0, 2, 0, 1), interval(2, 3, 1, 0)], "makes l2 negative"),
        (CLIPPED, [interval(0, 3, 0, "1/3")], "has a better reply"),
        (CLIPPED, [LEFT, RIGHT, interval(1, 1, 1, 0)], "do not span the same space"),
        (CLIPPED, [interval(1, 1, 1, 0)], "off the regions' equations"),
        (CLIPPED, [LEFT, interval(3, 1, 1, 0)], "is empty"),
        (CLIPPED, [LEFT, RIGHT | {"inequalities": [*RIGHT["inequalities"], ["0", "1"]]}], "gives no facet"),
        (CLIPPED, [LEFT, RIGHT | {"inequalities": RIGHT["inequalities"] * 2}], "gives no facet"),
        (CLIPPED, [LEFT, RIGHT | {"inequalities": [["-1", "1"]]}], "makes l1 negative"),
        (CLIPPED, [LEFT, RIGHT | {"law": []}], "one row for each variable"),
        (CLIPPED, [LEFT, interval(1, 3, 1)], "one number for each parameter"),
        (INDIFFERENT, [box(0, 1, 0, 2), box(1, 2, 0, 1)], "a gap or an overlap"),
        (INDIFFERENT, [box(0, 1, 0, 2), box(1, 2, 0, 2), box(1, 2, 0, 1)], "a gap or an overlap"),
        ("var t, z; t <= 3; 0 <= z _|_ z - t + 1 >= 0", [interval(0, 3, 0, 1)], "breaks the condition"),
        # Each end is a solution, and the points between are none.
        ("var t, z; t <= 2; 0 <= z _|_ z - t + 1 >= 0", [interval(0, 2, 0, "1/2")], "breaks the condition"),
    ],
)
def test_a_wrong_one_has_a_fault(text, regions, fault):
    assert fault in " ".join(verdict_on(text, regions).faults)


def test_the_status_and_the_parameters_are_checked():
    claim = {"status": "infeasible", "linear_feasible": True}
    assert "some parameter has a solution" in verdict_on(CLIPPED, [], **claim).faults[0]
    assert "The parameters are not" in verdict_on(CLIPPED, [LEFT, RIGHT], parameters=["y"]).faults[0]
    assert "another problem" in verdict_on(f"minimize t; {CLIPPED}", [LEFT, RIGHT]).faults[0]


def test_of_a_stopped_run_only_the_laws_are_proved():
    verdict = verdict_on(CLIPPED, [RIGHT], status="incomplete", reason="time limit")
    assert (verdict.faults, len(verdict.proved)) == ((), 1)
    assert "whether a region is missing" in verdict.not_proved[0]


@needs_kernel
def test_regions_with_too_many_vertices_are_left_open(monkeypatch):
    monkeypatch.setattr(double_description, "_MOST_RAYS", 5)
    problem = box_problem(3)
    verdict = verify(problem, solve(problem, regions=True).to_json(), "result")
    assert (verdict.faults, verdict.proved) == ((), ())
    assert "`regions.law`, `status` and `all` open" in " ".join(verdict.not_proved)
