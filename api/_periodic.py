"""Work on the side of a long run, such as saving what it has so far."""

import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from tiltdrain.tilt.errors import OUT_OF_MEMORY, TiltdrainWarning

SAVE_EVERY = 1.0  # seconds
PAUSE_PER_SAVING_SECOND = 10  # so that a large file does not take the search's time

State = TypeVar("State")


@contextmanager
def periodically(action: Callable[[], None], pauses: Iterable[float]) -> Iterator[None]:
    """Meanwhile another thread acts after each pause. An action under way is finished before this ends."""
    ended = threading.Event()

    def repeat() -> None:
        for pause in pauses:
            if ended.wait(pause):
                return
            action()

    thread = threading.Thread(target=repeat, name="tiltdrain-periodic", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


@contextmanager
def keeping_saved(latest: Callable[[], State | None], save: Callable[[State], None]) -> Iterator[None]:
    """Meanwhile `latest` is saved whenever it has changed. A failure is told once, and the run goes on."""
    saved: State | None = None
    seconds, has_warned = 0.0, False

    def save_news() -> None:
        nonlocal saved, seconds, has_warned
        if (state := latest()) is None or state == saved:
            return
        started = time.thread_time()  # waiting for the disk or a busy core takes nothing from the search
        try:
            save(state)
            saved = state
        except (ValueError, OSError, MemoryError) as error:
            if not has_warned:
                cause = str(error) or OUT_OF_MEMORY
                warnings.warn(f"the run goes on, but is not being saved: {cause}", TiltdrainWarning, stacklevel=1)
            has_warned = True
        seconds = time.thread_time() - started

    def pauses() -> Iterator[float]:
        while True:
            yield max(SAVE_EVERY, PAUSE_PER_SAVING_SECOND * seconds)

    with periodically(save_news, pauses()):
        yield
