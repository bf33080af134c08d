"""All optima of an LPCC or a QPCC, once the least cost is known and the faces that may reach it.

Multipliers are often degenerate, with very many vertices and faces over one point of the declared variables.
So a face ends as soon as those variables cannot move on it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from fractions import Fraction

from tonecli.exact.linear import Vector, fractions
from tonecli.exact.rows import Rows, RowSet
from tonecli.linear import Region, Unbounded
from tonecli.methods.branch_and_bound import faces
from tonecli.methods.branch_and_bound.face_search import FaceSearch
from tonecli.methods.branch_and_bound.relaxations.protocol import FaceOptimum
from tonecli.methods.convex import outer_vertices, stuck_at_zero
from tonecli.methods.enumeration.search import extreme_solutions
from tonecli.methods.face_programs import face_program, solved
from tonecli.methods.optima import by_enumeration
from tonecli.model.errors import Stopped
from tonecli.model.forms import Affine
from tonecli.model.problem import Constraint, Objective
from tonecli.reductions.epigraph import lowered
from tonecli.reductions.face import linked, on_face
from tonecli.reductions.kuhn_tucker import kuhn_tucker
from tonecli.reductions.optimal_face import level_directions
from tonecli.reductions.plain import declared_part
from tonecli.runtime.context import Context


class Ties:
    """The enumeration of tied optima, in the declared variables.

    `has_others` says that a segment, a ray or a line ties too.
    """

    def __init__(self, search: FaceSearch, context: Context) -> None:
        # Cuts add no vertex to the optima, and the search may have needed them to see that a face only ties.
        self._program = program = search.with_cuts
        self._is_convex, is_plain = search.is_convex, program is search.program
        self._relaxation = (
            search.relaxation(context.poll) if is_plain else search.relax(program, context.poll)
        )
        self._limit, self._context = context.settings.max_results, context.auxiliary()
        if context.settings.engine != "paper":
            # What suits the user's system says nothing about these faces of it.
            self._context = self._context.changed(engine="auto")
        self._size, self._shown = len(program.variables) - program.auxiliaries, declared_part(program)
        # The variables that tell one optimum from another. That of an epigraph follows from them.
        self._deciding = set(range(self._size)).difference(j for j, _ in program.epigraphs)
        # A convex cost has the same gradient at all its least points. Of any other, nothing is known.
        self._level = program if self._is_convex else program.with_objective(Objective(False, Affine({}), {}))
        rows = (Constraint(row, "gradient", is_equation=True) for row in self._level.cost.gradient)
        self._with_gradient = replace(program, constraints=(*program.constraints, *rows))
        self._lone_points: set[Vector] = set()
        self.optima, self.has_others = RowSet(), False

    def add(self, tied: list[str], cost: Fraction) -> None:
        """Lists the optima of these faces that have this cost. Raises Stopped at a limit."""
        program = self._program
        stack = [states.ljust(len(program.coordinates), ".") for states in reversed(tied)]
        while stack:
            self._context.poll()
            states = stack.pop()
            found = self._relaxation(faces.marked(states, "0"))
            if isinstance(found, FaceOptimum) and found.value == cost:
                stack += reversed(self._visit(states, found))
            elif isinstance(found, Unbounded) or (found and found.value < cost):
                # Another process saw the tie, by cuts of its own.
                stack += reversed(faces.split(states, faces.most_broken(program, found), program.conditions))

    def _visit(self, states: str, least: FaceOptimum) -> list[str]:
        """Lists the face's optima, or returns smaller faces that hold them."""
        program, support = self._program, faces.log_sizes(self._program, least.point)
        zeros, moving, active = self._freedom(least.zeros.union(faces.marked(states, "0")), support.keys())
        if not zeros.isdisjoint(faces.marked(states, "+")):
            return []
        states = faces.with_state(states, zeros, "0")
        # Auxiliary variables that move on their own may as well rest, unless a condition needs them.
        resting = {k for k in range(len(states)) if k not in support and not self._holds(k, active)}
        unmet = [c for c in faces.unmet(states, program.conditions) if resting.isdisjoint(c)]
        broken, auxiliaries = faces.broken(support, unmet), {j for j in moving if j >= self._size}
        if not active or ((unmet or program.auxiliaries) and self._is_only(zeros, least.point)):
            # One point of the answer, which counts if some auxiliary values meet the conditions there.
            point = self._shown(Rows([least.point]))[0]
            if broken and point not in self._lone_points:
                return self._split(states, broken[0], support, auxiliaries)
            self._lone_points.add(point)
            self._take(Rows([least.point]))
            return []
        if self._is_convex and auxiliaries.isdisjoint(active):
            # The engines meet conditions on the declared variables faster than a split does.
            unmet = [c for c in unmet if any(self._holds(k, auxiliaries) for k in c)]
        if unmet:
            return self._split(states, (broken or unmet)[0], support, moving)
        if self._is_convex:
            self._list_polyhedron(zeros | (resting - program.free), active, least.point)
        else:
            self._list_stationary(zeros | (resting - program.free), least.point)
        return []

    def _split(
        self, states: str, factors: Iterable[int], support: Collection[int], moving: set[int]
    ) -> list[str]:
        """Branches on a condition, unless what is positive and cannot move settles one without that."""
        conditions, positive = self._program.conditions, (k for k in support if not self._holds(k, moving))
        narrowed = faces.propagated(faces.with_state(states, positive, "+"), conditions)
        if narrowed is None or narrowed.count("0") > states.count("0"):
            return [narrowed] if narrowed else []
        return faces.split(narrowed, sorted(factors, key=support.__contains__), conditions)

    def _freedom(
        self, zeros: frozenset[int], support: Collection[int]
    ) -> tuple[frozenset[int], set[int], list[int]]:
        """More coordinates that stay zero, the variables that may move, and those that move the answer."""
        program, poll = self._program, self._context.poll

        def movers() -> tuple[set[int], list[int]]:
            directions = level_directions(self._level, zeros, poll).values()
            moving = {j for direction in directions for j, entry in direction.items() if entry}
            return moving, linked(self._with_gradient, self._deciding, moving)

        moving, active = movers()
        others = set(range(len(program.coordinates))).difference(program.free, zeros, support)
        doubtful = {k for k in others if self._holds(k, active)}
        if doubtful and (stuck := stuck_at_zero(self._level, zeros, doubtful, poll)):
            zeros |= stuck
            moving, active = movers()
        return zeros, moving, active

    def _holds(self, coordinate: int, variables: Collection[int]) -> bool:
        return not self._program.coordinates[coordinate].coefficients.keys().isdisjoint(variables)

    def _is_only(self, zeros: Collection[int], point: Vector) -> bool:
        """Whether a nonconvex cost is least at this point alone."""
        if self._is_convex:
            return False
        face = face_program(self._program, zeros, point)
        return bool(solved(face, self._context.changed(max_results=1)).is_unique)

    def _list_polyhedron(self, zeros: Collection[int], moving: list[int], point: Vector) -> None:
        program, x, poll = self._program, fractions(point), self._context.poll
        forms = (row._replace(constant=-row.slope(x)) for row in program.cost.gradient if row.coefficients)
        level = (Constraint(form, "gradient", is_equation=True) for form in forms)
        corners = (condition for j, condition in program.epigraphs if j in moving)
        whole = replace(
            program, constraints=(*program.constraints, *level), conditions=(*program.conditions, *corners)
        )
        face = on_face(whole, zeros, moving, point)
        if not all(face.problem.conditions):
            return
        if self._limit and not face.problem.conditions and not Region(face.problem, poll).lines():
            # The engines would give no vertex before they have all.
            for vertex in outer_vertices(face.problem, poll):
                self._take(face.invert_rows(Rows([vertex])))

        context = self._context.streaming(lambda batch: self._take(face.invert_rows(batch.vertices)))
        found = extreme_solutions(face.problem, context).whole()
        self.has_others |= bool(self._shown(face.invert_rows(found.rays + found.lines)))

    def _list_stationary(self, zeros: Collection[int], point: Vector) -> None:
        face = face_program(self._program, zeros, point)
        if face.problem.auxiliaries:
            found = face.then(kuhn_tucker).solve(by_enumeration, self._context).whole().mapped(self._shown)
        else:
            found = solved(face, self._context.changed(max_results=self._limit and self._limit + 1))
        self.has_others |= not found.is_unique
        self._take(found.vertices)

    def _take(self, rows: Rows) -> None:
        self.optima.add(lowered(self._program, self._shown(rows)))
        if self._limit and len(self.optima) > self._limit:
            raise Stopped("result limit")
