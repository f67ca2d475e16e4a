"""The cores and the memory that a run has."""

import os
import time
from contextlib import suppress

MB = 1 << 20
SEEK_CHILDREN_EVERY = 0.5  # seconds; finding them means reading about every process of the machine


def usable_cores() -> int:
    """Fewer than the machine has where a batch system or `taskset` has pinned this process."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class MemoryGauge:
    """The resident memory of this process, and of those that it starts from now on, as the ilp back end does."""

    def __init__(self) -> None:
        import psutil

        self._process = psutil.Process()
        self._earlier = set(self._process.children())
        self._children: set[psutil.Process] = set()
        self._sought = time.monotonic()

    def megabytes(self) -> float:
        import psutil

        if time.monotonic() - self._sought > SEEK_CHILDREN_EVERY:
            self._children, self._sought = set(self._process.children()) - self._earlier, time.monotonic()
        total = 0
        for process in (self._process, *self._children):
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total / MB
