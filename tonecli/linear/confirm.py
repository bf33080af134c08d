"""Floating point proposes a basis, and its exact corner confirms it. What fails only costs time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from itertools import count
from typing import TypeVar, cast

from tonecli.linear.exact_pivots import exact_homotopy
from tonecli.linear.pairs import DENSE, LOWER, UPPER, ZERO, Basis, Corner, Pairs, Poll, Proposal
from tonecli.linear.scaling import Scaled, scaled_constraints, scaled_pairs

Proof = TypeVar("Proof")

# Up to so many nonzeros times pairs, exact pivots are done before HiGHS or NumPy is imported.
_TINY = 1000
# So many faults are mended one by one.
_FEW = 20
_ROUNDS = 12


class Solver:
    """For problems that share their constraints. Each starts from the basis of the one before."""

    def __init__(self, poll: Poll) -> None:
        self.poll = poll
        self.last: Basis | None = None
        self.scaled: Scaled | None = None

    def solve(self, pairs: Pairs, refute: Callable[[Sequence[int]], Proof | None]) -> Corner | Proof:
        """A solution, or the proof that there is none, which `refute` finds if it exists.

        That is given the ray at which exact pivots ended, if they did.
        """
        refute, guesses = cache(refute), _Guesses(pairs, self)
        proposals = guesses.proposals()
        while guesses.corner.faults:
            basis, hopeless, ray = next(proposals)
            if hopeless and (proof := refute(tuple(ray))) is not None:
                return proof
            if basis and basis != guesses.corner.basis:
                guesses.corner = Corner(pairs, basis, self.poll)
                guesses.best = min(guesses.corner, guesses.best, key=lambda corner: len(corner.faults))
        self.last = guesses.corner.basis
        return guesses.corner

    def optimum(self, pairs: Pairs) -> Corner:
        """For a problem that is known to have a solution."""
        return self.solve(pairs, lambda _: cast("Corner | None", None))

    def at_vertex(self, corner: Corner) -> Corner:
        """From a solution to one at which no free variable rests at zero, but for those that span lines."""
        pairs = corner.pairs
        if corner.basis[: pairs.width].count(ZERO) * len(pairs.rows) > _TINY and len(pairs.rows) <= DENSE:
            from tonecli.linear.float_pivots import towards_vertex

            if basis := towards_vertex(corner, scaled_pairs(pairs, self.poll), self.poll).basis:
                nearer = Corner(pairs, basis, self.poll)
                corner = corner if nearer.faults else nearer
        if not (loose := [j for j in range(pairs.width) if corner.basis[j] == ZERO]):
            return corner
        basis = exact_homotopy(corner, self.poll)[0].reach_vertex(loose)
        vertex = corner if basis == corner.basis else Corner(corner.pairs, basis, self.poll)
        assert not vertex.faults, "the steps to a vertex keep to the solutions"
        self.last = vertex.basis
        return vertex


class _Guesses:
    """Ever dearer proposals for one problem. Each starts from `corner`, where the one before it led."""

    def __init__(self, pairs: Pairs, solver: Solver) -> None:
        self._pairs, self._solver, self._poll = pairs, solver, solver.poll
        # An unknown whose form is constant goes to the end that it will have.
        ends = zip(pairs.rows, pairs.constants, strict=True)
        wish = [ZERO if row or not constant else LOWER if constant > 0 else UPPER for row, constant in ends]
        self._first = self.corner = self.best = Corner(pairs, wish, solver.poll)
        self._seeds = count()

    def proposals(self) -> Iterator[Proposal]:
        pairs, size = self._pairs, len(self._pairs.rows)
        if size * (size + sum(map(len, pairs.rows))) <= _TINY:
            yield Proposal(self._solver.last)
        else:
            yield from (
                self._linear() if pairs.is_linear else self._quadratic() if pairs.is_program else self._mend()
            )
            if self._is_curved:
                yield from self._exact_swaps()
        self.corner = self.best
        for seed in count():
            homotopy, margin = exact_homotopy(self.corner, self._poll)
            proposal = homotopy.solve(margin, (10 + 4 * size) << seed, seed)
            yield proposal
            if proposal.hopeless:
                raise ArithmeticError("the problem is not convex")

    def _linear(self) -> Iterator[Proposal]:
        yield self._highs(self._solver.last)
        yield from self._while_moving(lambda: self._highs(self.corner.basis, magnify=True))
        yield from self._float_pivots()

    def _quadratic(self) -> Iterator[Proposal]:
        # With its usual ridge HiGHS is quick, but may cycle near the optimum.
        for ridge in 1e-7, 1e-11:
            self.corner = self._first
            yield self._highs(ridge=ridge)
            # Where most variables are curved, many may lie between their bounds, too many for HiGHS.
            if self.corner is not self._first or self._is_curved:
                yield from self._mend()
        self.corner = self._first
        yield self._highs()
        yield from self._mend()
        self.corner = self._first
        yield from self._float_pivots()

    def _mend(self) -> Iterator[Proposal]:
        from tonecli.linear.float_pivots import swapped

        if len(self._pairs.rows) > DENSE:
            yield from self._while_moving(lambda: swapped(self.corner, self._scaled, self._poll))
        elif self._is_curved and (len(self.corner.faults) > _FEW or self.corner is self._first):
            yield swapped(self.corner, self._scaled, self._poll)
        yield from self._float_pivots()

    def _exact_swaps(self) -> Iterator[Proposal]:
        """All faults at once. A nearly triangular matrix needs a round for each row, whatever its numbers."""
        self.corner, seen = self.best, set[tuple[int, ...]]()
        while (basis := tuple(self.corner.basis)) not in seen and len(seen) < 2 * len(basis):
            seen.add(basis)
            yield Proposal([self.corner.faults.get(i, place) for i, place in enumerate(basis)])

    @property
    def _is_curved(self) -> bool:
        return 2 * sum(i in row for i, row in enumerate(self._pairs.rows)) > self._pairs.width

    def _highs(
        self, start: Basis | None = None, *, magnify: bool = False, ridge: float | None = None
    ) -> Proposal:
        from tonecli.linear import highs_basis

        solver = self._solver
        if not solver.scaled or not self._pairs.is_linear:
            solver.scaled = scaled_constraints(self._pairs, self._poll)
        return highs_basis.propose(
            self.corner, solver.scaled, start, self._poll, magnify=magnify, ridge=ridge
        )

    @cached_property
    def _scaled(self) -> Scaled:
        return scaled_pairs(self._pairs, self._poll)

    def _float_pivots(self) -> Iterator[Proposal]:
        if len(self._pairs.rows) <= DENSE:
            from tonecli.linear.float_pivots import propose

            yield from self._while_moving(
                lambda: propose(self.corner, self._scaled, next(self._seeds), self._poll)
            )

    def _while_moving(self, propose: Callable[[], Proposal]) -> Iterator[Proposal]:
        for _ in range(_ROUNDS):
            before = self.corner
            yield propose()
            if self.corner is before:
                return
