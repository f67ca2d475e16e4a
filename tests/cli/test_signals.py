"""Real signals, sent to real commands."""

import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

import tiltdrain
from tests.support.job_helpers import eventually, hard_board
from tiltdrain.formats.trace_files import read_trace

STOPPING = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]
SOLVE = ["solve", "board.json", "--json", "-o", "result.json"]


@pytest.fixture
def board(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "board.json").write_text(json.dumps(hard_board()))
    return tiltdrain.read("board.json")


@contextmanager
def started(*arguments, ignoring=(), prelude="", **streams):
    """With signals as a fresh shell has them, whatever the tests have inherited."""
    code = f"""
import signal
for number in {list(map(int, STOPPING))}:
    signal.signal(number, signal.SIG_IGN if number in {list(map(int, ignoring))} else signal.SIG_DFL)
{prelude}
from tiltdrain.cli.main import run
run()
"""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    with subprocess.Popen([sys.executable, "-c", code, *arguments], text=True, **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(process, *paths):
    eventually(lambda: all(map(os.path.exists, paths)) or process.poll() is not None)
    assert process.poll() is None


@pytest.mark.parametrize("number", STOPPING)
def test_solve_prints_and_saves_everything(board, number):
    with started(*SOLVE, "-o", "result.svg", "--certificate", "proof.json", "--trace", "trace.csv") as process:
        wait_for(process, "result.json")
        process.send_signal(number)
        process.send_signal(number)  # as `timeout` does
        out, err = process.communicate()
    assert (process.returncode, "Traceback" in err) == (0, False)
    result = tiltdrain.read_solution("result.json")
    assert json.loads(out) == result.to_json()
    assert result.status == "feasible"
    assert tiltdrain.verify(board, result).valid
    assert read_trace("trace.csv")[-1][1:] == (result.lower_bound, result.objective)
    assert os.path.getsize("result.svg") and os.path.getsize("proof.json")


def test_kill_9_leaves_a_result_and_a_trace_and_the_log_has_lines(board):
    hurry = "import tiltdrain.cli.progress as progress; progress.LOG_PAUSES = [0.2] * 10_000"
    with started(*SOLVE, "-o", "result.txt", "--trace", "trace.csv", prelude=hurry) as process:
        wait_for(process, "result.json", "result.txt", "trace.csv")
        process.kill()
        out, err = process.communicate()
    assert not out
    assert tiltdrain.verify(board, tiltdrain.read_solution("result.json")).valid
    assert tiltdrain.check(tiltdrain.read("result.txt"))
    assert read_trace("trace.csv")
    assert err.splitlines()[-1].split()[::2] == ["bound", "best", "time", "s"]


def test_a_closed_terminal_does_not_cost_the_result(board):
    ours, theirs = pty.openpty()
    take_terminal = "import fcntl, os, termios; os.setsid(); fcntl.ioctl(1, termios.TIOCSCTTY, 0)"
    arguments = "solve", "board.json", "-o", "result.json", "-o", "result.svg"
    with started(*arguments, prelude=take_terminal, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        while not os.path.exists("result.json"):
            os.read(ours, 4096)
        os.close(ours)
        assert process.wait() == 0
    assert os.path.exists("result.svg")
    assert tiltdrain.verify(board, tiltdrain.read_solution("result.json")).valid


def test_under_nohup_a_hangup_stops_nothing(board):
    with started(*SOLVE, "--time-limit", "3", ignoring=[signal.SIGHUP]) as process:
        wait_for(process, "result.json")
        process.send_signal(signal.SIGHUP)
        assert json.loads(process.communicate()[0])["runtime"] > 2.9


@pytest.mark.parametrize("number", STOPPING)
def test_a_command_with_nothing_to_save_ends_quietly_with_the_signal_s_status(number, tmp_path):
    os.mkfifo(pipe := tmp_path / "board.txt")
    with started("check", pipe) as process, pipe.open("w"):  # which opens once the command reads
        process.send_signal(number)
        assert (*process.communicate(), process.returncode) == ("", "", 128 + number)
