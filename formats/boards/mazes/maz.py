"""Binary .maz files: a square maze with one byte for each cell, column by column from the south-west corner."""

import math

import numpy as np

from tiltdrain.formats.boards.format import Format
from tiltdrain.formats.boards.mazes.cell_walls import board_from_cell_walls, one_sided_share
from tiltdrain.formats.boards.source import Source
from tiltdrain.tilt.board import Board, Mask, require_size
from tiltdrain.tilt.errors import InputError

_BITS = np.array([1, 2, 4, 8], np.uint8)  # north, east, south, west; a mouse keeps its own notes in the higher ones
_CONTEST_SIZES = (16 * 16, 32 * 32)


def recognises(source: Source) -> bool:
    """The format has no signature, but no text is made of such low bytes, or of walls that agree."""
    head = source.head
    if len(head) >= 4 and max(head) < 16 and head.strip(b"\0\t\n\v\f\r"):
        return True
    if len(head) not in _CONTEST_SIZES:
        return False
    north, east, south, west = walls = _walls(head)
    return one_sided_share(walls) == 0 and all(side.all() for side in (north[:, -1], east[-1], south[:, 0], west[0]))


def read(source: Source) -> Board:
    size, side = len(source.binary), math.isqrt(len(source.binary))
    if not size or side * side != size:
        raise InputError(f"a .maz file has a byte for each cell of a square, such as 256 or 1,024, not {size:,}")
    require_size(side, side, "the maze")
    return board_from_cell_walls(_walls(source.binary), source)


def _walls(data: bytes) -> Mask:
    cells = np.frombuffer(data, np.uint8).reshape(math.isqrt(len(data)), -1)
    return np.asarray(cells & _BITS[:, None, None] > 0)


FORMATS = [Format("maz", read, recognises, extensions=(".maz",), options=())]
