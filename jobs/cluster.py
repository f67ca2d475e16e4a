"""Runs jobs on Dask, on those workers that have our code. A job carries its input; `cluster_worker` is the far side."""

import json
import logging
import secrets
import threading
import time
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any, NamedTuple

from distributed import Client, KilledWorker

from tiltdrain.jobs import cluster_worker
from tiltdrain.jobs.environment import environment
from tiltdrain.jobs.job import Cancelled, JobSpec, Json, Outcome, Report, Update
from tiltdrain.jobs.pool import TICK
from tiltdrain.tilt.errors import InputError, in_shell

CONNECT_LIMIT = 10  # seconds
COUNT_EVERY = 1.0  # seconds between looks at the cluster's workers

log = logging.getLogger(__name__)


class _News(NamedTuple):
    worker: str
    progress: Json
    results: int  # how many the job has found so far


class Cluster:
    """Runs as many jobs at once as the workers have threads, but no more than `most`."""

    def __init__(self, address: str, most: int | None = None) -> None:
        self._address, self._most = address, most
        self._closed = threading.Event()
        self._news: dict[str, _News | None] = {}
        self._lock = threading.Lock()
        self._accepted: dict[str, int] = {}  # the threads of each worker that may run jobs
        self._refused: dict[str, str] = {}  # and what each of the others has instead of our code
        self._threads: int | None = None
        self._counted = float("-inf")
        try:
            self._client = self._connect()
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        try:
            self._require_our_code()
        except BaseException:
            self._client.close()
            raise

    def _connect(self) -> Any:
        client = Client(self._address, timeout=CONNECT_LIMIT, set_as_default=False)
        client.subscribe_topic(cluster_worker.TOPIC, self._on_news)
        return client

    def _on_news(self, event: tuple[float, Any]) -> None:
        _, (key, worker, progress_json, results) = event
        if key in self._news:
            self._news[key] = _News(worker, json.loads(progress_json), results)

    def _require_our_code(self) -> None:
        try:
            answer = self._client.run_on_scheduler(cluster_worker.code)
        except Exception as error:
            answer = error
        if answer != cluster_worker.code():
            raise InputError(_mismatch(f"the Dask scheduler at {self._address}", answer))
        if refusals := self._review_workers():
            others = f" ({len(refusals)} workers differ)" if len(refusals) > 1 else ""
            raise InputError(refusals[0] + others)

    def _review_workers(self, *, anew: bool = False) -> list[str]:
        """Ask the workers that are new for their code, and say why some of them are refused."""
        with self._lock:
            present = self._client.nthreads()
            accepted = set() if anew else set(self._accepted)
            self._refused = {worker: reason for worker, reason in self._refused.items() if worker in present}
            unknown = [worker for worker in present if worker not in accepted and worker not in self._refused]
            answers = self._client.run(cluster_worker.code, workers=unknown, on_error="return") if unknown else {}
            for worker, answer in answers.items():
                if answer == cluster_worker.code():
                    accepted.add(worker)
                elif not isinstance(answer, OSError):  # which means that it is leaving, or out of reach for now
                    self._refused[worker] = _mismatch(f"the Dask worker at {worker}", answer)
            self._accepted = {worker: threads for worker, threads in present.items() if worker in accepted}
            return [self._refused[worker] for worker in unknown if worker in self._refused]

    def _admit_workers(self, *, anew: bool = False) -> None:
        for refusal in self._review_workers(anew=anew):
            log.warning("%s; it gets no jobs", refusal)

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
                self._admit_workers()
                return sum(self._accepted.values())
        return 0

    def run(self, spec: JobSpec, report: Report, cancelled: Cancelled) -> Outcome:
        """Dask reruns the job of a lost worker by itself. After a lost scheduler, or the last lost worker, we do."""
        while not (self._closed.is_set() or cancelled()):
            key = f"tiltdrain-{secrets.token_hex(16)}"
            self._news[key] = None
            try:
                if self._client.status == "running" and (workers := set(self._accepted)):
                    outcome = self._attempt(key, spec, workers, report, cancelled)
                    if outcome.state != "cancelled" or cancelled():
                        return outcome
            except KilledWorker:
                return Outcome("failed", failure="crash", error="several Dask workers died while they ran this job")
            except (CancelledError, OSError):
                pass
            finally:
                del self._news[key]
            self._closed.wait(COUNT_EVERY)
        return Outcome("cancelled")

    def _attempt(self, key: str, spec: JobSpec, workers: set[str], report: Report, cancelled: Cancelled) -> Outcome:
        client, ended, told = self._client, threading.Event(), None
        message = json.dumps([key, cluster_worker.code(), in_shell(), vars(spec)])
        future = client.submit(cluster_worker.run_job, message, key=key, workers=sorted(workers))
        future.add_done_callback(lambda _: ended.set())
        while not ended.wait(TICK):
            if (news := self._news[key]) is not None and news != told:
                report(self._fetch(key, news, told))
                told = news
            given_up = self._closed.is_set() or client.status != "running" or workers.isdisjoint(self._accepted)
            if given_up or (cancelled() and not self._ask_to_stop(key, workers) and not ended.wait(COUNT_EVERY)):
                future.release()
                return Outcome("cancelled")
        return self._outcome_of(future, workers, report)

    def _fetch(self, key: str, news: _News, told: _News | None) -> Update:
        """The bounds, and with them the job's best result if that is new."""
        if news.results and not (told and (told.worker, told.results) == (news.worker, news.results)):
            answers = self._client.run(cluster_worker.latest_update, key, workers=[news.worker], on_error="ignore")
            if isinstance(update := answers.get(news.worker), Update):
                return update
        return Update(news.progress, None)

    def _outcome_of(self, future: Any, workers: set[str], report: Report) -> Outcome:
        try:
            answer: tuple[Update | None, Outcome] = future.result()
        except (KilledWorker, CancelledError, OSError):
            raise
        except Exception:  # another worker may have taken an accepted one's address since the last look
            self._admit_workers(anew=True)
            if workers.isdisjoint(self._refused):
                raise
            return Outcome("cancelled")
        last, outcome = answer
        ours = environment()["versions"]["code"]
        if outcome.details.get("environment", {}).get("versions", {}).get("code", ours) != ours:
            return Outcome("failed", failure="crash", error="tiltdrain was replaced under a running Dask worker")
        if last is not None:
            report(last)
        return outcome

    def _ask_to_stop(self, key: str, workers: set[str]) -> bool:
        """Whether some worker is running the job."""
        present = sorted(workers.intersection(self._accepted))
        return True in self._client.run(cluster_worker.stop_job, key, workers=present, on_error="ignore").values()

    def close(self) -> None:
        self._closed.set()
        self._client.close()


def _mismatch(who: str, answer: object) -> str:
    """The question itself fails to arrive where tiltdrain is missing, or is older than the question."""
    theirs = f"tiltdrain {answer}" if isinstance(answer, str) else f"an older tiltdrain or none ({answer})"
    return f"{who} has {theirs}, but this is {cluster_worker.code()}; install the same code everywhere"
