"""When the kernel is tried on a node's slacks, and for how long. This is what makes the search end.

No bound closes a node that holds an optimum, and splitting ranges never isolates one of a continuum. So each
split earns the kernel some work on the Kuhn-Tucker points that have the node's states, whatever their box.
There are finitely many states, and none is split for much longer than the kernel needs to end it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from fractions import Fraction

# In machine operations: a first try, about 0.1 s, and the longest try at ties.
FIRST_TRY, _LONGEST_TRY = 2e8, 5e10
_FREE_SPLITS = 4

# Gets the slacks' states, a bound and the most work, and says whether the kernel ended that face.
Attempt = Callable[[str, Fraction | None, float], bool]


class TrialBudget:
    """Threads and tasks share it. It only decides where time goes."""

    def __init__(self, width: int) -> None:
        # About the work of one step of the search by bound.
        self.step = 4e6 + 1e4 * width**2
        self.for_ties = self.savings = FIRST_TRY
        self.splits: Counter[str] = Counter()
        self.splits_at_failure: dict[str, int] = {}


class KernelTrials:
    """Those of one task. Another task cannot rely on them, as this one's rows may be lost."""

    def __init__(self, budget: TrialBudget, attempt: Attempt) -> None:
        self._budget, self._attempt = budget, attempt
        self._ended: list[str] = []

    def count_step(self) -> None:
        self._budget.savings += self._budget.step / 2

    def has_ended(self, states: str) -> bool:
        return any(all(a in (".", b) for a, b in zip(face, states, strict=True)) for face in self._ended)

    def ends(self, states: str, bound: Fraction | None, work: float = FIRST_TRY) -> bool:
        if is_ended := self._attempt(states, bound, work):
            self._ended = [*self._ended[-7:], states]
        return is_ended

    def ends_ties(self, states: str, bound: Fraction | None) -> bool:
        """Long tries that fail take no more than the steps have earned."""
        budget = self._budget
        if budget.savings < budget.for_ties:
            return self.ends(states, bound, budget.step)
        if self.ends(states, bound, budget.for_ties):
            return True
        budget.savings -= budget.for_ties
        # Where ties are many, the kernel lists them far sooner than splitting reaches them.
        budget.for_ties = min(1.5 * budget.for_ties, _LONGEST_TRY)
        return False

    def ends_before_split(self, states: str, bound: Fraction | None) -> bool:
        budget = self._budget
        budget.splits[states] = splits = budget.splits[states] + 1
        if splits < max(_FREE_SPLITS, 2 * budget.splits_at_failure.get(states, 0)):
            return False
        if self.ends(states, bound, splits * budget.step):
            return True
        budget.splits_at_failure[states] = splits
        return False
