"""Which options fit which kind of problem."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from tonecli.model.errors import UsageError
from tonecli.model.problem import (
    Cone,
    Hull,
    Multiparametric,
    Polyhedron,
    Problem,
    Program,
    System,
    VolumeOption,
)
from tonecli.model.settings import Settings


def as_asked(problem: Problem, settings: Settings) -> Problem:
    """The problem that these settings make of it: with parameters, if critical regions are asked for."""
    if isinstance(problem, Multiparametric) or not (settings.regions or settings.parameters is not None):
        return problem
    from tonecli.model.multiparametric import multiparametric

    return multiparametric(problem, settings.parameters)


def with_file_options(problem: Problem, settings: Settings) -> tuple[Problem, Settings]:
    """Moves what a file asks for from the problem's notes to the settings."""
    notes = tuple(note for note in problem.notes if not isinstance(note, VolumeOption))
    if isinstance(problem, Hull) and len(notes) < len(problem.notes):
        return replace(problem, notes=notes), settings._replace(volume=True)
    return problem, settings


def check_question(problem: Problem, settings: Settings) -> None:
    """Refuses to ask of a problem what it has no answer to."""
    if isinstance(problem, Multiparametric):
        if settings.trace:
            raise UsageError("critical regions are not found in stages, so they have no table or trace")
        if settings.proof is not None:
            raise UsageError("critical regions need no proof", "tone verify shows that none is missing")
        for option in filter(settings._asdict().get, ("one", "pieces", "edges", "kkt")):
            raise UsageError(
                f"the options regions and {option} ask for different answers", "give one of them"
            )
    if settings.kkt and not isinstance(problem, Program):
        raise UsageError("Kuhn-Tucker points belong to a program, and this problem is none")
    if settings.kkt and isinstance(problem, Program) and not problem.is_ordinary:
        raise UsageError(
            "Kuhn-Tucker points are only for a program without conditions or a follower"
            + ", and without integers or kinks" * bool(problem.integers or problem.kinks),
            "leave out --kkt",
        )
    if settings.edges and not isinstance(problem, Cone | Polyhedron):
        raise UsageError(
            f"edges join the vertices and rays of a set, and the answer to a {problem.kind} has none"
        )
    if settings.edges and settings.one:
        raise UsageError("edges need all solutions, and one is asked for")
    if not isinstance(problem, Hull):
        if settings.volume:
            raise UsageError("the volume belongs to a hull, and this problem is none")
        if settings.incidence:
            raise UsageError("the incidence belongs to a hull, and this problem is none")
        return
    if settings.one or settings.pieces:
        option = "one" if settings.one else "pieces"
        raise UsageError(f"the option {option} is for a list of solutions, and a hull is none")
    source = problem.source
    if settings.incidence and isinstance(source, System) and (source.has_pieces or problem.keep is not None):
        raise UsageError("there is no incidence: the facets of this hull are not rows of its system")


def notes_on_question(problem: Problem, settings: Settings) -> Iterator[str]:
    """What is asked for or stated, and plays no part in the answer."""
    if settings.pieces and isinstance(problem, Program):
        yield "a program has no pieces to list; `tone convert --to system` gives a system that has"
    if isinstance(problem, Hull) and isinstance(source := problem.source, System):
        if isinstance(source, Program):
            yield "a hull has no objective, so that is left out"
        if settings.trace and not source.has_pieces:
            yield "linear programs find this hull, so it has no stages to show"
