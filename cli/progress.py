"""Showing how a running solve does: one live line on a terminal, and a log of lines elsewhere."""

import itertools
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from tiltdrain._periodic import periodically
from tiltdrain.cli.output import tell
from tiltdrain.cli.signals import leave_lost_terminal
from tiltdrain.tilt.results import Progress

LOG_PAUSES = (5, 5, 10, 10, 30)  # seconds before the first lines
LOG_EVERY = 60  # and before each one after them

Show = Callable[[Progress], None]


def progress_display() -> AbstractContextManager[Show]:
    return _live_line() if sys.stderr is not None and sys.stderr.isatty() else _log()


def _figures(state: Progress) -> str:
    best = "-" if state.best is None else f"{state.best.objective:,}"
    return f"bound {state.lower_bound:,}  best {best}"


@contextmanager
def _log() -> Iterator[Show]:
    latest: tuple[Progress, float] | None = None

    def show(state: Progress) -> None:
        nonlocal latest
        latest = state, time.monotonic() - state.elapsed

    def write_line() -> None:
        if latest is not None:
            state, began = latest
            # Not while a short run is only slow to load its code.
            if (seconds := time.monotonic() - began) > LOG_PAUSES[0] / 2:
                tell(f"{_figures(state)}  time {seconds:,.0f} s")

    with periodically(write_line, itertools.chain(LOG_PAUSES, itertools.repeat(LOG_EVERY))):
        yield show


@contextmanager
def _live_line() -> Iterator[Show]:
    from rich import progress
    from rich.console import Console

    columns = progress.SpinnerColumn("line"), progress.TextColumn("{task.description}"), progress.TimeElapsedColumn()
    line = progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = line.add_task(f"{_figures(Progress(0, None, 0.0))}  time", total=None)
    line.start()
    try:
        yield lambda state: line.update(task, description=f"{_figures(state)}  time")
    finally:
        leave_lost_terminal()
        with suppress(OSError):
            line.stop()
