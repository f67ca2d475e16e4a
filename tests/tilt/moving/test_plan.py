import json
import math
import re
from dataclasses import replace
from itertools import product

import pytest

import tiltdrain
from tests.conftest import ROOT
from tests.support.move_oracles import MODELS, moves_of, shortest_plan_length, small_boards
from tests.support.oracles import board_of, pixels_of, random_board, stuck_pixels
from tiltdrain import InputError, Solution
from tiltdrain.formats.plan_files import read_plan
from tiltdrain.tilt.moving import planning

PAIRS = list(product(["FT", "S1"], [False, True]))
ROOM = board_of("S....", ".....", "..#..", ".....")
TRAPPED = board_of("...", ".S.", "...")
GREEDY = {"corridor": 4392, "lak103d": 4092, "lak105d": 606, "random-32-32-20": 1219, "vessel": 38108}


def works(board, plan):
    moves, marked, fill = moves_of(board, plan.model), set(board.sinks), plan.goal == "fill"
    particles = marked if fill else pixels_of(board) - marked
    for name in re.findall(r"[LRUD](?:\[.*?\])?", plan.moves):
        after = moves[name](particles)[0]
        particles = after | marked if fill else after - marked
    return particles == (pixels_of(board) if fill else set())


@pytest.mark.parametrize(("model", "fill"), list(product(MODELS, [False, True])))
def test_shortest_and_lower_bound_against_exhaustive_search(model, fill):
    for board in small_boards(12, 7, fewest_pixels=4) if "_I" in model else small_boards(40, 10):
        length = shortest_plan_length(board, model, fill)
        quick, exact = (tiltdrain.plan(board, model=model, fill=fill, shortest=flag) for flag in (False, True))
        if length is None:
            assert quick.status == exact.status == "infeasible" and quick.traps and quick.moves is None
        else:
            assert quick.lower_bound <= length == exact.length == exact.lower_bound <= quick.length
            assert exact.status == "optimal" and works(board, quick) and works(board, exact)


@pytest.mark.parametrize(("model", "fill"), PAIRS)
def test_the_exact_search_improves_on_a_poor_plan(model, fill, monkeypatch):
    good = planning.Planner.plan
    monkeypatch.setattr(planning.Planner, "plan", lambda planner: [0, 1, 2, 3, *good(planner)])
    for board in small_boards(25, 10, fewest_pixels=6):
        plan = tiltdrain.plan(board, model=model, fill=fill, shortest=True)
        assert plan.length == shortest_plan_length(board, model, fill)
        assert plan.moves is None or works(board, plan)


@pytest.mark.parametrize("effort", [0, 10**6])
@pytest.mark.parametrize(("model", "fill"), PAIRS)
def test_plans_work_however_little_effort_is_left(model, fill, effort, monkeypatch):
    monkeypatch.setattr(planning, "_EFFORT", effort)
    for seed in range(8):
        board = random_board(seed, max_side=16)
        while stuck := stuck_pixels(board):
            board = board.with_sinks([*board.sinks, min(stuck)])
        assert works(board, tiltdrain.plan(board, model=model, fill=fill))


def test_a_plan_that_fails_its_replay_is_not_returned(monkeypatch):
    monkeypatch.setattr(planning.Planner, "plan", lambda planner: [0, 2])
    with pytest.raises(RuntimeError, match="replay"):
        tiltdrain.plan(ROOM)


def test_a_seed_fixes_the_plan():
    assert tiltdrain.plan(ROOM, seed=3) == tiltdrain.plan(ROOM, seed=3)


def test_limits_give_no_guess(run, tmp_path):
    assert tiltdrain.plan(ROOM, time_limit=1e-9).status == "unknown"
    board = board_of("....", ".S#.", "....")
    tiltdrain.write(board, path := tmp_path / "room.txt")
    outcome = run("plan", path, "--model", "s1", "--shortest", "--memory-limit", "0.001", "--json")
    assert (outcome.status, outcome.json["status"]) == (3, "feasible") and "memory" in outcome.json["reason"]
    assert outcome.json["lower_bound"] <= shortest_plan_length(board, "S1", False)
    for flag, value in [("--time-limit", "-1"), ("--time-limit", "nan"), ("--memory-limit", "0"), ("--seed", "-1")]:
        assert run("plan", path, flag, value).status == 2


def test_a_board_that_does_not_drain(run, tmp_path):
    tiltdrain.write(TRAPPED, path := tmp_path / "trapped.txt")
    outcome = run("plan", path, "--json", "-o", tmp_path / "none.gif")
    assert outcome.status == 1 and tuple(outcome.json["traps"][0]["pixel"]) in stuck_pixels(TRAPPED)
    assert not (tmp_path / "none.gif").exists()
    unsolved = Solution(status="unknown", objective=None, lower_bound=0, obstacles=[], runtime=0, board=TRAPPED)
    with pytest.raises(InputError, match="status is unknown"):
        tiltdrain.plan(unsolved)


@pytest.fixture
def chain(run, tmp_path):
    """Files of a board, a result for it and the plan for both."""

    def chain(command, *flags):
        board, result, plan = (tmp_path / name for name in ("board.txt", "result.json", "plan.json"))
        tiltdrain.write(TRAPPED, board)
        assert run(command[0], board, *command[1:], "-o", result).status == 0
        assert run("plan", board, result, *flags, "-o", plan).status == 0
        return board, plan

    return chain


@pytest.mark.parametrize("command", [["solve"], ["approx", "--scale", "3"], ["approx", "--scale", "2"]])
def test_solve_plan_and_animate_chain(command, chain, run, tmp_path):
    board, plan = chain(command)
    outcome = run("simulate", board, "--plan", plan, "--json", "-o", tmp_path / "run.gif")
    assert outcome.json["count"] == 0 and outcome.json["length"] == json.loads(plan.read_text())["length"] > 0
    assert (tmp_path / "run.gif").read_bytes().startswith(b"GIF")


@pytest.mark.parametrize(("model", "fill"), PAIRS)
def test_the_referee_accepts_plans_with_obstacles(model, fill, chain, referee):
    assert referee("replay", *chain(["approx", "--scale", "3"], "--model", model, *["--fill"] * fill), 3) == "ok"


def test_the_stored_sample_plays(tmp_path):
    sample = ROOT / "tests" / "samples" / "plan-v1.json"
    assert tiltdrain.simulate(replace(read_plan(sample), board=TRAPPED)).count == 0
    for change, cause in [({"version": 2}, "version 2"), ({"goal": "x"}, '"goal"'), ({"moves": "LX"}, "character 2")]:
        (changed := tmp_path / "plan.json").write_text(json.dumps(json.loads(sample.read_text()) | change))
        with pytest.raises(InputError, match=f"plan.json.*{cause}"):
            read_plan(changed)


def test_real_boards_need_far_fewer_moves_than_greedy(corpus):
    ratios = [
        tiltdrain.plan(tiltdrain.read(corpus / "drainable" / f"{name}.txt"), time_limit=None).length / greedy
        for name, greedy in GREEDY.items()
    ]
    assert max(ratios) <= 1 and math.prod(ratios) <= 0.7 ** len(ratios)
