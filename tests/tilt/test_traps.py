import pytest

from tests.support.oracles import board_of, pixels_of, random_board, stuck_pixels
from tiltdrain import Board, InputError
from tiltdrain.tilt.cells import pixels_at, pixels_in
from tiltdrain.tilt.regions import sinkless_mask
from tiltdrain.tilt.traps import stuck_masks, trap_cells


def test_stuck_pixels_and_traps_match_the_definition():
    for seed in range(600):
        board = random_board(seed, max_side=8)
        stuck = stuck_pixels(board)
        traps = pixels_at(board, trap_cells(board))
        assert set(pixels_in(board, stuck_masks(board)[0])) == stuck
        assert set(traps) <= stuck
        assert not stuck_pixels(board.with_sinks(board.sinks + traps))
        for left_out in traps[:2]:
            assert left_out in stuck_pixels(board.with_sinks(board.sinks + [p for p in traps if p != left_out]))


def test_a_particle_slides_across_a_sink():
    assert pixels_at(board_of(".S."), trap_cells(board_of(".S."))) == [(0, 0)]


def test_a_thin_wall_parts_regions():
    board = board_of("S..", walls=[((1, 0), (2, 0))])
    assert pixels_in(board, sinkless_mask(board)) == [(2, 0)]


def test_scaling_grows_sinks_and_thin_walls():
    board = board_of("S.", walls=[((0, 0), (1, 0))]).scaled(2)
    assert len(pixels_of(board)) == 8
    assert board.sinks == [(0, 0), (1, 0), (0, 1), (1, 1)]
    assert board.walls == [((1, 0), (2, 0)), ((1, 1), (2, 1))]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sinks": [(2, 0)]}, "on a wall"),
        ({"sinks": [(-1, 0)]}, "off the board"),
        ({"sinks": [(0.5, 0)]}, "whole numbers"),
        ({"walls": [((0, 0), (1, 1))]}, "neighbours"),
    ],
)
def test_a_bad_mark_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        Board([[1, 1, 0], [1, 1, 1]], **options)
