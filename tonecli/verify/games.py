"""Checks the extreme equilibria of a game."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from tonecli.exact.bit_sets import bit_set
from tonecli.exact.linear import cleared, sparse
from tonecli.model.problem import Game
from tonecli.verify.algebra import rank, value
from tonecli.verify.claim import Claim, Number, Part
from tonecli.verify.findings import Findings, Noun, incompleteness, unless
from tonecli.verify.shapes import ListedPiece, Members, check_convex, check_pieces
from tonecli.verify.supports import broken, union

_EQUILIBRIUM = Noun("equilibrium", "equilibria")


class _Profile(NamedTuple):
    name: str
    # Why it is no Nash equilibrium, or does not have its payoffs.
    fault: str | None
    is_extreme: bool = False
    # A bit for each strategy in use, and then one for each that is no best reply.
    support: int = 0


class _Replies(NamedTuple):
    """A player's best replies to a mixed strategy of the other."""

    best: list[int]
    payoff: Fraction
    # Whether these replies and its zeros pin that mixed strategy down.
    is_extreme: bool


class _PlayerChecks:
    def __init__(self, payoffs: Sequence[Sequence[Fraction]]) -> None:
        """`payoffs` has a row for each of the player's own strategies."""
        self._scale, flat = cleared([payoff for row in payoffs for payoff in row])
        width = len(payoffs[0])
        self._rows = [sparse(flat[start : start + width]) for start in range(0, len(flat), width)]

    def replies(self, mixed: Sequence[Number]) -> _Replies:
        total, shares = cleared(mixed)
        earned = [value(row, shares) for row in self._rows]
        most = max(earned)
        best = [i for i, payoff in enumerate(earned) if payoff == most]
        used = [j for j, share in enumerate(shares) if share]
        ties = [{**self._rows[i], -1: -1} for i in best]
        return _Replies(best, Fraction(most, self._scale * total), rank(ties, [*used, -1]) == len(used))


def check(game: Game, claim: Claim, findings: Findings) -> None:
    players = _PlayerChecks(game.row_payoffs), _PlayerChecks(list(zip(*game.column_payoffs, strict=True)))
    listed = claim.root.need("equilibria").entries()
    none = "The status is solved, but no equilibrium is listed, and every game has one."
    findings.require(unless(listed or claim.is_stopped, none), "status")
    profiles = findings.each(
        _EQUILIBRIUM,
        "is a Nash equilibrium with the right payoffs",
        (_profile(part, game, players) for part in listed),
        lambda profile: profile.fault,
        *(f"equilibria.{key}" for key in ("row", "column", "payoffs")),
    )
    mixed = "is not extreme: it is a mix of other equilibria"
    profiles = findings.each(_EQUILIBRIUM, "is extreme", profiles, lambda p: None if p.is_extreme else mixed)
    findings.distinct(_EQUILIBRIUM, profiles, lambda profile: profile.support)
    doubt = incompleteness("an equilibrium")
    findings.by_proof("there is no other extreme equilibrium, so the list is complete", doubt, "all")
    if findings.has_faults:
        return
    count = len(game.row_labels) + len(game.column_labels)
    conditions = [bit_set((k, count + k)) for k in range(count)]
    supports = {"equilibria": [profile.support for profile in profiles]}
    check_convex(claim, broken(union(supports["equilibria"]), conditions) is None, doubt, findings)
    pieces = check_pieces(claim, supports, conditions, doubt, findings)
    if pieces is not None and (components := claim.root.get("components")):
        stated = sorted(sorted(part.whole_numbers()) for part in components.entries())
        linked = "the sets of equilibria that the pieces connect"
        faults = unless(stated == _components(pieces), f"The components are not {linked}.")
        findings.prove(f"the components are {linked}", faults, "components")
        findings.by_proof("those are the components of all equilibria", doubt, "components")


def _profile(part: Part, game: Game, players: tuple[_PlayerChecks, _PlayerChecks]) -> _Profile:
    row, column, payoffs = (part.need(key).numbers() for key in ("row", "column", "payoffs"))
    for mixed, labels in ((row, game.row_labels), (column, game.column_labels)):
        if len(mixed) != len(labels) or min(mixed) < 0 or sum(mixed) != 1:
            return _Profile(
                part.path, "is infeasible: it does not give each player probabilities that add up to 1"
            )
    first, second = players[0].replies(column), players[1].replies(row)
    shares = row + column
    used = bit_set(k for k, share in enumerate(shares) if share)
    worse = bit_set(range(len(shares))) & ~(bit_set(first.best) | bit_set(second.best) << len(row))
    if used & worse:
        label = (game.row_labels + game.column_labels)[(used & worse).bit_length() - 1]
        return _Profile(part.path, f"is no equilibrium: it plays {label}, which is no best response")
    fault = None if payoffs == [first.payoff, second.payoff] else "has wrong payoffs"
    return _Profile(part.path, fault, first.is_extreme and second.is_extreme, used | worse << len(shares))


def _components(pieces: Sequence[ListedPiece]) -> list[list[int]]:
    pieces_at: dict[int, list[Members]] = {}
    for piece in pieces:
        for _, index in piece.members:
            pieces_at.setdefault(index, []).append(piece.members)
    components = []
    while pieces_at:
        index, waiting = pieces_at.popitem()
        reached, done = [index], set()
        while waiting:
            if (members := waiting.pop()) not in done:
                done.add(members)
                for _, index in members:
                    if index in pieces_at:
                        reached.append(index)
                        waiting += pieces_at.pop(index)
        components.append(sorted(reached))
    return sorted(components)
