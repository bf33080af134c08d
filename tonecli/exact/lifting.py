"""A dense integer system, solved modulo a prime and then digit by digit in that prime (Dixon 1982).

FLINT's own solver does the same in one call, which cannot be stopped and keeps nothing for the next.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from math import gcd
from random import Random
from typing import Any

from flint import fmpq_mat, fmpz, fmpz_mat, nmod_mat

from tonecli.exact import work
from tonecli.interruptible import MOMENT, Poll, call, polled
from tonecli.interruptible.allocation import require

# A prime must fit one machine word with room to spare, and a longer one needs fewer steps.
_PRIME_BITS = 60
# FLINT cannot be stopped while it inverts a tile, which at this order takes about 75 ms.
_TILE = 400
# Up to this order FLINT's own solver is used, which with long numbers is far quicker. A round number:
# it starts anew for each right side, which costs more the larger the matrix is.
_SMALL = 12
# The digits grow by this factor between tries at the fractions, as a try costs about a quarter of them.
_GROWTH = 1.25
# A fraction must be so many bits shorter than the modulus, which one in four billion is by chance.
_SPARE_BITS = 32
# Lehmer's steps run on so many leading bits: few enough to be cheap, and enough to save most long divisions.
_LEAD_BITS = 256


def primes(seed: int) -> Iterator[int]:
    """Primes of one machine word. A seed from the data keeps any one number from being unlucky by design."""
    candidate = (1 << _PRIME_BITS) + seed % (1 << _PRIME_BITS - 2) | 1
    while True:
        if fmpz(candidate).is_prime():
            yield candidate
        candidate += 2


def has_rank(entries: list[list[int]], rank: int, poll: Poll) -> bool:
    """Whether the matrix has this rank, which is known to be a lower bound.

    No minor of one more row is as long as Hadamard's bound, so it is zero if enough primes divide it.
    """
    lengths = sorted((sum(v * v for v in row).bit_length() + 1) // 2 for row in polled(entries, poll))
    count = sum(lengths[-rank - 1 :]) // _PRIME_BITS + 1
    each = work.modular_elimination(len(entries), len(entries[0]))
    return call(_highest_rank, entries, count, poll, work=each, poll=poll) == rank


def _highest_rank(entries: list[list[int]], count: int, poll: Poll) -> int:
    matrix = fmpz_mat(entries)
    return max(int(nmod_mat(matrix, prime).rank()) for prime in polled(islice(primes(0), count), poll))


def _regular_submatrix(entries: list[list[Any]], prime: int) -> tuple[list[int], list[int]]:
    """The rows and the columns of a largest submatrix that is regular modulo the prime."""
    residues = nmod_mat(fmpz_mat(entries), prime)
    return _independent_columns(residues.transpose()), _independent_columns(residues)


def _independent_columns(matrix: nmod_mat) -> list[int]:
    reduced, rank = matrix.rref()
    columns, column = [], 0
    for row in range(rank):
        while not int(reduced[row, column]):
            column += 1
        columns.append(column)
    return columns


class _Inverse:
    """The inverse of a matrix modulo a prime, as steps of elimination on tiles that each take a moment.

    Raises ZeroDivisionError if there is none.
    """

    def __init__(self, entries: list[list[Any]], prime: int, poll: Poll, tile: int) -> None:
        count = -(-len(entries) // tile)
        self._prime = prime
        self._parts = [
            slice(len(entries) * k // count, len(entries) * (k + 1) // count) for k in range(count)
        ]
        # Part i of a right side gains a matrix times part k, or with i = k is multiplied by it.
        self._steps: list[tuple[int, int, nmod_mat]] = []
        tiles = []
        for rows in self._parts:
            poll()
            tiles.append(
                [nmod_mat(fmpz_mat([row[part] for row in entries[rows]]), prime) for part in self._parts]
            )

        def step(i: int, k: int, matrix: nmod_mat, start: int) -> None:
            self._steps.append((i, k, matrix))
            for j in range(start, count):
                poll()
                tiles[i][j] = matrix * tiles[k][j] if i == k else tiles[i][j] + matrix * tiles[k][j]

        for k in range(count):
            try:
                inverse = tiles[k][k].inv()
            except ZeroDivisionError:
                # A random mix of the rows below makes the tile regular, if the matrix is.
                for i in range(k + 1, count):
                    shape, random = (tiles[k][k].nrows(), tiles[i][k].nrows()), Random(prime + i).getrandbits
                    step(
                        k,
                        i,
                        nmod_mat(*shape, [random(_PRIME_BITS) for _ in range(shape[0] * shape[1])], prime),
                        k,
                    )
                inverse = tiles[k][k].inv()
            step(k, k, inverse, k + 1)
            for i in {*range(count)} - {k}:
                step(i, k, -tiles[i][k], k + 1)

    def times(self, right: list[fmpz]) -> list[int]:
        parts = [nmod_mat(len(own := right[part]), 1, own, self._prime) for part in self._parts]
        for i, k, matrix in self._steps:
            parts[i] = matrix * parts[k] if i == k else parts[i] + matrix * parts[k]
        return [int(entry) for part in parts for entry in part.entries()]


class DenseFactor:
    """A dense matrix ready for p-adic lifting, on the regular submatrix of `rows` and `columns`.

    That is a largest one unless the prime is unlucky. The matrix is not zero, and each `attempt` begins at
    another prime.
    """

    def __init__(
        self,
        entries: list[list[Any]],
        poll: Poll,
        attempt: int = 0,
        *,
        tile: int = _TILE,
        small: int = _SMALL,
    ) -> None:
        self._poll, self._tile, self._small = poll, tile, small
        for prime in islice(primes(hash(tuple(map(sum, polled(entries, poll))))), attempt, None):
            with suppress(ZeroDivisionError):
                self._factor(entries, prime)
                return

    def _factor(self, entries: list[list[Any]], prime: int) -> None:
        """Inverts a regular submatrix modulo the prime. ZeroDivisionError shows that to be unlucky."""
        poll, height, width = self._poll, len(entries), len(entries[0])
        self.rows, self.columns = list(range(height)), list(range(width))
        inverse = None
        with suppress(ZeroDivisionError):
            inverse = _Inverse(entries, prime, poll, self._tile) if height == width else None
        if inverse is None:
            both = 2 * work.modular_elimination(height, width)
            # Python's integers go to another process many times faster than FLINT's.
            sent = [list(map(int, row)) for row in polled(entries, poll)] if both > MOMENT else entries
            self.rows, self.columns = call(_regular_submatrix, sent, prime, work=both, poll=poll)
            if not self.rows:
                raise ZeroDivisionError
            entries = [[entries[i][j] for j in self.columns] for i in polled(self.rows, poll)]
        self._prime, self._inverse = prime, inverse or _Inverse(entries, prime, poll, self._tile)
        self._bits = work.longest(polled(entries, poll))
        require(8 * len(entries) ** 2)
        self._matrix = fmpz_mat(entries)

    def solve(self, right: Sequence[Any]) -> tuple[int, list[int]]:
        """A denominator, and the numerators for `columns`, given the right sides for `rows`."""
        size, prime, bits = len(right), self._prime, max(self._bits, work.longest([right]))
        if size <= self._small:
            whole = work.solution(size, 1, bits)
            return call(_solved, self._matrix.entries(), list(right), work=whole, poll=self._poll)
        rest = target = fmpz_mat(size, 1, list(right))
        total, modulus, digits = fmpz_mat(size, 1), fmpz(1), 0
        while True:
            block, weight = fmpz_mat(size, 1), fmpz(1)
            for _ in range(count := 2 + int(digits * (_GROWTH - 1))):
                self._poll()
                digit = fmpz_mat(size, 1, self._inverse.times(rest.entries()))
                rest = (rest - self._matrix * digit) / prime
                block += digit * weight
                weight *= prime
            total, modulus, digits = total + block * modulus, modulus * weight, digits + count
            if found := _fractions(total.entries(), modulus, self._poll):
                denominator, numerators = found
                # Both sides agree modulo the modulus, so they are equal if they are shorter than it.
                longest = bits + work.longest([[denominator, *numerators]]) + size.bit_length()
                if (
                    longest < modulus.bit_length()
                    or self._matrix * fmpz_mat(size, 1, numerators) == target * denominator
                ):
                    return int(denominator), list(map(int, numerators))


def _solved(entries: list[fmpz], right: list[Any]) -> tuple[int, list[int]]:
    size = len(right)
    matrix, sides = fmpq_mat(fmpz_mat(size, size, entries)), fmpq_mat(fmpz_mat(size, 1, right))
    solved, common = matrix.solve(sides).numer_denom()
    return int(common), list(map(int, solved.entries()))


def _fractions(residues: list[fmpz], modulus: fmpz, poll: Poll) -> tuple[fmpz, list[fmpz]] | None:
    """Rational reconstruction: the fractions with these residues, if they are too short to be chance."""
    bits = (modulus.bit_length() - _SPARE_BITS) // 2
    half, denominator = modulus // 2, fmpz(1)
    numerators: list[fmpz] = []
    for residue in residues:
        poll()
        numerator = (residue * denominator + half) % modulus - half
        if numerator.bit_length() > bits:
            factor = _denominator(int(numerator % modulus), int(modulus), bits, poll)
            denominator *= factor
            if denominator.bit_length() > bits:
                return None
            numerators = [value * factor for value in numerators]
            numerator = (numerator * factor + half) % modulus - half
        numerators.append(numerator)
    return denominator, numerators


def _denominator(residue: int, modulus: int, bits: int, poll: Poll) -> int:
    """Euclid's algorithm until the remainder has only `bits`, with Lehmer's steps on the leading digits."""
    a, b, s, t = modulus, residue, 0, 1
    while (spare := b.bit_length() - bits) > 0:
        poll()
        lead = min(spare, _LEAD_BITS)
        shift = max(a.bit_length() - 2 * lead, 0)
        x, y, p, q, u, v = a >> shift, b >> shift, 1, 0, 0, 1
        while y >> lead + 4:
            quotient, remainder = divmod(x, y)
            x, y, p, q, u, v = y, remainder, u, v, p - quotient * u, q - quotient * v
        a, b, s, t = p * a + q * b, u * a + v * b, p * s + q * t, u * s + v * t
        # The last of those quotients may be off by one. That keeps the lattice, but not the signs.
        a, s = (a, s) if a > 0 else (-a, -s)
        b, t = (b, t) if b > 0 else (-b, -t)
        if b.bit_length() > bits:
            quotient, remainder = divmod(a, b)
            a, b, s, t = b, remainder, t, s - quotient * t
    return abs(t) // gcd(b, t)
