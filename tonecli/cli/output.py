"""Where a result goes: standard output, or a file that is replaced only when the new one is whole."""

from __future__ import annotations

import codecs
import errno
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import BinaryIO, NamedTuple, TextIO

from tonecli.model.errors import UsageError
from tonecli.render.display import Display
from tonecli.runtime.files import replacing

STANDARD_OUTPUT = "-"
# These name a file that is open already. Replacing it would cut it off from whoever opened it.
_DESCRIPTOR_PATHS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/")


class ClosedPipe(Exception):
    """The reader has gone, as `head` does when it has seen enough."""


class Output(NamedTuple):
    stream: BinaryIO
    display: Display

    def write(self, chunks: Iterable[str]) -> None:
        self.write_bytes(self.encoded(chunks))

    def encoded(self, chunks: Iterable[str]) -> Iterator[bytes]:
        return codecs.iterencode(chunks, self.display.encoding, "backslashreplace")

    def write_bytes(self, chunks: Iterable[bytes]) -> None:
        self.stream.writelines(chunks)
        self.stream.flush()


def display_of(stream: TextIO | None) -> Display:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    if stream is None or not stream.isatty():
        return Display(encoding)
    columns = os.environ.get("COLUMNS", "")
    width = int(columns) if columns.isdecimal() else os.get_terminal_size(stream.fileno()).columns
    styles = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return Display(encoding, width or 80, styles)


def check_writable(path: str) -> None:
    """Fail now, and not after a long run, if `open_output` cannot make the file."""
    with _reporting(path):
        if path != STANDARD_OUTPUT and _is_replaceable(path):
            with replacing(path, commit=False):
                pass


def check_picture(path: str) -> None:
    """Fail before the run if the picture could not be saved after it."""
    if picture_format(path) not in ("svg", "png"):
        raise UsageError(f"cannot tell the format of the picture {path}", "end its name in .svg or .png")
    check_writable(path)
    try:
        import_module("matplotlib")
    except ImportError:
        hint = "install tonecli with its extra, as in pip install '.[plot]', or pip install matplotlib"
        raise UsageError("--plot needs Matplotlib", hint) from None


def picture_format(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


@contextmanager
def open_output(path: str) -> Iterator[Output]:
    name = "standard output" if path == STANDARD_OUTPUT else path
    with _reporting(name), ExitStack() as stack:
        if path == STANDARD_OUTPUT:
            if sys.stdout is None:
                raise OSError(errno.EBADF, "it is closed")
            # A buffer of our own: what a failed write leaves in sys.stdout would fail again at exit.
            yield Output(_opened(os.dup(sys.stdout.fileno()), stack), display_of(sys.stdout))
        elif _is_replaceable(path):
            yield Output(stack.enter_context(replacing(path)), Display())
        else:
            yield Output(_opened(os.open(path, os.O_WRONLY | os.O_APPEND), stack), Display())


def _opened(descriptor: int, stack: ExitStack) -> BinaryIO:
    stream = os.fdopen(descriptor, "wb")
    # Whatever is still in the buffer follows an error or a signal, and must not wait for a reader.
    stack.callback(stream.raw.close)
    return stream


def _is_replaceable(path: str) -> bool:
    """False for a device or a pipe, which is written as it is."""
    if os.path.isdir(path) or not os.path.basename(path):
        raise OSError(errno.EISDIR, "that names a directory, not a file")
    if os.path.abspath(path).startswith(_DESCRIPTOR_PATHS):
        os.stat(path)
        return False
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        return True
    if not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    return stat.S_ISREG(mode)


@contextmanager
def _reporting(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise ClosedPipe from None
    except OSError as error:
        raise UsageError(f"cannot write {name}: {error.strerror or error}") from None
