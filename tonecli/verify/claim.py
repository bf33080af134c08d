"""Reads the JSON text of a result, trusting nothing about its shape."""

from __future__ import annotations

import builtins
import json
import re
from fractions import Fraction
from typing import NamedTuple

from tonecli.exact.digits import parse_digits
from tonecli.model.errors import InputError, Position

Number = Fraction | int

_SCHEMA = 1
_HINT = "give what `tone solve --json` wrote"
_EXACT = re.compile(r"(-?[0-9]+)(?:/(0*[1-9][0-9]*))?")


class _Numbers(dict[str, Number]):
    """The exact values of strings. A long result has few distinct ones."""

    def __missing__(self, text: str) -> Number:
        match = _EXACT.fullmatch(text)
        if match is None:
            raise KeyError(text)
        numerator = _integer(match[1])
        self[text] = Fraction(numerator, parse_digits(match[2])) if match[2] else numerator
        return self[text]


class Part(NamedTuple):
    """A JSON value and the way to it, such as `rays[3].x`. Reading it as what it is not is an InputError."""

    value: object
    path: str
    file: str
    known: _Numbers

    def get(self, key: str) -> Part | None:
        if not isinstance(self.value, dict):
            raise self._error("is not an object")
        value = self.value.get(key)
        path = f"{self.path}.{key}" if self.path else key
        return None if value is None else Part(value, path, self.file, self.known)

    def need(self, key: str) -> Part:
        part = self.get(key)
        if part is None:
            raise self._error(f'has no "{key}"')
        return part

    def entries(self) -> builtins.list[Part]:
        if not isinstance(self.value, list):
            raise self._error("is not a list")
        return [Part(value, f"{self.path}[{i}]", self.file, self.known) for i, value in enumerate(self.value)]

    def list(self, key: str) -> builtins.list[Part]:
        """The entries under a key, which may be absent."""
        part = self.get(key)
        return part.entries() if part else []

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self._error("is not a string")
        return self.value

    def flag(self, key: str) -> bool | None:
        part = self.get(key)
        if part and not isinstance(part.value, bool):
            raise part._error("is not true or false")
        return bool(part.value) if part else None

    def whole_number(self) -> int:
        if type(self.value) is not int:
            raise self._error("is not a whole number")
        return self.value

    def whole_numbers(self) -> builtins.list[int]:
        return [entry.whole_number() for entry in self.entries()]

    def number(self) -> Number:
        if type(self.value) in (int, float):
            raise self._error(
                "is not an exact number in quotes", "a result written with --float cannot be checked"
            )
        try:
            return self.known[self.text()]
        except KeyError:
            raise self._error('is not an exact number such as "3" or "-15/4"') from None

    def numbers(self) -> builtins.list[Number]:
        if isinstance(self.value, list):
            try:
                return [self.known[text] for text in self.value]
            except (KeyError, TypeError):
                pass
        # The slow way finds the entry to blame.
        return [entry.number() for entry in self.entries()]

    def _error(self, what: str, hint: str = _HINT) -> InputError:
        return InputError(f"{self.file} is no exact result: {self.path or 'its top level'} {what}", hint=hint)


class Claim(NamedTuple):
    kind: str
    status: str
    root: Part

    @property
    def is_stopped(self) -> bool:
        return self.status == "incomplete"

    @property
    def has_slacks(self) -> bool:
        """False if they were left out, which the lack of their names shows."""
        return self.root.get("slacks") is not None

    @property
    def is_whole(self) -> bool:
        """Whether it says that it lists every answer."""
        return not self.is_stopped and self.root.flag("all") is not False


def read_claim(text: str, name: str) -> Claim:
    try:
        value = json.loads(text, parse_int=_integer)
    except json.JSONDecodeError as error:
        line = text.split("\n", error.lineno)[error.lineno - 1]
        position = Position(name, error.lineno, error.colno, 1, line)
        raise InputError("the result is not one whole JSON object", position, _HINT) from None
    except RecursionError:
        raise InputError(f"{name} is no result: it is nested past the limit", hint=_HINT) from None
    root = Part(value, "", name, _Numbers())
    if root.need("schema").whole_number() != _SCHEMA:
        raise InputError(
            f"{name} has a schema that this version cannot check", hint=f"it knows schema {_SCHEMA}"
        )
    return Claim(root.need("kind").text(), root.need("status").text(), root)


def _integer(text: str) -> int:
    return -parse_digits(text[1:]) if text[0] == "-" else parse_digits(text)
