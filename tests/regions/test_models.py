"""What has critical regions, and what is refused."""

from fractions import Fraction

import pytest

import tonecli
from support import command
from support.generated import needs_kernel
from support.multiparametric import proved_whole
from support.tuning import tuned
from tonecli import UsageError, kernel, parse, solve

pytestmark = needs_kernel

CLIPPED = "t <= 3; follower y; minimize (y - t)^2; y <= 1"
PAIR = "free t; var z; 0 <= z _|_ z - t >= 0"


def described(text, **options):
    result = solve(problem := parse(text), regions=True, **options)
    assert proved_whole(problem, result)
    return [(region.inequalities, region.law) for region in result.regions]


@pytest.mark.parametrize(
    ("text", "parameters", "regions"),
    [
        (CLIPPED, None, [(((0, 1), (1, -1)), ((0, 1),)), (((-1, 1), (3, -1)), ((1, 0),))]),
        (CLIPPED, "t", [(((0, 1), (1, -1)), ((0, 1),)), (((-1, 1), (3, -1)), ((1, 0),))]),
        # The follower is unbounded for t < 0.
        ("free t; var y; follower y; minimize t*y", None, [(((0, 1),), ((0, 0),))]),
        # Only the follower's constraints say that t is 0.
        ("var t, y; follower y; minimize y^2; y >= t; y <= -t", None, [(((0, 1), (0, -1)), ((0, 0),))]),
        ("free t, y; t = 0; follower y; minimize (y - 2)^2", None, [(((0, 1), (0, -1)), ((2, 0),))]),
        ("free t, x, y; follower x, y; minimize (x - t)^2", None, [((), ((0, 1), (0, 0)))]),
        (
            "follower a; maximize a*(12 - a - b); follower b; maximize b*(9 - a - b)",
            None,
            [((), ((5,), (2,)))],
        ),
        (PAIR, "t", [(((0, -1),), ((0, 0),)), (((0, 1),), ((0, 1),))]),
        # A sign that the rest implies, and a bound that is about the parameter once the equation is solved.
        (f"{PAIR}; var s; s = 2*z", "t", [(((0, -1),), ((0, 0), (0, 0))), (((0, 1),), ((0, 1), (0, 2)))]),
        (f"{PAIR}; var s; s = t - 1", "t", [(((-1, 1),), ((0, 1), (-1, 1)))]),
        ("free t, y; y >= 2*t; y <= 2*t", "t", [((), ((0, 2),))]),
        ("free t, y; y = max(0, t - y)", "t", [(((0, -1),), ((0, 0),)), (((0, 1),), ((0, Fraction(1, 2)),))]),
        ("var t, z; t*z = 0", "t", [(((0, 1),), ((0, 0),))]),
    ],
)
def test_a_small_model_has_its_regions(text, parameters, regions):
    assert described(text, parameters=parameters) == regions


def test_rows_that_are_monotone_only_under_factors():
    text = "free t; var a, b; 0 <= a _|_ a + 100*b - t >= 0; 0 <= b _|_ b + a/1000 - 1 >= 0"
    assert len(described(text, parameters="t")) == 3


def test_no_parameter_has_a_solution():
    unbounded = parse("var t; free y; follower y; minimize (1 + t)*y")
    result = solve(unbounded, regions=True)
    assert (result.status, result.regions, result.linear_feasible) == ("infeasible", (), True)
    assert proved_whole(unbounded, result)
    assert solve(parse(f"t >= 4; {CLIPPED}"), regions=True).conflict.constraints == ("l1", "l2")


def test_parameters_by_family_or_place_come_in_the_order_of_the_variables():
    problem = parse("free c, t[1..2]; var z; 0 <= z _|_ z - t[1] + t[2] - c >= 0")
    result = solve(problem, parameters="t,c")
    assert result.parameters == ("c", "t[1]", "t[2]")
    assert result.notes == ("the result has the parameters in the order of the variables: c, t[1], t[2]",)
    assert solve(problem, parameters=range(3)) == result


@pytest.mark.parametrize(
    ("text", "parameters", "why"),
    [
        (f"minimize t - y; {CLIPPED}", None, "the leader has an objective"),
        ("minimize (y - t)^2", "t", "write follower"),
        ("control c; maximize x; minimize x; x <= c", None, "two objectives"),
        (f"y >= t - 2; {CLIPPED}", None, "l1 holds y"),
        (f"y = 0; {CLIPPED}", None, "y = 0 holds y"),
        (f"var s, t, y; s*t = 0; {CLIPPED}", None, "the leader has a condition"),
        (f"abs(t) <= 2; {CLIPPED}", None, "the leader has a condition"),
        (f"var y; integer t; {CLIPPED}", None, "t is an integer"),
        (CLIPPED, "y", "the leader's variables: t"),
        (PAIR, None, "--parameters"),
        (f"{PAIR}; cap: z <= 1", "t", "the constraint cap is in no condition"),
        (f"{PAIR}; var s; s = 1 - z", "t", "the sign of s is in no condition"),
        (f"{PAIR}; z = 1", "t", "more equations"),
        ("free s, t; var z; 0 <= z _|_ z - t - s >= 0", "t", "leave some variable open"),
        ("free t; var z; 0 <= z _|_ t - z >= 0", "t", "not monotone"),
        ("var t, a, b, c, d; a*b = 0; c*d = 0; c = t; d = 1", "t", "not monotone"),
        (
            "var t, a, b; follower a; minimize a^2 - 3*a*b; follower b; minimize b^2 - 3*a*b",
            None,
            "not monotone",
        ),
        ("var t, a, b, c; a*b*c = 0", "t", "more than two parts"),
        ("var t, a, b, c; a*b = 0; a*c = 0", "t", "a is in two conditions"),
    ],
)
def test_anything_else_is_refused_and_told_of_pieces(text, parameters, why):
    done = command.solve(text, "--regions", *(["--parameters", parameters] if parameters else []))
    assert (done.code, done.out) == (2, "")
    assert why in done.err
    assert "--pieces" in done.err


@pytest.mark.parametrize(
    ("options", "why"),
    [
        *(({name: True}, f"regions and {name}") for name in ("one", "pieces", "edges", "kkt")),
        ({"trace": True}, "no table or trace"),
        ({"proof": "unwritten"}, "need no proof"),
        ({"parameters": "u"}, "no variable 'u' to take as a parameter"),
        ({"parameters": "t,t"}, "none twice"),
        ({"parameters": []}, "at least one"),
        ({"parameters": 0}, "must be a list"),
    ],
)
def test_options_that_do_not_fit(options, why):
    with pytest.raises(UsageError, match=why):
        solve(parse(CLIPPED), regions=True, **options)


def test_a_factor_needs_a_sign_which_a_constraint_may_give():
    def problem(low):
        constraints = [[0, -1, 0], [0, 0, -1]], [-low, 0]
        bounds = [(None, None), (None, None), (0, None)]
        return tonecli.from_arrays(None, *constraints, [[1, -1, 1]], [0], bounds, conditions=[(1, 2)])

    assert solve(problem(0), parameters="x1").evaluate([-2, 3]) == [(0, 2), (3, 0)]
    with pytest.raises(UsageError, match="x2 is in a condition, and may be negative"):
        solve(problem(-1), parameters="x1")


def test_a_game_has_none():
    with pytest.raises(UsageError, match="not for a game"):
        tonecli.solve_game([[1]], regions=True)


def test_without_a_kernel_the_error_says_so(monkeypatch):
    problem = parse(CLIPPED)
    monkeypatch.setattr(kernel, "native", None)
    with pytest.raises(UsageError, match="need the compiled kernel"):
        solve(problem, regions=True)


@pytest.mark.parametrize(
    ("text", "options", "offer"),
    [
        (CLIPPED, {}, "--regions gives"),
        (f"{PAIR}; free p; p = 2*z", {"pieces": True}, "--regions --parameters t gives"),
        ("free t, x; 0 <= x <= 1 _|_ x - t", {"pieces": True}, "--regions --parameters t gives"),
        (PAIR, {}, None),
        (CLIPPED, {"one": True}, None),
        (f"y >= t - 2; {CLIPPED}", {}, None),
        (f"{PAIR}; z <= 1", {"pieces": True}, None),
        ("free t; var z; 0 <= z _|_ t - z >= 0", {"pieces": True}, None),
    ],
)
def test_a_slow_search_for_pieces_is_told_of_regions_if_they_answer_it(text, options, offer):
    notes = tuned(parse(text), regions_note_seconds=0, **options).notes
    assert [note[: len(offer or "")] for note in notes] == ([offer] if offer else [])
    assert tuned(parse(text), regions_note_seconds=1e6, **options).notes == ()
