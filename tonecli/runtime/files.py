"""Replacing a file in one step, so that a crash or an error leaves the old one whole."""

from __future__ import annotations

import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Thread
from typing import Any, BinaryIO

_BUFFER_BYTES, _SYNC_BYTES = 1 << 18, 1 << 22


class _SyncedEarly(io.FileIO):
    """A thread takes a long file to the disk while the rest is being made, so the last sync is short."""

    _unsynced = 0
    _thread: Thread | None = None
    # The system reports a failed write to one sync only.
    _failure: OSError | None = None

    def write(self, data: Any, /) -> int:
        self._unsynced += (count := super().write(data))
        if self._unsynced >= _SYNC_BYTES and not (self._thread and self._thread.is_alive()):
            thread = Thread(target=self._sync, args=(self.fileno(),), daemon=True)
            # Without a thread, the last sync does it all.
            with suppress(RuntimeError):
                thread.start()
                self._thread, self._unsynced = thread, 0
        return count

    def sync(self) -> None:
        self._sync(self.fileno())
        if self._thread:
            self._thread.join()
        if self._failure:
            raise self._failure

    def _sync(self, descriptor: int) -> None:
        try:
            os.fsync(descriptor)
        except OSError as error:
            self._failure = error


@contextmanager
def replacing(path: str | os.PathLike[str], *, commit: bool = True) -> Iterator[BinaryIO]:
    """A new file, which takes the place of `path` if the block ends well. Without `commit`, it is a trial."""
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".tone-{os.urandom(6).hex()}.tmp")
    try:
        with _SyncedEarly(temporary, "xb") as file, io.BufferedWriter(file, _BUFFER_BYTES) as stream:
            yield stream
            stream.flush()
            file.sync()
        with suppress(OSError):
            os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
        if commit:
            os.replace(temporary, target)
    finally:
        with suppress(OSError):
            os.unlink(temporary)
