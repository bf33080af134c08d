"""Text in, a problem out. A format's reader is imported only when a file of that format is read."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

from tonecli.formats.limits import MAX_ALGEBRAIC_BYTES, MAX_TABULAR_BYTES
from tonecli.formats.source import (
    STANDARD_INPUT,
    Path,
    Source,
    file_error,
    read_bytes,
    read_source,
    too_large,
)
from tonecli.model.errors import InputError, UsageError
from tonecli.model.problem import Polyhedron, Problem

if TYPE_CHECKING:
    from tonecli.formats.matrix import MatrixFile

# The module and the function that read each format.
_READERS = {
    "cone": ("language.reader", "read_cone"),
    "ine": ("formats.ine", "read_ine"),
    "ext": ("formats.ine", "read_ext"),
    "lp": ("formats.lp", "read_lp"),
    "mps": ("formats.mps", "read_mps"),
    "qps": ("formats.mps", "read_mps"),
    "nfg": ("formats.nfg", "read_nfg"),
    "lrsnash": ("formats.lrsnash", "read_lrsnash"),
}
FORMATS = tuple(_READERS)
_TWO_COUNTS = re.compile(r"(?:\s*[#%*].*\n)*\s*\d+[ \t]+\d+[ \t]*(?:\n|$)")
_GAMBIT = re.compile(r"\s*[NE]FG\b", re.IGNORECASE)


def parse(text: str, format: str = "cone", name: str = "<text>") -> Problem:
    """The problem that `text` states in `format`. Errors call the text `name`."""
    max_bytes = _max_bytes(format)
    if not isinstance(text, str):
        raise UsageError(f"the text must be a str, not {type(text).__name__}", "load reads a file")
    if len(text) > max_bytes:
        raise too_large(name, max_bytes)
    return _read(Source.from_text(text, name), format)


def load(path: Path, format: str | None = None, *, encoding: str | None = None) -> Problem:
    """The problem in a file, whose extension gives the format unless `format` does. `-` is standard input."""
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"the path must be a str or a Path, not {type(path).__name__}", "parse reads a text")
    if format is None and not (format := format_of(path)):
        # Reading a missing file or a directory says best what is wrong with it.
        if os.path.splitext(path)[1][1:] and os.path.isfile(path):
            hint = f"use .{', .'.join(FORMATS[:-1])} or --from; matrices are for tone lcp, nash and hull"
            raise file_error("the extension of this file does not tell its format", os.fsdecode(path), hint)
        format = "cone"
    return _read(read_source(path, _max_bytes(format), encoding), format)


def load_lcp(m: Path, q: Path, encoding: str | None = None, header: bool | None = None) -> Polyhedron:
    """The linear complementarity problem w = Mz + q, from two matrix files."""
    from tonecli.formats.matrix import read_lcp

    return read_lcp(*_matrix_files([m, q], encoding, header))


def load_game(
    path: Path,
    second: Path | None = None,
    format: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
) -> Problem:
    """A game from two matrices, from a file for Gambit or lrsnash, or with one matrix the zero-sum game."""
    from tonecli.formats.matrix import read_bimatrix, read_zero_sum

    if second is not None:
        if format not in (None, "matrix"):
            raise UsageError(f"two files are two matrices, and cannot be read as {format}")
        return read_bimatrix(*_matrix_files([path, second], encoding, header))
    if format != "matrix" and (format or format_of(path) == "nfg"):
        return load(path, format, encoding=encoding)
    (file,) = _matrix_files([path], encoding, header)
    if format or header is not None or not file.is_text:
        return read_zero_sum(file)
    source = file.source()
    if _GAMBIT.match(source.text):
        return _read(source, "nfg")
    try:
        game = read_zero_sum(file)
    except InputError:
        if _TWO_COUNTS.match(source.text):
            return _read(source, "lrsnash")
        game = None
    try:
        problem = _read(source, "lrsnash")
        note = "read as the input of lrsnash, although it is a matrix too; --from matrix decides"
    except InputError:
        problem = game or read_zero_sum(file)
        note = "read as one matrix A, and so as the zero-sum game with B = -A"
    return replace(problem, notes=(*problem.notes, f"{file.name}: {note}")) if game else problem


def load_hull(
    path: Path, format: str | None = None, encoding: str | None = None, header: bool | None = None
) -> Problem:
    """As `load`, but a file of no known format is a matrix with a point in each row."""
    from tonecli.formats.matrix import read_points

    if (format := format or format_of(path)) not in (None, "matrix"):
        return load(path, format, encoding=encoding)
    (file,) = _matrix_files([path], encoding, header)
    try:
        return read_points(file)
    except InputError:
        # Where no extension names a format, as in a pipe, the text may show one.
        if not format and file.is_text:
            source = file.source()
            if re.search(r"(?im)^\s*begin\b", source.text):
                return _read(source, "ine")
            may_be_cone = not os.path.splitext(path)[1] and len(file.data) <= MAX_ALGEBRAIC_BYTES
            if may_be_cone and re.search(r"[<>=≤≥](?!\s*\[)", source.text):
                return _read(source, "cone")
        raise


def format_of(path: Path) -> str | None:
    """The format that the extension names, if it names one."""
    extension = os.path.splitext(os.fsdecode(path))[1][1:].lower()
    return extension if extension in FORMATS else None


def _read(source: Source, format: str) -> Problem:
    module, function = _READERS[format]
    problem: Problem = getattr(import_module(f"tonecli.{module}"), function)(source)
    return replace(problem, notes=source.notes + problem.notes) if source.notes else problem


def _max_bytes(format: str) -> int:
    if format not in FORMATS:
        raise UsageError(f"there is no format {format!r}", f"the formats are {', '.join(FORMATS)}")
    return MAX_ALGEBRAIC_BYTES if format in ("cone", "lp") else MAX_TABULAR_BYTES


def _matrix_files(paths: list[Path], encoding: str | None, header: bool | None) -> list[MatrixFile]:
    from tonecli.formats.matrix import MatrixFile

    if paths.count(STANDARD_INPUT) > 1:
        raise UsageError("only one of the two matrices can come from standard input")
    return [MatrixFile(*read_bytes(path, MAX_TABULAR_BYTES), encoding, header) for path in paths]
