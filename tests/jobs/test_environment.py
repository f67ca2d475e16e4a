import tomllib

import tiltdrain
from tests.conftest import ROOT
from tiltdrain.jobs import environment


def test_the_version_is_that_of_the_package():
    stated = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert tiltdrain.__version__ == environment.environment()["versions"]["tiltdrain"] == stated


def test_the_digest_reads_every_file_at_any_depth():
    parts = ("solver", "tilt")
    wanted = {path.relative_to(ROOT).as_posix() for part in parts for path in (ROOT / part).rglob("*.py")}
    wanted |= {path.name for path in (ROOT / "api").glob("*.py")}
    assert "solver/checker/check.py" in wanted
    assert set(environment.source_files(parts)) == wanted


def test_the_digest_changes_with_a_files_content_or_name(monkeypatch, tmp_path):
    def digest(name, content):
        (tmp_path / "file").write_text(content)
        monkeypatch.setattr(environment, "source_files", lambda _: {name: tmp_path / "file"})
        return environment.job_code()

    assert digest("a.py", "1") == digest("a.py", "1")
    assert len({digest("a.py", "1"), digest("a.py", "2"), digest("b.py", "1")}) == 3
