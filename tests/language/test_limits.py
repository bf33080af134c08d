"""Past a limit a file is refused, and up to it nothing else gets in the way."""

from fractions import Fraction

import pytest

from support.reading import assert_refused
from tonecli.formats import limits, parse
from tonecli.language import syntax


def names(stem, count):
    return " + ".join(f"{stem}{k}" for k in range(1, count + 1))


PAST_A_LIMIT = {
    "range": ("var x1..x999999999999", "1:5"),
    "two ranges": ("var x1..x9000, y1..y1001", "1:16"),
    "long index": (f"var x1..x{'9' * 5000}", "1:5"),
    "repeated ranges": ("x1..x9999, " * 30 + "y >= 0", "1:221"),
    "bounds on a list": (f"{names('y', 3000)} <= x1..x999 <= 1", "1:1"),
    "exponent": ("1e100001*x >= 1", "1:1"),
    "long exponent": (f"x >= 1e-{'9' * 5000}", "1:6"),
    "digits": (f"x >= {'9' * 100_001}", "1:6"),
    "power": ("x >= 10^100000", "1:6"),
    "small power": ("x >= 0.1^100000", "1:6"),
    "nested powers": ("x >= ((9^99)^99)^99", "1:6"),
    "tower": ("x >= 2^2^2^2^2^2", "1:8"),
    "power of a name": ("x^100001 = 0", "1:3"),
    "degree": ("min ((x + y)^99999)^99999", "1:5"),
    "product of powers": ("x >= 9^99999*9^99999*9^99999", "1:6"),
    "many powers": ("x >= 2^99999*2^99999\n" * 200, "84:6"),
    "square of a sum": (f"min ({names('x', 2000)})^2", "1:5"),
    "brackets": ("(" * 201 + "x" + ")" * 201 + " >= 1", "1:201"),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_past_a_limit(case):
    text, where = PAST_A_LIMIT[case]
    assert_refused(lambda: parse(text), where, "limit")


def test_slacks_that_build_on_each_other():
    text = f"w0 = {names('x', 3000)} >= 0\n" + "".join(f"w{k + 1} = w{k}/2 >= 0\n" for k in range(700))
    assert_refused(lambda: parse(text), "668:8", "limit")


@pytest.mark.parametrize(("limit", "size"), [("MAX_VARIABLES", 3), ("MAX_CONSTRAINTS", 2), ("MAX_CELLS", 6)])
def test_sizes_are_counted_exactly(limit, size, monkeypatch):
    text = "x >= 0; x <= y\nx + y = z"
    monkeypatch.setattr(limits, limit, size)
    assert parse(text).variables == ("x", "y", "z")
    monkeypatch.setattr(limits, limit, size - 1)
    assert_refused(lambda: parse(text), "2:1", "limit")


LATE = {
    "variables": (names("y", 10_000) + " <= 1", "1:1"),
    "cells": ("free y1..y9000\n" + "x1 <= 1\n" * 2_000, "1:1"),
    "inequalities": ("x1 <= 1;" * 1_000_000, "1:1"),
    "equations": ("x1 - x2 = 0\n" * 1_000_000, "1:1"),
    "range": ("var y1..y99999999", "10001:5"),
    "exponent": ("x1 <= 1e999999", "10001:7"),
    "digits": ("x1 <= " + "1" * 100_001, "10001:7"),
    "power": ("x1 <= (1 + 9)**(50000 + 50000)", "10001:7"),
    "end of a long line": ("x1 + " * 1000 + "9^9^9 + x2" + " + x1" * 1000 + " <= 1", "10001:5003"),
    "brackets": ("(" * 300, "10001:201"),
}


@pytest.mark.parametrize("case", LATE)
def test_a_long_file_is_refused_without_parsing_its_start(case, monkeypatch):
    ending, where = LATE[case]
    monkeypatch.setattr(syntax.StatementRules, "label", lambda *_: pytest.fail("the start was parsed"))
    text = "".join(f"c{k}: x1 + 2*x2 <= {k}\n" for k in range(10_000)) + ending
    assert_refused(lambda: parse(text), where, "limit")


@pytest.mark.parametrize("term", ["x", "x/1"])
def test_a_long_sum(term):
    count = 100_000 if term == "x" else 10_000
    assert parse(" + ".join([term] * count) + " >= 1").constraints[0].form.coefficients == {0: count}


def test_deep_expressions():
    assert parse("1 + (" * 200 + "x" + ")" * 200 + " >= 201") == parse("x >= 1")
    assert parse("-" * 5000 + "x >= " + "^".join("1" * 5000)) == parse("x >= 1")
    assert parse("x <= 1; " + "x*(" * 200 + "l1" + ")" * 200 + " = 0").conditions == ((0, 1),)


def test_long_numbers():
    form = parse(f"x/{'9' * 5000} + 10^99999 >= {'9' * 100_000}").constraints[0].form
    assert form == ({0: Fraction(1, 10**5000 - 1)}, 10**99_999 - 10**100_000 + 1)


def test_long_indices():
    nines, next_one = "x" + "9" * 5000, "x1" + "0" * 5000
    assert parse(f"{next_one} + {nines} + x2 <= 1").variables == ("x2", nines, next_one)
    assert parse(f"var {nines}..{next_one}").variables == (nines, next_one)
    assert_refused(lambda: parse(f"x <= 1; l{'9' * 5000} = 0"), "1:9", "no inequality has the slack")


def test_the_most_variables():
    assert len(parse(f"minimize x1\nSubject To cap: {names('x', 10_000)} <= 1e3\nx >= 0").variables) == 10_000
