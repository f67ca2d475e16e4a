"""Stopping a search from another thread, and the ways in which it can end without an answer."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tiltdrain.tilt.errors import is_out_of_memory


class Stopped(Exception):
    """Unwinds a search that was told to stop. What it had reported stays true."""


class OutOfEffort(Exception):
    """A solver has used up the conflicts that it was allowed."""


class Undecided(Exception):
    """A solver failed, or ended without a positive answer. What the search had reported before stays true."""


@contextmanager
def failures_of(solver: str) -> Iterator[None]:
    """Around code that hands a solver its input or reads its answer. Other kinds of error there are our own bugs."""
    try:
        yield
    except (RuntimeError, OSError) as failure:
        if is_out_of_memory(failure):
            raise
        raise Undecided(f"{solver} failed: {failure}") from failure


class Control:
    """One with a `parent` also stops when that does, and can be stopped by itself."""

    def __init__(self, parent: "Control | None" = None) -> None:
        self.is_stopped = False
        self._lock: threading.Lock = threading.Lock() if parent is None else parent._lock
        self._ancestors: list[Control] = [] if parent is None else [parent, *parent._ancestors]
        self._interrupts: list[Callable[[], object]] = []

    def stop(self) -> None:
        """Repeat the call until the search has ended: a solver that is just starting can miss an interrupt."""
        with self._lock:
            self.is_stopped = True
            for interrupt in self._interrupts:
                interrupt()

    def check(self) -> None:
        if self.is_stopped or any(ancestor.is_stopped for ancestor in self._ancestors):
            raise Stopped

    @contextmanager
    def interruptible(self, solver: str, interrupt: Callable[[], object]) -> Iterator[None]:
        """Around a long call into a solver. If it was interrupted or has failed, its answer is not looked at."""
        with self._lock:
            self.check()
            for control in (self, *self._ancestors):
                control._interrupts.append(interrupt)
        try:
            yield
        except (Stopped, OutOfEffort, Undecided, MemoryError, AssertionError):
            raise
        except Exception as failure:
            self.check()
            raise Undecided(f"{solver} failed: {failure}") from failure
        finally:
            with self._lock:
                for control in (self, *self._ancestors):
                    control._interrupts.remove(interrupt)
        self.check()
