"""Floating point proposes a basis, and its exact basic solution confirms it. A failure only costs time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from itertools import count
from typing import NamedTuple, TypeVar, cast

from tonecli.linear.exact_pivots import exact_homotopy
from tonecli.linear.mixed_lcp import (
    BASIC,
    DENSE,
    LOWER,
    UPPER,
    ZERO,
    BasicSolution,
    Basis,
    FaceVertex,
    MixedLcp,
    Poll,
    Proposal,
)
from tonecli.linear.programs import face_program, optimal_face_program
from tonecli.linear.scaling import ScaledMatrix, scaled_constraints, scaled_lcp

Proof = TypeVar("Proof")

# So many infeasibilities are left to single pivots, as a round of block pivots factors the matrix anew.
# A round number: block pivots that stall cost only a few rounds, and single pivots grow with the count.
_FEW = 20
# The regularization of Q in HiGHS. With the first, its default, it is quick but may cycle near the optimum.
_RIDGES = 1e-7, 1e-11


class PivotLimits(NamedTuple):
    """Which methods propose a basis. No limit changes whether an answer is right."""

    # Up to so many nonzeros times pairs, exact pivots do all. A dense LP takes them 2 ms there, and
    # importing HiGHS 120 ms. The limit is low, as each exact pivot factors anew and a search solves many LPs.
    exact_work: int = 1000
    # Up to this order a dense tableau of doubles is used.
    dense_order: int = DENSE
    # The rounds of iterative refinement. Each gains at most the 16 digits of a double, and costs an exact
    # solve. A round number: data that need many more are better left to the next method.
    refinements: int = 12
    # From this order of an LCP or a Hessian the interior-point method goes first. Below, pivots are as quick.
    interior_order: float = 300
    # From this order a second linear program reaches a vertex sooner than a dense tableau is inverted.
    sparse_crossover_order: int = 800


LIMITS = PivotLimits()


class LcpSolver:
    """Solves mixed LCPs that share their constraints. Each is warm-started from the last basis."""

    def __init__(self, poll: Poll, limits: PivotLimits) -> None:
        self.poll, self.limits = poll, limits
        self.last: Basis | None = None
        self.scaled: ScaledMatrix | None = None

    def solve(self, lcp: MixedLcp, refute: Callable[[Sequence[int]], Proof | None]) -> BasicSolution | Proof:
        """A solution, or the proof that there is none, which `refute` finds if it exists.

        `refute` is given the ray at which exact pivots ended, if they did.
        """
        refute, proposer = cache(refute), _Proposer(lcp, self)
        proposals = proposer.proposals()
        while proposer.solution.infeasibilities:
            basis, unsolvable, ray = next(proposals)
            if unsolvable and (proof := refute(tuple(ray))) is not None:
                return proof
            if basis and basis != proposer.solution.basis:
                proposer.solution = BasicSolution(lcp, basis, self.poll)
                proposer.best = min(
                    proposer.solution, proposer.best, key=lambda solution: len(solution.infeasibilities)
                )
        self.last = proposer.solution.basis
        return proposer.solution

    def optimum(self, lcp: MixedLcp) -> BasicSolution:
        """A solution of a problem that is known to have one."""
        return self.solve(lcp, lambda _: cast("BasicSolution | None", None))

    def at_vertex(self, solution: BasicSolution) -> BasicSolution:
        """Crossover to a vertex: a solution in which only the free variables that span lines are nonbasic."""
        if isinstance(solution, FaceVertex):
            return solution
        lcp = solution.lcp
        if solution.resting * len(solution.basis) > self.limits.exact_work:
            lines = lcp.lineality(self.poll)
            for nearer in self._nearer_to_vertex(solution):
                if not nearer.infeasibilities and nearer.resting == lines:
                    return nearer
                solution = solution if nearer.infeasibilities or isinstance(nearer, FaceVertex) else nearer
        if not (nonbasic_free := [j for j in range(lcp.width) if solution.basis[j] == ZERO]):
            return solution
        basis = exact_homotopy(solution, self.poll)[0].reach_vertex(nonbasic_free)
        vertex = solution if basis == solution.basis else BasicSolution(solution.lcp, basis, self.poll)
        assert not vertex.infeasibilities, "the steps to a vertex keep to the solutions"
        self.last = vertex.basis
        return vertex

    def _nearer_to_vertex(self, solution: BasicSolution) -> Iterator[BasicSolution]:
        yield solution
        lcp, size = solution.lcp, len(solution.basis)
        if lcp.is_linear and size >= self.limits.sparse_crossover_order:
            solver = LcpSolver(self.poll, self.limits)
            solver.last, solver.scaled = solution.basis, self.scaled
            found = solver.optimum(optimal_face_program(solution))
            yield FaceVertex(lcp, (solution.denominator, solution.z), range(lcp.width), found, self.poll)
        if size <= self.limits.dense_order:
            from tonecli.linear.float_pivots import towards_vertex

            if basis := towards_vertex(solution, scaled_lcp(lcp, self.poll), self.poll).basis:
                yield BasicSolution(lcp, basis, self.poll)


class _Proposer:
    """Proposes bases for one problem, cheap methods first. Each starts from the last one's `solution`."""

    def __init__(self, lcp: MixedLcp, solver: LcpSolver) -> None:
        self._lcp, self._solver, self._poll, self._limits = lcp, solver, solver.poll, solver.limits
        # An unknown whose form is constant goes to the bound that it will have.
        bounds = zip(lcp.rows, lcp.constants, strict=True)
        wish = [ZERO if row or not constant else LOWER if constant > 0 else UPPER for row, constant in bounds]
        self._first = self.solution = self.best = BasicSolution(lcp, wish, solver.poll)
        self._seeds = count()

    def proposals(self) -> Iterator[Proposal]:
        lcp, size = self._lcp, len(self._lcp.rows)
        if size * (size + sum(map(len, lcp.rows))) <= self._limits.exact_work:
            yield Proposal(self._solver.last)
        else:
            if self._suits_interior:
                yield from self._interior()
            yield from (
                self._linear() if lcp.is_linear else self._quadratic() if lcp.is_program else self._repair()
            )
            if self._is_mostly_quadratic:
                yield from self._exact_block_pivots()
        self.solution = self.best
        for seed in count():
            homotopy, margin = exact_homotopy(self.solution, self._poll)
            # A usual path has a few pivots for each pair. The budget doubles, so its start matters little.
            proposal = homotopy.solve(margin, (10 + 4 * size) << seed, seed)
            yield proposal
            if proposal.unsolvable:
                raise ArithmeticError("the problem is not convex")

    def _interior(self) -> Iterator[Proposal]:
        if all(i in row for i, row in enumerate(self._lcp.rows)):
            from tonecli.linear.float_pivots import block_pivots

            # A definite matrix that is well conditioned takes fewer rounds, on only its basic part.
            yield block_pivots(self._first, self._scaled, self._poll, is_trial=True)
        from tonecli.linear.interior import partitions

        for proposal in partitions(self._first, self._scaled, self._poll):
            yield proposal
            # Unknowns that were dependent have gone to a bound, which only some of them may.
            if (statuses := proposal.basis) and statuses.count(BASIC) > self.solution.basis.count(BASIC):
                self.solution = self._vertex_of_face(statuses) or self.solution
                yield Proposal(None)
        if self.best is not self._first:
            self.solution = self.best
            yield from self._repair()
        self.solution = self._first

    def _vertex_of_face(self, statuses: Basis) -> FaceVertex | None:
        """An exact solution with these statuses, by a linear program. That there is none needs no proof."""
        lcp, solver = self._lcp, LcpSolver(self._poll, self._limits)
        found = solver.solve(face_program(lcp, statuses), lambda _: False)
        if not isinstance(found, BasicSolution):
            return None
        moved = [i for i, status in enumerate(statuses) if status == BASIC]
        vertex = FaceVertex(lcp, lcp.at_bounds(statuses), moved, solver.at_vertex(found), self._poll)
        return None if vertex.infeasibilities else vertex

    def _linear(self) -> Iterator[Proposal]:
        yield self._highs(self._solver.last)
        yield from self._refinements(lambda: self._highs(self.solution.basis, magnify=True))
        yield from self._float_pivots()

    def _quadratic(self) -> Iterator[Proposal]:
        for ridge in _RIDGES:
            self.solution = self._first
            yield self._highs(ridge=ridge)
            # Where most variables are quadratic, many may lie between their bounds, too many for HiGHS.
            if self.solution is not self._first or self._is_mostly_quadratic:
                yield from self._repair()
        self.solution = self._first
        yield self._highs()
        yield from self._repair()
        self.solution = self._first
        yield from self._float_pivots()

    def _repair(self) -> Iterator[Proposal]:
        from tonecli.linear.float_pivots import block_pivots

        if len(self._lcp.rows) > self._limits.dense_order:
            yield from self._refinements(lambda: block_pivots(self.solution, self._scaled, self._poll))
        elif self._is_mostly_quadratic and (
            len(self.solution.infeasibilities) > _FEW or self.solution is self._first
        ):
            yield block_pivots(self.solution, self._scaled, self._poll)
        yield from self._float_pivots()

    def _exact_block_pivots(self) -> Iterator[Proposal]:
        """Exact block principal pivots. A nearly triangular matrix needs only a round for each row."""
        self.solution, seen = self.best, set[tuple[int, ...]]()
        while (basis := tuple(self.solution.basis)) not in seen and len(seen) < 2 * len(basis):
            seen.add(basis)
            yield Proposal([self.solution.infeasibilities.get(i, status) for i, status in enumerate(basis)])

    @property
    def _suits_interior(self) -> bool:
        """HiGHS is quicker on a program with few squares, and block pivots on a dense definite matrix."""
        lcp, size = self._lcp, len(self._lcp.rows)
        if (len(lcp.hessian) if lcp.is_program else size) < self._limits.interior_order:
            return False
        return not (self._is_mostly_quadratic and 4 * sum(map(len, lcp.rows)) > size**2)

    @property
    def _is_mostly_quadratic(self) -> bool:
        return 2 * sum(i in row for i, row in enumerate(self._lcp.rows)) > self._lcp.width

    def _highs(
        self, start: Basis | None = None, *, magnify: bool = False, ridge: float | None = None
    ) -> Proposal:
        from tonecli.linear import highs_basis

        solver = self._solver
        if not solver.scaled or not self._lcp.is_linear:
            solver.scaled = scaled_constraints(self._lcp, self._poll)
        return highs_basis.propose(
            self.solution, solver.scaled, start, self._poll, magnify=magnify, ridge=ridge
        )

    @cached_property
    def _scaled(self) -> ScaledMatrix:
        return scaled_lcp(self._lcp, self._poll)

    def _float_pivots(self) -> Iterator[Proposal]:
        if len(self._lcp.rows) <= self._limits.dense_order:
            from tonecli.linear.float_pivots import propose

            yield from self._refinements(
                lambda: propose(self.solution, self._scaled, next(self._seeds), self._poll)
            )

    def _refinements(self, propose: Callable[[], Proposal]) -> Iterator[Proposal]:
        for _ in range(self._limits.refinements):
            before = self.solution
            yield propose()
            if self.solution is before:
                return
