"""Walking through a text: token by token, or in one stride through a long run of numbers."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from tonecli.formats.numbers import (
    NumberError,
    Ratios,
    count_value,
    number_value,
    ratios,
    refuse_huge_numbers,
)
from tonecli.formats.source import Source
from tonecli.model.errors import InputError

Token = re.Match[str]
WORD = re.compile(r"\S+|\Z")
_CHUNK = re.compile(r"(?s).{1,16384}\S*")


def blanked(text: str, comment: re.Pattern[str]) -> str:
    """`text` with spaces in place of each comment, so that offsets and lines still hold."""
    return comment.sub(lambda match: "\n".join(" " * len(line) for line in match[0].split("\n")), text)


class Scanner:
    """A cursor over the tokens of `text`, which is that of `source` with its comments blanked.

    `token` is the next one to read. The pattern also matches the end, where `token` is empty.
    """

    def __init__(
        self,
        source: Source,
        text: str,
        pattern: re.Pattern[str] = WORD,
        start: int = 0,
        end: int | None = None,
    ) -> None:
        self.source = source
        self.text = text
        self._pattern = pattern
        self.end = len(text)
        self.jump(start, end)

    def jump(self, offset: int, end: int | None = None) -> None:
        """Goes on from `offset`, and from now on stops at `end`."""
        self.end = self.end if end is None else end
        self._matches = self._pattern.finditer(self.text, offset, self.end)
        self.previous = self.match = next(self._matches)
        self.token = self.match[0]

    def take(self) -> Token:
        self.previous, self.match = self.match, next(self._matches, self.match)
        self.token = self.match[0]
        return self.previous

    def take_count(self, what: str, hint: str | None = None, least: int = 0) -> int:
        if (count := count_value(self.token)) is None or count < least:
            raise self.error(f"expected the number of {what}", hint)
        self.take()
        return count

    def fork(self, offset: int, pattern: re.Pattern[str] | None = None) -> Scanner:
        """A second cursor, which leaves this one where it is."""
        return Scanner(self.source, self.text, pattern or self._pattern, offset, self.end)

    def ahead(self, pattern: re.Pattern[str]) -> Token | None:
        return pattern.match(self.text, self.match.start(), self.end)

    def starts_line(self) -> bool:
        return not self.token or "\n" in self.text[self.previous.end() : self.match.start()]

    def value(self, token: Token) -> Fraction:
        try:
            return number_value(token[0])
        except NumberError as error:
            raise self.error(str(error), at=token) from None

    def error(self, message: str, hint: str | None = None, at: Token | None = None) -> InputError:
        start, end = (at or self.match).span()
        return self.source.error(message, start, end - start, hint)

    def has_more_words(self, count: int) -> bool:
        total = 0
        return any((total := total + len(words)) > count for _, words in self._chunks())

    def numbers(self) -> Ratios:
        """All the words up to the end. The cursor stays."""
        refuse_huge_numbers(self.source, self.text)
        numerators: list[int] = []
        denominators: list[int] = []
        for _, words in self._chunks():
            try:
                above, below = ratios(words)
            except NumberError as error:
                raise self.word_error(str(error), len(numerators) + error.index) from None
            numerators += above
            denominators += below
        return numerators, denominators

    def exactly(self, count: int, what: str, hint: str | None = None) -> Ratios:
        """As `numbers`, of which there must be `count`."""
        if self.has_more_words(count):
            raise self.word_error(f"expected {count:,} {what}, but here is one more", count, hint)
        found = self.numbers()
        if len(found[0]) < count:
            raise self.word_error(f"expected {count:,} {what}, but found {len(found[0]):,}", count, hint)
        return found

    def word_error(self, message: str, index: int, hint: str | None = None) -> InputError:
        """An error at the word that is `index` words ahead, or else at the end."""
        for start, words in self._chunks():
            if index < len(words):
                return self.error(message, hint, next(islice(WORD.finditer(self.text, start), index, None)))
            index -= len(words)
        return self.source.error(message, self.end, hint=hint)

    def _chunks(self) -> Iterator[tuple[int, list[str]]]:
        for chunk in _CHUNK.finditer(self.text, self.match.start(), self.end):
            yield chunk.start(), chunk[0].split()
