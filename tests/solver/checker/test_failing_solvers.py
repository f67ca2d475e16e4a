"""A solver that is interrupted, fails or runs out of memory has proven nothing."""

import json

import clingo
import pytest
from ortools.sat.python import cp_model

import tiltdrain
from tests.conftest import ROOT

SAMPLES = ROOT / "tests" / "samples"
BOARD, RESULT, PROOF = (SAMPLES / name for name in ("certified.txt", "certified.json", "certificate-v1.json"))
ERRORS = [(KeyboardInterrupt(), "interrupted"), (RuntimeError("broken"), "broken"), (MemoryError(), "memory ran out")]


def false_proof(folder, method):
    data, path = json.loads(PROOF.read_text()), folder / "false.json"
    data["lower_bound"] += 1
    data["parts"][-1].update(bound=data["parts"][-1]["bound"] + 1, method=method)
    path.write_text(json.dumps(data))
    return path


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.fixture
def assert_undecided(run, tmp_path):
    def check(method, cause):
        outcome = run("verify", BOARD, RESULT, "--certificate", false_proof(tmp_path, method), "--json")
        assert (outcome.status, outcome.json["proven_optimal"], outcome.json["lower_bound"]) == (3, False, None)
        assert cause in outcome.json["problems"][0]

    return check


@pytest.mark.parametrize(("error", "cause"), ERRORS)
@pytest.mark.parametrize(
    ("method", "owner", "call"),
    [
        ("solver", cp_model.CpSolver, "solve"),
        ("reachability", clingo.Control, "ground"),
        ("reachability", clingo.Control, "solve"),
        ("reachability", clingo.SolveHandle, "get"),
    ],
)
def test_a_call_that_raises(assert_undecided, monkeypatch, method, owner, call, error, cause):
    monkeypatch.setattr(owner, call, raising(error))
    assert_undecided(method, cause)


def test_an_error_in_the_thread_of_clingo(assert_undecided, monkeypatch):
    solve = clingo.Control.solve
    failing = {"on_model": raising(MemoryError("bad_alloc"))}
    monkeypatch.setattr(clingo.Control, "solve", lambda control, **options: solve(control, **options | failing))
    assert_undecided("reachability", "")


@pytest.mark.parametrize("how", ["interrupt", "limit"])
def test_clingo_ends_early(assert_undecided, monkeypatch, how):
    solve = clingo.Control.solve

    def stopped(control, **options):
        if how == "interrupt":
            control.interrupt()
        else:
            control.configuration.solve.solve_limit = "0"
        return solve(control, **options)

    monkeypatch.setattr(clingo.Control, "solve", stopped)
    assert_undecided("reachability", "without an answer")


def test_cpsat_ends_early(assert_undecided, monkeypatch):
    monkeypatch.setattr(cp_model.CpSolver, "solve", lambda *_: cp_model.UNKNOWN)
    assert_undecided("solver", "without an answer")


def test_a_verdict_is_true_if_it_is_valid(tmp_path):
    board, result = tiltdrain.read(BOARD), tiltdrain.read_solution(RESULT)
    assert tiltdrain.verify(board, result, certificate=PROOF)
    assert not tiltdrain.verify(board, result, keep_out=result.obstacles)
    assert not tiltdrain.verify(board, result, certificate=false_proof(tmp_path, "solver"))
    with pytest.warns(tiltdrain.TiltdrainWarning, match="neither confirmed nor rejected"):
        undecided = tiltdrain.verify(board, result, certificate=PROOF, time_limit=0)
    assert undecided and undecided.problems and not undecided.proven_optimal
