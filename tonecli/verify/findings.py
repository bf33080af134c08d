"""What the checks find, and which fields of the result they settle.

A sentence is handed in together with its check, and there is no other way to one. A check names the
fields that it settles, as in `rays.slack`. Any field that none settles is reported as not proved.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeVar

_MOST_FAULTS = 20


class Verdict(NamedTuple):
    """The sentences that verification ends with. A result with a fault has nothing proved."""

    faults: tuple[str, ...]
    proved: tuple[str, ...]
    not_proved: tuple[str, ...]
    # The fault is the proof's, and the result may be right.
    is_proof_rejected: bool = False


class Undecided(Exception):
    """A check can neither prove its sentence nor find a fault. The argument says why."""


class Noun(NamedTuple):
    singular: str
    plural: str

    def each(self, count: int) -> str:
        return f"The {self.singular}" if count == 1 else f"Each of the {count:,} {self.plural}"


class _Named(Protocol):
    @property
    def name(self) -> str: ...


_Entry = TypeVar("_Entry", bound=_Named)


class Findings:
    def __init__(self, result: Mapping[str, object], *, has_proof: bool) -> None:
        self._result, self._has_proof = result, has_proof
        self._faults: list[str] = []
        self._fault_count = 0
        self._settled: set[str] = set()
        # Each subject with its predicates, or a whole sentence with none. All hold if no fault is found.
        self._proved: dict[str, list[str]] = {}
        # Each doubt with the fields that it leaves open.
        self._doubts: dict[str, list[str]] = {}
        self._awaiting_proof: list[tuple[str, str | None, Sequence[str]]] = []

    @property
    def has_faults(self) -> bool:
        return self._fault_count > 0

    def fault(self, sentence: str) -> None:
        self._fault_count += 1
        if self._fault_count <= _MOST_FAULTS:
            self._faults.append(sentence)

    def require(self, faults: Iterable[str], *fields: str) -> bool:
        """Run a check that has no sentence, and tell whether it found no fault."""
        before = self._fault_count
        for fault in faults:
            self.fault(fault)
        self._settled.update(fields)
        return self._fault_count == before

    def prove(self, statement: str, faults: Iterable[str], *fields: str) -> bool:
        """Run a check. The statement is proved if that comes to its end without a fault."""
        try:
            holds = self.require(faults, *fields)
        except Undecided as why:
            self.doubt(f"That {statement}: {why}.", *fields)
            return False
        if holds:
            self._proved[statement[0].upper() + statement[1:]] = []
        return holds

    def each(
        self,
        noun: Noun,
        predicate: str,
        entries: Iterable[_Entry],
        test: Callable[[_Entry], str | None],
        *fields: str,
    ) -> list[_Entry]:
        """Prove the predicate of every entry, and return those that pass the test.

        That says what is wrong with an entry: in words that follow its name, or in a whole sentence.
        """
        passed, count = [], 0
        for entry in entries:
            count += 1
            try:
                if fault := test(entry):
                    self.fault(fault if fault.endswith(".") else f"{entry.name} {fault}.")
                else:
                    passed.append(entry)
            except Undecided as why:
                self.doubt(f"That each {noun.singular} {predicate}: {why}.", *fields)
        self._settled.update(fields)
        if passed and len(passed) == count:
            self._proved.setdefault(noun.each(count), []).append(predicate)
        return passed

    def distinct(self, noun: Noun, entries: Iterable[_Entry], identity: Callable[[_Entry], Hashable]) -> None:
        first: dict[Hashable, _Entry] = {}

        def repeat(entry: _Entry) -> str | None:
            other = first.setdefault(identity(entry), entry)
            return None if other is entry else f"is listed twice: it is the same as {other.name}"

        self.each(noun, "is listed once", entries, repeat)

    def doubt(self, sentence: str, *fields: str) -> None:
        self._doubts.setdefault(sentence, []).extend(fields)

    def may_be_missing(self, what: str, *fields: str) -> None:
        """Records a doubt about completeness that no proof removes."""
        beside_proof = f"Whether {what} is missing: the proof does not say."
        self.doubt(beside_proof if self._has_proof else incompleteness(what), *fields)

    def by_proof(self, conclusion: str, doubt: str | None, *fields: str) -> None:
        """Records what follows if a proof holds, and the doubt without one."""
        self._awaiting_proof.append((conclusion, doubt, fields))

    def verdict(self, check_proof: Callable[[], None]) -> Verdict:
        """The verdict. `check_proof` runs only if there is no fault, and returns only if the proof holds."""
        if self.has_faults:
            unlisted = self._fault_count - len(self._faults)
            return Verdict((*self._faults, *[f"And {unlisted:,} more."] * (unlisted > 0)), (), ())
        if self._has_proof:
            check_proof()
        for conclusion, doubt, fields in self._awaiting_proof:
            if self._has_proof:
                self._proved[f"The proof shows that {conclusion}"] = []
                self._settled.update(fields)
            elif doubt:
                self.doubt(doubt, *fields)
        if unread := list(self._unsettled([self._result], "")):
            self.doubt("The rest of the result: no check reads it.", *unread)
        proved = (f"{subject} {_listed(said)}".rstrip() + "." for subject, said in self._proved.items())
        return Verdict((), tuple(proved), tuple(map(self._with_fields, self._doubts)))

    def _unsettled(self, objects: Sequence[Mapping[str, object]], path: str) -> Iterator[str]:
        """The fields of these objects that have a value, and are neither settled nor in a doubt."""
        named = self._settled.union(*self._doubts.values())
        for key in sorted(set[str]().union(*objects)):
            field = path + key
            values = (value for each in objects if (value := each.get(key)) is not None)
            # A key with a dot must not pass for a path.
            if "." not in key and any(name.startswith(f"{field}.") for name in self._settled):
                inner = [v for value in values for v in (value if isinstance(value, list) else [value])]
                yield from self._unsettled([v for v in inner if isinstance(v, dict)], f"{field}.")
            elif (field not in named or "." in key) and next(values, None) is not None:
                yield field

    def _with_fields(self, doubt: str) -> str:
        fields = dict.fromkeys(self._doubts[doubt])
        # A check may name a field that this result does not have.
        given = [f"`{f}`" for f in fields if "." in f or self._result.get(f) is not None]
        return f"{doubt} This leaves {_listed(given)} open." if given else doubt


def unless(holds: object, fault: str) -> list[str]:
    """The faults of a check that is one test."""
    return [] if holds else [fault]


def incompleteness(what: str) -> str:
    return f"Completeness: the check cannot tell whether {what} is missing."


def _listed(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)
