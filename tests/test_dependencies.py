"""Each library is really used once. `.ci/run` also runs this with the lowest versions that pyproject.toml allows."""

import io
import itertools
import subprocess
import sys

import pytest
from PIL import Image

import tiltdrain
from tests.conftest import ROOT
from tests.jobs.test_cluster import dask  # noqa: F401
from tests.service.server import Server
from tiltdrain.solver.backends.registry import BACKENDS

DEAD_ENDS = ROOT / "instances" / "dead-ends.txt"

# All three bundle or load the solver HiGHS, and some versions of them cannot share a process.
SOLVING_WITH = {
    "highspy": """
import highspy
highs = highspy.Highs(); highs.silent()
x = highs.addIntegral(lb=0, ub=9); highs.addConstr(2 * x >= 3); highs.minimize(x)
print(round(highs.getObjectiveValue()))
""",
    "pulp": """
import pulp
program = pulp.LpProblem(); x = program.add_variable("x", 0, 9, "Integer"); program += x; program += 2 * x >= 3
program.solve(pulp.HiGHS(msg=False))
print(round(x.value()))
""",
    "ortools": """
from ortools.sat.python import cp_model
model = cp_model.CpModel(); x = model.new_int_var(0, 9, "x"); model.add(2 * x >= 3); model.minimize(x)
solver = cp_model.CpSolver(); solver.solve(model)
print(solver.value(x))
""",
}


@pytest.mark.parametrize("order", list(itertools.permutations(SOLVING_WITH)), ids="-".join)
def test_the_solvers_share_a_process_in_any_order(order):
    code = "".join(SOLVING_WITH[name] for name in (*order, *order))
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.split() == ["2"] * 6, done.stderr


@pytest.mark.parametrize("backend", BACKENDS)
def test_each_back_end_proves_an_optimum_that_verifies(backend, tmp_path):
    board, proof = tiltdrain.generate("maze", 21, seed=1), tmp_path / "proof.json"
    result = tiltdrain.solve(board, backend=backend, certificate=proof)
    assert (result.status, result.objective) == ("optimal", tiltdrain.solve(board).objective)
    assert tiltdrain.verify(board, result, certificate=proof).proven_optimal
    assert tiltdrain.solve(tiltdrain.read(DEAD_ENDS), backend=backend).objective == 11


def test_an_upload_is_solved_on_dask(dask, tmp_path):  # noqa: F811
    with Server(tmp_path / "jobs.sqlite", "--scheduler", dask.address) as server:
        result = server.result(files={"file": DEAD_ENDS.read_bytes()}, data={"task": "solve"})
        assert (result["status"], result["objective"]) == ("optimal", 11)
        assert server.http.get("/openapi.json").json()["paths"]


def test_pictures_and_reports_are_made(run, tmp_path):
    board = tiltdrain.read(DEAD_ENDS)
    assert tiltdrain.draw(board, format="pdf").startswith(b"%PDF")
    assert Image.open(io.BytesIO(tiltdrain.animate(tiltdrain.plan(tiltdrain.solve(board)), format="gif"))).n_frames > 1
    assert tiltdrain.from_networkx(tiltdrain.to_networkx(board)) == board
    report = tmp_path / "report.html"
    assert run("bench", DEAD_ENDS, "--store", tmp_path / "jobs.db", "--workers", 1, "-o", report).status == 0
    assert "data:image" in report.read_text(encoding="utf-8")
