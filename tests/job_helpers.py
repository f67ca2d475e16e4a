import time

import psutil
import pytest

from tests.conftest import ROOT
from tiltdrain.jobs.job import FINISHED, JobSpec


@pytest.fixture(autouse=True)
def workers_find_test_tasks(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=":")


def plain(*, time_limit=None, memory_limit=None, **given):
    return JobSpec("tests.job_tasks:PLAIN", given, {}, time_limit, memory_limit)


def anytime(**given):
    return JobSpec("tests.job_tasks:ANYTIME", given)


def eventually(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def finished(store, job_id):
    eventually(lambda: store.get(job_id).state in FINISHED)
    return store.get(job_id)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
