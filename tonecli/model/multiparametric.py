"""Which problems have critical regions, and which of their variables are the parameters."""

from __future__ import annotations

from collections.abc import Iterable
from typing import SupportsIndex

from tonecli.model.errors import UsageError
from tonecli.model.hull import listed, names_in, place_of
from tonecli.model.problem import (
    Cone,
    Multiparametric,
    ParametricProgram,
    Polyhedron,
    Problem,
    Program,
    System,
)

Chosen = str | Iterable[str | SupportsIndex]


def refusal(why: str, advice: str = "") -> UsageError:
    pieces = "--pieces in place of --regions lists the solutions in convex pieces"
    return UsageError(
        f"there are no critical regions: {why}", f"{advice}; else {pieces}" if advice else pieces
    )


def multiparametric(problem: Problem, chosen: Chosen | None) -> Multiparametric:
    """The problem with its parameters: those `chosen`, by name or by place from 0, or else the leader's."""
    if isinstance(problem, Program) and problem.followers:
        raise UsageError(
            "there are no critical regions: the leader has an objective, so its variables are no parameters",
            "without that objective, --regions gives the reply as formulas, and --pieces in convex pieces",
        )
    if isinstance(problem, Program):
        raise UsageError(
            "there are no critical regions: this program sets all of its variables",
            "above its objective, write follower and those that are no parameters; "
            "--regions then gives the optimum as formulas, and --pieces in convex pieces",
        )
    if not isinstance(problem, Cone | Polyhedron | ParametricProgram):
        kind = "problem with two objectives" if isinstance(problem, System) else problem.kind
        raise refusal(f"they are for a follower or a complementarity system, and not for a {kind}")
    if problem.integers:
        raise refusal(f"{problem.variables[min(problem.integers)]} is an integer")
    if not problem.followers:
        if chosen is None:
            raise refusal("no variable is a parameter", "name them, as in --parameters a,b")
        return _with_parameters(problem, _places(problem.stated_variables, chosen))
    _check_leader(problem)
    leaders = problem.leader_variables
    places = leaders if chosen is None else _places(problem.stated_variables, chosen)
    if sorted(places) != leaders:
        own = listed([problem.variables[j] for j in leaders]) or "none"
        raise refusal(f"a follower's parameters are the leader's variables: {own}", "leave out --parameters")
    return _with_parameters(problem, places)


def _with_parameters(system: System, places: list[int]) -> Multiparametric:
    notes, ordered = system.notes, sorted(places)
    if places != ordered:
        names = listed([system.variables[j] for j in ordered])
        notes += (f"the result has the parameters in the order of the variables: {names}",)
    return Multiparametric(system, tuple(ordered), notes=notes)


def _places(names: tuple[str, ...], chosen: Chosen) -> list[int]:
    places: list[int] = []
    for name in names_in(chosen, names) if isinstance(chosen, str) else chosen:
        is_family = isinstance(name, str) and name not in names
        members = [j for j, own in enumerate(names) if is_family and own.startswith(f"{name}[")]
        places += members or [place_of(name, names, "to take as a parameter")]
    if not places or len(set(places)) < len(places):
        raise UsageError("the parameters must be at least one, and none twice")
    return places


def _check_leader(problem: System) -> None:
    if problem.box_conditions or any(len(condition) > 1 for condition in problem.conditions):
        raise refusal("the leader has a condition, abs, max or min, and may have only linear constraints")
    parameters = set(problem.leader_variables)
    followed = {k for follower in problem.followers for k in follower.constraints}
    own = [(c.label or c.name, c.form) for k, c in enumerate(problem.constraints) if k not in followed]
    # An equation such as x = 0 is read as a condition with one factor.
    names = problem.variables + problem.slacks
    own += ((f"{names[k]} = 0", problem.coordinates[k]) for [k] in problem.conditions)
    for name, form in own:
        if others := form.coefficients.keys() - parameters:
            variable = problem.variables[min(others)]
            raise refusal(
                f"the leader's constraint {name} holds {variable}, which is no parameter",
                "if the follower is to heed it, move it below the line follower",
            )
