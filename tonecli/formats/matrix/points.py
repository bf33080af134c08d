"""The points of a hull, from a matrix, from Qhull's input or from a mesh."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from tonecli.exact.linear import Vector
from tonecli.formats.limits import matrix_size_fault
from tonecli.formats.matrix.cleaning import without_comments
from tonecli.formats.matrix.columns import pick, read_columns
from tonecli.formats.matrix.file import MatrixFile, fitting
from tonecli.formats.numbers import counted, is_number, quoted
from tonecli.formats.table import Table
from tonecli.model.errors import InputError
from tonecli.model.problem import Generators, Hull

_COMMENTS = r"(?:\s*#.*\n)*\s*"
_GAP = r"(?:\s|#.*\n)+"
_REMARK = r"(?:[ \t]*#.*|[ \t]+[^\W\d].*|[ \t]*)"
# The dimension and the number of points, on one line or two, each perhaps with a remark.
_QHULL = (
    rf"{_COMMENTS}(?P<dimension>[0-9]{{1,5}})(?:[ \t]+|(?P<break>{_REMARK}\n){_COMMENTS})"
    rf"(?P<count>[0-9]{{1,7}}){_REMARK}\n(?={_COMMENTS}(?P<row>[^#\n]*))"
)
_OFF_COUNTS = r"(?P<vertices>\d{1,9})[ \t]+(?P<faces>\d{1,9})(?:[ \t]+(?P<edges>\d{1,9}))?[ \t]*(?:#.*)?$"
_OFF = (
    rf"(?mi){_COMMENTS}(?P<kind>(?:ST)?C?N?C?4?(?-i:(n))?OFF)(?:{_GAP})?(?(2)(?P<dimension>\d{{1,5}}){_GAP})"
)
# Under the extension .off the keyword may be missing. Qhull writes the dimension in its place.
_BARE_OFF = rf"(?m){_COMMENTS}(?P<kind>)(?:(?P<dimension>\d{{1,5}})[ \t]*\n\s*)?"
_OBJ_OTHERS = frozenset({"f", "vn", "vt", "vp", "l"})
_ID = r"(?i:(?:.*[\W_])?(?:id|idx|index|no|nr|key)\.?|#|n°|row|number|unnamed: 0)|.*[a-z](?:ID|Id)"
# Fewer rows count up by chance too often.
_FEWEST_IDS = 4


def read_points(file: MatrixFile, columns: str | None = None) -> Hull:
    """The hull of the points in a file. `columns` lists the coordinates as --columns does."""
    table = _read_mesh(file) or _read_table(file, columns)
    if "v" in table.row_labels and (others := _OBJ_OTHERS.intersection(table.row_labels)):
        row = min(map(table.row_labels.index, others))
        if others | {"v"} == set(table.row_labels):
            hint = "keep only its lines that start with v"
            raise table.error("this line of an OBJ mesh is not a point", row, hint)
    if columns is not None and not table.places:
        table = table.of_columns(pick(columns, (), table.width))
    variables = tuple(f"x{place + 1}" for place in table.places or range(table.width))
    rows = table.integer_rows(as_points=True)
    doubts = [*_doubts_of_heading(table, variables, rows)]
    if columns is None:
        doubts += _doubts_of_ids(table.column_labels, rows)
    notes = (*table.notes, *(f"{file.name}: {doubt}" for doubt in doubts))
    return Hull(Generators(variables, rows), notes=notes, headers=table.column_labels)


def _read_mesh(file: MatrixFile) -> Table | None:
    source = file.source
    patterns = (_OFF, _BARE_OFF) if file.name.lower().endswith(".off") else (_OFF,)
    for pattern in patterns if file.is_text else ():
        if heading := re.match(pattern + _OFF_COUNTS, source.text):
            from tonecli.formats.matrix.mesh import read_off

            return read_off(source, without_comments(source.text), heading)
    if patterns[1:] and file.is_text:
        raise source.line_error(
            "an OFF mesh starts with OFF, and its numbers of vertices, faces and edges", 0
        )
    return None


def _read_table(file: MatrixFile, columns: str | None) -> Table:
    source, mismatch = file.source, None
    if file.is_text and (heading := re.match(_QHULL, source.text)) and _is_qhulls(heading):
        dimension, count, start = int(heading["dimension"]), int(heading["count"]), heading.start("dimension")
        text = re.sub(".", " ", heading[0]) + source.text[heading.end() :]
        table = replace(file, header=False).readings(matrix_size_fault, text=text)[0]
        if table.shape == (count, dimension):
            note = source.note("read as Qhull's heading: the dimension and the number of points", start)
            return table if heading["break"] else table._replace(notes=(*table.notes, note))
        stated = f"{counted(count, 'point')} in {counted(dimension, 'dimension')}"
        mismatch = source.line_error(
            f"as Qhull's input this is {stated}, but it has {table.shape_text}", start
        )
    try:
        readings = file.readings(matrix_size_fault, by_lines=partial(read_columns, wanted=columns))
    except InputError as error:
        raise mismatch or error from None
    return fitting(lambda _: True, readings)[0]


def _is_qhulls(heading: re.Match[str]) -> bool:
    """Whether the row below has the stated dimension, and the heading cannot be points itself."""
    row, dimension = heading["row"].replace(",", " ").split(), int(heading["dimension"])
    has_remark = re.search(r"[^\W\d]", without_comments(heading[0]))
    is_point = dimension == (1 if heading["break"] else 2) and not has_remark
    return len(row) == dimension and all(map(is_number, row)) and not is_point


def _doubts_of_heading(table: Table, variables: tuple[str, ...], rows: Sequence[Vector]) -> Iterator[str]:
    named = zip(table.column_labels, variables, strict=False)
    if any(name != own and name in variables for name, own in named):
        yield "the columns are x1, x2 and so on by their place, although the header says otherwise"
    if table.column_labels or table.row_labels or table.places:
        return
    (scale, *first), others = rows[0], table.height - 1
    if first == [2 * scale, others * scale]:
        yield "the first row is read as a point; if it only gives the size, as for Qhull, --header skips it"
    elif first == [others * scale, 2 * scale]:
        yield "the first row is read as a point; if it only gives the size, --header skips it"
    elif first == [scale] and others > 1 and rows[1][1] == (others - 1) * rows[1][0]:
        yield "the first two rows are read as points; if they are Qhull's heading, delete them"


def _doubts_of_ids(names: Sequence[str], rows: Sequence[Vector]) -> Iterator[str]:
    width = len(rows[0]) - 1
    for k in range(1, width + 1) if width > 1 else ():
        name = names[k - 1] if k <= len(names) else ""
        start = rows[0][k] // rows[0][0]
        counts_up = len(rows) >= _FEWEST_IDS and all(
            row[k] == n * row[0] for n, row in enumerate(rows, start)
        )
        if (counts_up and not re.fullmatch(r"(?i)[xyz]\d*", name)) or (name and re.fullmatch(_ID, name)):
            called = quoted(name) if name else f"x{k}"
            yield f"the column {called} looks like an id, but is read as a coordinate; --columns picks others"
