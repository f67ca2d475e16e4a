"""One board, and the means to save it as other programs do."""

import io

import numpy as np
import pytest
from PIL import Image

from tests.support.oracles import board_of

ROWS = ["#########", "#..##.S.#", "#.....#.#", "#....#..#", "#.#.....#", "#......##", "#########"]
SUNK = board_of(*ROWS)
ROOM = SUNK.with_sinks([])
FREE = ROOM.free

no_other_warning = pytest.mark.filterwarnings("error::tiltdrain.TiltdrainWarning")


def painted(wall, free, sink=None, dtype=np.uint8):
    """The board in these numbers or colours."""
    values = {"#": wall, ".": free, "S": free if sink is None else sink}
    return np.array([[values[symbol] for symbol in row] for row in ROWS], dtype)


def written(wall, free, sink, separator=""):
    return "".join(separator.join(row) + "\n" for row in painted(wall, free, sink, object))


def image_file(pixels, kind="PNG", **options):
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def tiff_file(values, **options):
    import tifffile

    tifffile.imwrite(file := io.BytesIO(), values, **options)
    return file.getvalue()


def mat_file(variables, **options):
    from scipy.io import savemat

    savemat(file := io.BytesIO(), variables, **options)
    return b"MATLAB 5.0".ljust(116) + file.getvalue()[116:] if options.get("format") != "4" else file.getvalue()


def map_yaml(**changes):
    entries = {"image": "map.pgm", "resolution": 0.05, "origin": [-1.5, 2, 0], "negate": 0}
    entries |= {"occupied_thresh": 0.65, "free_thresh": 0.196} | changes
    return "".join(f"{key}: {value}\n" for key, value in entries.items() if value is not None)


def cell_walls(board):
    """x, y and the walls to the north, east, south and west of each cell, with y pointing north."""
    walls = set(map(frozenset, board.walls))
    for x in range(board.width):
        for y in reversed(range(board.height)):
            beside = (x, y - 1), (x + 1, y), (x, y + 1), (x - 1, y)
            is_outside = y == 0, x == board.width - 1, y == board.height - 1, x == 0
            sides = [int(out or frozenset([(x, y), q]) in walls) for q, out in zip(beside, is_outside, strict=True)]
            yield x, board.height - 1 - y, *sides


def maz_file(board):
    return bytes(north + 2 * east + 4 * south + 8 * west for _, _, north, east, south, west in cell_walls(board))


def num_file(board):
    return "".join(" ".join(map(str, cell)) + "\n" for cell in cell_walls(board))
