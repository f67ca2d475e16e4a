import random
import re

import numpy as np
import pytest

import tiltdrain
from tests.support.move_oracles import MODELS, distances_from, moves_of, small_boards, some_of
from tests.support.oracles import board_of, pixels_of
from tiltdrain import Board, InputError

BOARDS = small_boards(40, 8, fewest_pixels=4)


def random_case(board, rng):
    """A configuration, pixels to avoid, a question, and the test for a configuration that a witness must reach."""
    particles, pixel = some_of(board, rng, rng.choice([0.2, 0.5, 0.8])), rng.choice(sorted(pixels_of(board)))
    avoid, area = some_of(board, rng, rng.choice([0, 0.3])) - particles, some_of(board, rng)
    marked = set(board.sinks) - avoid
    question, is_goal = rng.choice(
        [
            ({"occupy": pixel}, lambda state: pixel in state),
            ({"vacate": pixel}, lambda state: pixel not in state),
            ({"minimal": True}, lambda state: state & marked),
            ({"maximal": True}, lambda state: marked - state),
            ({"cover": area, "always_on": marked == set(board.sinks) and rng.random() < 0.5}, area.issubset),
        ]
    )
    return particles, avoid, question, is_goal


@pytest.mark.parametrize("model", MODELS)
def test_answers_and_witnesses_against_exhaustive_search(model):
    rng, answers = random.Random(model), set()
    for board in BOARDS * (2 if "_I" in model else 6):
        particles, avoid, question, is_goal = random_case(board, rng)
        moves = moves_of(board, model)
        if "cover" in question:
            moves |= {f"S[{x},{y}]": lambda state, p=(x, y): (state | {p}, {p}) for x, y in board.sinks}
        inflow = frozenset(board.sinks if question.get("always_on") else ())

        def successors(state, moves=moves, avoid=avoid, inflow=inflow):
            return (
                after | inflow for after, touched in (move(state) for move in moves.values()) if not touched & avoid
            )

        possible = any(map(is_goal, distances_from(particles | inflow, successors)))
        result = tiltdrain.reach(board.with_particles(particles), **question, avoid=avoid, model=model)
        assert result.answer == (possible != (result.question in ("minimal", "maximal")))
        assert (result.moves is not None) == possible
        answers.add((result.question, result.answer))
        if possible:
            inflow = frozenset(board.sinks if "cover" in question and not result.manual else ())
            state = particles | inflow
            for name in re.findall(r"[LRUDS](?:\[.*?\])?", result.moves):
                after, touched = moves[name](state)
                state = after | inflow
                assert not touched & avoid
            assert is_goal(state)
            options = {"model": model, "fill": result.fill, "manual": result.manual, "start": "particles"}
            replayed = tiltdrain.simulate(board.with_particles(particles), result.moves, **options)
            if result.question in ("minimal", "maximal"):
                assert replayed.count > len(particles) if result.fill else replayed.count < len(particles)
            else:
                assert set(replayed.particles) == state
    assert len(answers) >= 8


def test_sliding_across_is_entering():
    assert tiltdrain.reach(board_of("o.."), occupy=(2, 0))
    assert not tiltdrain.reach(board_of("o.."), occupy=(2, 0), avoid=[(1, 0)])


def test_holding_a_source_back_can_matter():
    board, question = board_of("S..", "###"), {"cover": [(1, 0)], "avoid": [(2, 0)], "model": "S1"}
    assert tiltdrain.reach(board, **question).moves == "S[0,0]R"
    assert tiltdrain.reach(board, **question, always_on=True).moves == "R"


def test_polynomial_cases_need_no_search():
    free = np.ones((400, 400), np.bool_)
    few = Board(free, [(200, 200)], particles=[(0, 0), (1, 0)])
    assert tiltdrain.reach(few, occupy=(300, 300), model="S1").answer is True
    assert tiltdrain.reach(few, minimal=True, model="S1_I").answer is False
    assert tiltdrain.reach(few.with_particles([(5, 5)]), minimal=True).answer is True
    assert "100,000 pixels" in tiltdrain.reach(few, minimal=True).reason


def test_exit_statuses(run, tmp_path):
    path = tmp_path / "board.txt"
    tiltdrain.write(board_of("oo...", "o....", "..S..", ".....", "....."), path)
    assert run("reach", path, "--occupy", "4,4").status == 0
    assert run("reach", path, "--occupy", "4,4", "--avoid", "3,0:3,4").status == 1
    assert run("reach", path, "--minimal", "--model", "S1").status == 1
    for limit in (["--memory-limit", "0.001"], ["--time-limit", "1e-9"]):
        outcome = run("reach", path, "--minimal", *limit, "--json")
        assert (outcome.status, outcome.json["answer"], outcome.json["moves"]) == (3, None, None)
    for bad in (
        [],
        ["--minimal", "--maximal"],
        ["--occupy", "9,9"],
        ["--minimal", "--avoid", "0,0"],
        ["--minimal", "--always-on"],
        ["--cover", "7,7:9,9"],
        ["--cover", "4,4", "--avoid", "2,2", "--always-on"],
    ):
        outcome = run("reach", path, *bad)
        assert outcome.status == 2 and outcome.err.count("\n") == 1


def test_a_sink_is_needed_only_where_it_matters():
    assert tiltdrain.reach(board_of("o."), vacate=(0, 0))
    with pytest.raises(InputError, match="no sink"):
        tiltdrain.reach(board_of("o."), maximal=True)
