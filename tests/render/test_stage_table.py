import re

import pytest
from rich.table import Table

import tonecli
from support.command import EXAMPLES, PAPER, solve, tone
from tonecli.render import text_table
from tonecli.render.display import Display
from tonecli.render.report import Report
from tonecli.render.stage_table import stage_grid
from tonecli.render.text_table import table_chunks

# The paper's Table 4.1, with the row V21 that it leaves out.
TABLE = """\
                  x1  x2  x3  x4  x5  x6    λ1  λ2  λ3  λ4  λ5
C0  V1            _1_                       _1_  *   *   *   *
    V2                 1                     1  -1   *   *   *
    V3                     1                 1   1   0   0   0
    V4                         1             1  -1   *   *   *
    V5                             1        -1   *   *   *   *
    V6                                 1     2  -3   *   *   *
C1  V7=V(1,5)      1               1         0   2  -1   *   *
    V8=V(2,5)          1           1         0   0  -1   *   *
    V9=V(3,5)              1       1         0   2   0   0   0
    V10=V(4,5)                 1   1         0   0   0   0   0
    V11=V(5,6)                     2   1     0  -1   *   *   *
C2  V12=V(2,3)         1   1                 2   0  -1   *   *
    V13=V(3,4)             1   1             2   0   0   0   0
    V14=V(3,6)            _3_          1     5   0  _2_  *   *
    V15=V(7,11)    1              _5_  2     0   0   3   1  _3_
    V16=V(9,11)           _1_      5   2     0   0  _4_  *   *
C3  V17=V(7,15)    2               4   1     0   3   0  -1   *
    V18=V(8,15)    1   3           8   2     0   0   0   4   0
    V19=V(8,16)        4   1       9   2     0   0   0   6  -2
    V20=V(12,14)       2   5           1     9   0   0   3  -1
C4  V21=V(15,17)   1              _3_  1     0   1   1   0  _2_
C5
"""
SURVIVORS = "5 complementary extremal rays: V3, V9, V10, V13, V18\n"


def drawn(display, problem=None):
    problem = problem or tonecli.load(PAPER)
    result = tonecli.solve(problem, trace=True)
    return "".join(table_chunks(stage_grid(result.trace, Report(problem, result, display)), display))


def cells(text):
    """Each cell by its ray and its column's name, which end at the same place in their block."""
    found = {}
    for block in text.split("\n\n"):
        header, *rows = block.splitlines()
        for name in re.finditer(r"\S+", header):
            for row in rows:
                if ray := re.search(r"V\d+", row):
                    under = [c[0] for c in re.finditer(r"\S+", row) if c.start() < name.end() <= c.end()]
                    found[ray[0], name[0]] = "".join(under)
    return found


def test_the_table_of_the_paper_cell_by_cell():
    assert tone("solve", PAPER).out.startswith(f"{TABLE}\n{SURVIVORS}")


@pytest.mark.parametrize("width", [24, 40, 60, 62, 63, 200])
def test_a_narrow_terminal_gets_blocks_with_every_cell(width):
    text = drawn(Display(width=width))
    assert max(map(len, text.splitlines())) <= width
    assert cells(text) == cells(TABLE)
    assert (text == TABLE) == (width >= 63)


def test_with_styles_the_same_cells_are_underlined():
    text = drawn(Display(width=200, styles=True))
    assert "_" not in text
    assert re.sub(r"\x1b\[\d*m", "", re.sub(r" \x1b\[4;31m(\d)\x1b\[0m ?", r"_\1_", text)) == TABLE


@pytest.mark.parametrize("width", [None, 40])
def test_pages_leave_no_seam(width, monkeypatch):
    whole = drawn(Display(width=width))
    monkeypatch.setattr(text_table, "_PAGE_CELLS", 30)
    assert drawn(Display(width=width)) == whole


def test_rich_draws_both_tables_in_a_pipe(monkeypatch):
    widths, draw = [], Table.__rich_console__
    monkeypatch.setattr(Table, "__rich_console__", lambda *a: widths.append(len(a[0].columns)) or draw(*a))
    tone("solve", PAPER)
    # Eleven columns of numbers each, beside labels and dividers.
    assert widths == [14, 14]


def test_a_number_wider_than_the_terminal_is_whole():
    assert "1" + "0" * 5000 in drawn(Display(width=60), tonecli.parse("x >= 10^5000*y"))


def test_a_long_table_has_one_header_and_every_row():
    text = drawn(
        Display(),
        tonecli.parse("var x1..x30\n" + " ".join(f"{'+-'[j % 2]}x{j}" for j in range(1, 31)) + " >= 0"),
    )
    assert [int(number) for number in re.findall(r"V(\d+)", text)] == list(range(1, 30 + 15 * 15 + 1))
    assert text.count("x30") == 1


def test_the_program_of_section_5b_has_the_same_table():
    out = tone("solve", EXAMPLES / "tone1975-program.cone", "--table").out
    assert out.startswith("The Kuhn-Tucker system:\n")
    rows = out[out.index("C0  V1") : out.index(SURVIVORS)]
    assert rows.split() == TABLE[TABLE.index("C0") :].split()


def test_constants_bring_a_t_column_and_the_canonical_form():
    out = solve("x/2 + t <= 1; x + y = 3").out
    assert "  λ1 = -t - 1/2*x + t' >= 0\n  eq.1: x + y - 3*t' = 0\n" in out
    table = cells(out.split("\n\n")[1])
    assert [name for ray, name in table if ray == "V1"] == ["t", "x", "y", "t'", "λ1", "eq.1"]
    assert table["V2", "λ1"] == "-1/2"


def test_slack_columns_follow_the_order_of_the_stages():
    out = solve("a + b >= c + d; a >= b", "--order", "auto").out
    assert out.split("\n")[0].split() == ["a", "b", "c", "d", "λ2", "λ1"]


def test_the_trace_names_steps_pairs_arithmetic_and_removals():
    out = tone("solve", PAPER, "--trace", "--no-table").out
    assert TABLE not in out
    for line in [
        "C1: add λ1 = x1 + x2 + x3 + x4 - x5 + 2*x6 >= 0",
        "  positive: V1 (1), V2 (1), V3 (1), V4 (1), V6 (2)",
        "  zero:     V8, V10",
        "    V5, V6: 4 common zeros, 4 needed; V11 = 2·V5 + V6 = (0, 0, 0, 0, 2, 1)",
        "    V2, V7: 3 common zeros, 4 needed; fails",
        "    V7, V15: 4 common zeros, 4 needed; V17 = (3·V7 + V15)/2 = (2, 0, 0, 0, 4, 1)",
        "    V17, V18: 4 common zeros, 4 needed; fails the Sub-Complementarity Test: it breaks x2*λ2 = 0",
        "  removed for a negative slack: V5",
        "  Step 2.5: V1 is removed by the Sub-Complementarity Test: it breaks x1*λ1 = 0",
    ]:
        assert f"\n{line}\n" in out


@pytest.mark.parametrize(
    ("when", "words"),
    [
        ("every", r"fails the Degeneracy Test: V\d+ is"),
        ("final", r"Step 2.6: V\d+ is removed by the Degeneracy Test"),
    ],
)
def test_the_trace_names_the_ray_that_shows_degeneracy(when, words):
    text = "2*d >= 0; a + b >= c; 2*a >= b + c; a + d >= 0"
    assert re.search(words, solve(text, "--trace", "--degeneracy", when).out)
