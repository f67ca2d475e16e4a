"""A file that may be misread keeps its reading, with a warning whose option settles it. A clean file gets none."""

import random

import numpy as np
import pytest

import tiltdrain
from tests.support.drawings import drawn_maze, screenshot, walled_room
from tests.support.foreign_files import FREE, ROOM, image_file, mat_file, no_other_warning, painted, tiff_file, written
from tiltdrain import Board, TiltdrainWarning, parse
from tiltdrain.formats.boards.registry import encode_board

pytestmark = no_other_warning

BLACK, WHITE = (0, 0, 0), (255, 255, 255)
DOUBTS = {
    "walls are 1": (written(*"100", ","), "invert=True", {"invert": True}),
    "in MATLAB": (mat_file({"m": ~FREE}), "invert=True", {"invert": True}),
    "walls are light": (image_file(~FREE), "invert=True", {"invert": True}),
    "dark red label": (image_file(painted(BLACK, (128, 0, 0))), "free='#800000'", {"free": "#800000"}),
    "bright red label": (image_file(painted(BLACK, (255, 0, 0))), "free='#ff0000'", {"free": "#ff0000"}),
    "unexplored": (image_file(painted(205, 254), "PPM"), "205.*free=254", {"free": 254, "cell_size": 2}),
    "pale walls": (image_file(painted((200, 200, 255), WHITE)), "#c8c8ff.*wall", {"wall": "#c8c8ff"}),
    "close labels": (tiff_file(painted(3, 0), photometric="miniswhite"), "no cell is a wall", {"wall": 252}),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_the_option_that_a_warning_names_settles_it(name):
    content, doubt, options = DOUBTS[name]
    with pytest.warns(TiltdrainWarning, match=doubt):
        assert parse(content) != ROOM
    if "cell_size" in options:  # which keeps the unexplored margin
        content = image_file(painted(205, 254).repeat(2, 0).repeat(2, 1), "PPM")
    assert parse(content, **options) == ROOM


def test_a_doubtful_reading_can_be_confirmed():
    assert parse(written(*"100", ","), free=1) == Board(~FREE)
    assert len(parse(DOUBTS["dark red label"][0], sink_mark="#800000").sinks) == FREE.sum()


def test_a_maze_with_doors_is_still_seen_to_be_inside_out():
    free = np.pad(tiltdrain.generate("maze", 15).free, 1)
    free[0, 1] = free[-1, -2] = True
    with pytest.warns(TiltdrainWarning, match="invert"):
        parse(encode_board(Board(~free), "csv"))


@pytest.mark.parametrize("seed", range(6))
def test_a_picture_that_is_read_pixel_by_pixel_names_the_cell_size(seed):
    for content, _ in (screenshot(seed), drawn_maze(seed)):
        with pytest.warns(TiltdrainWarning) as caught:
            parse(content)
        assert any("cell_size='auto'" in str(warning.message) for warning in caught)


def test_clean_boards_get_no_warning():
    scattered = np.pad(np.random.default_rng(0).random((20, 20)) > 0.15, 1, constant_values=True)
    boards = [tiltdrain.generate(family, 33).with_sinks([]) for family in ("maze", "cave", "looped", "noise")]
    boards += [Board(scattered), *(walled_room(random.Random(seed)).with_sinks([]) for seed in range(10))]
    for board in boards:
        assert parse(encode_board(board, "csv")) == parse(image_file(board.free)) == board
        assert parse(image_file(board.free.repeat(6, 0).repeat(6, 1)), cell_size=6) == board
