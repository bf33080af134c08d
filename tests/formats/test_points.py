"""The points of a hull: their columns, and the files of other programs."""

import random

import pytest

from support.reading import assert_refused, matrix
from tonecli import formats
from tonecli.exact.linear import fractions
from tonecli.formats.matrix import MatrixFile
from tonecli.formats.matrix.points import read_points
from tonecli.model.errors import UsageError
from tonecli.model.hull import hull_of


def read(text, columns=None, name="P"):
    return read_points(MatrixFile(text.encode(), name), columns)


def points(hull):
    return tuple(map(fractions, hull.source.rows))


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("x,y\n0.5,-2\n1.25,1e2", "1/2 -2; 5/4 100"),
        ("1/3 1/7\n1e-30 4", f"1/3 1/7; 1/{10**30} 4"),
        ("5\n0.1", "5; 1/10"),
        ("[1 2; 3 0]'", "1 3; 2 0"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n2 1 0.5", "0 0; 1/2 0"),
    ],
)
def test_points_are_integer_rows(text, rows):
    assert points(read(text)) == matrix(rows)


def test_there_may_be_more_points_than_variables_are_allowed():
    hull = read("0,1\n" + "2,3\n" * 20_000)
    assert (len(hull.source.rows), hull.variables) == (20_001, ("x1", "x2"))
    assert "--header" in hull.notes[0]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("1 2\n3 4", "hull"),
        ("2 x<=5\n3 y<=4", "polyhedron"),
        ("x + y <= 1", "polyhedron"),
        ("t\nbegin\n1 2 real\n0 1\nend", "cone"),
    ],
)
def test_without_an_extension_the_text_shows_the_format_of_a_hull(tmp_path, text, kind):
    (tmp_path / "input").write_text(text)
    assert formats.load_hull(tmp_path / "input").kind == kind


def test_a_representation_under_any_extension_is_read_as_one(tmp_path):
    (path := tmp_path / "points.txt").write_text("V-representation\nbegin\n1 2 integer\n1 5\nend\n")
    assert list(formats.load_hull(path).source.rows) == [(1, 5)]


@pytest.mark.parametrize(
    "text",
    [
        "x,y,kind\n1,2,oak\n3,4.5,elm",
        "x,kind,y\n1,oak,2\n3,elm,4.5",
        "Table 1\nx y kind\n1 2 oak\n3 4.5 elm",
        "x;y;kind\n1;2;oak, old\n3;4,5;elm, new",
        'x,y,kind\n1,2,oak\n3,4.5,"a;b"',
        "x,y,kind\n1,2,old oak\n3,4.5",
        "x,y,kind\n1,2,oak\n3,4.5,7",
        "x,y,kind,remark\n1,2,oak,\n3,4.5,elm,",
        "kind,x,y\n,1,2\noak,3,4.5",
        "well,x,y\n102A,1,2\n103,3,4.5",
        "102A,1,2\n103,3,4.5",
        "A,1,2,foo,bar\nB,3,4.5,,",
        "x,y,day\n1,2,2020-01-02\n3,4.5,2020-01-03",
        "time,x,y\n12:30,1,2\n12:45,3,4.5",
        "x,colour,y\n1,#f00,2\n3,#00ff00,4.5",
        "name,x,y,kind\n#1,1,2,oak\nb,3,4.5,",
        ",x,y,kind\n0,1,2,oak\n1,3,4.5,elm",
        '"x" "y" "kind"\n"1" 1 2 "oak"\n"2" 3 4.5 "elm"',
    ],
)
def test_a_column_with_text_is_a_label(text):
    hull = read(text)
    assert (points(hull), hull.variables) == (matrix("1 2; 3 9/2"), ("x1", "x2"))
    assert any("label column" in note for note in hull.notes)
    assert hull.headers == (("x", "y") if "x" in text else ("", ""))


def test_labels_in_any_columns_and_rows():
    rng = random.Random(18)
    for _ in range(300):
        height, separator = rng.randint(2, 5), rng.choice(",;\t ")
        numbers = [[str(rng.randint(-9, 9)) for _ in range(height)] for _ in range(rng.randint(2, 3))]
        columns = list(numbers)
        for _ in range(rng.randint(1, 3)):
            labels = [rng.choice(["oak", "7b", "12", "e"]) for _ in range(height - 1)]
            labels.insert(rng.randint(0, height - 1), "elm")
            columns.insert(rng.randint(0, len(columns)), labels)
        table = [[f"c{k}" for k in range(len(columns))], *zip(*columns, strict=True)]
        text = "\n".join(map(separator.join, table))
        assert points(read(text)) == matrix(";".join(map(" ".join, zip(*numbers, strict=True)))), text


def test_the_note_shows_where_text_stands_among_numbers():
    hull = read("x,y\n" + "1,2\n" * 9000 + "3,O\n4,5")
    assert hull.variables == ("x1",)
    assert hull.notes[-1].startswith("P:9002: skipped the label column 'y', which holds the text 'O' among")


@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        ("x,y\n1,2\n3,n/a", "3:3", "not a number"),
        ("x,y,k\n1,NA,a\n3,4,b", "2:3", "finite"),
        ("x,y,k\n1,,a\n3,4,b", "2:3", "empty"),
        ("k,x,l,y\na,1,b,\nc,3,d,4", "2:7", "empty"),
        ("x,y\n1,2\n3,1.5e+", "3:3", "not a number"),
        ("x,y\n1,2\n3,3-1", "3:3", "not a number"),
        ("x,y\n1,2+3j\n3,4", "2:3", "not a number"),
        ("x,y,k\n1,2,50%\n3,4,2%", "2:5", "percentage"),
        ("Murty 1988\n1 2\n3 4", "1:1", "put #"),
        ("x,y\n1,2\nx,y\n5,6", "3:1", "not a number"),
        ("x,y,k\n1,2,a\n3,4,b\n4,6,Total", "4:5", "a total"),
        ("x,k,y,Sum\n1,a,2,3", "1:1", "a total"),
        ("x,y,k\n1,2,a\n3,b\n5,6,c", "3:1", "2 cells"),
        ("Smith, J,1,2,oak\nLee,3,4,elm", "1:8", "not a number"),
        ("n,x,y,k\nSmith, J,1,2,oak\nLee,3,4,elm", "2:1", "5 cells, but the table has 4"),
        ("New York 1 2\nRome 3 4", "1:5", "not a number"),
        ("3 4\n0 0 0\n2 0 0", "1:1", "4 points in 3 dimensions, but it has 2 rows"),
        ("2 rbox\n3\n0 0\n1 0", "1:1", "3 points in 2 dimensions"),
        ("2 3\n0 0 0\n2 0 0", "2:1", "3 numbers, but the first has 2"),
        ("OFF\n3 1 0\n0 0 0\n1 0 0\n3 0 1 2", "2:1", "3 vertices and 1 face, but has 3 lines"),
        ("OFF\n1 0 0\n0 0 0\n1 0 0", "2:1", "1 vertex"),
        ("OFF\n1 0 0\n1 2", "3:1", "3 coordinates"),
        ("OFF\n1 0 0\n1 2 x", "3:5", "not a number"),
        ("4OFF\n1 0 0\n1 1 1 1", "1:1", "divisor"),
        ("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", "4:1", "OBJ"),
        ("v 0 0 0\nvn 0 0 1\n", "2:1", "OBJ"),
    ],
)
def test_refused_points(text, where, words):
    assert_refused(lambda: read(text), where, words)


@pytest.mark.parametrize(
    ("text", "columns", "variables"),
    [
        ("id,a,b\n9,2,1\n8,4,3", "b, a", "x3 x2"),
        ("ID,X1,X2\n9,1,2\n8,3,4", "x1,x2", "x2 x3"),
        ("id,a,b\n9,2,1\n8,4,3", "3,x2", "x3 x2"),
        ("name,a,b\nu,1,2\nv,3,4", "2,3", "x1 x2"),
        ("a,gaps,b\n1,NA,2\n3,,4", "a,b", "x1 x3"),
        ("id,x1,x2\n9,1,2\n8,3,4", "x1,x2", "x2 x3"),
        ('"lat, deg",lon,Total\n1,2,3\n3,4,7', "lat, deg,lon", "x1 x2"),
        ("# a b c\n2 0 1\n4 0 3", "c,a", "x3 x1"),
        (",0,1\n0,1,2\n1,3,4", "0,1", "x1 x2"),
        ("[[2, 0, 1], [4, 0, 3]]", "3,x1", "x3 x1"),
        ("3 2\n0 1 2\n0 3 4", "2,3", "x2 x3"),
        ("OFF\n2 0 0\n1 0 2\n3 0 4", "1,3", "x1 x3"),
    ],
)
def test_chosen_columns(text, columns, variables):
    hull = read(text, columns)
    assert (points(hull), hull.variables) == (matrix("1 2; 3 4"), tuple(variables.split()))
    assert not any("--columns" in note for note in hull.notes)


@pytest.mark.parametrize(
    ("text", "columns", "words"),
    [
        ("a,b\n1,2", "a,c", "no column 'c' .*a, b, or 1 to 2"),
        ("[1 2]", "0", "no column '0'"),
        ("a,b\n1,2", "a,1", "twice"),
        ("a,a\n1,2", "a", "x1 or x2"),
        (",3,2\nu,5,6", "2", "x1 or x2"),
    ],
)
def test_wrong_columns(text, columns, words):
    with pytest.raises(UsageError, match=words):
        read(text, columns)


def test_a_chosen_column_must_hold_numbers():
    assert_refused(lambda: read("a,b\n1,2\n3,x", "a,b"), "3:3", "'b' holds text")


def test_keep_knows_the_header():
    hull = read("name,east,kind,north,x1\nu,1,oak,2,3")
    assert hull_of(hull, "north, east").variables == ("x2", "x1")
    assert hull_of(hull, "x1").keep == (0,)
    with pytest.raises(UsageError, match=r"x1 \(east\), x2 \(north\)"):
        hull_of(hull, "kind")
    with pytest.raises(UsageError, match="x1 or x2"):
        hull_of(read("a,a\n1,2"), "a")


@pytest.mark.parametrize(
    ("text", "is_id"),
    [
        ("ID,a\n7,1\n3,5", True),
        ("a,well_no\n7,1\n3,5", True),
        ("a,pointId,kind\n7,1,oak\n3,5,elm", True),
        ("#,a\n1,1\n2,5", True),
        ("5 101.0\n5 102.0\n0.5 103.0\n7 104.0", True),
        ("acid,grid\n7,1\n3,5", False),
        ("x,y\n1,1\n2,4\n3,9\n4,16", False),
        ("1 5\n2 5\n3 0\n5 7", False),
    ],
)
def test_a_column_like_an_id_gets_a_note(text, is_id):
    hull = read(text)
    assert (len(hull.variables), any("--columns" in note for note in hull.notes)) == (2, is_id)


@pytest.mark.parametrize(
    "text",
    [
        "3 rbox 2 D3\n2\n0 0 0.5\n1 2 3\n",
        "# by hand\n3 #dimension\n2 points\n0 0 0.5\n1 2 3\n",
        "3 2\n0 0 0.5\n1 2 3\n",
        "3 2 points\n0 0 0.5\n1 2 3\n",
        "OFF\n# a comment\n2 1 1\n\n0 0 0.5\n1 2 3 # another\n3 0 1 1\n",
        "OFF2 1 0\n0 0 0.5\n1 2 3\n2 0 1 255 0 0",
        "COFF 2 0 0\n0 0 0.5 1 1 1 1\n1 2 3 1 1 1 1",
        "NOFF\n2 0\n0 0 0.5 0 0 1\n1 2 3 0 0 1",
        "nOFF\n3\n2 0 0\n0 0 0.5\n1 2 3",
    ],
)
def test_the_files_of_qhull_and_geomview(text):
    assert points(read(text)) == matrix("0 0 1/2; 1 2 3")


@pytest.mark.parametrize(
    ("text", "rows"), [("1 0 0\n1 2 3", "1 2 3"), ("2\n2 1 1\n1 2\n3 4\n2 0 1", "1 2; 3 4")]
)
def test_the_extension_of_a_mesh_does_for_its_keyword(text, rows):
    assert points(read(text, name="mesh.off")) == matrix(rows)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x0 x1\n5 6\n7 8", "by their place"),
        ("3 2\n5 6\n7 8\n0 0", "only gives the size"),
        ("x,y,z\n5,6,\n7,8,", "empty column 'z'"),
        ("2 3\n5 6\n7 8\n0 0", "Qhull"),
        ("1\n2\n5\n6", "Qhull"),
    ],
)
def test_doubtful_points_get_a_note(text, words):
    assert words in read(text).notes[-1]


@pytest.mark.parametrize("load", [formats.load, formats.load_hull, formats.load_game])
@pytest.mark.parametrize("name", ["input", "input.in"])
@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        ("/* a cone */\namb_space 2\ncone 2\n1 0\n0 1", "2:1", "Normaliz"),
        ("amb_space auto\nvertices [[1, 2, 1]]", "1:1", "Normaliz"),
        ("2\n2\n1 0\n0 1\npolytope\n", "1:1", "Normaliz"),
        ("DIM = 2\n\nCONV_SECTION\n( 1) 2 2\n( 2) 0 0\nEND", "3:1", "PORTA"),
        ("DIM = 2\nINEQUALITIES_SECTION\n(1) x1+x2 <= 1\nEND", "2:1", "PORTA"),
        ("_application polytope\n_type Polytope\nPOINTS\n1 0 0", "2:1", "polymake"),
        ("ply\nformat ascii 1.0\nelement vertex 1\nend_header\n1 2 3", "1:1", "PLY"),
        ("solid a\nfacet normal 0 0 1\nendfacet", "1:1", "STL"),
    ],
)
def test_other_programs_files_are_refused_by_name(tmp_path, load, name, text, where, words):
    (tmp_path / name).write_text(text)
    assert_refused(lambda: load(tmp_path / name), where, words)
