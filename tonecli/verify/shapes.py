"""Checks `convex` and `pieces`: which of the listed solutions can be mixed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from tonecli.verify.claim import Claim, Part
from tonecli.verify.findings import Findings, Noun, Undecided, unless
from tonecli.verify.supports import broken, union

PIECE = Noun("piece", "pieces")
# An entry, by the name of its list and its index there.
Member = tuple[str, int]
Members = frozenset[Member]
# The search for a missing piece can be exponential. It may split this often for each piece and condition.
_SPLITS = 100


class Piece(NamedTuple):
    name: str
    members: Members


def check_convex(claim: Claim, mixes: bool, doubt: str | None, findings: Findings) -> None:
    """`mixes` is whether every mix of the listed solutions is one. With no `doubt`, so is any other mix."""
    convex = claim.root.flag("convex")
    if convex is None:
        return
    wrong = f"convex is wrong: the listed solutions {'can' if mixes else 'cannot'} all be mixed."
    if not (mixes and doubt):
        shape = f"the solution set is {'' if mixes else 'not '}convex"
        findings.prove(shape, unless(convex == mixes, wrong), "convex")
    elif convex:
        findings.by_proof("the solution set is convex", doubt, "convex")
    elif claim.is_whole:
        findings.fault(wrong)
    else:
        findings.doubt(
            "That the solution set is not convex: the listed solutions can all be mixed.", "convex"
        )


def read_pieces(given: Part, sizes: Mapping[str, int], findings: Findings) -> list[Piece]:
    """The pieces that index the lists of these sizes. Any other is a fault."""
    pieces: list[Piece] = []

    def faults() -> Iterator[str]:
        for part in given.entries():
            listed = [(key, index.whole_number()) for key in sizes for index in part.list(key)]
            if any(not 0 <= index < sizes[key] for key, index in listed):
                yield f"{part.path} has an index that is not in its list."
            elif not listed or len(set(listed)) < len(listed):
                yield f"{part.path} is empty, or has an index twice."
            else:
                pieces.append(Piece(part.path, frozenset(listed)))

    findings.require(faults(), *(f"pieces.{key}" for key in sizes))
    findings.distinct(PIECE, pieces, lambda piece: piece.members)
    return pieces


def check_pieces(
    claim: Claim,
    lists: Mapping[str, Sequence[int]],
    conditions: Sequence[int],
    doubt: str,
    findings: Findings,
) -> list[Piece] | None:
    """The pieces, if they are proved to be all the maximal sets of entries whose supports can be mixed."""
    given = claim.root.get("pieces")
    if given is None:
        return None
    has_apex = claim.kind != "polyhedron"
    pieces = read_pieces(given, {key: len(supports) for key, supports in lists.items()}, findings)
    factors = union(conditions)
    # One more bit marks the entries of which a piece needs one.
    anchor = 1 << factors.bit_length()
    supports = {
        (key, index): support & factors | anchor * (has_apex or key == "vertices")
        for key, listed in lists.items()
        for index, support in enumerate(listed)
    }
    holders: dict[Member, list[Piece]] = {member: [] for member in supports}
    for piece in pieces:
        for member in piece.members:
            holders[member].append(piece)

    def around(members: Members) -> Iterator[Piece]:
        fewest = min(map(holders.__getitem__, members), key=len)
        return (piece for piece in fewest if members <= piece.members)

    def breach(piece: Piece) -> str | None:
        support = union(map(supports.__getitem__, piece.members))
        if broken(support, conditions) is not None:
            return "breaks a condition: its members cannot be mixed"
        return None if support & anchor else "has no vertex"

    def inclusion(piece: Piece) -> str | None:
        other = next((other for other in around(piece.members) if other is not piece), None)
        return other and f"is not maximal: it lies inside {other.name}"

    def gaps() -> Iterator[str]:
        alike: dict[int, list[Member]] = {}
        for member, support in supports.items():
            alike.setdefault(support, []).append(member)
        for mixed in _mixable(list(alike), anchor, conditions, _SPLITS * (1 + len(pieces)) * len(conditions)):
            members = frozenset(chain(*map(alike.__getitem__, mixed)))
            if not any(around(members)):
                names = ", ".join(f"{key}[{index}]" for key, index in sorted(members)[:10])
                names += ", ..." * (len(members) > 10)
                yield f"A piece is missing or not maximal: {{{names}}} can be mixed, and is in no piece."
                return

    findings.each(PIECE, "holds only solutions", pieces, breach)
    findings.each(PIECE, "lies inside no other", pieces, inclusion)
    whole = "any listed solutions that can be mixed lie in one piece"
    if findings.has_faults or not findings.prove(whole, gaps(), "pieces"):
        return None
    findings.by_proof("those are the maximal convex pieces of the solution set", doubt, "pieces")
    return pieces


def _mixable(supports: list[int], anchor: int, conditions: Sequence[int], splits: int) -> Iterator[list[int]]:
    """Sets of supports that break no condition together. Any other such set with the anchor lies in one.

    A node stands for the subsets of `left` whose union holds the factors `taken`.
    """
    stack = [(anchor, supports, conditions)]
    while stack:
        taken, left, conditions = stack.pop()
        used = union(left)
        if taken & ~used:
            continue
        conditions = [factors for factors in conditions if used & factors == factors]
        if not conditions:
            yield left
            continue
        if (splits := splits - 1) < 0:
            raise Undecided("the search for another piece is too long")
        if undecided := conditions[0] & ~taken:
            factor = undecided & -undecided
            stack.append((taken, [support for support in left if not support & factor], conditions))
            taken |= factor
            for rest in (factors & ~taken for factors in conditions if factors & factor):
                left = [support for support in left if support & rest != rest]
            stack.append((taken, left, conditions))
