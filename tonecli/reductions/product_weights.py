"""The weights with which products of linear forms cancel a quadratic form, on the null space of equations.

The weighted sum, as a matrix M, must take each direction v of that space to a combination of the equations:
Mv = E't. For one v that is a system in the weights and in t which is as sparse as the model, whereas M on a
basis of the space is dense. A few random v say all that the space does (as in Freivalds' test).
It is solved modulo a prime, so the weights are only proposed.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import count
from operator import neg
from random import Random

from tonecli.exact.markowitz import Row, add, back_substituted, pivots, reconstructed, substituted
from tonecli.interruptible import Poll, polled

Terms = Mapping[int, Fraction]
Weights = dict[int, Fraction]

# Mersenne primes. The first finds weights of 14 digits over 14, and rows of long decimals need a later one.
_PRIMES = (2**127 - 1, 2**521 - 1, 2**2203 - 1)


def product_weights(
    hessian: Sequence[Terms],
    products: Sequence[tuple[Terms, Terms]],
    equations: Sequence[Terms],
    curved: Collection[int],
    poll: Poll,
) -> list[Weights] | None:
    """Weights that cancel the Hessian, and then a basis of those that cancel one another.

    Terms in the `curved` variables alone may remain. Each of the basis is 1 on its last product, on which
    all the others are 0. So the first weights use the earliest products that will do.
    """
    for prime in _PRIMES:
        system = _System(hessian, products, equations, prime, poll)
        with suppress(OverflowError):
            return system.basis() if system.solve(curved) else None
    return None


class _System:
    """Each weight is a combination of parameters, of which one is the Hessian's own weight."""

    def __init__(
        self,
        hessian: Sequence[Terms],
        products: Sequence[tuple[Terms, Terms]],
        equations: Sequence[Terms],
        prime: int,
        poll: Poll,
    ) -> None:
        inverse = cache(lambda denominator: pow(denominator, -1, prime) if denominator % prime else 0)

        def residues(terms: Terms) -> Row:
            poll()
            return {j: r for j, a in terms.items() if (r := a.numerator * inverse(a.denominator) % prime)}

        self._hessian, self._equations = list(map(residues, hessian)), list(map(residues, equations))
        self._products = [(residues(a), residues(b)) for a, b in products]
        self._prime, self._poll = prime, poll
        self._weights: list[Row] = [{k: 1} for k in range(len(products))]
        self._own, self._unknowns = len(products), count(len(products) + 1)

    def basis(self) -> list[Weights]:
        """The solutions in reduced echelon form, in which alone the random numbers are gone."""
        prime, poll = self._prime, self._poll
        rows = defaultdict[int, Row](dict, {self._own: {self._own: 1}})
        for k, weight in enumerate(self._weights):
            for parameter, entry in weight.items():
                rows[parameter][k] = entry
        reduced = back_substituted(list(pivots(rows.values(), prime, poll, neg)), prime, poll)
        fraction = cache(lambda residue: -reconstructed(residue, prime))
        vectors = {j: {k: fraction(a) for k, a in rest.items()} for j, rest in polled(reduced.items(), poll)}
        return [vectors.pop(self._own), *(vectors[k] | {k: Fraction(1)} for k in sorted(vectors))]

    def solve(self, curved: Collection[int]) -> bool:
        prime, poll, random = self._prime, self._poll, Random(0)
        if self._impose(self._monomials(curved)) is None:
            return False
        fixed = ({j: 1} for j in sorted(curved))
        steps = list(pivots((*map(dict, self._equations), *fixed), prime, poll))
        rank = len(list(pivots(map(dict, self._equations), prime, poll)) if curved else steps)
        found: int | None = rank + 1
        # Each direction brings as many unknowns t as the rank. One that fixes no more was the last.
        while found is not None and found > rank:
            direction = [random.getrandbits(60) for _ in self._hessian]
            for pivot, rest in reversed(steps):
                direction[pivot] = self._slope(rest, direction)
            found = self._impose(self._along(direction))
        return found is not None

    def _impose(self, rows: Iterable[Row]) -> int | None:
        """The number of unknowns that these rows fix. None if they leave the Hessian no weight."""
        steps = []
        for step in pivots(rows, self._prime, self._poll, lambda k: k == self._own):
            if step[0] == self._own:
                return None
            steps.append(step)
        values = back_substituted(steps, self._prime, self._poll)
        self._weights = [substituted(weight, values, self._prime) for weight in self._weights]
        return len(steps)

    def _monomials(self, curved: Collection[int]) -> Iterable[Row]:
        """The entries of M that no equation reaches. In a dense model they spare a dense solve."""
        held = set[int]().union(*self._equations)
        entries = defaultdict[tuple[int, int], Row](dict)

        def put(i: int, row: Row, factor: int, unknown: int) -> None:
            self._poll()
            for j in () if i in held else row.keys() - held:
                if i <= j and not (i in curved and j in curved):
                    add(entries[i, j], factor, {unknown: row[j]}, self._prime)

        for i, row in enumerate(self._hessian):
            put(i, row, 1, self._own)
        for k, (a, b) in enumerate(self._products):
            for first, second in ((a, b), (b, a)):
                for i, entry in first.items():
                    put(i, second, entry, k)
        return (entries[key] for key in sorted(entries))

    def _along(self, direction: list[int]) -> list[Row]:
        """The rows of Mv + E't."""
        rows = [{self._own: s} if (s := self._slope(row, direction)) else {} for row in self._hessian]
        for (a, b), weight in zip(self._products, self._weights, strict=True):
            for first, second in ((a, b), (b, a)):
                slope = self._slope(second, direction)
                for i, entry in first.items():
                    add(rows[i], slope * entry, weight, self._prime)
        for equation, t in zip(self._equations, self._unknowns, strict=False):
            for i, entry in equation.items():
                rows[i][t] = entry
        return rows

    def _slope(self, row: Row, direction: list[int]) -> int:
        self._poll()
        return int(sum(entry * direction[j] for j, entry in row.items()) % self._prime)
