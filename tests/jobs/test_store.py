"""Which trouble with the store is waited out, and which is named."""

import sqlite3
from contextlib import closing

import pytest

from tests.support.job_helpers import plain
from tiltdrain.jobs.store import Store, StoreError


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "jobs.db") as store:
        yield store


def test_a_lock_and_a_full_disk_may_pass(store):
    store._db.execute("PRAGMA busy_timeout = 0")
    with closing(sqlite3.connect(store.path)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(sqlite3.OperationalError, match="locked"):
            store.add(plain())
    store._db.execute("PRAGMA max_page_count = 1")
    with pytest.raises(sqlite3.OperationalError, match="full"):
        store.add(plain(), label={"long": "x" * 100_000})
    store._db.execute("PRAGMA max_page_count = 10000")
    assert store.add(plain()) == store.claim("me")


def test_other_trouble_is_named_and_reaches_whoever_waits(store):
    store.add(plain())
    store._db.execute("PRAGMA query_only = ON")
    with pytest.raises(StoreError, match=r"cannot use .*jobs.db as a store: .*readonly"):
        store.claim("me")
    with pytest.raises(StoreError, match="readonly"):
        store.count("queued")


@pytest.mark.parametrize("state", ["running", "done"])
def test_bench_names_a_statement_that_sqlite_refuses_and_ends(run, tmp_path, state):
    path = tmp_path / "bench.db"
    Store(path).close()
    with closing(sqlite3.connect(path)) as other:
        other.execute(
            f"CREATE TRIGGER broken BEFORE UPDATE ON jobs WHEN new.state = '{state}' "
            "BEGIN SELECT raise(ABORT, 'not here'); END"
        )
    outcome = run("bench", "--family", "maze:5", "--count", 1, "--method", "approx", "--store", path, "--workers", 1)
    assert (outcome.status, outcome.err.splitlines()[-1]) == (2, f"error: cannot use {path} as a store: not here")
