"""The benchmark of solving at any scale takes a folder, and fails when a run misses its limit."""

import runpy
import sys

import pytest

from tests.conftest import ROOT


@pytest.mark.parametrize(("limit", "ending"), [("1000", 0), ("0", "ring.txt at scale 100000: over the limit")])
def test_it_prints_optima_and_names_what_fails(tmp_path, monkeypatch, capsys, limit, ending):
    (tmp_path / "ring.txt").write_text(".....\n.###.\n..S..\n")
    flags = ["--scales", "100000", "--certificates", "--limit", limit]
    monkeypatch.setattr(sys, "argv", ["bench_scaling.py", str(tmp_path), *flags])
    with pytest.raises(SystemExit) as stop:
        runpy.run_path(str(ROOT / "scripts" / "bench_scaling.py"), run_name="__main__")
    row = capsys.readouterr().out.splitlines()[-1]
    assert stop.value.code == ending and row.startswith("| ring | 1 |") and "arithmetic" in row
