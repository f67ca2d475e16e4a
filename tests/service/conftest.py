import pytest

from tests.service.server import Server


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("service") / "jobs.sqlite", "--workers", 1) as server:
        yield server
