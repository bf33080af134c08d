"""Makes the hull of a problem, and finds the variables that a projection keeps."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest
from operator import index
from typing import SupportsIndex

from tonecli.model.errors import UsageError
from tonecli.model.problem import Game, Hull, Multiparametric, Problem, System

# One that is not within the brackets of a name such as x[1,2].
_COMMA = r",(?![^(\[]*[)\]])"


def hull_of(problem: Problem, keep: str | Iterable[str | SupportsIndex] | None = None) -> Hull:
    """The hull of any problem but a game. `keep` has names or places from 0, and replaces its own."""
    if isinstance(problem, Game):
        raise UsageError("a game has no hull", "tone convert --to system writes its system, which has one")
    if isinstance(problem, Multiparametric):
        problem = problem.source
    hull = problem if isinstance(problem, Hull) else Hull(problem, notes=problem.notes)
    source = hull.source
    names = source.stated_variables if isinstance(source, System) else source.variables
    if keep is None:
        has_helpers = hull.keep is None and len(names) < len(source.variables)
        return replace(hull, keep=tuple(range(len(names)))) if has_helpers else hull
    if isinstance(keep, str):
        keep = names_in(keep, names + hull.headers)
    if not isinstance(keep, Iterable):
        raise UsageError("keep must list the variables to keep")
    places = [place_of(variable, names, "to keep", hull.headers) for variable in keep]
    if not places or len(set(places)) < len(places):
        raise UsageError("the variables to keep must be at least one, and none twice")
    return replace(hull, keep=tuple(places))


def names_in(text: str, known: Sequence[str]) -> list[str]:
    """The names in a list with commas. One that is `known` may hold commas itself."""
    parts, names = re.split(_COMMA, text), []
    while parts:
        ends = range(len(parts), 1, -1) if any("," in name for name in known) else ()
        end = next((end for end in ends if ",".join(parts[:end]).strip() in known), 1)
        names.append(",".join(parts[:end]).strip())
        del parts[:end]
    return names


def listed(names: Sequence[str]) -> str:
    return ", ".join(names if len(names) <= 12 else (*names[:10], "...", names[-1]))


def place_of(variable: object, names: tuple[str, ...], purpose: str, headers: tuple[str, ...] = ()) -> int:
    """The variable with this name, header or place."""
    if isinstance(variable, str) and variable in names:
        return names.index(variable)
    if isinstance(variable, str) and variable and variable in headers:
        if headers.count(variable) > 1:
            either = " or ".join(name for name, own in zip(names, headers, strict=False) if own == variable)
            raise UsageError(f"{variable!r} could mean more than one column", f"write {either}")
        return headers.index(variable)
    if (
        isinstance(variable, SupportsIndex)
        and not isinstance(variable, bool)
        and 0 <= index(variable) < len(names)
    ):
        return index(variable)
    known = listed([f"{name} ({own})" if own else name for name, own in zip_longest(names, headers)])
    counted = "" if isinstance(variable, str) else ", counted from 0"
    raise UsageError(f"there is no variable {variable!r} {purpose}", f"the variables are {known}{counted}")
