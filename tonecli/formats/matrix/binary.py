"""NumPy's .npy files and Excel's workbooks."""

from __future__ import annotations

import io
import re
import warnings
from dataclasses import replace
from typing import Any
from zipfile import ZipFile

from tonecli.formats.array_tables import table_of
from tonecli.formats.limits import MAX_TABULAR_BYTES, SizeLimit
from tonecli.formats.matrix.layout import is_label
from tonecli.formats.numbers import quoted
from tonecli.formats.source import Source, file_error, too_large
from tonecli.formats.table import Table
from tonecli.model.errors import InputError

# It stands for a formula without a value, and like #REF! it is refused wherever a number is read.
_UNCOMPUTED = "#FORMULA!"
_NUMBER_CELL = re.compile(
    rf'(?m)(?:^|\t)(?:"?\(?[-+.\d][-+.\deE/]*(?:, ?[-+.\d/]+)?\)?"?|{_UNCOMPUTED})(?:\t|$)'
)
# A library that cannot compute stores 0 for each formula, and asks the spreadsheet program to do it.
_NEVER_COMPUTED = re.compile(rb"""<(?:\w+:)?calcPr\b[^>]*\bfullCalcOnLoad\s*=\s*["'](?:1|true)["']""")


def read_npy(data: bytes, name: str, limit: SizeLimit) -> Table:
    """The table of an .npy file. Python objects are refused, as unpickling them would run code."""
    import numpy

    try:
        array = numpy.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # NumPy has no one type for a damaged file.
        if "allow_pickle" in str(error):
            raise file_error(
                "this array holds pickled objects, which are never read", name, "save numbers"
            ) from None
        raise file_error(f"this .npy file is damaged: {error}", name) from None
    if array.ndim > 2 or not array.size:
        raise file_error(f"an array of the shape {array.shape} is no matrix", name)
    try:
        table = table_of("entry ", array if array.ndim == 2 else array.reshape(-1, 1), limit)
    except InputError as error:
        raise file_error(error.message, name) from None
    return table._replace(source=Source(name, ""))


def workbook_source(data: bytes, name: str) -> Source:
    """The first sheet with a number, with a line for each row and tabs between the cells."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        hint = "install tone with the extra xlsx, or save the sheet as CSV"
        raise file_error("reading a workbook needs openpyxl", name, hint) from None
    try:
        archive = ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > MAX_TABULAR_BYTES:
            raise too_large(name, MAX_TABULAR_BYTES)
        # openpyxl reports the flag as set where the file leaves it out.
        parts = (part for part in archive.namelist() if re.search(r"workbook\d*\.xml$", part))
        is_stale = any(_NEVER_COMPUTED.search(archive.read(part)) for part in parts)
        with warnings.catch_warnings():
            # They concern styles and extensions, not values.
            warnings.simplefilter("ignore")
            values, formulas = (
                load_workbook(io.BytesIO(data), True, data_only=flag) for flag in (True, False)
            )
            sheets = zip(values.worksheets, formulas.worksheets, strict=True)
            filled = [
                (sheet.title, text)
                for sheet, raw in sheets
                if (text := _text(sheet, raw, name, is_stale)).strip()
            ]
    except InputError:
        raise
    except Exception:  # Nor have openpyxl and the XML and zip readers below it.
        raise file_error(
            "this is no .xlsx workbook, or it is damaged", name, "save it as .xlsx or CSV"
        ) from None
    title, text = min(filled, key=lambda sheet: not _NUMBER_CELL.search(sheet[1]), default=("", ""))
    return Source(
        name, text, (f"{name}: read the sheet {quoted(title)}, and no other",) if filled[1:] else ()
    )


def refuse_formula(error: InputError) -> None:
    """Names the cause, if the cell that `error` is about has a formula without a value."""
    import openpyxl

    if not (at := error.position):
        return
    start = at.source_line.find(_UNCOMPUTED, at.column - 1, at.column - 1 + at.length)
    if start >= 0:
        cell = openpyxl.utils.get_column_letter(at.source_line.count("\t", 0, start) + 1) + str(at.line)
        hint = "open the workbook in a spreadsheet program, recalculate it and save it"
        position = replace(at, column=start + 1, length=len(_UNCOMPUTED))
        raise InputError(f"the formula in {cell} was never computed", position, hint) from None


def _text(values: Any, formulas: Any, name: str, is_stale: bool) -> str:
    # The size that a sheet claims is often wrong.
    values.reset_dimensions()
    formulas.reset_dimensions()
    lines: list[str] = []
    size = 0
    for row, raw in zip(values.rows, formulas.rows, strict=True):
        texts = [_cell_text(cell.value) for cell in row]
        for k, (cell, formula) in enumerate(zip(row, raw, strict=True)):
            is_missing = cell.value is None and cell.data_type != "str"
            if formula.data_type == "f" and (
                is_missing or (is_stale and not is_label(str(cell.value or "")))
            ):
                texts[k] = _UNCOMPUTED
        lines.append("\t".join(texts))
        if (size := size + len(lines[-1]) + 1) > MAX_TABULAR_BYTES:
            raise too_large(name, MAX_TABULAR_BYTES)
    return "\n".join(lines)


def _cell_text(value: object) -> str:
    if value is None or isinstance(value, int | float):
        return "" if value is None else repr(value)
    return '"{}"'.format(" ".join(str(value).split()).replace('"', '""'))
