"""When exact search is tried on a box node's states, and for how long. This is what makes the tree finite.

No bound closes a node that holds an optimum, and splitting ranges never isolates one of a continuum. So each
split earns some exact search among the optima that have the node's states, whatever their box. There are
finitely many states, and none is split for much longer than the exact search needs to end it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

# In machine operations: a first try of about 0.1 s, which is what loading NumPy and FLINT for the relaxations
# costs; and the longest try at ties, as nothing is saved during one.
FIRST_TRY, _LONGEST_TRY = 2e8, 5e10
# Most nodes are pruned within so many splits, and a trial on each would be wasted.
_FREE_SPLITS = 4

# Gets the slacks' states and the most work, and says whether exact search ended that face.
Attempt = Callable[[str, float], bool]


class TrialBudget:
    """Threads and tasks share it. It only decides where time goes."""

    def __init__(self, width: int) -> None:
        # About the work of one step of a relaxation.
        self.step = 4e6 + 1e4 * width**2
        self.for_ties = self.savings = FIRST_TRY
        self.splits: Counter[str] = Counter()
        self.splits_at_failure: dict[str, int] = {}


class ExactTrials:
    """The trials of one task. Another task cannot rely on them, as this one's rows may be lost."""

    def __init__(self, budget: TrialBudget, attempt: Attempt) -> None:
        self._budget, self._attempt = budget, attempt
        self._ended: list[str] = []

    def count_step(self) -> None:
        self._budget.savings += self._budget.step / 2

    def has_ended(self, states: str) -> bool:
        return any(all(a in (".", b) for a, b in zip(face, states, strict=True)) for face in self._ended)

    def ends(self, states: str, work: float = FIRST_TRY) -> bool:
        if is_ended := self._attempt(states, work):
            # A depth-first search comes back only to the last few.
            self._ended = [*self._ended[-7:], states]
        return is_ended

    def ends_ties(self, states: str) -> bool:
        """Long tries that fail take no more than the steps have earned."""
        budget = self._budget
        if budget.savings < budget.for_ties:
            return self.ends(states, budget.step)
        if self.ends(states, budget.for_ties):
            return True
        budget.savings -= budget.for_ties
        # Where ties are many, exact search lists them far sooner than splitting reaches them.
        budget.for_ties = min(1.5 * budget.for_ties, _LONGEST_TRY)
        return False

    def ends_before_split(self, states: str) -> bool:
        budget = self._budget
        budget.splits[states] = splits = budget.splits[states] + 1
        if splits < max(_FREE_SPLITS, 2 * budget.splits_at_failure.get(states, 0)):
            return False
        if self.ends(states, splits * budget.step):
            return True
        budget.splits_at_failure[states] = splits
        return False
