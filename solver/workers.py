"""Shares out the threads of one search. The solvers and the compiled loops all release Python's lock."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Workers:
    """With one thread, all work is done by the caller."""

    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        self._pool = ThreadPoolExecutor(threads, "tiltdrain-worker")
        self._spare_pool = ThreadPoolExecutor(threads, "tiltdrain-heuristic")
        self._lock = threading.Lock()
        self._jobs = {self._pool: 0, self._spare_pool: 0}  # queued or running

    @property
    def is_crowded(self) -> bool:
        """Whether work on a spare thread should give way."""
        return sum(self._jobs.values()) > self.threads

    def submit(self, work: Callable[[], Result]) -> Future[Result]:
        return self._start(self._pool, work)

    def submit_if_spare(self, work: Callable[[], Result]) -> Future[Result] | None:
        """For work that ends soon after `is_crowded` turns true."""
        has_room = self.threads > 1 and sum(self._jobs.values()) < self.threads
        return self._start(self._spare_pool, work) if has_room else None

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """The caller works through the items, and each worker that is free joins in."""
        results: dict[int, Result] = {}
        places = iter(range(len(items)))

        def work() -> None:
            for place in places:
                results[place] = function(items[place])

        free = min(self.threads - max(1, self._jobs[self._pool]), len(items) - 1)
        helpers = [self.submit(work) for _ in range(free)]
        try:
            work()
        finally:
            started = [helper for helper in helpers if not helper.cancel()]
            wait(started)
        for helper in started:
            helper.result()
        return [results[place] for place in range(len(items))]

    def is_idle(self) -> bool:
        return not any(self._jobs.values())

    def shut_down(self) -> None:
        for pool in self._jobs:
            pool.shutdown()

    def _start(self, pool: ThreadPoolExecutor, work: Callable[[], Result]) -> Future[Result]:
        def count(change: int) -> None:
            with self._lock:
                self._jobs[pool] += change

        try:
            future = pool.submit(work)
        except RuntimeError as error:  # no room for another thread's stack
            raise MemoryError from error
        count(1)
        future.add_done_callback(lambda _: count(-1))
        return future
