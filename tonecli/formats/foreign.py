"""Files of other programs whose numbers could pass for a matrix."""

from __future__ import annotations

import re

from tonecli.formats.source import Source

_BY_HAND = "tone does not read it: write points as a matrix, rays as .ext, and inequalities as .ine"
_EXPORT = "tone does not read it: export the mesh as OFF, or its vertices as a matrix"
# Normaliz's older syntax ends each matrix with its type.
_TYPES = ("integral_closure", "normalization", "polytope", "rees_algebra", "inequalities", "equations")
# What it is, words of which it holds one, the line that shows it, and what to do.
_KINDS = (
    ("Normaliz's input", ("amb_space",), r"(?m)(?:^|\*/)[ \t]*amb_space\s+(?:\d+|auto)\b", _BY_HAND),
    (
        "Normaliz's input",
        _TYPES,
        rf"\A\s*\d+\s+\d+[ \t]*\n[-\d\s]*\n[ \t]*(?:{'|'.join(_TYPES)})\b",
        _BY_HAND,
    ),
    ("a file of PORTA", ("_SECTION",), r"(?m)^[ \t]*(?:CONV|CONE|INEQUALITIES)_SECTION\b", _BY_HAND),
    ("a file of polymake", ("_type",), r"(?m)^_type (?:polytope::)?(?:Polytope|Cone)\b", _BY_HAND),
    ("a PLY mesh", ("end_header",), r"\A\s*ply\s+format\b", _EXPORT),
    ("an STL mesh", ("endfacet",), r"\A\s*solid\b", _EXPORT),
    ("an OFF mesh", ("OFF",), r"\A\s*(?:ST)?C?N?OFF\s*\d+ +\d+ +\d+[ \t]*\n", "tone hull reads its vertices"),
)
# Each says what it is near its start or its end. Looking only there keeps a long matrix quick.
_REACH = 1 << 16


def refuse_foreign(source: Source) -> None:
    ends = source.text[:_REACH] + source.text[-_REACH:]
    for kind, words, pattern, hint in _KINDS:
        if any(word in ends for word in words) and (found := re.search(pattern, source.text)):
            raise source.line_error(f"this is {kind}", found.end() - len(found[0].lstrip()), hint)
