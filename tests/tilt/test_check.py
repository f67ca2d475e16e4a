import json
from itertools import combinations

import networkx
import numpy as np
import pytest

import tiltdrain
from tests.support.oracles import board_of, neighbours_of, pixels_of, random_board, stuck_given, stuck_pixels
from tiltdrain import Board, InputError
from tiltdrain.tilt import row_graph, trap_report, traps
from tiltdrain.tilt.model_names import MODEL_NAMES


def regions_of(board):
    steps = {pixel: near.values() for pixel, near in neighbours_of(board).items()}
    return list(networkx.connected_components(networkx.from_dict_of_lists(steps)))


def test_sinks_equals_brute_force():
    for seed in range(250):
        board = random_board(seed, max_side=4, max_sinks=7)
        neighbours = neighbours_of(board)
        for anywhere, allowed in ((False, board.sinks), (True, sorted(neighbours))):
            result = tiltdrain.sinks(board, anywhere=anywhere)
            if stuck := stuck_given(neighbours, set(allowed)):
                assert result.sinks is None
                assert result.traps == tiltdrain.check(board).traps != []
                assert {trap.pixel for trap in result.traps} <= stuck
                continue
            assert set(result.sinks) <= set(allowed)
            assert not stuck_given(neighbours, set(result.sinks))
            assert all(stuck_given(neighbours, set(fewer)) for fewer in combinations(allowed, len(result.sinks) - 1))


def test_single_steps_need_one_sink_in_each_region():
    for seed in range(150):
        board = random_board(seed, max_side=7)
        regions = regions_of(board)
        sinkless = [region for region in regions if region.isdisjoint(board.sinks)]
        firsts = {min(region, key=lambda pixel: pixel[::-1]) for region in sinkless}
        assert {trap.pixel for trap in tiltdrain.check(board, model="S1").traps} == firsts
        chosen = tiltdrain.sinks(board, anywhere=True, model="S1").sinks
        assert [len(region.intersection(chosen)) for region in regions] == [1] * len(regions)
        assert pixels_of(tiltdrain.drop_sinkless(board)) == pixels_of(board).difference(*sinkless)


@pytest.mark.parametrize("model", MODEL_NAMES)
@pytest.mark.parametrize("fill", [False, True])
def test_each_model_gets_its_theorem(model, fill):
    board = board_of(".S.")
    walks = model in (("dual-S1", "dual-S1_I") if fill else ("S1", "S1_I"))
    options = {"model": model.lower(), "fill": fill}
    assert tiltdrain.check(board, **options).to_json()["fillable" if fill else "drainable"] is walks
    assert tiltdrain.sinks(board, **options).sinks == ([(1, 0)] if walks else None)
    assert tiltdrain.approximate(board, scale=3, **options).objective == (0 if walks else 2)


@pytest.mark.parametrize("shape", [(7, 300), (300, 7)])
def test_bands_and_blocks_leave_no_seams(monkeypatch, shape):
    monkeypatch.setattr(row_graph, "_BAND_CELLS", 600)
    monkeypatch.setattr(traps, "_BLOCK", 50)
    rng = np.random.default_rng(0)
    free = rng.random(shape) < 0.75
    board = Board(free, np.argwhere(free)[::40, ::-1].tolist())
    found = [trap.pixel for trap in tiltdrain.check(board).traps]
    assert found == [trap.pixel for trap in tiltdrain.sinks(board).traps]
    assert set(found) <= stuck_pixels(board)
    assert not stuck_pixels(board.with_sinks(board.sinks + found))


def test_the_command_prints_the_same_json_as_the_result(run, tmp_path, monkeypatch):
    monkeypatch.setattr(trap_report, "_BATCH", 2)
    path = tmp_path / "board.txt"
    for text, status in (("S#.#.#.#.#.\n", 1), ("S..\n", 0)):
        path.write_text(text)
        outcome = run("check", path, "--json", "--fill", "-o", tmp_path / "result.json")
        assert outcome.status == status
        assert outcome.json == tiltdrain.check(tiltdrain.read(path), fill=True).to_json()
        assert outcome.json == json.loads((tmp_path / "result.json").read_text())


def test_the_commands_show_the_traps(run, tmp_path):
    path = tmp_path / "board.txt"
    path.write_text(".S.\n")
    for command in ("check", "sinks"):
        outcome = run(command, path)
        assert outcome.status == 1
        assert "!" in outcome.out
        assert "1 trap" in outcome.out
        assert "at 0,0" in outcome.out
    assert run("sinks", path, "--json").json["sinks"] is None
    assert run("sinks", path, "--anywhere", "--json").json["sinks"] == [[0, 0]]


def test_only_anywhere_does_without_a_sink():
    board = board_of("..")
    for task in (tiltdrain.check, tiltdrain.sinks, tiltdrain.drop_sinkless):
        with pytest.raises(InputError, match="no sink"):
            task(board)
    assert tiltdrain.sinks(board, anywhere=True).sinks == [(0, 0)]
