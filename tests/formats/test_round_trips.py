"""What is written in a format, by tone or by the rules of the format, is read back as the same problem."""

from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from support.problems import stated
from support.reading import dense, rows
from tonecli.formats import parse
from tonecli.formats.ine import ine_text
from tonecli.formats.matrix import MatrixFile, read_bimatrix
from tonecli.formats.table import numbered
from tonecli.model.builder import equation_text
from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, Objective

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=30)
FRACTIONS = st.just(Fraction(0)) | st.fractions(-(10**19), 10**19, max_denominator=10**6)
SPELLINGS = FRACTIONS.map(str) | st.floats(-1e19, 1e19).flatmap(
    lambda x: st.sampled_from([repr(x), f"{x:.18e}"])
)


def tables(entries):
    return st.integers(2, 4).flatmap(
        lambda width: st.lists(st.lists(entries, min_size=width, max_size=width), min_size=2, max_size=4)
    )


def values(table):
    return tuple(tuple(map(Fraction, row)) for row in table)


@seeded
@given(tables(FRACTIONS), st.sets(st.integers(0, 3)), st.sampled_from([(), (False,), (True,)]))
def test_ine(table, equations, senses):
    variables, slacks = numbered("x", len(table[0]) - 1), iter(numbered("l", len(table)))
    goal, *forms = (affine(enumerate(row[1:]), row[0]) for row in table)
    constraints = [
        Constraint(form, equation_text(form, variables), True)
        if k in equations
        else Constraint(form, next(slacks))
        for k, form in enumerate(forms)
    ]
    objectives = tuple(Objective(maximize, goal, {}) for maximize in senses)
    problem = stated(variables, tuple(constraints), (), frozenset(range(len(variables))), objectives)
    assert parse(ine_text(problem), "ine") == problem


@seeded
@given(tables(SPELLINGS), st.sampled_from([" ", "\t", ",", ", ", ";"]), st.sampled_from(["\n", "\r\n"]))
def test_matrices(table, separator, line_end):
    lines = [separator.join(row) for row in table]
    delimited = MatrixFile(line_end.join(lines).encode(), "A", header=False)
    in_brackets = MatrixFile(str(table).replace("'", "").encode(), "B")
    game = read_bimatrix(delimited, in_brackets)
    assert game.row_payoffs == game.column_payoffs == values(table)


@seeded
@given(tables(SPELLINGS))
def test_games(table):
    a, b = table, table[::-1]
    height, width = len(a), len(a[0])
    by_cell = " ".join(f"{a[i][j]} {b[i][j]}" for j in range(width) for i in range(height))
    gambit = parse(f'NFG 1 R "" {{ "" "" }} {{ {height} {width} }} {by_cell}', "nfg")
    assert gambit == parse("\n".join([f"{height} {width}", *map(" ".join, a + b)]), "lrsnash")
    assert (gambit.row_payoffs, gambit.column_payoffs) == (values(a), values(b))


@seeded
@given(tables(SPELLINGS), st.lists(st.sampled_from("LGE"), min_size=4, max_size=4))
def test_programs(table, kinds):
    """A row of the table is a right-hand side and coefficients. The first is the objective."""
    kinds = ["N", *kinds][: len(table)]
    sums = [" ".join(f"+ {a} x{j}" for j, a in enumerate(row[1:])) for row in table]
    relation = {"L": "<=", "G": ">=", "E": "="}
    lp = [f"min {sums[0]} - {table[0][0]}", "st"]
    lp += [f"r{i}: {sums[i]} {relation[kinds[i]]} {table[i][0]}" for i in range(1, len(table))]
    mps = ["ROWS", *(f" {kind} r{i}" for i, kind in enumerate(kinds)), "COLUMNS"]
    mps += [f" x{j} r{i} {a}" for i, row in enumerate(table) for j, a in enumerate(row[1:])]
    mps += ["RHS", *(f" b r{i} {row[0]}" for i, row in enumerate(table))]
    problem = parse("\n".join([*lp, "end"]), "lp")
    assert problem == parse("\n".join([*mps, "ENDATA"]), "mps")
    goal, *expected = (
        "= " * (kind == "E") + " ".join(str(-a if kind == "L" else a) for a in (-row[0], *row[1:]))
        for kind, row in zip(kinds, values(table), strict=True)
    )
    assert (dense(problem.objective.linear, problem), rows(problem)) == (goal, expected)
