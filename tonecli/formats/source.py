"""From a file or bytes to text that can point at its own mistakes."""

from __future__ import annotations

import codecs
import os
import sys
from typing import BinaryIO, NamedTuple

from tonecli.model.errors import InputError, Position, UsageError

Path = str | os.PathLike[str]
MEBIBYTE = 1 << 20
STANDARD_INPUT = "-"

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "UTF-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "UTF-16"),
    ((codecs.BOM_UTF8,), "UTF-8"),
)
_BINARY_KINDS = (
    ((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"), "it looks like a workbook or a zip archive; save it as CSV"),
    ((b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"), "it looks compressed; unpack it first"),
    ((b"\x93NUMPY",), "it looks like a .npy file, which is read only where a matrix is"),
    ((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"), "it looks like a .mat file; write it with writematrix"),
)
_SOME_ENCODINGS = "cp1251, gbk, shift_jis, cp949"
_LINE_ENDS = ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029")
_DOS_END_OF_FILE = "\x1a"


class Source(NamedTuple):
    """A named text whose lines end in `\\n`, and what was doubtful in decoding it."""

    name: str
    text: str
    notes: tuple[str, ...] = ()

    @classmethod
    def from_text(cls, text: str, name: str) -> Source:
        for line_end in _LINE_ENDS:
            text = text.replace(line_end, "\n")
        return cls(name, text.removeprefix("\ufeff").removesuffix(_DOS_END_OF_FILE))

    @classmethod
    def from_bytes(cls, data: bytes, name: str, encoding: str | None = None) -> Source:
        """Decodes a file. A byte order mark overrules `encoding`."""
        for starts, hint in _BINARY_KINDS:
            if data.startswith(starts):
                raise file_error("this is not a text file", name, hint)
        source = _decoded(data, name, encoding)
        if "\0" in source.text:
            raise file_error("this is not a text file", name, "save it as plain text in UTF-8")
        return source

    def position(self, offset: int, length: int = 1) -> Position:
        """Where `offset` is. The end of the text is just after its last visible character."""
        if offset >= len(self.text):
            offset = len(self.text.rstrip())
        start = self.text.rfind("\n", 0, offset) + 1
        end = self.line_end(offset)
        length = max(1, min(length, end - offset))
        return Position(self.name, self.line_number(offset), offset - start + 1, length, self.text[start:end])

    def line_number(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def line_end(self, offset: int) -> int:
        end = self.text.find("\n", offset)
        return len(self.text) if end < 0 else end

    def error(self, message: str, offset: int, length: int = 1, hint: str | None = None) -> InputError:
        return InputError(message, self.position(offset, length), hint)

    def line_error(self, message: str, offset: int, hint: str | None = None) -> InputError:
        return self.error(message, offset, len(self.text), hint)

    def note(self, message: str, offset: int) -> str:
        return f"{self.name}:{self.line_number(offset)}: {message}"


def file_error(message: str, name: str, hint: str | None = None) -> InputError:
    """A fault of a whole file, which has no line to show."""
    return Source(name, "").error(message, 0, hint=hint)


def too_large(name: str, max_bytes: int) -> InputError:
    return file_error(f"the input is larger than the limit of {max_bytes // MEBIBYTE} MiB", name)


def read_source(path: Path, max_bytes: int, encoding: str | None = None) -> Source:
    return Source.from_bytes(*read_bytes(path, max_bytes), encoding)


def read_bytes(path: Path, max_bytes: int) -> tuple[bytes, str]:
    """The content of a file, or of standard input for `-`, and its name."""
    path = os.fsdecode(path)
    name = "<stdin>" if path == STANDARD_INPUT else path
    try:
        if path == STANDARD_INPUT:
            if not hasattr(sys.stdin, "buffer"):
                raise file_error("there is no standard input to read", name)
            return _read_stream(sys.stdin.buffer, name, max_bytes), name
        with open(path, "rb") as stream:
            if os.fstat(stream.fileno()).st_size > max_bytes:
                raise too_large(name, max_bytes)
            return _read_stream(stream, name, max_bytes), name
    except FileNotFoundError:
        raise file_error(f"there is no file {name}", name, _similar_file(path)) from None
    except (OSError, ValueError) as error:
        if os.path.isdir(path):
            raise file_error(f"{name} is a directory, not a file", name) from None
        raise file_error(f"cannot read {name}: {getattr(error, 'strerror', None) or error}", name) from None


def _read_stream(stream: BinaryIO, name: str, max_bytes: int) -> bytes:
    data = bytearray()
    # read1 ends at the first Ctrl-D on a terminal, where read would wait for a second.
    read = getattr(stream, "read1", stream.read)
    while chunk := read(MEBIBYTE):
        data += chunk
        if len(data) > max_bytes:
            raise too_large(name, max_bytes)
    return bytes(data)


def _similar_file(path: str) -> str | None:
    from difflib import get_close_matches

    folder, name = os.path.split(path)
    try:
        matches = get_close_matches(name, os.listdir(folder or "."), n=1, cutoff=0.8)
    except OSError:
        return None
    return f"did you mean {os.path.join(folder, matches[0])}?" if matches and matches != [name] else None


def _decoded(data: bytes, name: str, chosen: str | None) -> Source:
    marked = next((encoding for marks, encoding in _MARKS if data.startswith(marks)), None)
    encoding = marked or chosen or "UTF-8"
    try:
        return Source.from_text(data.decode(encoding), name)
    except UnicodeDecodeError as error:
        before = Source.from_text(data[: error.start].decode(encoding, "replace") + "\ufffd", name)
    except (LookupError, TypeError, ValueError):
        raise UsageError(f"there is no encoding {encoding!r}", f"some are {_SOME_ENCODINGS}") from None
    offset = len(before.text) - 1
    if marked:
        message = f"the file is marked as {encoding}, but is not valid {encoding} here"
        raise before.error(message, offset, hint="save it again as UTF-8")
    if chosen:
        raise before.error(f"the file is not valid {encoding} here", offset, hint="try another --encoding")
    note = f"this is not UTF-8, so it is read as Windows-1252; --encoding names another: {_SOME_ENCODINGS}"
    return Source.from_text(data.decode("cp1252", "replace"), name)._replace(
        notes=(before.note(note, offset),)
    )
