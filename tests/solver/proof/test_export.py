"""Exported models, read and solved by other programs."""

import re
import subprocess

import pulp
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import tiltdrain
from tests.conftest import ROOT
from tests.solver.checker.test_checker import subsets
from tests.support.placements import judge, looped_maze
from tests.support.proof_cases import small_problem, solvable_problems
from tiltdrain.tilt.cells import pixels_in

pytestmark = pytest.mark.filterwarnings("ignore::tiltdrain.TiltdrainWarning")

SAMPLES = ROOT / "tests" / "samples"


def optimum_of(path):
    """None if the model has no solution."""
    if path.suffix == ".wcnf":
        with RC2(WCNF(from_file=str(path))) as solver:
            return None if solver.compute() is None else solver.cost
    command = [pulp.PULP_CBC_CMD.pulp_cbc_path, path, "-solve", "-solution", "stdout"]
    log = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=True).stdout
    assert "###" not in log  # how CBC marks its complaints about a file
    outcome, value = re.search(r"^(Optimal|Infeasible|Integer infeasible) - objective value (\S+)", log, re.M).groups()
    return round(float(value)) if outcome == "Optimal" else None


@pytest.mark.parametrize(("name", "step"), [("model.wcnf", 2), ("model.lp", 5)])
@pytest.mark.parametrize("backend", ["sat", "oriented"])
def test_the_model_has_the_optimum_of_the_board(tmp_path, name, step, backend):
    optima = set()
    for board, constraints in solvable_problems()[step // 2 :: step]:
        result = tiltdrain.solve(board, backend=backend, export=tmp_path / name, **constraints)
        assert optimum_of(tmp_path / name) == result.objective
        optima.add(result.objective)
    assert {None, 0, 1, 2, 3} < optima


@pytest.mark.parametrize("name", ["model.wcnf", "model.lp"])
def test_the_oriented_model_of_mazes_with_loops(tmp_path, name):
    meanings = ""
    for seed in range(6):
        board = looped_maze(15, seed, 0.12, sinks=1 + seed % 2)
        result = tiltdrain.solve(board, backend="oriented", export=tmp_path / name)
        assert optimum_of(tmp_path / name) == result.objective
        meanings += (tmp_path / name).read_text()
    assert "the corridor left of" in meanings and "the flow along the row" in meanings


def test_every_solution_satisfies_the_model_at_no_higher_cost(tmp_path):
    path, checked = tmp_path / "model.wcnf", 0
    for seed in range(0, 120, 3):
        board, _ = small_problem(seed, 9)
        tiltdrain.solve(board, backend="sat", export=path)
        model = WCNF(from_file=str(path))
        named = {int(n): (int(x), int(y)) for n, x, y in re.findall(r"^c (\d+): (\d+),(\d+)", path.read_text(), re.M)}
        for obstacles in filter(judge(board), subsets(pixels_in(board, board.free))):
            true = {1} | {number if pixel in obstacles else -number for number, pixel in named.items()}
            assert all(true.intersection(clause) for clause in model.hard)
            assert sum(cost for (soft,), cost in zip(model.soft, model.wght, strict=True) if -soft in true) <= len(
                obstacles
            )
            checked += bool(named)
    assert checked > 200


@pytest.mark.parametrize("extension", [".wcnf", ".lp"])
def test_the_command_and_the_stored_sample(run, tmp_path, extension):
    path = tmp_path / f"model{extension}"
    assert run("solve", SAMPLES / "certified.txt", "--export", path).status == 0
    assert optimum_of(path) == optimum_of(SAMPLES / f"model-v1{extension}") == 7
