"""Bounds that only the conditions give, and the note where there is none."""

import pytest

from support import generated
from support.conditional_programs import network
from support.tuning import tuned
from tonecli import parse, solve
from tonecli.model.settings import Settings
from tonecli.plan import plan_for
from tonecli.runtime.context import Context

pytestmark = generated.needs_kernel

KINK = "free x\n-1 <= x <= 2\n0 <= h _|_ h - x >= 0\n"


def planned(text):
    return plan_for(parse(text), Context.of(Settings())).reduction


def test_a_factor_of_a_product_gets_its_greatest_value():
    reduction = planned(KINK + "0 <= g _|_ g + 2*x - 1 >= 0\nmaximize h*g + h^2 + x*g")
    assert reduction.names == ("bounds",)
    uppers = {column.name: column.upper.value for column in reduction.problem.columns}
    assert uppers == {"x": 2, "h": 2, "g": 3}


def test_solved_bounds_change_no_answer(monkeypatch):
    programs = [network(seed, 2, 2, 2, objective="maximize k1*k2 + h1*x1 - k2*x2") for seed in range(3)]
    found = [solve(program) for program in programs]
    monkeypatch.setattr("tonecli.methods.missing_bounds.open_sides", lambda *_: ())
    for program, result in zip(programs, found, strict=True):
        plain = tuned(program, subtree_unknowns=0)
        assert (result.objective, result.optima, result.unique) == (
            plain.objective,
            plain.optima,
            plain.unique,
        )


def notes_of(text, seconds=0, **settings):
    notes = []
    tuned(parse(text), on_note=notes.append, bound_note_seconds=seconds, **settings)
    return notes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (KINK + "maximize h", "an upper bound on h"),
        ("var g, h\nfree y\n" + KINK + "g <= 1\nminimize h*y + g*y + y^2", "a lower bound on y"),
        ("var x, y\nfree z\nx - y <= 1\nz = x - 3*y\nminimize x*y - x + y*z + 3*y^2", "an upper bound on x"),
    ],
)
def test_a_slow_search_names_a_missing_bound(text, words):
    assert [note for note in notes_of(text) if "bound" in note] == [
        f"the search is slow for want of {words}; state one if the model allows it"
    ]
    assert not notes_of(text, seconds=60)


def test_a_search_with_a_dual_bound_gets_no_note():
    assert not notes_of(KINK + "h <= 5\nmaximize h")
