"""The first line of a checkpoint, which a plan reads before any search is opened."""

from __future__ import annotations

import contextlib
import json
import os
from enum import IntEnum

FORMAT = "tone checkpoint"

Path = str | os.PathLike[str]


class Generation(IntEnum):
    """Which reductions came before a saved search. Its faces belong to the problem that those gave."""

    NO_PRESOLVE = 0
    # A program with two-sided conditions, free factors or a follower did not get its known zeros.
    FEWER_KNOWN_ZEROS = 1
    # The products of all conditions had one weight, and a large monotone LCP with equations got no presolve.
    # Kinks of one argument did not become an ordered set.
    ONE_WEIGHT = 2
    # A network kept its proportional variables.
    UNCOMPRESSED = 3
    CURRENT = 4


def read_header(path: Path) -> dict[str, object]:
    """The header, which is empty if the file is no checkpoint."""
    if os.path.isfile(path):
        with open(path, "rb") as file, contextlib.suppress(ValueError, RecursionError):
            header = json.loads(file.readline(4096))
            if isinstance(header, dict) and header.get("format") == FORMAT:
                return header
    return {}


def _saved_header(path: Path | None) -> dict[str, object]:
    """The header for a look ahead. A file that cannot be read is reported by the search that opens it."""
    with contextlib.suppress(OSError):
        if path:
            return read_header(path)
    return {}


def saved_fingerprint(path: Path | None) -> object:
    """The fingerprint of the search that a checkpoint holds; None for a run that resumes nothing."""
    return _saved_header(path).get("problem")


def generation_of(path: Path | None) -> Generation:
    """The generation of a checkpoint; the current one for a run that resumes nothing."""
    return generation_in(header) if (header := _saved_header(path)) else Generation.CURRENT


def generation_in(header: dict[str, object]) -> Generation:
    if not header.get("presolved"):
        return Generation.NO_PRESOLVE
    return next((own for own in Generation if own == header.get("plan")), Generation.FEWER_KNOWN_ZEROS)
