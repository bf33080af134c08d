import math
import sys
from xml.etree import ElementTree

import matplotlib
import pytest

from support.command import EXAMPLES, PAPER, solve, tone
from support.generated import needs_kernel
from tonecli.cli import picture
from tonecli.render.plot.geometry import clipped, hull


@pytest.fixture
def figure_of(monkeypatch, tmp_path):
    """Solves a text with --plot, and gives the picture."""
    figures, file_bytes = [], picture.file_bytes
    monkeypatch.setattr(picture, "file_bytes", lambda *given: figures.append(given[0]) or file_bytes(*given))

    def figure_of(text, *options):
        assert solve(text, "--plot", tmp_path / "picture.svg", *options).code == 0
        assert ElementTree.parse(tmp_path / "picture.svg").getroot().tag.endswith("svg")
        return figures[-1]

    return figure_of


@pytest.fixture
def draw(figure_of):
    return lambda *given: figure_of(*given).axes[0]


def lines(axes):
    return {line.get_label(): line.get_xydata().tolist() for line in axes.lines}


def polygons(axes):
    return {patch.get_label(): set(map(tuple, patch.get_xy().tolist())) for patch in axes.patches}


@needs_kernel
def test_the_laws_of_one_parameter(draw):
    axes = draw("t <= 3; follower y; minimize (y - t)^2; y <= 1", "--regions")
    drawn = [point for point in lines(axes)[" y"] if not math.isnan(point[0])]
    assert (drawn, axes.get_xlabel()) == ([[0, 0], [1, 1], [1, 1], [3, 1]], "t")


@needs_kernel
@pytest.mark.parametrize("third", ["", "; free c; c >= 1; c <= 3"])
def test_the_partition_of_two_parameters_or_of_a_section(draw, third):
    axes = draw(
        f"var a, b, y; a <= 2; b <= 2{third}; follower y; minimize (y - a - b)^2; y <= 1", "--regions"
    )
    assert [set(map(tuple, path.vertices.tolist())) for path in axes.collections[0].get_paths()] == [
        {(0, 0), (1, 0), (0, 1)},
        {(1, 0), (2, 0), (2, 2), (0, 2), (0, 1)},
    ]
    assert [text.get_text() for text in axes.texts] == ["1", "2"]


@needs_kernel
@pytest.mark.parametrize(
    ("start", "drawn"),
    [
        ("free t", 1),
        ("free t, s", 1),
        ("free t, s; t + s = 1", 1),
        ("var t; t <= -1", 0),
        ("var t; t <= 0", 2),
    ],
)
def test_regions_without_a_vertex_or_an_area(figure_of, start, drawn):
    figure = figure_of(f"{start}; free y; follower y; minimize (y - t)^2", "--regions")
    assert sum(len(axes.lines) + len(axes.collections) for axes in figure.axes) == drawn


def test_the_feasible_set_and_its_pieces(draw):
    assert polygons(draw((EXAMPLES / "pieces.cone").read_text())) == {
        "feasible set": {(0, 0), (4, 0), (4, 1), (2, 3), (0, 2)},
        "piece 1": {(0, 0), (0, 2)},
        "piece 2": {(0, 0), (4, 0)},
        "piece 3": {(0, 2), (2, 3)},
    }


def test_an_unbounded_set_runs_out_of_the_window(draw):
    axes = draw("var x; free y; x <= 1")
    heights = [y for _, y in polygons(axes)["feasible set"]]
    assert min(heights) < axes.get_ylim()[0] < axes.get_ylim()[1] < max(heights)


def test_the_optimum_on_the_contours(draw):
    axes = draw((EXAMPLES / "tone1975-program.cone").read_text())
    assert lines(axes)["optimum"] == [[0.5, 1.5]]
    assert list(axes.collections[-1].levels) == [-3.75]


def test_a_kink_shapes_the_feasible_set_and_the_contours(draw):
    axes = draw("free x; var y; minimize y + abs(x); y = abs(x - 1); y <= 2")
    sets = [set(map(tuple, p.get_xy().tolist())) for p in axes.patches if p.get_label() == "feasible set"]
    assert sets == [{(-1, 2), (0, 1)}, {(0, 1), (1, 0)}, {(1, 0), (3, 2)}]
    assert list(axes.collections[-1].levels) == [1]


def test_whole_solutions_are_points_in_their_relaxation(draw):
    axes = draw("integer x, y; 2*x + 2*y <= 7")
    assert (list(polygons(axes)), len(lines(axes)["solution"])) == (["relaxation"], 10)


def test_an_integer_that_only_the_objective_bounds_shows_just_the_optimum(draw):
    assert lines(draw("integer x, y; minimize x + 3*y; 2*x + 3*y >= 7")) == {"optimum": [[4, 0]]}


def test_a_cone_in_three_variables(draw):
    axes = draw("x + y >= z; x*y = 0")
    assert (axes.name, axes.get_zlabel()) == ("3d", "z")
    assert axes.get_legend_handles_labels()[1] == ["feasible set", "piece 1", "piece 2"]


def test_the_rays_at_each_stage(draw):
    curves = {name: [rays for _, rays in points] for name, points in lines(draw(PAPER.read_text())).items()}
    assert curves == {
        "with the conditions": [6, 9, 10, 9, 9, 5],
        "without conditions": [6, 10, 14, 13, 16, 17],
    }


def test_a_count_that_runs_out_of_time_says_so(monkeypatch, tmp_path):
    monkeypatch.setattr(picture, "_SECONDS_FOR_A_RUN", 0)
    done = tone("solve", PAPER, "--plot", tmp_path / "picture.svg")
    assert done.code == 0
    assert "only the stages" in done.err


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("x + y <= 1; x >= 2", "Infeasible"),
        ("max x*y; x >= y", "Unbounded"),
        ("max x*y; x <= 10^400; y <= 10^-400", "Optimum 1"),
        ("control u; max u*x; max x; x <= 1", "Where the two programs share an optimum"),
        ("free x, y, z; x >= y", "The cone"),
    ],
)
def test_odd_problems_are_drawn(draw, text, title):
    assert draw(text).figure.get_suptitle() == title


def test_a_name_is_no_formula_and_no_setting_changes(draw):
    before = dict(matplotlib.rcParams)
    axes = draw("Minimize\n $a_$ + b\nSubject To\n $a_$ + b >= 1\nEnd", "--from", "lp")
    assert axes.get_xlabel() == "$a_$"
    assert dict(matplotlib.rcParams) == before


def test_a_png_of_a_game(tmp_path):
    assert tone("nash", EXAMPLES / "battle.nfg", "--plot", tmp_path / "game.PNG").code == 0
    assert (tmp_path / "game.PNG").read_bytes().startswith(b"\x89PNG")


def test_what_would_fail_is_refused_before_the_run(monkeypatch, tmp_path):
    assert ".svg or .png" in tone("solve", PAPER, "--plot", tmp_path / "picture.gif").err
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    done = tone("solve", PAPER, "--plot", tmp_path / "picture.svg")
    assert (done.code, done.out) == (2, "")
    assert "[plot]" in done.err
    assert not list(tmp_path.iterdir())


def test_hull_and_clipping():
    square = hull([(0, 0), (2, 0), (1, 1), (1, 0), (2, 2), (0, 2)])
    assert square == [(0, 0), (2, 0), (2, 2), (0, 2)]
    assert clipped(square, (1, -1, 0)) == [(0, 0), (1, 0), (1, 2), (0, 2)]
