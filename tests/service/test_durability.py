import signal
import time
from contextlib import suppress

import psutil
import pytest

from tests.service.server import TRAPPED, Server
from tests.support.job_helpers import eventually, hard_board, is_gone
from tiltdrain.jobs.store import Store

CHECK = {"task": "check", "board": TRAPPED}


def all_ended(processes):
    return eventually(lambda: all(map(is_gone, processes)))


def test_no_accepted_job_is_lost_to_kill_9(tmp_path):
    flags = (tmp_path / "jobs.sqlite", "--workers", 1, "--max-queue", 2)
    with Server(*flags) as first:
        done = first.finished(first.submit(CHECK))
        running = first.solving()
        queued = [first.submit(CHECK), first.submit(CHECK)]
        full = first.http.post("/api/jobs", json=CHECK)
        assert (full.status_code, full.headers["retry-after"]) == (429, "1")
        started, workers = first.job(running)["started"], first.descendants()
        first.process.kill()
        assert workers and all_ended(workers)

    with Server(*flags, "--token", "secret") as second:
        assert second.http.get(f"/api/jobs/{running}").status_code == 401
        second.http.headers["Authorization"] = "Bearer secret"
        assert second.job(done["id"]) == done
        eventually(lambda: second.job(running)["started"] > started)
        assert second.http.delete(f"/api/jobs/{running}").json()["result"]["status"] == "feasible"
        assert [second.finished(job_id)["result"] for job_id in queued] == [done["result"]] * 2

        events = second.events(second.solving())
        next(events)
        workers = second.descendants()
        second.process.send_signal(signal.SIGTERM)
        assert all(event["state"] == "running" for event in events)  # and the stream ends without an error
        assert second.process.wait(60) == 0
        assert all_ended(workers)


@pytest.mark.parametrize(("number", "to_all"), [(signal.SIGHUP, False), (signal.SIGHUP, True), (signal.SIGTERM, True)])
def test_a_signal_ends_the_service_in_order_and_the_running_job_is_queued_again(tmp_path, number, to_all):
    with Server(tmp_path / "jobs.sqlite", "--workers", 1) as server:
        job_id, workers = server.solving(), server.descendants()
        best = server.job(job_id)["result"]["objective"]
        for worker in workers if to_all else []:
            with suppress(psutil.NoSuchProcess):
                worker.send_signal(number)
        time.sleep(0.2)  # the worst order: the server sees its workers end before it is told to
        server.process.send_signal(number)
        assert server.process.wait(60) == 0
        assert all_ended(workers)
    with Store(tmp_path / "jobs.sqlite") as store:
        job = store.get(job_id)
    assert job.state == "queued"
    assert job.result["objective"] <= best


def test_a_job_that_crashes_fails_alone(server):
    job_id, behind = server.solving(), server.submit(CHECK)
    (job_process,) = (job for worker in psutil.Process(server.process.pid).children() for job in worker.children())
    job_process.kill()
    last = server.finished(job_id)
    assert (last["state"], last["failure"]) == ("failed", "crash")
    assert "SIGKILL" in last["error"]
    assert server.finished(behind)["state"] == "done"


def test_a_job_past_its_time_limit_fails_alone(server):
    options = {"scale": 9, "improve": True, "time_limit": 0.001}
    last = server.finished(server.submit({"task": "approx", "board": hard_board(), "options": options}))
    assert (last["state"], last["failure"]) == ("failed", "time")
    assert "0.001 s" in last["error"]
    assert not server.result(CHECK)["drainable"]


def test_a_job_past_the_memory_limit_fails_with_the_reason(tmp_path):
    with Server(tmp_path / "jobs.sqlite", "--workers", 1, "--memory-limit", 1) as server:
        last = server.finished(server.submit(CHECK))
        assert (last["state"], last["failure"]) == ("failed", "memory")
        assert last["error"] == "passed the memory limit of 1 MB"
        assert server.http.post("/api/boards", files={"file": b"S."}).status_code == 413
