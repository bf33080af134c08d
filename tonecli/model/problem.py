"""A problem as its author stated it: one type for each kind."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import chain, count
from math import lcm
from typing import ClassVar, NamedTuple

from tonecli.exact.linear import Form, Vector, cleared, entries
from tonecli.interruptible import Poll, never, polled
from tonecli.model.cost import Cost
from tonecli.model.cost import Objective as Objective
from tonecli.model.forms import Affine

Matrix = tuple[tuple[Fraction, ...], ...]


class Constraint(NamedTuple):
    """`form >= 0` with a slack called `name`, or `form = 0`, whose `name` is the equation's text."""

    form: Affine
    name: str
    is_equation: bool = False
    # What its author called an equation, if anything.
    label: str = ""


class Bound(NamedTuple):
    """`slope * (x - value)` is nonnegative: a lower bound on x if the slope is positive, else an upper one.

    That is the variable's own sign, which has no `constraint`; or a constraint on this variable alone.
    An equation bounds both sides, and has no `coordinate`.
    """

    value: Fraction | int
    slope: Fraction | int
    constraint: int | None
    coordinate: int | None


class Variable(NamedTuple):
    """A variable with its tightest bounds, None for an infinite one, and all its `bounds` in their order."""

    name: str
    lower: Bound | None
    upper: Bound | None
    bounds: tuple[Bound, ...]

    @classmethod
    def of(cls, name: str, bounds: Sequence[Bound]) -> Variable:
        """Of equal bounds the last lower one and the first upper one count. Checkpoints rest on that."""
        lower = upper = None
        for bound in bounds:
            is_equation, is_lower = bound.coordinate is None, bound.slope.numerator > 0
            if (is_equation or is_lower) and (lower is None or bound.value >= lower.value):
                lower = bound
            if (is_equation or not is_lower) and (upper is None or bound.value < upper.value):
                upper = bound
        return cls(name, lower, upper, tuple(bounds))


class BoxCondition(NamedTuple):
    """A two-sided condition: `form` is positive only where `lower` is zero, negative only where `upper` is.

    The two coordinates are the distances of one variable from its bounds.
    """

    lower: int
    upper: int
    form: Affine


class Follower(NamedTuple):
    """The lower level of a bilevel program: it sets these variables to an optimum under these constraints.

    It takes all other variables as fixed. Each pair of `duals` is one of its constraints, and the variable
    that is that constraint's Lagrange multiplier.
    """

    variables: tuple[int, ...]
    constraints: tuple[int, ...]
    objective: Objective
    duals: tuple[tuple[int, int], ...] = ()


class Kink(NamedTuple):
    """A free helper variable that is the maximum of some forms in the variables before it.

    The forms have whole coefficients and constants, so a row `(d, *x)` in lowest terms stays one when the
    helpers are added or taken away. On a direction, the helper is the maximum of their slopes.
    """

    variable: int
    arguments: tuple[Affine, ...]


@dataclass(frozen=True)
class System:
    """Linear constraints and complementarity conditions, which every kind but a game is built on.

    A condition lists, in rising order, coordinates of which at least one is zero. The coordinates
    are the variables, then the slacks. Variables are nonnegative unless `free`.

    What the author did not state comes last, and never reaches a result: the variables of the `kinks`;
    the inequality z <= 1 of each of the `binaries`, and then one for each argument of each kink; and for each
    kink, the condition that one of its inequalities is tight. So only `integers` adds to what these say.
    """

    kind: ClassVar[str]

    variables: tuple[str, ...]
    constraints: tuple[Constraint, ...] = ()
    conditions: tuple[tuple[int, ...], ...] = ()
    free: frozenset[int] = frozenset()
    box_conditions: tuple[BoxCondition, ...] = field(default=(), kw_only=True)
    followers: tuple[Follower, ...] = field(default=(), kw_only=True)
    # The variables that take only whole values, the binaries among them.
    integers: frozenset[int] = field(default=frozenset(), kw_only=True)
    binaries: tuple[int, ...] = field(default=(), kw_only=True)
    kinks: tuple[Kink, ...] = field(default=(), kw_only=True)
    # What the reader skipped or found doubtful.
    notes: tuple[str, ...] = field(default=(), compare=False, kw_only=True)

    @property
    def is_bilevel(self) -> bool:
        """Whether it has followers that its author called so. Those of a control problem are its goals."""
        return bool(self.followers)

    @property
    def leader_variables(self) -> list[int]:
        """The stated ones that no follower sets, and that are no follower's multipliers."""
        taken = {j for follower in self.followers for j in follower.variables}
        taken.update(j for follower in self.followers for _, j in follower.duals)
        return [j for j in range(len(self.stated_variables)) if j not in taken]

    @property
    def stated_variables(self) -> tuple[str, ...]:
        return self.variables[: len(self.variables) - len(self.kinks)]

    @property
    def stated_constraints(self) -> tuple[Constraint, ...]:
        unstated = len(self.binaries) + sum(len(kink.arguments) for kink in self.kinks)
        return self.constraints[: len(self.constraints) - unstated]

    @cached_property
    def stated_slacks(self) -> tuple[str, ...]:
        return tuple(c.name for c in self.stated_constraints if not c.is_equation)

    @property
    def stated_conditions(self) -> tuple[tuple[int, ...], ...]:
        return self.conditions[: len(self.conditions) - len(self.kinks)]

    def holds_kink(self, constraint: Constraint) -> bool:
        return max(constraint.form.coefficients, default=-1) >= len(self.variables) - len(self.kinks)

    @cached_property
    def kink_forms(self) -> list[list[Form]]:
        """The arguments of each kink as integer forms on rows `(d, *x)`."""
        return [[form.in_integers() for form in kink.arguments] for kink in self.kinks]

    def with_kink_values(self, row: Vector) -> Vector:
        """A point or direction `(d, *x)` in the stated variables, followed by the helpers that it fixes."""
        whole = list(row)
        for arguments in self.kink_forms:
            whole.append(max(form.numerator(whole) for form in arguments))
        return tuple(whole)

    @property
    def free_factors(self) -> list[int]:
        return sorted(self.free.intersection(chain(*self.conditions)))

    @property
    def is_plain(self) -> bool:
        """Whether it has only constraints, and conditions on what is nonnegative."""
        marked = self.box_conditions or self.followers or self.integers or self.kinks
        return not (marked or self.free_factors)

    @property
    def has_pieces(self) -> bool:
        """Whether the solutions may be a union of polyhedra, and not just one."""
        return bool(self.conditions) or not self.is_plain

    @cached_property
    def inequalities(self) -> tuple[Constraint, ...]:
        return tuple(c for c in self.constraints if not c.is_equation)

    @property
    def slacks(self) -> tuple[str, ...]:
        return tuple(c.name for c in self.inequalities)

    @cached_property
    def slack_forms(self) -> list[Form]:
        return [c.form.in_integers_quickly() for c in self.inequalities]

    @cached_property
    def coordinates(self) -> list[Affine]:
        """The variables, then the slacks."""
        variables = (Affine({j: Fraction(1)}) for j in range(len(self.variables)))
        return [*variables, *(c.form for c in self.inequalities)]

    @cached_property
    def slack_coordinates(self) -> list[int | None]:
        """For each constraint, the coordinate of its slack. An equation has none."""
        slacks = count(len(self.variables))
        return [None if c.is_equation else next(slacks) for c in self.constraints]

    @cached_property
    def columns(self) -> tuple[Variable, ...]:
        """Each variable with its bounds. They stay among the constraints, as their slacks are numbered."""
        bounds = [[] if j in self.free else [Bound(0, 1, None, j)] for j in range(len(self.variables))]
        for k, ((terms, constant), *_) in enumerate(self.constraints):
            if len(terms) == 1:
                [(j, slope)] = terms.items()
                bounds[j].append(Bound(Fraction(-constant, slope), slope, k, self.slack_coordinates[k]))
        return tuple(map(Variable.of, self.variables, bounds))

    @property
    def coordinate_forms(self) -> list[Form]:
        """The coordinates as integer forms on rows `(d, *x)`."""
        return [*entries(range(1, 1 + len(self.variables))), *self.slack_forms]

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return ()

    @property
    def polyhedron(self) -> Polyhedron:
        """The constraints, conditions and integers alone."""
        parts = self.variables, self.constraints, self.conditions, self.free
        return Polyhedron(*parts, integers=self.integers, notes=self.notes)

    def with_objective(self, objective: Objective) -> Program:
        parts = self.variables, self.constraints, self.conditions, self.free
        return Program(*parts, objective=objective, integers=self.integers, notes=self.notes)


class Cone(System):
    """A homogeneous system: no constraint has a constant, and the origin is not an answer."""

    kind = "cone"


class Polyhedron(System):
    kind = "polyhedron"


@dataclass(frozen=True, kw_only=True)
class Program(System):
    """A linear or quadratic objective over a system."""

    kind = "program"

    objective: Objective
    # So many variables, the last ones, are not in the objective and are no part of the answer.
    # The rows of an outcome may end before them.
    auxiliaries: int = 0
    # Variables that stand for a maximum, each with its condition, which is left out as nothing gains from
    # breaking it. It still makes corners among tied optima.
    epigraphs: tuple[tuple[int, tuple[int, ...]], ...] = ()

    @property
    def is_ordinary(self) -> bool:
        """Whether it has only constraints."""
        return not self.has_pieces

    @cached_property
    def cost(self) -> Cost:
        return Cost.of(self.objective, len(self.variables))

    def cost_at(self, point: Vector) -> Fraction:
        value = self.objective.value_at(point)
        return -value if self.objective.maximize else value

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return (self.objective,)


@dataclass(frozen=True, kw_only=True)
class ControlProblem(System):
    """Two linear programs over the same constraints. The last `controls` variables are their parameters.

    Each program is one of the `followers`, with all constraints and all variables but the controls.
    """

    kind = "control"

    controls: int

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return tuple(follower.objective for follower in self.followers)

    @property
    def is_bilevel(self) -> bool:
        return False


class ParametricProgram(System):
    """A bilevel program whose leader has no objective. The answer is the best reply to every choice."""

    kind = "control"


class Payoffs(NamedTuple):
    """One player's payoffs times a common denominator, with a row for each of that player's strategies."""

    denominator: int
    rows: list[Vector]

    @classmethod
    def of(cls, matrix: Iterable[Sequence[Fraction]], poll: Poll) -> Payoffs:
        parts = list(map(cleared, polled(matrix, poll)))
        common = lcm(*{own for own, _ in parts})
        for i, (own, row) in enumerate(polled(parts, poll)):
            if own != common:
                factor = common // own
                parts[i] = common, tuple([value * factor for value in row])
        return cls(common, [row for _, row in parts])


@dataclass(frozen=True)
class Game:
    """A two-player game in which both maximize. Both matrices have a row for each strategy of the first."""

    kind: ClassVar[str] = "game"
    slacks: ClassVar[tuple[str, ...]] = ()

    row_payoffs: Matrix
    column_payoffs: Matrix
    row_labels: tuple[str, ...]
    column_labels: tuple[str, ...]
    players: tuple[str, str] = ("Row", "Column")
    title: str = ""
    notes: tuple[str, ...] = field(default=(), compare=False)
    # Empty until it is asked for. A `cached_property` could take no poll, and a large game needs one.
    _cleared: list[Payoffs] = field(default_factory=list, init=False, compare=False, repr=False)

    @property
    def variables(self) -> tuple[str, ...]:
        return self.row_labels + self.column_labels

    @property
    def payoffs(self) -> Sequence[Payoffs]:
        return self.cleared_payoffs(never)

    def cleared_payoffs(self, poll: Poll) -> Sequence[Payoffs]:
        """Each player's payoffs in integers."""
        if not self._cleared:
            columns = zip(*self.column_payoffs, strict=True)
            self._cleared[:] = Payoffs.of(self.row_payoffs, poll), Payoffs.of(columns, poll)
        return self._cleared


@dataclass(frozen=True)
class Generators:
    """A V-representation: integer rows `(d, *x)`, each the point x / d, or with d = 0 the direction x.

    The rows numbered in `lines` may be taken with either sign. With no point, the origin is one.
    """

    variables: tuple[str, ...]
    rows: Sequence[tuple[int, ...]]
    lines: frozenset[int] = frozenset()


class VolumeOption(str):
    """The note that a file's option `volume` is ignored. For a hull it is heeded instead."""


@dataclass(frozen=True)
class Hull:
    """The closed convex hull of what `source` spans or allows, projected on the variables `keep`."""

    kind: ClassVar[str] = "hull"
    slacks: ClassVar[tuple[str, ...]] = ()

    source: Generators | System
    keep: tuple[int, ...] | None = None
    # What the reader skipped or found doubtful.
    notes: tuple[str, ...] = field(default=(), compare=False, kw_only=True)
    # What a table's header calls the variables of `source`.
    headers: tuple[str, ...] = field(default=(), compare=False, kw_only=True)

    @property
    def variables(self) -> tuple[str, ...]:
        names = self.source.variables
        return names if self.keep is None else tuple(names[j] for j in self.keep)


@dataclass(frozen=True)
class Multiparametric:
    """A follower's program or a complementarity system, whose solution is wanted in its `parameters`."""

    kind: ClassVar[str] = "control"
    slacks: ClassVar[tuple[str, ...]] = ()

    source: System
    parameters: tuple[int, ...]
    notes: tuple[str, ...] = field(default=(), compare=False, kw_only=True)

    @property
    def variables(self) -> tuple[str, ...]:
        return self.source.stated_variables


Problem = System | Game | Hull | Multiparametric
