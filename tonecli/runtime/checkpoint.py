"""A search saved to a file: the rows found and the faces still open. docs/long-runs.md has the format."""

from __future__ import annotations

import hashlib
import json
import os
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import BinaryIO, NamedTuple

from tonecli.exact.rows import Rows, RowSet
from tonecli.model.errors import UsageError
from tonecli.model.settings import Settings
from tonecli.runtime.checkpoint_header import FORMAT, Generation, Path, generation_in, read_header
from tonecli.runtime.engine import Engine, Face
from tonecli.runtime.files import replacing

VERSION = 1

# A file is read in blocks of about this size.
_BLOCK = 1 << 20
# Up to this part of what a listing holds, each save writes all rows anew.
_REWRITTEN_SHARE = 8

Counts = tuple[int, int]


class _Span(NamedTuple):
    """The bytes of the file that hold the rows of one section."""

    start: int
    end: int


class Checkpoint:
    """Opens the file, or starts it. One that is not this problem's checkpoint is refused and left alone.

    A save replaces a short file, and appends a section to a long one.
    """

    def __init__(self, path: Path, engine: Engine, settings: Settings, warn: Callable[[str], None]) -> None:
        self._path, self._settings, self._warn = os.fspath(path), settings, warn
        self._problem, self._width = engine.fingerprint(), engine.width
        self._due = time.monotonic() + settings.save_seconds
        self._generation = Generation.CURRENT
        self._seen = RowSet()
        self._spans: list[_Span] = []
        self._unsaved: list[bytes] = []
        self._has_failed = False
        # False in the midst of a change. If an exception leaves it so, the file keeps its last state.
        self.is_sound = True
        # As they were last saved.
        self.faces: tuple[Face, ...] = (engine.whole,)
        self.counts: Counts = (0, 0)
        self.is_resumed = os.path.exists(path)
        try:
            if self.is_resumed:
                self._read(engine)
            else:
                self._write(self.faces, self.counts)
        except OSError as error:
            raise UsageError(f"cannot use {self._path} as a checkpoint: {error.strerror}") from None

    def rows(self) -> Iterator[Rows]:
        """The rows in the file, in batches. Some may come twice."""
        try:
            for text in self._saved_text():
                if (rows := Rows.from_hexadecimal(text)).width != self._width:
                    raise ValueError
                if not any(self.counts):
                    self._unseen(rows)
                yield rows
        except (OSError, ValueError):
            raise self._damaged() from None

    def add(self, rows: Rows, *, are_new: bool = False) -> None:
        if new := rows if are_new else self._unseen(rows):
            self._unsaved.append(new.hexadecimal())

    def save_if_due(self, faces: tuple[Face, ...], counts: Counts) -> None:
        is_full = not self._has_failed and sum(map(len, self._unsaved)) > self._settings.held_bytes
        if is_full or time.monotonic() >= self._due:
            self.save(faces, counts)

    def save(self, faces: tuple[Face, ...], counts: Counts) -> None:
        """Writes the file. A failure costs only what was found since the last save, so the run goes on."""
        if not self.is_sound:
            return
        start, self.is_sound, self._has_failed = time.monotonic(), False, False
        try:
            if self._unsaved or (faces, counts) != (self.faces, self.counts):
                self._write(faces, counts)
        except OSError as error:
            self._has_failed = True
            self._warn(
                f"cannot save to {self._path}: {error.strerror}; it keeps its last state, and the run goes on"
            )
        now, self.is_sound = time.monotonic(), True
        self._due = now + max(self._settings.save_seconds, (now - start) / self._settings.save_share)

    def _unseen(self, rows: Rows) -> Rows:
        """A row that is saved twice only takes room, so the set may forget."""
        if self._seen.bytes > self._settings.held_bytes:
            self._seen.close()
        return self._seen.add(rows)

    def _write(self, faces: tuple[Face, ...], counts: Counts) -> None:
        first, live = json.dumps(faces).encode() + b"\n", sum(end - start for start, end in self._spans)
        end = self._spans[-1].end if self._spans else 0
        # Faces that later sections have replaced never take more than half of the file.
        if live > max(self._settings.held_bytes // _REWRITTEN_SHARE, end - live):
            with open(self._path, "r+b") as file:
                file.truncate(end)
                file.seek(end)
                span = _write_section(file, {}, first, counts, lambda: self._unsaved)
                file.flush()
                os.fsync(file.fileno())
            self._spans.append(span)
        else:
            header = {"format": FORMAT, "version": VERSION, "problem": self._problem}
            header |= {"presolved": self._generation > Generation.NO_PRESOLVE, "plan": self._generation}
            with replacing(self._path) as file:
                span = _write_section(
                    file, header, first, counts, lambda: chain(self._saved_text(), self._unsaved)
                )
            self._spans = [span]
        self.faces, self.counts, self._unsaved = faces, counts, []

    def _saved_text(self) -> Iterator[bytes]:
        for span in self._spans:
            if span.start < span.end:
                with open(self._path, "rb") as file:
                    yield from _blocks(file, span)

    def _read(self, engine: Engine) -> None:
        header = read_header(self._path)
        if not header:
            raise UsageError(f"{self._path} is not a checkpoint", "name a file that does not exist yet")
        if header.get("version") != VERSION:
            raise UsageError(
                f"{self._path} has a checkpoint format that this tone does not know", "upgrade tone"
            )
        if header.get("problem") != self._problem:
            raise UsageError(f"{self._path} is the checkpoint of another problem", "name another file")
        size = os.path.getsize(self._path)
        with open(self._path, "rb") as file:
            while file.tell() < size and self._read_section(file, size):
                pass
        if not self._spans or not all(engine.is_face(states) for states, _ in self.faces):
            raise self._damaged()
        self._generation = generation_in(header)

    def _read_section(self, file: BinaryIO, size: int) -> bool:
        """False for one that a crash has cut short. The sections before it are then the last state."""
        try:
            header = json.loads(file.readline(4096))
            end = file.tell() + header.get("bytes", size - file.tell())
            first = file.readline()
            span, (points, directions) = _Span(file.tell(), end), header.get("counts", (0, 0))
            if end <= size and header["sha256"] == _sha256(first, (points, directions), _blocks(file, span)):
                self.faces = tuple((str(states), float(share)) for states, share in json.loads(first))
                self.counts = points, directions
                self._spans.append(span)
                return True
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            return False
        if end < size:
            raise self._damaged()
        return False

    def _damaged(self) -> UsageError:
        return UsageError(f"the checkpoint {self._path} is damaged", "restore a copy, or name another file")


def _write_section(
    file: BinaryIO,
    header: dict[str, object],
    first: bytes,
    counts: Counts,
    rows: Callable[[], Iterable[bytes]],
) -> _Span:
    size = sum(map(len, rows()))
    header = header | {"sha256": _sha256(first, counts, rows()), "bytes": len(first) + size}
    file.writelines([json.dumps(header | ({"counts": counts} if any(counts) else {})).encode(), b"\n", first])
    file.writelines(rows())
    return _Span(file.tell() - size, file.tell())


def _blocks(file: BinaryIO, span: _Span) -> Iterator[bytes]:
    """Whole lines."""
    file.seek(span.start)
    while (left := span.end - file.tell()) > 0 and (block := file.read(min(left, _BLOCK))):
        yield block + file.readline(left - len(block))


def _sha256(first: bytes, counts: Counts, rows: Iterable[bytes]) -> str:
    digest = hashlib.sha256(json.dumps(counts).encode() * any(counts) + first)
    for chunk in rows:
        digest.update(chunk)
    return digest.hexdigest()
