import random
from fractions import Fraction

import pytest

from support import generated, oracle
from tonecli.exact import digits, linear


def test_echelon_is_the_same_with_and_without_flint():
    matrices = [
        generated.matrix(random.Random(seed), 1 + seed % 5, 1 + seed % 7, -1, 2) for seed in range(100)
    ]
    plain = [linear.echelon(rows) for rows in matrices]
    assert plain == [linear.echelon(rows, flint_work=0) for rows in matrices]


def test_kernel_basis():
    for seed in range(50):
        rows = generated.matrix(random.Random(seed), 3, 5, -1, 1)
        basis = linear.kernel_basis(rows, 5)
        assert linear.echelon(basis) == linear.echelon(oracle.null_space(rows, 5))


def test_digits_past_pythons_cap():
    text = "7" + "0" * 4000 + "123456789" * 500
    value = 7 * 10**8500 + 123456789 * (10**4500 - 1) // (10**9 - 1)
    assert digits.parse_digits(text) == value
    assert digits.exact_text(Fraction(-1, value)) == f"-1/{text}"


def test_decimals_outside_the_range_of_floats():
    assert digits.decimal_text(Fraction(1, 3)) == "0.3333333333333333"
    assert digits.decimal_text(Fraction(10**400, 3)) == "3.3333333333333333e+399"
    assert digits.decimal_text(Fraction(-1, 10**400)) == "-1e-400"


def test_long_fractions_are_reduced_and_written_the_same_by_flint():
    pytest.importorskip("flint")
    numerator, denominator = -(6**900) * 7**50, 10**700 * 7**80
    reduced = digits.fraction(numerator, denominator)
    assert reduced.as_integer_ratio() == Fraction(numerator, denominator).as_integer_ratio()
    assert (type(reduced.numerator), digits.integer_text(-(10**5000))) == (int, "-1" + "0" * 5000)
