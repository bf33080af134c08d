"""The MPS format, fixed or free, with the quadratic sections of QPS."""

from __future__ import annotations

from tonecli.formats import program
from tonecli.formats.mps.records import Line, check_early_size
from tonecli.formats.mps.sections import Sections
from tonecli.formats.numbers import quoted
from tonecli.formats.source import Source
from tonecli.model.errors import InputError
from tonecli.model.problem import System

_QUADRATIC = ("QUADOBJ", "QSECTION", "QMATRIX")
_READERS = {
    "OBJSENSE": Sections.read_sense,
    "OBJNAME": Sections.read_objective_name,
    "ROWS": Sections.read_row,
    "LAZYCONS": Sections.read_row,
    "COLUMNS": Sections.read_column,
    "RHS": Sections.read_row_values,
    "RANGES": Sections.read_row_values,
    "BOUNDS": Sections.read_bound,
    **dict.fromkeys(_QUADRATIC, Sections.read_hessian),
    "QCMATRIX": Sections.read_row_products,
    "SOS": Sections.read_set,
    "SETS": Sections.read_set,
}
_UNSUPPORTED = {
    "CSECTION": ("conic constraints are not supported", None),
    "INDICATORS": program.INDICATORS,
    "GENCONS": program.GENERAL_CONSTRAINTS,
    "PWLOBJ": program.PIECEWISE,
    "USERCUTS": program.USER_CUTS,
}
_HEADERS = frozenset({"NAME", "ENDATA", "OBJSEN", *_READERS, *_UNSUPPORTED})
_HEADERS_WITH_ARGUMENT = (
    "NAME",
    "OBJSENSE",
    "OBJSEN",
    "OBJNAME",
    "LAZYCONS",
    "QSECTION",
    "QCMATRIX",
    "CSECTION",
)


def read_mps(source: Source) -> System:
    """Reads the free layout, or else the fixed one. They differ only where a name holds a space."""
    check_early_size(source)
    free = _MpsReader(source, is_fixed=False)
    try:
        return free.read()
    except InputError as free_error:
        if not free.fields or free.split(free.line[0], is_fixed=True) == free.fields:
            raise
        fixed = _MpsReader(source, is_fixed=True)
        try:
            return fixed.read()
        except InputError as fixed_error:
            raise (fixed_error if fixed.line.start() > free.line.start() else free_error) from None


class _MpsReader(Sections):
    def read(self) -> System:
        self.seen: dict[str, Line] = {}
        lines = self.lines()
        for fields in lines:
            if fields[0].upper() in _HEADERS and self.is_header():
                self.start_section()
                if self.section == "ENDATA":
                    return self.finish(next(lines, None))
            else:
                self.read_line()
        if not self.seen:
            raise self.source.error("the file is empty", 0)
        raise self.source.error("the file ends without ENDATA", len(self.source.text), hint="is it whole?")

    def is_header(self) -> bool:
        word = self.fields[0].upper()
        # In the free layout a data line may start in the first column, and with any name.
        is_data = self.section in ("COLUMNS", "RHS", "RANGES") and word == "NAME"
        return len(self.fields) == 1 or (
            word in _HEADERS_WITH_ARGUMENT and not is_data and not (self.seen and self.line[0][0].isspace())
        )

    def start_section(self) -> None:
        section, *argument = self.fields
        section = "OBJSENSE" if section.upper() == "OBJSEN" else section.upper()
        if section == "QSECTION" and argument not in ([], [self.objective]):
            section = "QCMATRIX"
        if section in self.seen and section not in (*_UNSUPPORTED, "LAZYCONS", "QCMATRIX", "SOS"):
            raise self.error(f"the file already has a section {section}")
        if section in _QUADRATIC and not self.seen.keys().isdisjoint(_QUADRATIC):
            raise self.error("the objective already has its quadratic terms")
        self.section, self.seen[section] = section, self.line
        if section in ("OBJSENSE", "OBJNAME") and argument:
            self.read_line()
        elif section == "QCMATRIX":
            self.start_row_products()

    def read_line(self) -> None:
        if len(self.fields) == 1 and not self.line[0][0].isspace() and not self.section.startswith("OBJ"):
            hint = f"the sections are NAME, {', '.join(_READERS)} and ENDATA"
            raise self.error(f"the section {quoted(self.fields[0])} is not supported", hint=hint)
        if self.section in _READERS:
            _READERS[self.section](self)
        elif self.section in _UNSUPPORTED:
            message, advice = _UNSUPPORTED[self.section]
            raise self.error(message, 0, advice, self.seen[self.section])
        else:
            raise self.error("expected a section such as ROWS", hint="* starts a comment")

    def finish(self, rest: list[str] | None) -> System:
        if rest:
            # Some programs put the quadratic terms into a second part, which must not be lost.
            if rest[0].upper() in _HEADERS:
                raise self.error("this section comes after ENDATA")
            self.note("skipped the text after ENDATA")
        if "OBJSENSE" in self.seen and not self.has_sense:
            raise self.error("OBJSENSE takes one word, MAX or MIN", at=self.seen["OBJSENSE"])
        # PuLP says this in a comment, which other programs do not read.
        if not self.has_sense and self.source.text.startswith("*SENSE:Max"):
            note = "this comment is not read, so the objective is minimized; use OBJSENSE MAX"
            self.draft.notes.append(self.source.note(note, 0))
        if "QMATRIX" in self.seen:
            self.check_symmetry()
        return self.program()
