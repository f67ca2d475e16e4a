"""Only a solver's answer counts: one that is interrupted or fails leaves the question open."""

import signal
import subprocess
import sys
import time
from itertools import combinations

import pytest
from pysat.solvers import Glucose4

import tiltdrain
from tiltdrain import CrossCheck, Decoding, Formula, Solution
from tiltdrain.formats.dimacs import cnf_text

FAULTS = {KeyboardInterrupt: None, MemoryError: "out of memory", RuntimeError: "RuntimeError: broken"}


@pytest.fixture(params=[[[1]], [[1], [-1]]], ids=["satisfiable", "unsatisfiable"])
def cnf(request, tmp_path):
    (tmp_path / "f.cnf").write_text(cnf_text(1, request.param))
    return tmp_path / "f.cnf"


def failing(fault):
    def fail(*_, **__):
        raise fault("broken")

    return fail


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("method", ["add_clause", "solve_limited"])
def test_a_sat_solver_that_breaks_off_decides_nothing(run, monkeypatch, cnf, method, fault):
    monkeypatch.setattr(Glucose4, method, failing(fault))
    outcome = run("reduce", cnf, "--validate", "--json")
    assert (outcome.status, outcome.json["satisfiable"], outcome.json["agree"]) == (3, None, None)
    assert outcome.json.get("failure") == FAULTS[fault]


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("flags", [(), ("--scaled",)])
def test_an_exact_solver_that_breaks_off_decides_nothing(run, monkeypatch, cnf, flags, fault):
    monkeypatch.setattr(tiltdrain, "solve", failing(fault))
    outcome = run("reduce", cnf, "--validate", *flags)
    assert outcome.status == 3 and "undecided\nstopped before" in outcome.out
    assert (FAULTS[fault] or "") in outcome.err


@pytest.mark.parametrize("step", ["read_cnf", "cross_check"])
def test_an_interrupt_outside_the_solvers_still_gives_one_json_object(run, monkeypatch, cnf, step):
    monkeypatch.setattr(tiltdrain, step, failing(KeyboardInterrupt))
    outcome = run("reduce", cnf, "--validate", "--json")
    assert (outcome.status, outcome.json["satisfiable"], outcome.json["agree"]) == (3, None, None)


def test_a_sat_solver_that_only_runs_out_of_conflicts_decides_nothing(monkeypatch, cnf):
    monkeypatch.setattr(Glucose4, "solve_limited", lambda *_, **__: None)
    checked = tiltdrain.cross_check(tiltdrain.reduce(tiltdrain.read_cnf(cnf)), time_limit=0)
    assert (checked.satisfiable, checked.agree, bool(checked)) == (None, None, False)


@pytest.mark.parametrize(("status", "objective"), [("unknown", None), ("feasible", 2)])
def test_a_search_that_only_ended_is_neither_within_the_budget_nor_over_it(monkeypatch, cnf, status, objective):
    ended = Solution(status=status, objective=objective, lower_bound=1, obstacles=[], runtime=0, failure="why")
    monkeypatch.setattr(tiltdrain, "solve", lambda *_, **__: ended)
    checked = tiltdrain.cross_check(tiltdrain.reduce(tiltdrain.read_cnf(cnf)))
    assert (checked.within_budget, checked.agree, checked.failure) == (None, None, "why")


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_during_the_sat_solver_leaves_it_undecided(tmp_path, name):
    holes = 11  # and one pigeon more, which takes a SAT solver minutes
    pigeons = [range(1 + holes * pigeon, 1 + holes * (pigeon + 1)) for pigeon in range(holes + 1)]
    apart = [(-a, -b) for hole in zip(*pigeons, strict=True) for a, b in combinations(hole, 2)]
    (tmp_path / "f.cnf").write_text(cnf_text(holes * (holes + 1), [*pigeons, *apart]))
    command = [sys.executable, "-m", "tiltdrain", "reduce", tmp_path / "f.cnf", "--validate"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline().startswith("budget")
            time.sleep(0.5)
            process.send_signal(getattr(signal, name))
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 3 and "stopped before" in out + err and "Traceback" not in err


def test_truth_is_the_answer():
    solution = tiltdrain.reduce(Formula([[1]]))._solution([1])
    checks = [CrossCheck(satisfiable=True, within_budget=True, agree=a, solution=solution) for a in (True, False, None)]
    assert list(map(bool, checks)) == [True, False, False]
    assert Decoding([]) and not Decoding(None, "over the budget")


def test_the_bound_of_a_constrained_result_proves_nothing_of_the_formula(run, tmp_path):
    cnf, board, result = tmp_path / "f.cnf", tmp_path / "board.txt", tmp_path / "result.json"
    cnf.write_text(cnf_text(1, [[1]]))
    x, y = run("reduce", cnf, "-o", board, "--json").json["variable_gadgets"][0]["true_spot"]
    assert run("solve", board, "--keep-out", f"{x},{y}", "-o", result, "--json").json["lower_bound"] == 2
    decoded = run("decode", cnf, result)
    assert decoded.status == 1 and "made with --keep-out" in decoded.err and "does not prove" in decoded.err
