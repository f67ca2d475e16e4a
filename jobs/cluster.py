"""Runs jobs on Dask. A job carries its input, and its worker runs it in a `LocalPool`, under the same limits."""

import json
import logging
import secrets
import threading
import time
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from distributed import Client, KilledWorker, get_worker

from tiltdrain.jobs.job import Cancelled, JobSpec, Outcome, Report, Update
from tiltdrain.jobs.pool import TICK, LocalPool
from tiltdrain.tilt.errors import InputError

TOPIC = "tiltdrain-updates"  # one for all clients, since the scheduler never forgets a topic
CONNECT_LIMIT = 10  # seconds
COUNT_EVERY = 1.0  # seconds between counts of the cluster's threads

log = logging.getLogger(__name__)


class Cluster:
    """Runs as many jobs at once as the workers have threads, but no more than `most`."""

    def __init__(self, address: str, most: int | None = None) -> None:
        self._address, self._most = address, most
        self._closed = threading.Event()
        self._reports: dict[str, Report] = {}
        self._threads: int | None = None
        self._counted = float("-inf")
        try:
            self._client = self._connect()
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        try:
            self._client.run_on_scheduler(_is_installed)
            self._client.run(_is_installed)
        except Exception as error:
            self._client.close()
            raise InputError(f"the scheduler at {address} and its workers need tiltdrain installed: {error}") from None

    def _connect(self) -> Any:
        client = Client(self._address, timeout=CONNECT_LIMIT, set_as_default=False)
        client.subscribe_topic(TOPIC, self._on_update)
        return client

    def _on_update(self, event: tuple[float, Any]) -> None:
        _, (key, progress_json, result_json) = event
        if report := self._reports.get(key):
            report(Update(json.loads(progress_json), result_json))

    def capacity(self) -> int:
        if time.monotonic() - self._counted > COUNT_EVERY:
            threads = self._count_threads()
            if threads == 0 and self._threads != 0:
                log.warning("waiting for workers at %s", self._address)
            self._threads, self._counted = threads, time.monotonic()
        return min(self._threads or 0, self._most or self._threads or 0)

    def _count_threads(self) -> int:
        with suppress(OSError):
            if self._client.status == "closed":
                self._client = self._connect()
            if self._client.status == "running":
                return int(sum(self._client.nthreads().values()))
        return 0

    def run(self, spec: JobSpec, report: Report, cancelled: Cancelled) -> Outcome:
        """Dask reruns the job of a lost worker by itself. After a lost scheduler, we do."""
        while not (self._closed.is_set() or cancelled()):
            key = f"tiltdrain-{secrets.token_hex(16)}"
            self._reports[key] = report
            try:
                if self._client.status == "running":
                    outcome = self._attempt(key, spec, cancelled)
                    if outcome.state != "cancelled" or cancelled():
                        return outcome
            except KilledWorker:
                return Outcome("failed", failure="crash", error="several Dask workers died while they ran this job")
            except (CancelledError, OSError):
                pass
            finally:
                del self._reports[key]
            self._closed.wait(COUNT_EVERY)
        return Outcome("cancelled")

    def _attempt(self, key: str, spec: JobSpec, cancelled: Cancelled) -> Outcome:
        client, ended = self._client, threading.Event()
        future = client.submit(_run_on_worker, json.dumps([key, vars(spec)]), key=key)
        future.add_done_callback(lambda _: ended.set())
        while not ended.wait(TICK):
            given_up = self._closed.is_set() or client.status != "running"
            if given_up or (cancelled() and not self._ask_to_stop(key) and not ended.wait(COUNT_EVERY)):
                future.release()
                return Outcome("cancelled")
        outcome: Outcome = future.result()
        return outcome

    def _ask_to_stop(self, key: str) -> bool:
        """Whether some worker is running the job."""
        return True in self._client.run(_stop_on_worker, key, on_error="ignore").values()

    def close(self) -> None:
        self._closed.set()
        self._client.close()


# The rest runs on the workers.

_pool = LocalPool()
_stops: dict[str, threading.Event] = {}


def _is_installed() -> None:
    """Fails to arrive where this module cannot be imported."""


def _run_on_worker(message: str) -> Outcome:
    key, spec = json.loads(message)
    worker, stop = get_worker(), _stops.setdefault(key, threading.Event())
    task = worker.state.tasks[key]
    try:
        outcome = _pool.run(
            JobSpec(**spec),
            lambda update: worker.log_event(TOPIC, [key, json.dumps(update.progress), update.result_json]),
            lambda: stop.is_set() or task.state != "executing",  # as when the client was killed
        )
    finally:
        del _stops[key]
    if outcome.failure == "crash":
        time.sleep(1)  # a batch system ends the job and the worker together, and then the job should run again
    return outcome


def _stop_on_worker(key: str) -> bool:
    if stop := _stops.get(key):
        stop.set()
    return stop is not None
