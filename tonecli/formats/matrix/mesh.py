"""Geomview's OFF meshes, of which a hull takes the vertices."""

from __future__ import annotations

import re

from tonecli.formats.limits import matrix_size_fault
from tonecli.formats.matrix.delimited import DelimitedReader, filled_lines
from tonecli.formats.matrix.layout import SPACE, Layout
from tonecli.formats.numbers import counted
from tonecli.formats.source import Source
from tonecli.formats.table import Table


def read_off(source: Source, text: str, heading: re.Match[str]) -> Table:
    """The vertices of the mesh in `text`, which has no comments. Normals and colours are skipped."""
    start = heading.start("vertices")
    if "4" in (heading["kind"] or ""):
        message = "the last number of a vertex in 4OFF could be a coordinate or a divisor"
        raise source.line_error(
            message, heading.start("kind"), "for coordinates, write nOFF and the dimension"
        )
    dimension, count, faces = int(heading["dimension"] or 3), int(heading["vertices"]), int(heading["faces"])
    if fault := matrix_size_fault(count, dimension):
        raise source.line_error(fault, start)
    lines, offsets = filled_lines(text, heading.end())
    if (
        not count
        or not dimension
        or len(lines) not in (count + faces, count + faces + int(heading["edges"] or 0))
    ):
        stated = f"{count:,} {'vertex' if count == 1 else 'vertices'} and {counted(faces, 'face')}"
        message = f"this OFF mesh states {stated}, but has {counted(len(lines), 'line')} for them"
        raise source.line_error(message, start, "each vertex and each face has a line of its own")
    table = DelimitedReader(source, lines[:count], offsets[:count], SPACE, Layout(0, 0, False)).table(
        matrix_size_fault
    )
    if table.width < dimension:
        raise table.error(f"a vertex of this OFF mesh must have {counted(dimension, 'coordinate')}", 0)
    notes = []
    if table.width > dimension:
        table = table.of_columns(range(dimension))._replace(places=())
        notes.append(source.note(f"skipped what follows the {dimension} coordinates of a vertex", offsets[0]))
    if lines[count:]:
        notes.append(source.note("skipped the faces: the hull is that of the vertices", offsets[count]))
    return table._replace(notes=(*source.notes, *notes))
