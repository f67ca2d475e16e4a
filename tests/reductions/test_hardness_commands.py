"""Formulas against the exact solver, which sees nothing but the board."""

import json
from collections import Counter

import pytest

import tiltdrain
from tests.support.formulas import AWKWARD, satisfiable, satisfies, untidy_formula
from tiltdrain import Formula
from tiltdrain.reductions.random_formulas import random_formula


@pytest.fixture
def cnf(tmp_path):
    def write(text):
        (tmp_path / "formula.cnf").write_text(text)
        return tmp_path / "formula.cnf"

    return write


def test_the_optimum_is_the_budget_exactly_for_satisfiable_formulas():
    formulas = [*map(Formula, AWKWARD.values()), *map(untidy_formula, range(250))]
    formulas += [random_formula(2 + seed % 7, seed) for seed in range(50)]
    verdicts = Counter()
    for formula in formulas:
        reduction, expected = tiltdrain.reduce(formula), satisfiable(formula)
        checked = tiltdrain.cross_check(reduction)
        assert (checked.satisfiable, checked.within_budget, checked.agree) == (expected, expected, True), (
            formula.clauses
        )
        if expected:
            assert checked.solution.lower_bound == reduction.budget
            assert satisfies(formula, reduction.decode(checked.solution).assignment)
        verdicts[expected] += 1
    assert min(verdicts[True], verdicts[False]) > 50


def test_a_board_that_belongs_to_another_formula_is_caught():
    for own, other in (([[1], [-1]], [[1]]), ([[1]], [[1], [-1]])):
        reduction = tiltdrain.reduce(Formula(own))
        reduction._layout = tiltdrain.reduce(Formula(other))._layout
        assert tiltdrain.cross_check(reduction).agree is False


def test_reduce_solve_decode_encode(run, cnf, tmp_path):
    formula, board, result = cnf("p cnf 3 3\n1 2 0\n-1 0\n-2 -1 0\n"), tmp_path / "board.txt", tmp_path / "result.json"
    assert run("reduce", formula, "-o", board, "--json").json["budget"] == 2
    assert run("reduce", formula, "-o", "-").out == board.read_text()
    result.write_text(run("solve", board, "--json").out)
    assert run("decode", formula, result, "--json").json["assignment"] == [-1, 2, -3]
    printed = run("decode", formula, result).out
    assert printed == "s SATISFIABLE\nv -1 2 -3 0\n"
    (tmp_path / "model.txt").write_text(printed)
    encoded = run("encode", formula, tmp_path / "model.txt", "--json").json
    assert sorted(encoded["obstacles"]) == sorted(json.loads(result.read_text())["obstacles"])


def test_an_unsatisfiable_formula(run, cnf, tmp_path):
    formula, board, result = cnf("p cnf 2 3\n1 0\n1 2 0\n-1 0\n"), tmp_path / "board.json", tmp_path / "result.json"
    validated = run("reduce", formula, "-o", board, "--validate", "--json")
    assert (validated.status, validated.json["satisfiable"], validated.json["agree"]) == (0, False, True)
    result.write_text(run("solve", board, "--json").out)
    decoded = run("decode", formula, result, "--json")
    assert (decoded.status, decoded.json["assignment"]) == (1, None)
    assert "proves the formula unsatisfiable" in decoded.err
    (tmp_path / "model.txt").write_text("1 2")
    assert run("encode", formula, tmp_path / "model.txt")[::2] == (
        1,
        "the assignment leaves clause 3 false, so its obstacles would not drain the board\n",
    )


@pytest.mark.parametrize(
    ("result", "status", "cause"),
    [
        ({"obstacles": []}, 1, "do not drain"),
        ({"obstacles": [[7, 2]], "status": "unknown"}, 1, "unknown"),
        ({"obstacles": [[1, 1]]}, 2, "result.json: obstacle 1,1 is on a wall"),
        ({"obstacles": [[7, 2]], "scale": 3}, 2, "unscaled"),
    ],
)
def test_results_that_cannot_be_decoded(run, cnf, tmp_path, result, status, cause):
    (tmp_path / "result.json").write_text(json.dumps(result))
    outcome = run("decode", cnf("p cnf 1 1\n1 0\n"), tmp_path / "result.json")
    assert (outcome.status, outcome.out) == (status, "")
    assert cause in outcome.err


def test_the_referee_accepts_an_encoded_assignment(run, cnf, referee, tmp_path):
    formula = cnf("p cnf 4 3\n1 2 3 4 0\n-1 0\n-4 -2 0\n")
    (tmp_path / "model.txt").write_text("-1 -2 -3 4")
    run("reduce", formula, "-o", tmp_path / "board.txt")
    run("encode", formula, tmp_path / "model.txt", "-o", tmp_path / "result.json")
    assert referee("result", tmp_path / "board.txt", tmp_path / "result.json") == "ok"
