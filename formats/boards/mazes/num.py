"""The .num files of the mms simulator: a line `x y N E S W` for each cell, with 1 for a wall and y pointing north."""

import re

import numpy as np

from tiltdrain.formats.boards.format import Format
from tiltdrain.formats.boards.matrices.number_tables import read_table
from tiltdrain.formats.boards.mazes.cell_walls import board_from_cell_walls
from tiltdrain.formats.boards.source import Source
from tiltdrain.tilt.board import Board, require_size
from tiltdrain.tilt.errors import InputError

_CELL = re.compile(r'[\s,;"]*+([0-9]{1,7})[\s,;"]++([0-9]{1,7})(?:[\s,;"]++[01]){4}[\s,;"]*+')
_SAMPLE = 400


def recognises(source: Source) -> bool:
    """Whether the first two of six columns count through a grid. With only 0 and 1 in them, it is a matrix."""
    sample = [] if source.marks else source.lines[:_SAMPLE]
    found = [(int(cell[1]), int(cell[2])) for line in sample if (cell := _CELL.fullmatch(line.text))]
    if len(found) < 3 or 2 * len(found) < len(sample) or len(set(found)) < 0.9 * len(found):
        return False
    columns, rows = ({cell[axis] for cell in found} for axis in (0, 1))
    if len(source.lines) > _SAMPLE:  # a column of row labels repeats no number
        return len(columns) < len(found) and max(rows) > 1
    return max(columns | rows) > 1 and 4 * len(found) >= 3 * (max(columns) + 1) * (max(rows) + 1)


def read(source: Source) -> Board:
    values, rows = read_table(source, binary=False)
    if values.shape[1] != 6:
        raise rows[0].error(f"a cell of a .num maze has the 6 values x y N E S W, not {values.shape[1]}")
    if (unfit := (values < 0).any(axis=1) | (values[:, 2:] > 1).any(axis=1)).any():
        raise rows[int(unfit.argmax())].error("x and y count from 0, and each of the four walls is 0 or 1")
    xs, ys = values[:, :2].T.astype(np.int64)
    width, height = int(xs.max()) + 1, int(ys.max()) + 1
    require_size(width, height, "the maze")
    cells, first = np.unique(xs * height + ys, return_index=True)
    if len(cells) < len(rows):
        again = int(np.setdiff1d(np.arange(len(rows)), first)[0])
        raise rows[again].error(f"the cell {xs[again]} {ys[again]} is listed a second time")
    if len(cells) < width * height:
        x, y = divmod(int(np.count_nonzero(cells == np.arange(len(cells)))), height)
        raise InputError(f"the maze has {width} × {height} cells, but no line for the cell {x} {y}")
    return board_from_cell_walls(values[first, 2:].T.reshape(4, width, height) == 1, source)


FORMATS = [Format("num", read, recognises, extensions=(".num",))]
