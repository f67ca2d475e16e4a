"""The tables of the ratios page, from rows whose figures are made up."""

import runpy
from dataclasses import replace

import pytest

from tests.conftest import ROOT
from tests.jobs.bench.test_bench_rows import job
from tiltdrain.jobs.bench.rows import rows_of


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(ROOT / "scripts" / "ratios.py")


@pytest.fixture
def table(script, capsys):
    def table(part, jobs):
        script["TABLES"][part](rows_of(jobs))
        return capsys.readouterr().out.splitlines()

    return table


def test_an_open_optimum_widens_the_mean_and_a_board_that_drains_is_left_out(table):
    jobs = []
    for board, (bound, best, placed, improved) in {"a": (2, 2, 4, 2), "b": (3, 4, 12, 4), "c": (0, 0, 0, 0)}.items():
        jobs += [job("auto", best, bound, board=board), job("approx", placed, 0, board=board)]
        jobs += [job("approx+improve", improved, 0, board=board)]
    assert "| f | 3 | 3 | 1 | 1 | 2.50–3.00 | 3.00–4.00 | 1.00–1.17 | 1.00–1.34 |" in table("generated", jobs)
    assert "| b | 9 | 3–4 / 4 / 12 |" in table("public", jobs)


def test_gadget_boards_have_a_column_of_cpu_time_for_each_scale(table):
    killed = job("auto", 5, 4, scale=2, state="failed")
    timed = replace(job("auto", 4, 4), details={"seconds": 3, "cpu_seconds": 0.25})
    lines = table("rings", [killed, timed, job("approx", 16, 4, weight=8), job("approx+improve", 6, 4)])
    assert "| f | 3 | 1 | 0 | 0 | 4.00 | 4.00 | 1.50 | 1.50 |" in lines
    assert "| f | 9 | 8.0 | 4.0–5.0, 1 open | 4.0 in 0.25 s |" in lines


def test_the_cost_of_constraints(table):
    lines = table(
        "constraints",
        [
            job("auto", 5, 4),
            job("auto+connected", 6, 4),
            job("auto+no-new-holes", 10, 10),
            job("auto+connected+no-new-holes", None, None, status="infeasible"),
        ],
    )
    assert "| `--connected` | f | 1 | 0 | 1 | 0 | 1.00–1.50 | 1.00–1.50 |" in lines
    assert "| `--no-new-holes` | f | 1 | 0 | 0 | 1 | 2.00–2.50 | 2.00–2.50 |" in lines
    assert "| `--connected --no-new-holes` | f | 1 | 1 | 0 | 0 | – | – |" in lines


def test_the_optimum_at_scale_2_against_the_weight(table):
    jobs = []
    for board, (bound, best) in {"below": (2, 2), "equal": (4, 4), "above": (5, 6), "undecided": (4, 5)}.items():
        jobs += [job("auto", best, bound, board=board, scale=2), job("approx", 8, 2, board=board, scale=2, weight=4)]
    assert "| f | 4 | 1 | 1 | 1 | 1 | 0.50 | 0.93–1.07 | 1.25–1.50 |" in table("scale-2", jobs)


def test_every_part_is_planned_and_has_its_table(script):
    parts = script["plan"]([str(ROOT / "instances" / "notch.txt")], quick=True, patience=1)
    assert parts.keys() == script["TABLES"].keys()
    assert {run.spec.options["scale"] for run in parts["public"]} == {3, 4, 5}
    assert len({run.label["family"] for run in parts["gadgets"]}) == 6
