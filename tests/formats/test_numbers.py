from fractions import Fraction
from unittest import mock

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tonecli.formats import numbers
from tonecli.formats.limits import size_fault
from tonecli.formats.numbers import NumberError, fractions_of, number_value, quoted, ratios


@pytest.mark.parametrize("text", ["0", "-7", "+007", "0.1", ".5", "5.", "-1.5e-3", "1E+02", "2/3", "-15/4"])
def test_plain_spellings(text):
    assert number_value(text) == Fraction(text)


@pytest.mark.parametrize(
    ("text", "value"), [("−2", -2), ("1.5D+01", 15), ("1.5/-0.5", -3), ("1e0000000002", 100)]
)
def test_other_spellings(text, value):
    assert number_value(text) == value


def test_numbers_up_to_the_limits():
    assert number_value("9" * 100_000) == 10**100_000 - 1
    assert number_value("1e-100000") == Fraction(1, 10**100_000)


@pytest.mark.parametrize(
    "text", ["1" * 100_001, "1e100001", "1e-" + "9" * 5000], ids=["digits", "up", "down"]
)
def test_numbers_past_the_limits(text):
    with pytest.raises(NumberError, match="limit"):
        number_value(text)


@pytest.mark.parametrize(
    "text", ["", "-", ".", "1_000", "1e", "--1", "1.2.3", "0x10", "٣", "²", "1/2/3", " 1"]
)
def test_what_is_no_number(text):
    with pytest.raises(NumberError, match="not a number"):
        number_value(text)


@pytest.mark.parametrize(
    ("text", "words"), [("NaN", "finite"), ("-inf", "finite"), ("1/0", "division by zero")]
)
def test_numbers_without_a_value(text, words):
    with pytest.raises(NumberError, match=words):
        number_value(text)


def test_a_quoted_word_is_short_and_visible():
    assert quoted("\x1b[2Jλ\u200b") == "'\\x1b[2Jλ\\u200b'"
    assert len(quoted("x" * 1000)) < 50


def test_sizes_at_and_past_the_limits():
    assert size_fault(10_000, 10_000) is size_fault(100, 1_000_000) is None
    assert all("limit" in size_fault(*size) for size in [(10_001, 0), (1, 1_000_001), (10_000, 10_001)])


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.text("0123.-+e/_ \t٣", max_size=5))
@example(".-5")
@example(str(2**64))
@example(f"-{2**64 - 7}e-63")
@example("1e+18446744073709551617")
@example("1_0")
@example("1. ")
@example("1." + "0" * 70 + "1")
def test_the_fast_way_agrees_with_the_plain_one(word):
    try:
        value = number_value(word)
    except NumberError:
        with pytest.raises(NumberError) as caught:
            ratios(["1.5", word])
        assert caught.value.index == 1
    else:
        assert list(map(Fraction, *ratios(["1.5", word]))) == [Fraction(3, 2), value]


@pytest.mark.parametrize("parts", [(0, 10), (-25, 10), (6, 1), (10**30, 4), (-(2**63), 6), (5, 10**19)])
def test_a_quickly_made_fraction_is_an_ordinary_one(parts):
    (quick,), plain = fractions_of(([parts[0]], [parts[1]])), Fraction(*parts)
    assert (repr(quick), hash(quick), quick + 1) == (repr(plain), hash(plain), plain + 1)


@settings(derandomize=True, database=None, deadline=None, max_examples=30)
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False) | st.floats(-1e30, 1e30), min_size=10))
@example([0.1, -0.0, 1e22, 1e23, 2.0**63, 2.0**-44, 5e-324, 9007199254740993.0])
@pytest.mark.parametrize("has_kernel", [True, False])
def test_a_float_is_what_it_prints_as(has_kernel, floats):
    with mock.patch.object(numbers, "native", numbers.native if has_kernel else None):
        found = ratios(floats, lambda entry: numbers.ratio(repr(entry)))
    assert list(map(Fraction, *found)) == [Fraction(repr(value)) for value in floats]
