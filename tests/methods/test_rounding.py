import numpy
import pytest

import tonecli

GRAM = "free x, y; minimize 1.7153836113903442*x^2 + 2*0.5146150834171033*x*y + {}*y^2"
THIRDS = "x + y = 1; 0.3333333333333333*x + 0.3333333333333333*y = {}"


@pytest.mark.parametrize(
    ("text", "status", "would_be"),
    [
        (GRAM.format("0.15438452502513098"), "unbounded", ["convex", "bounded"]),
        (GRAM.format("0.1543845250251311"), "optimal", ["lose its convexity"]),
        (GRAM.format("0.15438452"), "unbounded", []),
        (GRAM.format("0.16"), "optimal", []),
        ("free x, y; minimize x^2 + 2*x*y + (1 - 1/3^40)*y^2", "unbounded", []),
        (THIRDS.format("0.33333333333333337"), "infeasible", ["feasible"]),
        (THIRDS.format("0.33333333333333337; minimize x"), "infeasible", ["feasible"]),
        ("x + y <= -4.440892098500626e-16", "infeasible", ["feasible"]),
        ("x + y <= -4.440892098500626e-6", "infeasible", []),
        (THIRDS.format("0.34"), "infeasible", []),
        ("minimize 0.3333333333333333*x - y; 3*y <= x", "unbounded", ["bounded"]),
        ("minimize 0.3333333333333333*x - 2*y; 3*y <= x", "unbounded", []),
    ],
)
def test_a_note_says_when_the_last_digits_decide(text, status, would_be):
    result = tonecli.solve(tonecli.parse(text))
    assert (result.status, len(result.notes)) == (status, len(would_be))
    assert [word for word, note in zip(would_be, result.notes, strict=True) if word in note] == would_be


def test_the_sign_that_solve_qp_assumes_gets_a_note_where_it_binds():
    [note] = tonecli.solve_qp([[2]], [2]).notes
    assert "x >= 0" in note
    assert tonecli.solve_qp([[2]], [-2]).notes == tonecli.solve_qp([[2]], [2], bounds=(0, None)).notes == ()
    assert tonecli.solve_qp([[2]], [2], bounds=(None, None)).objective == -1


@pytest.mark.parametrize(("shift", "notes"), [(0, 1), (-1e-3, 0), (1e-3, 0)])
def test_a_rounded_gram_matrix_of_low_rank_gets_a_note(shift, notes):
    X = numpy.random.default_rng(1).normal(size=(6, 13))
    result = tonecli.solve_lcp(X.T @ X + shift * numpy.eye(13), numpy.ones(13), one=True)
    assert ["monotone" in note for note in result.notes] == [True] * notes
