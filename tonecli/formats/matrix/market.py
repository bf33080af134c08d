"""The Matrix Market format of NIST, as SciPy, R and Julia write it."""

from __future__ import annotations

import re
from fractions import Fraction

from tonecli.formats.limits import SizeLimit
from tonecli.formats.numbers import counted, fractions_of, quoted
from tonecli.formats.scanner import Scanner, blanked
from tonecli.formats.source import Source
from tonecli.formats.table import Table

# What an entry across the diagonal is, as a multiple of this one.
_MIRRORS = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
_BANNER = (
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "unsigned-integer", "pattern"),
    _MIRRORS,
)
_COMMENT = re.compile(r"%.*")


def read_market(source: Source, start: int, limit: SizeLimit) -> Table:
    """The table of a Matrix Market file, where `start` is just after the word %%MatrixMarket."""
    words = Scanner(source, source.text[:start] + blanked(source.text[start:], _COMMENT), start=start)
    banner = []
    for allowed in _BANNER:
        if words.token.lower() not in allowed:
            raise words.error(f"{quoted(words.token)} is not supported here", f"write {' or '.join(allowed)}")
        banner.append(words.take()[0].lower())
    is_sparse, has_values, mirror = banner[1] == "coordinate", banner[2] != "pattern", _MIRRORS[banner[3]]
    offset = words.match.start()
    height, width = words.take_count("rows"), words.take_count("columns")
    if not (height and width) or (mirror and height != width):
        raise source.line_error(f"a {banner[3]} matrix cannot be {height} by {width}", offset)
    if fault := limit(height, width):
        raise source.error(fault, offset)

    if is_sparse:
        values = _read_coordinates(words, height, width, has_values, mirror)
    else:
        # Column by column, and of a symmetric matrix the lower triangle.
        count = height * (height + mirror) // 2 if mirror else height * width
        places = ((i, j) for j in range(width) for i in range(j + (mirror < 0) if mirror else 0, height))
        values = dict(zip(places, fractions_of(words.exactly(count, "entries")), strict=True))
    if mirror:
        values.update({(j, i): mirror * value for (i, j), value in values.items() if i != j})
    entries = [value.numerator for value in values.values()], [value.denominator for value in values.values()]
    return Table(height, width, entries, [i * width + j for i, j in values], source, (offset,))


def _read_coordinates(
    words: Scanner, height: int, width: int, has_values: bool, mirror: int
) -> dict[tuple[int, int], Fraction]:
    """Reads the coordinate format. Entries of one cell add up, as they do in SciPy and MATLAB."""
    count, step = words.take_count("entries"), 2 + has_values
    above, below = words.exactly(count * step, f"numbers, {step} for each of {counted(count, 'cell')}")
    values: dict[tuple[int, int], Fraction] = {}
    for k in range(0, count * step, step):
        for index, size, what in ((k, height, "row"), (k + 1, width, "column")):
            if below[index] != 1 or not 1 <= above[index] <= size:
                hint = f"the matrix has {counted(size, what)}, numbered from 1"
                raise words.word_error(f"there is no {what} with this number", index, hint)
        i, j = above[k] - 1, above[k + 1] - 1
        if (mirror and i != j and (j, i) in values) or (mirror < 0 and i == j and above[k + step - 1]):
            message = "the symmetry already gives this entry"
            raise words.word_error(message, k, "list one triangle, or write general in the first line")
        value = Fraction(above[k + 2], below[k + 2]) if has_values else Fraction(1)
        values[i, j] = values[i, j] + value if (i, j) in values else value
    return values
