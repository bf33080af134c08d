"""Variables that the rows leave unbounded: bounds that the conditions give them, or a note that names one."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

from tonecli.analysis.propagation import propagate_bounds
from tonecli.interruptible import Poll
from tonecli.linear import Region, Unbounded
from tonecli.model.forms import affine
from tonecli.model.problem import Constraint, Objective, Program
from tonecli.reductions.reduction import Reduction, Step
from tonecli.runtime.context import Context

if TYPE_CHECKING:
    from tonecli.methods.integer_ranges import Solve

# A variable, and 1 for its lower bound or -1 for its upper one.
Side = tuple[int, int]


def with_solved_bounds(program: Program, solve: Solve, context: Context) -> Reduction[Program]:
    """Bounds the variables of nonconvex terms, as a relaxation needs, by their extremes over the solutions.

    Each is a search with a linear objective. Its value is exact, so a checkpoint meets the same bounds.
    """
    rows, own = [], context.auxiliary().changed(one=True, engine="auto")
    for j, sign in open_sides(program, context.poll):
        linear = replace(program, objective=Objective(False, affine([(j, sign)]), {}), epigraphs=())
        if not (found := solve(linear, own).whole()).vertices:
            break
        rows.append(Constraint(affine([(j, sign)], -linear.cost_at(found.vertices[0])), "bound"))
    if not rows:
        return Reduction(program)
    return Reduction(replace(program, constraints=(*program.constraints, *rows)), Step("bounds"))


def open_sides(program: Program, poll: Poll) -> Iterator[Side]:
    """The bounds that the rows do not give to the variables of nonconvex terms."""
    known, region = propagate_bounds(program, poll), Region(program, poll)
    for side in product(program.cost.nonconvex_rows, (1, -1)):
        if side not in known and isinstance(region.minimize(affine([side]), extreme=False), Unbounded):
            yield side


def falling_sides(program: Program, poll: Poll) -> Iterator[Side]:
    """The bounds that would end a ray on which a convex cost falls; the best known variables come first."""
    if isinstance(found := Region(program, poll).minimize(program.cost, extreme=False), Unbounded):
        ray, declared = found.ray[1:], len(program.variables) - program.auxiliaries
        moving = (j for j, step in enumerate(ray) if step)
        for j in sorted(moving, key=lambda j: (j >= declared, program.cost.gradient[j].constant * ray[j])):
            yield j, -1 if ray[j] > 0 else 1


@contextmanager
def noting_if_slow(
    program: Program, missing: Callable[[], Iterator[Side]], context: Context
) -> Iterator[None]:
    """If the search inside takes long, a note names the first bound that is `missing` then."""

    def note() -> None:
        if side := next(missing(), None):
            name, which = program.variables[side[0]], "a lower" if side[1] > 0 else "an upper"
            context.notes.add(
                f"the search is slow for want of {which} bound on {name}; state one if the model allows it"
            )

    if context.is_auxiliary:
        yield
        return
    context.limits.remind(context.settings.bound_note_seconds, note)
    try:
        yield
    finally:
        context.limits.cancel_reminder()
