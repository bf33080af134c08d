from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy
from scipy.optimize import Bounds

import tonecli
from support.reading import dense, matrix, rows
from tonecli.exact.linear import coprime
from tonecli.formats.arrays import game_from_arrays, lcp_from_arrays, program_from_arrays, spanned_by
from tonecli.model.arrays import system_arrays
from tonecli.model.errors import InputError

FLOATS = [[0.1, -2], [1e-7, 3]]


@pytest.mark.parametrize(
    "value",
    [
        FLOATS,
        ((Fraction(1, 10), Decimal("-2.0")), (" 1e-7", "6/2")),
        np.array(FLOATS),
        np.array(FLOATS, dtype=np.float32),
        np.array(FLOATS).view(np.matrix),
        np.array(FLOATS).astype(str),
        np.ma.array(FLOATS),
        pd.DataFrame(FLOATS),
        pd.DataFrame({"a": np.array([0.1, 1e-7], "float32"), "b": [-2, 3]}),
        pd.DataFrame(FLOATS).convert_dtypes(),
        scipy.sparse.csc_matrix(FLOATS),
        scipy.sparse.dok_array(np.array(FLOATS, "float32")),
        scipy.sparse.coo_array(([3, 0.1, -1, 1e-7, -1], ([1, 0, 0, 1, 0], [1, 0, 1, 0, 1]))),
        sympy.Matrix([[sympy.Rational(1, 10), -2], [1e-7, 3]]),
        [np.array(row, dtype=np.float32) for row in FLOATS],
    ],
)
def test_a_float_is_the_decimal_that_it_prints_as(value):
    assert game_from_arrays(value, value).row_payoffs == matrix("1/10 -2; 1/10000000 3")


def test_integers_become_unbounded_ones():
    game = game_from_arrays(np.array([[2**63 - 1, 1]]), [[10**5000, np.True_]])
    assert game.row_payoffs[0][0] * 4 == 2**65 - 4
    assert game.column_payoffs == ((10**5000, 1),)


@pytest.mark.parametrize(
    "q",
    [
        [1, 2],
        range(1, 3),
        [[1, 2]],
        [[1], [2]],
        np.array([1, 2]),
        np.array([[1], [2]]),
        pd.Series([1, 2], index=[5, 0]),
        sympy.Matrix([1, 2]),
        scipy.sparse.coo_array([1, 2]),
        scipy.sparse.csr_matrix([1, 2]),
    ],
)
def test_lcp(q):
    problem = lcp_from_arrays([[3, 0], [4, 5]], q)
    assert (rows(problem), problem.conditions) == (["1 3 0", "2 4 5"], ((0, 2), (1, 3)))


def test_the_two_halves_of_q_add_up():
    quadratic = program_from_arrays([[0, 0.5, 1], ["1/3", 0, 0], [-1, 0.1, 0]], [0] * 3).objective.quadratic
    assert quadratic == {(0, 1): Fraction(5, 12), (1, 2): Fraction(1, 20)}


def test_program():
    problem = program_from_arrays([[1, 4], [2, 0]], [2, -3], [[1, -1]], [5])
    (objective,) = problem.objectives
    assert (problem.variables, problem.slacks, rows(problem)) == (("x1", "x2"), ("l1",), ["5 -1 1"])
    assert (objective.maximize, dense(objective.linear, problem)) == (False, "0 2 -3")
    assert objective.quadratic == {(0, 0): Fraction(1, 2), (0, 1): 3}


@pytest.mark.parametrize(("left", "right"), [(None, None), ([], []), (np.zeros((0, 1)), np.zeros(0))])
def test_program_without_constraints(left, right):
    assert program_from_arrays([[1]], [1], left, right).constraints == ()


@pytest.mark.parametrize(
    "entry",
    [
        float("nan"),
        np.inf,
        Decimal("sNaN"),
        "x",
        "1/0",
        None,
        1j,
        sympy.sqrt(2),
        pd.NA,
        [1],
        b"1",
        np.ones(2),
        np.timedelta64(1, "s"),
    ],
)
def test_a_bad_entry_is_named(entry):
    with pytest.raises(InputError, match=r"^M\[1\]\[0\]: "):
        lcp_from_arrays([[1, 2], [entry, 4]], [1, 2])


@pytest.mark.parametrize(
    ("read", "arguments", "words"),
    [
        (lcp_from_arrays, (None, [1]), "list of rows"),
        (lcp_from_arrays, ("1", [1]), "list of rows"),
        (lcp_from_arrays, ({0: [1]}, [1]), "list of rows"),
        (lcp_from_arrays, (np.array(1), [1]), "list of rows"),
        (lcp_from_arrays, (["12", "34"], [1, 2]), "row of numbers"),
        (lcp_from_arrays, (np.ones(2), [1, 2]), "row of numbers"),
        (lcp_from_arrays, (np.ones((1, 1, 1)), [1]), "real number"),
        (lcp_from_arrays, (np.ma.array([[1]], mask=True), [1]), "real number"),
        (lcp_from_arrays, ([], []), "not empty"),
        (lcp_from_arrays, ([[1, 2]], [1]), "square"),
        (lcp_from_arrays, ([[1, 2], [3]], [1, 2]), r"M\[1\] has 1 number"),
        (lcp_from_arrays, ([[1]], None), "list of numbers"),
        (lcp_from_arrays, ([[1]], [1, 2]), "q has 2 numbers"),
        (lcp_from_arrays, (np.eye(4), np.eye(2)), "one row or one column"),
        (lcp_from_arrays, ([[Decimal("1e999999")]], [1]), "limit"),
        (lcp_from_arrays, (np.broadcast_to(0, (10_001, 10_001)), [1]), "limit"),
        (lcp_from_arrays, ([range(10**12)], [1]), "limit"),
        (game_from_arrays, ([[]], [[]]), "empty"),
        (game_from_arrays, ([[1, 2]], [[1], [2]]), "B has 2 rows"),
        (program_from_arrays, ([[1]], [1], [[1]], None), "both or neither"),
        (program_from_arrays, ([[1]], [1], [[1, 2]], [1]), "A has 2 columns"),
        (program_from_arrays, ([[1]], [1], [[1]], [1, 2]), "b has 2 numbers"),
        (program_from_arrays, ([[1]], [1], None, None, [[1, 2]], [1]), "A_eq has 2 columns"),
        (program_from_arrays, ([[1]], [1], None, None, None, None, 0), "bounds must be a pair"),
        (program_from_arrays, ([[1]], [1], None, None, None, None, [(0, 1)] * 2), "bounds has 2 pairs"),
        (program_from_arrays, ([[1]], [1], None, None, None, None, [(0, "x")]), r"bounds\[0\]\[1\]"),
        (program_from_arrays, ([[1]], [1], None, None, None, None, (np.inf, None)), "finite"),
        (program_from_arrays, (np.eye(3), [1] * 3, None, None, None, None, ([0] * 3, [1] * 3)), "Bounds"),
        (program_from_arrays, ([[1]], [1], None, None, None, None, Bounds(0, -np.inf)), r"bounds.ub\[0\]"),
        (program_from_arrays, ([[1]], [1], None, None, None, None, Bounds([0, 0], 1)), "bounds has 2 pairs"),
        (program_from_arrays, ([[1]], [1], [[1]], [-np.inf]), r"b\[0\].*finite"),
        (program_from_arrays, ([[1]], [1], [[1]], [np.nan]), r"b\[0\].*finite"),
        (program_from_arrays, ([[1]], [1], None, None, [[1]], [np.inf]), r"b_eq\[0\].*finite"),
        (program_from_arrays, ([[1]], [1], None, None, [1, 2], [1, 2]), "A_eq has 1 row"),
    ],
)
def test_refusals(read, arguments, words):
    with pytest.raises(InputError, match=words):
        read(*arguments)


@pytest.mark.parametrize(
    ("bounds", "free", "expected"),
    [
        (None, set(), []),
        ((None, None), {0, 1}, []),
        ([(-np.inf, 2)], {0, 1}, ["2 -1 0", "2 0 -1"]),
        ([(0, None), (-0.5, "1/3")], {1}, ["1/2 0 1", "1/3 0 -1"]),
        (np.array([[1, 1], [0, np.inf]]), set(), ["= -1 1 0"]),
        ((np.nan, np.float32("nan")), {0, 1}, []),
        ((-sympy.oo, Decimal("inf")), {0, 1}, []),
        (np.array([(0, None), (None, 2)], dtype=float), {1}, ["2 0 -1"]),
        (Bounds(), {0, 1}, []),
        (Bounds(0, 2), set(), ["2 -1 0", "2 0 -1"]),
        (Bounds([0, -np.inf], [0.1, 3]), {1}, ["1/10 -1 0", "3 0 -1"]),
        (SimpleNamespace(lb=0, ub=[None, 3]), set(), ["3 0 -1"]),
    ],
)
def test_equations_and_bounds(bounds, free, expected):
    problem = program_from_arrays(np.eye(2), [0, 0], [[1, 2]], [3], [[4, 5]], [6], bounds)
    assert (rows(problem), problem.free) == (["3 -1 -2", "= -6 4 5", *expected], free)


@pytest.mark.parametrize(
    ("bounds", "has_note"),
    [
        (([0, 0], [1, 1]), True),
        (([0, 1], [0, 2]), True),
        ([np.zeros(2), np.full(2, 5)], True),
        (((0, 0), (1, 1)), True),
        ([(0, 1), (2, 3)], False),
        (((0, None), (0, None)), False),
        ([[0, 1], [0, 2]], False),
        (([0, 1], [1, 2]), False),
        (([0, np.inf], [1, 2]), False),
        (Bounds([0, 0], [1, 1]), False),
    ],
)
def test_two_pairs_that_may_be_lower_and_upper_bounds_get_a_note(bounds, has_note):
    notes = tonecli.solve(tonecli.from_arrays([1, 1], bounds=bounds)).notes
    assert any("Bounds(lb, ub)" in note for note in notes) == has_note


@pytest.mark.parametrize(
    "flat", [[4, 5], np.array([4, 5]), pd.Series([4, 5]), scipy.sparse.coo_array([4, 5])]
)
def test_a_flat_matrix_of_constraints_is_one_row(flat):
    assert rows(tonecli.from_arrays(None, flat, [3], flat, 6)) == ["3 -4 -5", "= -6 4 5"]


@pytest.mark.parametrize(
    "sides",
    [
        [np.inf, 0.1, np.inf, 2],
        np.array([np.inf, 0.1, np.inf, 2], "float32"),
        np.array([[np.inf], [0.1], [np.inf], [2]]),
        [[np.inf, 0.1, np.inf, 2]],
    ],
)
def test_a_row_with_an_infinite_side_is_left_out(sides):
    problem = tonecli.from_arrays(A_ub=[[7, 7], [1, 0], [8, 8], [0, 1]], b_ub=sides, conditions=[(0, 4, 5)])
    assert (rows(problem), problem.slacks) == (["1/10 -1 0", "2 0 -1"], ("l2", "l4"))
    assert problem.conditions == ((0, 3),)
    assert "'l1' and 1 more" in problem.notes[0]


def test_a_row_with_an_infinite_side_is_never_tight():
    with pytest.raises(InputError, match=r"conditions\[0\] cannot hold"):
        tonecli.from_arrays(A_ub=[[1]], b_ub=np.inf, conditions=[(1,)])


def test_points_rays_and_lines_become_integer_rows():
    exact = tonecli.solve_lcp([[3, 0], [0, 7]], [-1, -1])
    generators = spanned_by(exact.vertices, scipy.sparse.csr_array([[0, 0.5]]), [exact.vertices[0], [1, 0]])
    assert list(map(coprime, generators.rows)) == [(21, 7, 3), (0, 0, 1), (0, 7, 3), (0, 1, 0)]
    assert generators.lines == {2, 3}
    assert rows(spanned_by(exact.rays)) == rows(spanned_by(np.zeros((0, 2)))) == ["-1 0 0"]
    with pytest.raises(InputError, match="rays has 1 column, but points has 2"):
        spanned_by([[1, 2]], [[1]])


def test_long_rows_of_a_system_are_scaled_exactly():
    left, right = system_arrays([(6, -2, -3), (2**2000, -(2**2000), 2**1999)], 2)
    assert (np.asarray(left).tolist(), np.asarray(right).tolist()) == ([[2, 3], [1, -0.5]], [6, 1])
    assert (left[1], right[1]) == ((1, Fraction(-1, 2)), 1)
    assert [list(part) for part in system_arrays([(-1, 2)], 1, is_equation=True)] == [[(2,)], [1]]


def test_one_number_is_a_vector_and_assumed_signs_may_leave_no_solution():
    result = tonecli.solve_qp([[1]], 0, [[1]], -1)
    assert (result.status, "x >= 0 is assumed" in result.notes[-1]) == ("infeasible", True)
