from tests.jobs.test_cluster import dask  # noqa: F401
from tests.service.server import TRAPPED, Server


def test_with_a_scheduler_the_jobs_run_on_its_workers(dask, tmp_path):  # noqa: F811
    with Server(tmp_path / "jobs.sqlite", "--scheduler", dask.address) as server:
        assert server.result({"task": "check", "board": TRAPPED})["traps"]
        assert not server.descendants()
