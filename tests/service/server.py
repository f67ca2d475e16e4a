"""A real `tiltdrain serve`, in a process of its own on a free loopback port."""

import json
import subprocess
import sys

import httpx
import psutil

from tests.support.job_helpers import eventually, hard_board

TRAPPED = {"version": 1, "rows": ["##...##", "#.....#", ".......", ".......", "#.....#", "###.###", "###S###"]}
DRAINING = {"version": 1, "rows": ["S...", "....", "..#."]}


def endless_solve():
    return {"task": "solve", "board": hard_board(), "options": {"time_limit": 600, "backend": "sat"}}


class Server:
    def __init__(self, store, *flags):
        command = [sys.executable, "-m", "tiltdrain", "serve", "--port", "0", "--json", "--store", store, *flags]
        self.process = subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE)
        self.url = json.loads(self.process.stdout.readline())["url"]
        self.http = httpx.Client(base_url=self.url, timeout=600, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()
        self.process.terminate()
        self.process.communicate(timeout=30)

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def submit(self, job=None, **request):
        response = self.http.post("/api/jobs", json=job, **request)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id):
        return self.http.get(f"/api/jobs/{job_id}").json()

    def events(self, job_id):
        with self.http.stream("GET", f"/api/jobs/{job_id}/events") as response:
            assert response.headers["content-type"].startswith("text/event-stream")
            yield from (json.loads(line[5:]) for line in response.iter_lines() if line.startswith("data:"))

    def finished(self, job_id):
        *_, last = self.events(job_id)
        return last

    def result(self, job=None, **request):
        last = self.finished(self.submit(job, **request))
        assert last["state"] == "done", last
        return last["result"]

    def solving(self):
        """Start a solve that will not end, and wait for its first solution."""
        job_id = self.submit(endless_solve())
        eventually(lambda: self.job(job_id)["result"])
        return job_id
