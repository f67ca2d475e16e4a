"""Every output is written, and none replaces an input or another output."""

import os
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest

import tiltdrain
from tests.conftest import ROOT
from tests.support.job_helpers import eventually
from tiltdrain import _periodic
from tiltdrain.cli.saving import saving_as_it_goes


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    board = tiltdrain.read(ROOT / "instances" / "notch.txt")
    for name in ("b.txt", "b.json", "b.png"):
        tiltdrain.write(board, name)
    Path("f.cnf").write_text("p cnf 1 1\n1 0\n")
    Path("map.yaml").write_text("image: b.png\nresolution: 0.05\n")
    Path("a.json").write_text("1\n")
    Path("costs.csv").write_text("1,1,1,1,1,1,1\n" * 6)
    assert run("solve", "b.txt", "-o", "r.json").status == 0
    os.symlink("b.json", "soft.json")
    os.link("b.json", "hard.json")
    os.symlink("new.json", "dangling.json")
    os.symlink(".", "here")


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize(
    "line",
    [
        "solve b.json -o b.json",
        "solve b.json -o soft.json",
        "solve soft.json -o b.json",
        "solve b.json -o hard.json",
        "solve b.json -o new.json -o here/b.json",
        "solve b.png -o b.png",
        "solve b.txt --certificate b.txt",
        "solve b.txt --costs costs.csv -o costs.csv",
        "solve b.txt --costs costs.csv --trace costs.csv",
        "solve b.txt --start r.json --certificate r.json",
        "solve b.txt -o new.json --certificate new.json",
        "solve b.txt -o new.json --certificate dangling.json",
        "solve b.txt -o new.csv --trace here/new.csv",
        "solve b.txt -o new.json -o new.json",
        "check b.json -o b.json",
        "sinks b.json -o b.json",
        "approx b.json --scale 3 -o b.json",
        "graph b.json -o b.json",
        "draw b.png -o b.png",
        "plan b.txt r.json -o r.json",
        "simulate b.txt --plan r.json -o r.json",
        "simulate b.png L -o b.png",
        "encode f.cnf a.json -o a.json",
        "bench b.json -o b.json",
        "convert map.yaml -o b.png",
        "draw map.yaml -o b.png",
    ],
)
def test_an_output_that_would_replace_another_file_of_the_command_is_refused(run, line):
    before = contents()
    status, out, err = run(*line.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert line.split()[-1] in err
    assert "would replace" in err or "cannot both" in err
    assert contents() == before


def test_the_file_behind_standard_input_counts_as_an_input():
    before = contents()
    with Path("b.json").open() as board:
        command = [sys.executable, "-m", "tiltdrain", "check", "-", "-o", "b.json"]
        done = subprocess.run(command, stdin=board, capture_output=True, text=True)
    assert (done.returncode, "standard input" in done.stderr, contents()) == (2, True, before)


@pytest.mark.parametrize(
    "line",
    [
        "solve b.txt -o b.txt",
        "convert b.json -o b.json --sink 1,1",
        "convert b.png -o b.png --sink 1,1",
        "simulate b.json L -o b.json",
    ],
)
def test_a_board_may_be_written_over_itself_as_a_board(run, line):
    before = tiltdrain.read(name := line.split()[1])
    assert run(*line.split()).status == 0
    assert tiltdrain.read(name) != before


@pytest.mark.parametrize(
    ("line", "extensions"),
    [
        ("solve b.txt", "svg json txt png"),
        ("check b.txt", "json svg"),
        ("sinks b.txt --anywhere", "json txt"),
        ("approx b.txt --scale 3", "json tex"),
        ("graph b.txt", "dot graphml json"),
        ("plan b.txt r.json", "json gif tex"),
        ("simulate b.txt LU", "json txt svg"),
        ("encode f.cnf a.json", "json txt"),
        ("draw b.txt", "svg png"),
        ("convert b.txt", "json txt"),
        ("generate maze 9", "json txt"),
        ("reduce f.cnf", "json txt svg"),
    ],
)
def test_each_of_several_outputs_is_what_it_would_be_alone(run, line, extensions):
    run(*line.split(), *(part for extension in extensions.split() for part in ("-o", f"all.{extension}")))
    for extension in extensions.split():
        run(*line.split(), "-o", f"one.{extension}")
        together, alone = (Path(f"{stem}.{extension}").read_bytes().partition(b"runtime")[0] for stem in ("all", "one"))
        assert together == alone != b""


def test_a_bad_name_among_the_outputs_is_refused_before_any_is_written(run):
    before = contents()
    assert run("solve", "b.txt", "-o", "new.json", "-o", "new.docx").status == 2
    assert contents() == before


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_an_output_that_fails_costs_neither_the_others_nor_the_printed_answer(run):
    os.symlink("/dev/full", "full.json")
    outcome = run("solve", "b.txt", "--json", "-o", "full.json", "-o", "new.txt")
    assert (outcome.status, outcome.json["objective"]) == (2, 1)
    assert "cannot write full.json" in outcome.err
    assert tiltdrain.check(tiltdrain.read("new.txt"))


def test_a_slow_file_does_not_hold_up_the_saving_of_the_others(monkeypatch):
    is_writing, may_finish = threading.Event(), threading.Event()
    monkeypatch.setattr(_periodic, "SAVE_EVERY", 0.01)
    monkeypatch.setattr(tiltdrain, "write", lambda *_, **__: (is_writing.set(), may_finish.wait()))
    first = tiltdrain.solve(tiltdrain.parse("S."))
    result = Path("saved.json")
    with saving_as_it_goes([Path("slow.txt"), result]) as keep:
        try:
            keep(first)
            eventually(is_writing.is_set)
            keep(replace(first, runtime=99.0))
            eventually(lambda: result.exists() and tiltdrain.read_solution(result).runtime == 99.0)
        finally:
            may_finish.set()
