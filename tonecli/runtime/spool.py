"""An external merge sort, for more answers than memory should hold."""

from __future__ import annotations

import heapq
import os
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from tonecli.exact.linear import fractions
from tonecli.exact.rows import Rows
from tonecli.model.errors import UsageError
from tonecli.runtime import memory

# So many runs are merged into one. That bounds the open files, and the blocks that a merge holds.
_FAN_IN = 48
# A merge holds up to three blocks of each run, and sorts a copy of them.
_BLOCKS_IN_MEMORY = 8 * _FAN_IN
_LENGTH_BYTES = 8


class Spool:
    """Takes points, or directions, and gives each back once and in order. It holds about `most_bytes`."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._held = Rows()
        self._runs: list[_Run] = []

    def __len__(self) -> int:
        """It may count a row that was added twice as two."""
        return len(self._held) + sum(run.count for run in self._runs)

    def add(self, rows: Rows) -> None:
        if self._held.bytes > self._most_bytes:
            self._spill()
            memory.release()
        self._held.table.extend(rows.table)

    def batches(self) -> Iterator[Rows]:
        """The last rows never go to disk."""
        held, order = self._held, self._held.order()
        step = len(held) * self._most_bytes // (_BLOCKS_IN_MEMORY * held.bytes + 1) + 1
        return _merged([*self._runs, (held.take(order[k : k + step]) for k in range(0, len(order), step))])

    def _spill(self) -> None:
        """Nothing changes before the last line, so a run that is stopped here loses no row."""
        block_bytes = self._most_bytes // _BLOCKS_IN_MEMORY
        runs = [*self._runs, _Run([self._held.ordered()], block_bytes, level=0)]
        while len(last := runs[-_FAN_IN:]) == _FAN_IN and last[0].level == last[-1].level:
            runs[-_FAN_IN:] = [_Run(_merged(last), block_bytes, last[0].level + 1)]
        self._held, self._runs = Rows(), runs


class _Run:
    """Sorted rows in a temporary file. It has no name, so it goes when the process ends, however it ends."""

    def __init__(self, batches: Iterable[Rows], block_bytes: int, level: int) -> None:
        # The merges that its rows have been through.
        self.level, self.count = level, 0
        with _reporting(), tempfile.TemporaryFile() as file:
            for rows in filter(None, batches):
                self.count += len(rows)
                step = len(rows) * block_bytes // rows.bytes + 1
                for first in range(0, len(rows), step):
                    text = rows[first : first + step].hexadecimal()
                    file.writelines([len(text).to_bytes(_LENGTH_BYTES, "little"), text])
            self._end, self._descriptor = file.tell(), os.dup(file.fileno())
            weakref.finalize(self, os.close, self._descriptor)

    def __iter__(self) -> Iterator[Rows]:
        """Several readers can be under way at once."""
        place = 0
        while place < self._end:
            with _reporting():
                length = int.from_bytes(os.pread(self._descriptor, _LENGTH_BYTES, place), "little")
                text = os.pread(self._descriptor, length, place + _LENGTH_BYTES)
            place += _LENGTH_BYTES + length
            yield Rows.from_hexadecimal(text)


def _merged(runs: Sequence[Iterable[Rows]]) -> Iterator[Rows]:
    """Blocks come in the order of their first rows, and all that lies before such a row is then there."""
    pool: list[Rows] = []
    for block in heapq.merge(*runs, key=lambda block: fractions(block[0])):
        if len(pool) > 2 * len(runs):
            rows = Rows.joined([block[:1], *pool]).distinct()
            order = rows.order()
            fence = order.index(0)
            yield rows.take(order[:fence])
            pool = [rows.take(order[fence + 1 :])]
        pool.append(block)
    yield Rows.joined(pool).distinct().ordered()


@contextmanager
def _reporting() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UsageError(
            f"cannot keep the answers in a temporary file in {tempfile.tempdir}: {error.strerror}",
            "set TMPDIR to a folder with more room",
        ) from None
