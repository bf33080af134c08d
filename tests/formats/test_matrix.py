import datetime
import io
import re
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from support.reading import assert_refused, matrix, rows
from tonecli import formats
from tonecli.formats.matrix import MatrixFile, read_bimatrix, read_lcp
from tonecli.formats.matrix.points import read_points
from tonecli.model.errors import InputError


def file(content, name, header=None):
    return MatrixFile(content.encode() if isinstance(content, str) else content, name, header=header)


def lcp(m, q, header=None):
    return read_lcp(file(m, "M", header), file(q, "q", header))


def game(a, b=None, header=None):
    return read_bimatrix(file(a, "A", header), file(b or a, "B", header))


def test_an_lcp_from_files(tmp_path):
    (tmp_path / "M.txt").write_text("2 -1\n0 3\n")
    (tmp_path / "q.txt").write_text("0 0\n")
    problem = formats.load_lcp(tmp_path / "M.txt", tmp_path / "q.txt")
    assert (problem.variables, problem.slacks) == (("z1", "z2"), ("w1", "w2"))
    assert (rows(problem), problem.conditions) == (["0 2 -1", "0 0 3"], ((0, 2), (1, 3)))
    assert problem.kind == "polyhedron"


ONLY_NUMBERS = [
    "2.5 -1\n1 3",
    "  5/2   −1 \n\n  1\t 3\n",
    "2.5\t-1\t\n1\t3\t\n\t\t\n",
    "2.5,-1,,\n,,,\n1,3,,\n",
    "2.5 , -1\n1,\t3",
    "2.5;-1\n1;3",
    "2,5;-1,000;\n1;3;",
    "2,5\t-1\n1\t3",
    '"2.5","-1"\n"1","3"',
    '"2,5",-1\n1,3',
    "'2.5' '-1'\n'1' '3'",
    ",,\n,2.5,-1\n,1,3",
    "# 9 9\n2.5 -1 # 9\n% 9 9\n1 3 % 2nd row",
    "2.5,-1#9\n1,3 %9",
    "# Created by Octave\n# name: M\n# type: matrix\n# rows: 2\n# columns: 2\n 2.5 -1\n 1 3\n\n\n",
    "   2.5000000e+00  -1.0000000e+00\n   1.0000000e+00   3.0000000e+00\n",
    "[[2.5, -1], [1, 3]]",
    "[\n  [\n    2.5,\n    -1\n  ],\n  [1, 3,],\n]\n",
    '[["5/2", "-1"], ["1", "3"]]',
    "[[ 2.5 -1. ]\n [ 1.\n 3. ]]",
    "array([[ 2.5, -1. ],\n       [ 1. ,  3. ]], dtype=float32)",
    "[2.5 -1; 1 3]",
    "M = [2.5, -1;  % first\n     1, 3;];",
    "[2.5 ...\n -1\n 1 3]",
    "[2.5 1; -1 3]'",
    "[[2.5, -1]; [1, 3]]",
    "[5/2  -1]\n[  1   3]",
    "[(2.5, -1), (1, 3)]",
    "(2.5, -1)\n(1, 3)\n",
    "2.5, - 1\n+ 1, 3",
    "2,5;−  1,0\n1;3",
    "[[+ 5/2, - 1.0e0],\n [1,\n + 3]]",
    "[(2.5, - 1), (1, 3)]",
]
WITH_TEXT = [
    "Stiffness\n2.5 -1\n1 3",
    "Player 1\n2.5 -1\n1 3",
    "Example 2 of the book, 1988\n-----\n2.5 -1\n1 3",
    "2 by 2 matrix\n2.5 -1\n1 3",
    "Stiffness; 2020\n2.5,-1\n1,3",
    "Stiffness [N/m],,\n,2.5,-1\n,1,3",
    "sep=;\n2,5;-1\n1;3",
    '"# from a sheet, saved again"\n2.5,-1\n1,3',
    "M =\n\n    2.5000   -1.0000\n    1.0000    3.0000\n",
    "Stiffness\n[2.5 -1; 1 3]",
    "z1,z2\n2.5,-1\n1,3",
    "w1 2.5 -1\nw2 1 3",
    "w[1,1] 2.5 -1\nw[1,2] 1 3",
    '"w;1",2.5,-1\n"w;2",1,3',
    "z1 z2\nw1 2.5 -1\nw2 1 3",
    "Table 3\nname,z1,z2\nw1,2.5,-1\nw2,1,3",
    "Row 1\t2.5\t-1\nRow 2\t1\t3",
    'Plan #1,2.5,-1\n"Plan ""B"", late",1,3',
    # pandas: to_csv with a comma, a tab and a space, and print
    ",0,1\n0,2.5,-1\n1,1.0,3\n",
    "\t0\t1\n0\t2.5\t-1\n1\t1.0\t3\n",
    " 0 1\n0 2.5 -1\n1 1.0 3\n",
    "     a  b\n0  2.5 -1\n1  1.0  3",
    " a b\n0 2.5 -1\n1 1.0 3\n",
    "     7  9\nu  2.5 -1\nv  1.0  3",
    "Years\n,2020,2021\n7,2.5,-1\n5,1,3",
    # R: write.csv, write.csv2, write.table with and without quotes, and print
    '"","V1","V2"\n"1",2.5,-1\n"2",1,3\n',
    '"";"V1";"V2"\n"1";2,5;-1\n"2";1;3\n',
    '"V1" "V2"\n"1" 2.5 -1\n"2" 1 3\n',
    '"a"\t"b"\n"4"\t2.5\t-1\n"9"\t1\t3\n',
    "V1 V2\n1 2.5 -1\n2 1 3\n",
    "     [,1] [,2]\n[1,]  2.5   -1\n[2,]  1.0    3\n",
]


@pytest.mark.parametrize("text", ONLY_NUMBERS + WITH_TEXT)
def test_spellings_of_one_matrix(text):
    read = game(text)
    assert read.row_payoffs == matrix("5/2 -1; 1 3")
    assert bool(read.notes) == (text in WITH_TEXT)


@pytest.mark.parametrize("options", [{}, {"delimiter": ","}, {"header": "a b", "footer": "1 2", "fmt": "%g"}])
def test_what_numpy_saves(options):
    stream = io.StringIO()
    np.savetxt(stream, [[2.5, -1], [1, 3]], **options)
    assert game(stream.getvalue()).row_payoffs == matrix("5/2 -1; 1 3")


@pytest.mark.parametrize("show", [str, repr])
def test_what_numpy_prints_over_several_lines(show):
    m, q = np.arange(900).reshape(30, 30) - 5, np.arange(30) * 1000
    assert rows(lcp(show(m), show(q))) == [" ".join(map(str, [b, *row])) for b, row in zip(q, m, strict=True)]


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("0,1\n2,3", "0 1; 2 3"),
        ("Payoffs\n1 5\n2 6", "1 5; 2 6"),
        ("Payoff matrix\n1 5 7\n2 6 8", "1 5 7; 2 6 8"),
        ("Player 1\n1,5\n2,6", "1 5; 2 6"),
        ("1e0 5e0\n2\t6", "1 5; 2 6"),
        ("id,1,2\na,3,4", "1 2; 3 4"),
        ("[1,5; 2,5]", "1 5; 2 5"),
        ("\t1,2\n\t3,4", "1 2; 3 4"),
    ],
)
def test_numbers_are_data_unless_marked_otherwise(text, numbers):
    assert game(text).row_payoffs == matrix(numbers)


@pytest.mark.parametrize(
    "q",
    [
        "-1.5 4",
        "-1.5\n4\n",
        "-1,5;4",
        "-1,5;\n4;",
        "q\n-1.5\n4",
        "q: -1.5 4",
        "w1,-1.5\nw2,4",
        ",0\n0,-1.5\n1,4.0\n",
        '"x"\n"1" -1.5\n"2" 4\n',
        "[1] -1.5  4.0",
        "[-1.5; 4]",
        "[[-1.5], [4]]",
        "q = [-1.5 4]';",
    ],
)
def test_spellings_of_one_vector(q):
    assert rows(lcp("1 0\n0 1", q)) == ["-3/2 1 0", "4 0 1"]


@pytest.mark.parametrize("q", ["-1,5\n4", "q\n-1,5\n4,0", "-1.5,4", "-1.5 4"])
def test_a_column_has_decimal_commas_if_its_matrix_may(q):
    assert rows(lcp("1;0\n0;1", q)) == ["-3/2 1 0", "4 0 1"]


def test_notes_name_what_was_skipped():
    assert lcp("Stiffness\n,z1,z2\nw1,2,-1\nw2,1,3", "1 1").notes == (
        "M:1: skipped the title 'Stiffness'",
        "M:2: skipped the header row ',z1,z2'",
        "M:3: skipped the label column 'w1, w2'",
    )


def test_labels_name_the_strategies():
    labelled, plain = game("1 2\n3 4", ",L,R\nUp,1,2\nDown,3,4"), game("1 2 3")
    assert (labelled.row_labels, labelled.column_labels) == (("Up", "Down"), ("L", "R"))
    assert (plain.row_labels, plain.column_labels) == (("1",), ("1", "2", "3"))


@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        ("# nothing\n,,\n", "1:1", "empty"),
        ("only text", "1:6", "not a number"),
        ("1 2\n3", "2:1", "1 number, but the first has 2"),
        ("1,2\n3", "2:1", "1 number, but the first has 2"),
        ("1\n2 3\n4 5", "2:1", "2 numbers, but the first has 1"),
        ("1e0 2e0\n3,4", "1:1", "one kind of separator"),
        ("a,1\nb,2\nTotal,3", "3:1", "a total"),
        ("a,b,Sum\n1,2,3", "1:1", "a total"),
        ("a,b,remark\n1,2,good", "2:5", "not a number"),
        ("1,2,\n3,4,5", "2:1", "3 numbers"),
        ("Top 3\nMid 1 2\nLow 3 4", "2:1", "2 numbers"),
        ("1,,3\n4,5,6", "1:3", "empty"),
        ("1\t2\t3\n4\t\t6", "2:3", "empty"),
        ("1,2\n,4", "2:1", "empty"),
        ("x,y\n,2\n3,4\n5,6", "2:1", "empty"),
        ("1 2\n3 NaN", "2:3", "finite"),
        ("nan nan\n3 4", "1:1", "finite"),
        ("NA,1\nNA,2", "1:1", "finite"),
        ("#N/A,2\n3,4", "1:1", "#N/A"),
        ("1,#DIV/0!\n3,4", "1:3", "#DIV/0!"),
        ("50%,20%\n10%,5%", "1:1", "percentage"),
        ("50 %;20 %\n10 %;5 %", "1:1", "percentage"),
        ("$1,$2\n3,4", "1:1", "not a number"),
        ("x 2\n3 4", "1:1", "not a number"),
        ("1 abc\n3 4", "1:3", "not a number"),
        ("1 2\nx 4", "2:1", "not a number"),
        ("1 2\nx 4\ny 5", "1:1", "no label"),
        ("1 2\n3 4\nSource: book", "3:1", "put #"),
        ("- 1 2\n- 3 4", "1:1", "not a number"),
        ("1.0e+03 *\n1 2\n3 4", "1:9", "not a number"),
        ("1,5 2,5\n1 2", "1:1", "decimal mark"),
        ("1 2; 3 4", "1:1", "inside [ ]"),
        ("1.000;2,5", "1:7", "both commas and points"),
        ('"1,000",2\n3,4', "1:1", "thousands"),
        ("1 500\t2 500\n1 500\t2 500", "1:1", "one number or two"),
        ("1\xa0500 2\n1\xa0500 2", "1:1", "one number or two"),
        (",a,b,c\nx,1,2\ny,3,4", "1:1", "3 columns"),
        ("# name: M\n# type: diagonal matrix\n1\n1", "2:1", "Octave"),
        ("# name: A\n# type: scalar\n1\n# name: B\n# type: scalar\n2", "4:1", "second variable"),
        ("[]", "1:1", "empty"),
        ("[[1, 2], [3]]", "1:11", "1 number"),
        ("[1 2;\n3]", "2:1", "1 number"),
        ("[1,,2]", "1:4", "empty"),
        ("[1 nan]", "1:4", "finite"),
        ("[1 - 2]", "1:4", "not a number"),
        ("[1, 2 - 3]", "1:7", "not a number"),
        ("[[1\n - 2, 3]]", "2:2", "not a number"),
        ("- 1, 2\n- 3, 4", "1:1", "not a number"),
        ("a,1,2\n#2,3,x\nc,5,6", "2:6", "not a number"),
        ("(1, 2) (3, 4)\n(5, 6) (7, 8)", "1:1", "this file alone"),
        ("OFF\n1 0 0\n1 2 3", "1:1", "OFF mesh"),
        ("[[1, 2], [3, 4]", "1:1", "never closed"),
        ("[1 2; 3 4", "1:1", "never closed"),
        ("[[1, 2], 3]", "1:10", "expected a row"),
        ("[[[1]]]", "1:3", "not more brackets"),
        ("[[1 2]\n ...\n [3 4]]", "2:2", "expected a row"),
        ("[1 2; 3 4]/2", "1:11", "nothing may follow"),
        ("[1 2; 3 4]\n[5 6]", "2:1", "nothing may follow"),
        ("2*[1 2; 3 4]", "1:1", "not a number"),
        ("Title\n1 2\n[3 4]", "2:1", "outside the brackets"),
        pytest.param("1 2\n3 " + "4" * 300_000, "2:3", "limit", id="digits"),
        pytest.param("1 " * 10_000, "1:1", "limit", id="wide"),
        pytest.param("1," * 100_000, "1:1", "limit", id="very wide"),
        pytest.param("1\n" * 20_000, "1:1", "limit", id="tall"),
        pytest.param("[" + "1 " * 10_001 + "]", "1:2", "limit", id="wide in brackets"),
        pytest.param("[" + "1;" * 10_001 + "]", "1:2", "limit", id="tall in brackets"),
    ],
)
def test_refused_matrices(text, where, words):
    assert_refused(lambda: game(text), where, words)


@pytest.mark.parametrize(
    ("read", "first", "second", "where", "words"),
    [
        (lcp, "1 2 3\n4 5 6", "1 2", "2:1", "square"),
        (game, "0,1\n2,3", "1 2 3", "1:1", "--header"),
        (lcp, ",2\n3,4", "1 2", "1:1", "M:2: skipped the label column"),
        (lcp, "1,2;3,4", "1 2", "1:1", "inside brackets"),
        (lcp, "1 2\n3 4", "1\n2\n3", "3:1", "q has 3 numbers, but M has 2 rows"),
        (lcp, "1 2\n3 4", "-1,5\n-4,5", "1:1", "decimal marks"),
        pytest.param(lcp, "1 " * 10_001, "1", "1:1", "limit", id="limit"),
        (game, "1 2\n3 4", "1 2\n3 4\n5 6", "3:1", "B has 3 rows and 2 columns"),
        (game, "a 1\nb 2", "b 2\na 1", "1:1", "another order"),
        (game, ",L,R\nU,1,2\nD,3,4", ",U,D\nL,1,2\nR,3,4", "2:1", "transpose"),
    ],
)
def test_matrices_that_do_not_fit(read, first, second, where, words):
    assert_refused(lambda: read(first, second), where, words)


def saved_by_pandas(values):
    return pd.DataFrame(values).to_csv(index=False)


def test_the_header_of_pandas_stays_data_where_the_sizes_allow_it():
    text = saved_by_pandas([[5, 6], [7, 8]])
    doubtful, kept, dropped = game(text), game(text, header=False), game(text, header=True)
    assert doubtful.row_payoffs == kept.row_payoffs == matrix("0 1; 5 6; 7 8")
    assert dropped.row_payoffs == dropped.column_payoffs == matrix("5 6; 7 8")
    (note,) = doubtful.notes
    assert note.startswith("A:1: ")
    assert {"--header", "--no-header"} <= set(note.split())
    assert (kept.notes, dropped.notes[0]) == ((), "A:1: skipped the header row '0,1'")


@pytest.mark.parametrize("q", ["-1 -5", saved_by_pandas([-1, -5]), saved_by_pandas([[-1, -5]])])
@pytest.mark.parametrize("m", ["2 -1\n1 5", saved_by_pandas([[2, -1], [1, 5]])])
def test_the_sizes_of_an_lcp_show_a_header(m, q):
    problem = lcp(m, q)
    assert rows(problem) == ["-1 2 -1", "-5 1 5"]
    assert len(problem.notes) == m.startswith("0") + q.startswith("0")


def test_the_sizes_show_that_a_first_row_is_data():
    problem, both = lcp("0,1\n2,3", "0\n4"), game("0,1\n2,3", "4,5\n6,7")
    assert (rows(problem), problem.notes) == (["0 0 1", "4 2 3"], ())
    assert (both.row_payoffs, both.notes) == (matrix("0 1; 2 3"), ())
    assert game("0,1\n2,3", "4,5").row_payoffs == matrix("2 3")
    assert_refused(lambda: lcp("0,1\n2,3\n4,5", "1 2", header=False), "3:1", "square")


@pytest.mark.parametrize(
    "text", ["2020,2021\n5,6\n7,8", "Title\n1,2\n5,6\n7,8", "a,b\n5,6\n7,8", "Plan A  Plan B\n5 6\n7 8"]
)
def test_a_file_has_one_header(text):
    assert game(text, header=True).row_payoffs == matrix("5 6; 7 8")


def test_a_mistake_far_down_a_long_table_is_found():
    assert_refused(lambda: game("1 2 3 4\n" * 9000 + "1 2 3 4.5.6\n"), "9001:7", "not a number")


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "f4", "f2"])
@pytest.mark.parametrize("order", "CF")
def test_npy(dtype, order):
    m = np.array([[0.1, -1], [2, 3]], dtype=dtype, order=order)
    assert rows(lcp(npy(m), npy(np.array([4, 5], dtype="u1")))) == ["4 1/10 -1", "5 2 3"]


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a file was unpickled",)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (npy(np.array([[Trap()]])), "pickled"),
        (npy(np.eye(2))[:-1], "damaged"),
        (npy(np.eye(2))[:20], "damaged"),
        (npy(np.ones((1, 1, 1))), "no matrix"),
        (npy(np.array([[1, np.nan]])), "[0][1]: 'nan'"),
        (npy(np.array([[1j]])), "real number"),
        (b"PK\x03\x04 and no more", "no .xlsx workbook"),
    ],
    ids=range(7),
)
def test_refused_binary_files(data, words):
    assert_refused(lambda: game(data), "1:1", words)


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    "text", ["1 0 3; -4 1/2 0", "1 2 0; 2 0 -5; 0 -5 6", "0 2 -3; -2 0 0; 3 0 0", "0 0; 0 0"]
)
def test_the_matrix_market_files_of_scipy(form, text):
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, form(np.array(matrix(text), dtype=float)), comment="1 2 3")
    assert game(stream.getvalue()).row_payoffs == matrix(text)


def market(kind, body):
    return f"%%MatrixMarket matrix {kind}\n{body}"


def test_matrix_market_patterns_and_repeated_entries():
    assert game(market("coordinate pattern symmetric", "2 2 1\n1 2")).row_payoffs == matrix("0 1; 1 0")
    assert game(market("Coordinate Real General", "1 2 2\n1 2 .1\n1 2 3")).row_payoffs == matrix("0 31/10")


def test_a_sparse_file_costs_its_nonzeros():
    m = file(market("coordinate real general", "7000 7000 1\n7000 1 5"), "M")
    (table,) = m.readings(lambda rows, columns: None)
    assert (table.entries, table.sparse_rows()[-1]) == (([5], [1]), {0: 5})


@pytest.mark.parametrize(
    ("kind", "body", "where", "words"),
    [
        ("array complex general", "1 1\n1 0", "1:29", "'complex'"),
        ("array real symmetric", "1 2\n1 2", "2:1", "cannot be 1 by 2"),
        ("array real general", "1 2\n1", "3:2", "expected 2 entries"),
        ("coordinate real general", "2 2\n", "2:4", "number of entries"),
        ("coordinate real general", "2 2 1\n0 1 5", "3:1", "no row"),
        ("coordinate real general", "2 2 1\n1 3 5", "3:3", "no column"),
        ("coordinate real general", "2 2 1\n1 1 5\n2 2 5", "4:1", "one more"),
        ("coordinate real symmetric", "2 2 2\n1 2 5\n2 1 5", "4:1", "one triangle"),
        ("coordinate real skew-symmetric", "2 2 1\n1 1 5", "3:1", "symmetry"),
        ("coordinate real general", "20000 20000 0", "2:1", "limit"),
    ],
)
def test_refused_matrix_market_files(kind, body, where, words):
    assert_refused(lambda: game(market(kind, body)), where, words)


def workbook(*sheets):
    book = openpyxl.Workbook()
    for number, content in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for row in content:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def test_a_workbook_is_read_as_its_first_sheet_with_a_number():
    first = [["Payoffs; [1] #2"], [], [None, "L\t1", 'R "2"'], ["Up", 0.1, -1], ["Down", "1/3", 1e-7]]
    read = game(workbook([["Saved in 2020"]], first, [[9]]))
    assert read.row_payoffs == matrix("1/10 -1; 1/3 1/10000000")
    assert (read.row_labels, read.column_labels) == (("Up", "Down"), ("L 1", 'R "2"'))
    assert read.notes[0] == "A: read the sheet 'S1', and no other"


@pytest.mark.parametrize(
    ("content", "where", "words"),
    [
        ([[1, 2], ["=A1", "=B1"]], "2:1", "formula in A2"),
        ([[1, 2, 3], [4, None, 6]], "2:3", "empty"),
        ([[1, 2], [3, datetime.date(2020, 1, 2)]], "2:3", "not a number"),
        ([[1, 2], [3, "#DIV/0!"]], "2:3", "#DIV/0!"),
        ([], "1:1", "empty"),
    ],
)
def test_refused_workbooks(content, where, words):
    assert_refused(lambda: game(workbook(content)), where, words)


def test_without_openpyxl_the_extra_is_named(monkeypatch):
    data = workbook([[1]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert_refused(lambda: game(data), "1:1", "extra xlsx")


@pytest.mark.parametrize(
    "text", ["u;3;-1,5\nd;0;1.200,25", "u\t3\t-1,5\nd\t0\t1.200,25", "u,3,2 100\nd,0,1 200"]
)
def test_a_separator_of_thousands_does_not_turn_numbers_into_a_label(text):
    with pytest.raises(InputError, match=r"200|100"):
        game(text)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("name,L,R\n#1,2.5,-1\nb,1,3", ("#1", "b")),
        ("name;L;R\na;2,5;-1\n# 2;1;3", ("a", "# 2")),
        ("name L R\n#1 2.5 -1 # first\n#2 1 3", ("#1", "#2")),
        (",0,1\n#1,2.5,-1\n#2,1,3", ("#1", "#2")),
        (",name,L,R\n,#a,2.5,-1\n,b,1,3", ("#a", "b")),
        ("Table 1\nname,L,R\n#1,2.5,-1\n#2,1,3", ("#1", "#2")),
        ("Table 1\n#1 2.5 -1\n#2 1 3", ("#1", "#2")),
        ("#1\t2.5\t-1\n#2\t1\t3", ("#1", "#2")),
    ],
)
def test_a_label_may_start_with_a_hash(text, labels):
    read = game(text)
    assert (read.row_payoffs, read.row_labels) == (matrix("5/2 -1; 1 3"), labels)
    assert "starts with #" in read.notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        "L,R\n#7,7\n2.5,-1\n#1,7,7\n1,3",
        "#1,7,7\nname,L,R\na,2.5,-1\n#1,7\n#1,7,7,7\n# in May, 2020, by Ann\n%c,7,7\n,#c,7\nb,1,3",
        "a 2.5 -1\n# 7 7\n# c 7 7\nb 1 3",
    ],
)
def test_other_lines_with_a_hash_are_comments(text):
    assert game(text).row_payoffs == matrix("5/2 -1; 1 3")


def computed_as_zero(data, flag):
    """As XlsxWriter saves a workbook; or without the flag, as a spreadsheet program does."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            part = re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", old.read(name))
            new.writestr(name, part.replace(b'fullCalcOnLoad="1"', flag))
    return stream.getvalue()


@pytest.mark.parametrize("flag", [b'fullCalcOnLoad="1"', b'fullCalcOnLoad="true"'])
def test_a_formula_that_was_never_computed_is_refused_where_it_is_read(flag):
    sheet = [["x", "y", "z"], [1, 2, 5], [3, 4, "=A3+B3"]]
    stale = computed_as_zero(workbook(sheet), flag)
    assert_refused(lambda: game(stale), "3:5", "formula in C3")
    assert_refused(lambda: read_points(file(stale, "P")), "3:5", "formula in C3")
    assert read_points(file(stale, "P"), "x,y").source.rows == [(1, 1, 2), (1, 3, 4)]
    titled = computed_as_zero(workbook([["=TODAY()"], [1, 2], [3, 4]]), flag)
    assert game(titled).row_payoffs == matrix("1 2; 3 4")
    for data in (workbook([[7]], sheet), computed_as_zero(workbook([[7]], sheet), flag)):
        assert game(data).row_payoffs == matrix("7")


@pytest.mark.parametrize("flag", [b"", b'fullCalcOnLoad="0"'])
def test_a_computed_formula_is_its_value(flag):
    assert game(computed_as_zero(workbook([[1, "=A1-1"]]), flag)).row_payoffs == matrix("1 0")


def test_a_workbook_may_hold_pairs(tmp_path):
    (tmp_path / "game").write_bytes(workbook([["Notes"]], [[None, "L", "R"], ["U", "(1, 2)", "(3, -4)"]]))
    read = formats.load_game(tmp_path / "game")
    assert (read.row_payoffs, read.column_payoffs) == (matrix("1 3"), matrix("2 -4"))
