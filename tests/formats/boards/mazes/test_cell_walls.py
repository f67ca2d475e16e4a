"""The .maz and .num files of micromouse simulators."""

import random

import numpy as np
import pytest

from tests.support.drawings import line_maze
from tests.support.foreign_files import maz_file, no_other_warning, num_file
from tiltdrain import Board, InputError, TiltdrainWarning, parse

pytestmark = no_other_warning

DRAWN = parse("o---o---o\n|       |\no---o   o\n|       |\no---o---o\n")
LISTED = "0 0 1 0 1 1\n0 1 1 0 1 1\n1 0 0 1 1 0\n1 1 1 1 0 0\n"


def maze(seed, least, most):
    return line_maze(random.Random(seed), least, most).with_sinks([])


def test_north_is_up_and_columns_come_first():
    assert parse(bytes([13, 13, 6, 3])) == parse(LISTED, format="num") == DRAWN


@pytest.mark.parametrize("side", [3, 5, 16, 32])
def test_maz(side):
    board = maze(side, side, side)
    assert parse(maz_file(board)) == board
    if side >= 16:  # with a mouse's notes in the high bits
        assert parse(bytes(cell | 0x30 for cell in maz_file(board))) == board


@pytest.mark.parametrize("seed", range(6))
def test_num_in_any_shape_and_order(seed):
    text = num_file(board := maze(seed, 3, 30))
    shuffled = "\n".join(random.Random(seed).sample(text.splitlines(), board.free.size))
    for content in (text, shuffled, "x,y,N,E,S,W\r\n" + text.replace(" ", ",").replace("\n", "\r\n")):
        assert parse(content) == board


def test_a_matrix_of_six_columns_stays_one():
    assert parse(LISTED) == Board(np.array([line.split() for line in LISTED.splitlines()]) == "1")


def test_walls_that_are_missing_on_one_side_are_said():
    cells = bytearray(maz_file(board := maze(0, 5, 5)))
    cells[0] &= ~4
    with pytest.warns(TiltdrainWarning, match="outer wall has a gap"):
        assert parse(bytes(cells)) == board
    cells = bytearray(maz_file(board))
    cells[next(index for index in range(20) if cells[index] & 2)] &= ~2
    with pytest.warns(TiltdrainWarning, match="only one of their two cells"):
        assert parse(bytes(cells)) == board


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        (maz_file(maze(0, 16, 16))[:-1], None, "not 255"),
        (np.frombuffer(maz_file(maze(0, 16, 16)), np.uint8).reshape(16, 16).T.tobytes(), None, "usual order"),
        (LISTED[12:], "num", "no line for the cell 0 0"),
        (LISTED + LISTED[:12], "num", "line 5: the cell 0 0 is listed a second time"),
        (LISTED + "2 0 1 1 2 1", "num", "line 5: .* 0 or 1"),
        (LISTED + "9999 9999 1 1 1 1", "num", "the limit is"),
        ("0 0 1 1 1", "num", "6 values"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(content, name, cause):
    with pytest.raises(InputError, match=cause):
        parse(content, format=name)
