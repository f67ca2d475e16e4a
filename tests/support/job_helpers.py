import functools
import time

import numpy as np
import psutil
import pytest

import tiltdrain
from tests.conftest import ROOT
from tiltdrain.formats.boards.json_board import board_to_json
from tiltdrain.jobs.job import FINISHED, JobSpec


@pytest.fixture(autouse=True)
def workers_find_test_tasks(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=":")


def plain(*, time_limit=None, memory_limit=None, **given):
    return JobSpec("tests.support.job_tasks:PLAIN", given, {}, time_limit, memory_limit)


def anytime(**given):
    return JobSpec("tests.support.job_tasks:ANYTIME", given)


@functools.cache
def hard_board():
    """A maze with a tenth of its walls opened. A solution comes at once, a proof is far off for `sat`."""
    maze = tiltdrain.generate("maze", 193)
    y, x = np.indices(maze.free.shape)
    opened = ((x + y) % 2 == 1) & (np.random.default_rng(0).random(x.shape) < 0.1)
    return board_to_json(tiltdrain.Board(maze.free | opened, maze.sinks))


def eventually(condition, seconds=600):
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
