"""A search saved to a file: the rows found and the faces still open. docs/long-runs.md has the format."""

from __future__ import annotations

import hashlib
import json
import os
import time
from collections.abc import Callable, Iterable

from tonecli.exact.digits import hexadecimal
from tonecli.exact.rows import Rows, RowSet
from tonecli.model.errors import UsageError
from tonecli.model.settings import Settings
from tonecli.runtime.checkpoint_header import FORMAT, Generation, Path, generation_in, read_header
from tonecli.runtime.engine import Engine, Face
from tonecli.runtime.files import replacing

VERSION = 1


class Checkpoint:
    """Opens the file, or starts it. One that is not this problem's checkpoint is refused and left alone."""

    def __init__(self, path: Path, engine: Engine, settings: Settings, warn: Callable[[str], None]) -> None:
        self._path, self._settings, self._warn = os.fspath(path), settings, warn
        self._problem = engine.fingerprint()
        self._due = time.monotonic() + settings.save_seconds
        self._generation = Generation.CURRENT
        self._seen = RowSet()
        self._resumed = Rows()
        self._chunks: list[bytes] = []
        self._saved: tuple[tuple[Face, ...], int] | None = None
        self.faces: tuple[Face, ...] = (engine.whole,)
        self.is_resumed = os.path.exists(path)
        try:
            if self.is_resumed:
                self._read(engine)
            else:
                self._write(self.faces)
        except OSError as error:
            raise UsageError(f"cannot use {self._path} as a checkpoint: {error.strerror}") from None

    def rows(self) -> Rows:
        """The rows that the file held when it was opened."""
        return self._resumed

    def add(self, rows: Rows) -> None:
        if new := self._seen.add(rows):
            self._chunks.append(b"".join(map(hexadecimal, new)))

    def save_if_due(self, faces: tuple[Face, ...]) -> None:
        if time.monotonic() >= self._due:
            self.save(faces)

    def save(self, faces: tuple[Face, ...]) -> None:
        """Writes the file. A failure costs only what was found since the last save, so the run goes on."""
        start = time.monotonic()
        try:
            if self._saved != (faces, len(self._chunks)):
                self._write(faces)
        except OSError as error:
            self._warn(
                f"cannot save to {self._path}: {error.strerror}; it keeps its last state, and the run goes on"
            )
        now = time.monotonic()
        self._due = now + max(self._settings.save_seconds, (now - start) / self._settings.save_share)

    def _write(self, faces: tuple[Face, ...]) -> None:
        body = [json.dumps(faces).encode(), b"\n", *self._chunks]
        header = {"format": FORMAT, "version": VERSION, "problem": self._problem, "sha256": _sha256(body)}
        header |= {"presolved": self._generation > Generation.NO_PRESOLVE, "plan": self._generation}
        with replacing(self._path) as file:
            file.writelines([json.dumps(header).encode(), b"\n", *body])
        self._saved = (faces, len(self._chunks))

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
        with open(self._path, "rb") as file:
            _, first, rest = file.readline(), file.readline(), file.read()
        try:
            self.faces = tuple((states, float(share)) for states, share in json.loads(first))
            rows = Rows(tuple([int(word, 16) for word in line.split()]) for line in rest.splitlines())
            is_whole = (
                header.get("sha256") == _sha256([first, rest])
                and all(engine.is_face(states) for states, _ in self.faces)
                and (not rows or rows.width == engine.width)
            )
        except (ValueError, TypeError, AttributeError, RecursionError):
            is_whole = False
        if not is_whole:
            raise UsageError(
                f"the checkpoint {self._path} is damaged", "restore a copy, or name another file"
            )
        self._generation = generation_in(header)
        self._resumed, self._chunks, self._saved = self._seen.add(rows), [rest], (self.faces, 1)


def _sha256(chunks: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for chunk in chunks:
        digest.update(chunk)
    return digest.hexdigest()
