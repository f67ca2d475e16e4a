"""What runs on a Dask worker: each job in a `LocalPool`, under the same limits as on the client's own machine."""

import json
import threading
import time
from dataclasses import dataclass, field
from typing import Any

from distributed import get_worker

from tiltdrain.jobs.environment import job_code
from tiltdrain.jobs.job import JobSpec, Outcome, Update
from tiltdrain.jobs.pool import LocalPool

TOPIC = "tiltdrain-bounds"  # one for all clients, since the scheduler never forgets a topic

_CODE = job_code()  # on import, since the files may be replaced under a running worker
_pool = LocalPool()


@dataclass
class _Running:
    """The scheduler keeps events and sends them to every client, so a result waits here until it is fetched."""

    key: str
    worker: Any
    stop: threading.Event = field(default_factory=threading.Event)
    latest: Update | None = None
    results: int = 0

    def on_update(self, update: Update) -> None:
        self.results += update.result_json is not None
        earlier = self.latest.result_json if self.latest else None
        self.latest = Update(update.progress, update.result_json or earlier)
        self.worker.log_event(TOPIC, [self.key, self.worker.address, json.dumps(update.progress), self.results])


_running: dict[str, _Running] = {}


def code() -> str:
    return _CODE


def run_job(message: str) -> tuple[Update | None, Outcome]:
    """How far the job got, and how it ended."""
    key, wanted_code, shell, spec = json.loads(message)
    if wanted_code != _CODE:
        raise RuntimeError(f"this worker has tiltdrain {_CODE}")
    job = _running[key] = _Running(key, get_worker())
    task = job.worker.state.tasks[key]
    try:
        outcome = _pool.run(
            JobSpec(**spec),
            job.on_update,
            lambda: job.stop.is_set() or task.state != "executing",  # as when the client was killed
            shell=shell,
        )
    finally:
        del _running[key]
    if outcome.failure == "crash":
        time.sleep(1)  # a batch system ends the job and the worker together, and then the job should run again
    if job.latest and outcome.result_json:
        return Update(job.latest.progress, None), outcome  # one large result is enough
    return job.latest, outcome


def latest_update(key: str) -> Update | None:
    job = _running.get(key)
    return job.latest if job else None


def stop_job(key: str) -> bool:
    """Whether the job runs here."""
    if job := _running.get(key):
        job.stop.set()
    return job is not None
