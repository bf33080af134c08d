"""One line on standard error that shows how far a long run has come."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tonecli.cli.output import display_of
from tonecli.exact.digits import decimal_text
from tonecli.model.settings import Progress
from tonecli.render.words import plural

# A shorter run needs no progress line, and five redraws a second look smooth at no cost.
_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.2
# A smaller part of a search says nothing about the rest.
_LEAST_SAMPLE = 0.001


@contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    """A `progress` callback. A thread draws, so the clock runs on while an engine has nothing to say."""
    line = _Line()
    thread = threading.Thread(target=line.draw, daemon=True)
    thread.start()
    try:
        yield line.update
    finally:
        line.finished.set()
        thread.join()


class _Line:
    def __init__(self) -> None:
        self.started = time.monotonic()
        self.latest: Progress | None = None
        # The first report of this search's share. After a resume it is not zero.
        self.first: Progress | None = None
        self.finished = threading.Event()

    def update(self, progress: Progress) -> None:
        if progress.share is None or not self.first or progress.share < (self.first.share or 0):
            self.first = None if progress.share is None else progress
        self.latest = progress

    def draw(self) -> None:
        if self.finished.wait(_QUIET_SECONDS):
            return
        from rich import progress
        from rich.console import Console

        styles = display_of(sys.stderr).styles
        columns = (progress.BarColumn(bar_width=16), progress.TextColumn("{task.description}", markup=False))
        console = Console(stderr=True, color_system="auto" if styles else None, highlight=False)
        bar = progress.Progress(
            *columns, console=console, auto_refresh=False, transient=True, redirect_stdout=False
        )
        task = bar.add_task("", total=1)
        with bar:
            while not self.finished.is_set():
                share, words = describe(self.latest, time.monotonic() - self.started, self.first)
                bar.update(task, completed=share, description=words, refresh=True)
                self.finished.wait(_REFRESH_SECONDS)


def describe(progress: Progress | None, seconds: float, first: Progress | None = None) -> tuple[float, str]:
    """The share of the bar to fill, and the words beside it."""
    share, parts = 0.0, [_clock(seconds)]
    if progress is None:
        return share, f"{parts[0]}  preparing"
    if progress.engine == "proof":
        parts.append("finding the proof")
    elif progress.share is not None:
        share = progress.share
        parts.append(f"{share:.1%} of the search")
        if first and (gained := share - (first.share or 0)) >= _LEAST_SAMPLE:
            parts.append(f"about {_clock((progress.seconds - first.seconds) * (1 - share) / gained)} left")
    elif progress.stage is not None and progress.stages:
        share = progress.stage / progress.stages
        parts.append(f"stage {progress.stage} of {progress.stages}")
    if progress.rays is not None:
        parts.append(f"{progress.rays:,} {plural('ray', progress.rays)}")
    sides = {"best": progress.best, "bound": progress.bound}
    known = [f"{word} {float(decimal_text(value)):.7g}" for word, value in sides.items() if value is not None]
    return share, "  ".join(
        [*parts, *(known or [f"{progress.answers:,} {plural('answer', progress.answers)}"])]
    )


def _clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes}:{rest:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
