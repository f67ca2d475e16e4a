"""Shows how far a benchmark is, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

LINE_EVERY = 10  # seconds


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[int], None]]:
    """Gives a function that takes the number of finished runs. A log gets a line now and then in place of a bar."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield _progress_lines(total)
        return
    columns = (BarColumn(), MofNCompleteColumn(), "runs in", TimeElapsedColumn(), "left", TimeRemainingColumn())
    with Progress(*columns, console=console, redirect_stdout=False, refresh_per_second=4) as bar:
        task = bar.add_task("", total=total)
        yield lambda finished: bar.update(task, completed=finished)


def _progress_lines(total: int) -> Callable[[int], None]:
    shown = float("-inf")

    def show(finished: int) -> None:
        nonlocal shown
        if finished == total or time.monotonic() - shown > LINE_EVERY:
            shown = time.monotonic()
            print(f"{finished} of {total} runs finished", file=sys.stderr, flush=True)

    return show
