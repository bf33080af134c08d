"""The answer to a program."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, repeat

from tonecli.model.conflict import constraint_names
from tonecli.model.problem import Program
from tonecli.render.listing import AnswerTable, Group, Section
from tonecli.render.summary import Summary
from tonecli.render.words import aligned, counted

# The optima whose multipliers are shown, where each has its own.
_MOST_MULTIPLIERS = 20
# More multipliers than this get a line each.
_MOST_IN_A_LINE = 4


class ProgramSummary(Summary):
    problem: Program
    is_set = is_streamed = False
    picture_title = "The objective's contours"

    @property
    def system_title(self) -> str | None:
        return "The Kuhn-Tucker system:" if self.problem.is_ordinary else super().system_title

    def listing(self, separator: str, slack_name: Callable[[str], str] = str) -> AnswerTable:
        result, sections = self.result, []
        if result.objective is not None:
            points = result.optima.x_text(separator, decimal=self.decimal)
            values = repeat(self.number(result.objective))
            sections.append(Section("optimum", len(result.optima), zip(points, values, strict=False)))
        for noun, vector in zip(("witness", "direction"), result.witness or (), strict=False):
            sections.append(Section(noun, 1, [(self.numbers(vector, separator), "")]))
        if result.best and not result.optima:
            best = self.numbers(result.best.x, separator), self.number(result.best.objective)
            sections.append(Section("best", 1, [best]))
        if result.kkt_points:
            rows = ((self.numbers(x, separator), self.number(value)) for x, value in result.kkt_points)
            sections.append(Section("KKT point", len(result.kkt_points), rows))
        return AnswerTable([Group(result.variables), Group(["objective"])], sections)

    def remarks(self) -> Iterator[str]:
        """The multipliers that are not zero."""
        yield from super().remarks()
        optima = self.result.optima
        if not optima.multipliers:
            return
        constraints = zip(constraint_names(self.problem), self.problem.stated_constraints, strict=True)
        equations = [name if name == c.label else f"({name})" for name, c in constraints if c.is_equation]
        is_shared = not callable(optima.multipliers) or len(optima) == 1
        for number, optimum in enumerate(optima[: 1 if is_shared else _MOST_MULTIPLIERS], 1):
            named = zip(
                (*self.problem.stated_slacks, *equations), chain(*optimum.multipliers or ()), strict=False
            )
            pairs = [(name, self.readable(value)) for name, value in named if value]
            heading = f"multipliers{'' if is_shared else f' of optimum {number}'}:"
            if len(pairs) > _MOST_IN_A_LINE:
                yield from (heading, *aligned(pairs))
            elif pairs:
                yield f"{heading} {', '.join(f'{value} for {name}' for name, value in pairs)}"

    def incomplete(self) -> str:
        result, maximize = self.result, self.problem.objective.maximize
        sides = {"at least" if maximize else "at most": result.best and result.best.objective}
        sides["at most" if maximize else "at least"] = result.bound
        known = [
            f"{word} {self.readable(value)}" for word, value in sorted(sides.items()) if value is not None
        ]
        if result.optima or not known:
            return super().incomplete()
        return f"{super().incomplete()} The {'maximum' if maximize else 'minimum'} is {' and '.join(known)}."

    def closing(self) -> Iterator[str]:
        if self.problem.is_bilevel and (self.result.optima or self.result.witness):
            followers = self.problem.followers
            ties = (
                "follower has several best replies"
                if len(followers) == 1
                else "followers have several equilibria"
            )
            ties += " or multipliers" if any(follower.duals for follower in followers) else ""
            yield f"Where the {ties}, the leader picks (the optimistic reading)."
        yield from super().closing()

    def count(self) -> str:
        if (value := self.result.objective) is None:
            return self.conclusion()
        extreme = "maximum" if self.problem.objective.maximize else "minimum"
        return f"Optimal: the global {extreme} is {self.readable(value)}. {super().count()}"

    def conclusion(self) -> str:
        result, maximize = self.result, self.problem.objective.maximize
        lists = "the search is complete"
        if result.kkt_points is not None:
            lists = f"the list of {counted(len(result.kkt_points), 'extreme Kuhn-Tucker point')} is complete"
        if result.objective is None:
            change = f"the objective {'rises' if maximize else 'falls'} without end"
            return f"Unbounded: from the witness, {change} along the direction; {lists}."
        if not result.all:
            where, lists = "this point", "no other optimum was looked for"
        elif result.unique:
            where = "this point and no other"
        elif len(result.optima) == 1:
            where = "this extreme point and others that are not extreme"
        else:
            where = f"these {len(result.optima)} extreme points"
        value = self.readable(result.objective)
        return f"Optimal: the global {'maximum' if maximize else 'minimum'} is {value}, at {where}; {lists}."


SUMMARY = ProgramSummary
