"""The cores and the memory that a run has."""

import os
import time
from contextlib import suppress

MB = 1 << 20
USABLE_SHARE = 0.95  # of the limit; the search still grows between two looks, and while it stops
ANSWER_BYTES_PER_CELL = 32  # kept back from the limit, to check the answer
SEEK_CHILDREN_EVERY = 0.5  # seconds; finding them means reading about every process of the machine


def usable_cores() -> int:
    """Fewer than the machine has where a batch system or `taskset` has pinned this process."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class MemoryLimit:
    """Bounds the resident memory of this process, with those that it starts from now on, such as CBC."""

    def __init__(self, megabytes: float, cells: int) -> None:
        import psutil

        self.megabytes, self.was_reached = megabytes, False
        self._threshold = USABLE_SHARE * megabytes - ANSWER_BYTES_PER_CELL * cells / MB
        self._process = psutil.Process()
        self._earlier = set(self._process.children())
        self._children: set[psutil.Process] = set()
        self._sought = time.monotonic()

    def is_near(self) -> bool:
        self.was_reached = self.was_reached or self._used() >= self._threshold
        return self.was_reached

    def _used(self) -> float:
        import psutil

        if time.monotonic() - self._sought > SEEK_CHILDREN_EVERY:
            self._children, self._sought = set(self._process.children()) - self._earlier, time.monotonic()
        total = 0
        for process in (self._process, *self._children):
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total / MB
