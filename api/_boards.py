"""Boards to and from files, strings, arrays and graphs."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tiltdrain.formats.atomic import require_writable, write_atomically
from tiltdrain.formats.boards import grid_graphs
from tiltdrain.formats.boards.json_board import board_from_json
from tiltdrain.formats.boards.matrices import ones_in_array
from tiltdrain.formats.boards.registry import FORMATS, encode_board, finished, format_for, format_named, read_board
from tiltdrain.formats.boards.source import Source
from tiltdrain.formats.text_input import display_name, naming, read_bytes, require_bytes
from tiltdrain.tilt.board import Board, grids_of
from tiltdrain.tilt.errors import InputError, TiltdrainWarning, require_kind
from tiltdrain.tilt.measures import BoardInfo, measure


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    sinks: Iterable[Sequence[int]] | None = None,
    threshold: int | None = None,
    invert: bool = False,
    cell_size: int | None = None,
    skip_lines: int = 0,
) -> Board:
    """Read a board from a file, or from standard input for "-". The content tells the format, unless `format` does.

    `sinks` replace the file's. In an image, grey levels from `threshold` (0 to 255, by default 128) up are free, and
    `cell_size` × `cell_size` image pixels make one cell. `invert` swaps free and wall in an image or a matrix.
    `skip_lines` ignores that many lines at the top of a text file.
    """
    source = Source(read_bytes(path), display_name(path), sinks is None, threshold, invert, cell_size, skip_lines)
    with naming(source.name):
        return read_board(source, format, sinks)


def parse(
    data: bytes | str | Mapping[str, Any],
    *,
    name: str = "<input>",
    format: str | None = None,
    sinks: Iterable[Sequence[int]] | None = None,
    threshold: int | None = None,
    invert: bool = False,
    cell_size: int | None = None,
    skip_lines: int = 0,
) -> Board:
    """Like `read`, for the content of a file or a JSON board as a dict. Messages call the input `name`."""
    if not isinstance(data, bytes | str | Mapping):
        raise InputError(f"{name}: a board is given as text, bytes or a JSON object, not as {type(data).__name__}")
    content = b"" if isinstance(data, Mapping) else data
    source = Source(content, name, sinks is None, threshold, invert, cell_size, skip_lines)
    with naming(name):
        require_bytes(len(content))
        if isinstance(data, Mapping):
            return finished(board_from_json(data, source), sinks)
        return read_board(source, format, sinks)


def write(board: Board, path: str | os.PathLike[str], *, format: str | None = None, lossy: bool = False) -> None:
    """Write a board, completely or not at all, in the format that the extension or `format` names.

    If the format cannot hold all of the board, such as its sinks or thin walls, that is an error unless `lossy`.
    """
    require_kind(board, Board)
    require_writable(path)
    name = format or format_for(path)
    with naming(f"cannot write {path}"):
        content = encode_board(board, name, lossy=lossy)
    write_atomically(path, content)


def to_text(board: Board, *, format: str = "text", lossy: bool = False) -> str:
    """What `write` would put into a file of a text-based format. `parse` reads it back."""
    require_kind(board, Board)
    if not FORMATS[format_named(format)].is_text:
        raise InputError(f"the {format} format is not text; use write")
    return encode_board(board, format, lossy=lossy).decode()


def from_numpy(array: ArrayLike, sinks: Iterable[Sequence[int]] = (), *, invert: bool = False) -> Board:
    """A board from a matrix indexed [y, x], in which 1 is free and 0 is wall, or the reverse with `invert`."""
    try:
        values = np.asarray(array)
    except ValueError:
        raise InputError("the rows of the array are not equally long") from None
    return Board(ones_in_array(values) ^ invert, sinks)


def to_numpy(board: Board) -> NDArray[np.bool_]:
    """A new array, indexed [y, x] from `board.origin`, that is true where there is a pixel."""
    require_kind(board, Board)
    if grids_of(board).wall_right.any() or grids_of(board).wall_below.any():
        warnings.warn("an array cannot hold the thin walls; they are in board.walls", TiltdrainWarning, stacklevel=2)
    return board.free.copy()


def from_networkx(graph: Any, sinks: Iterable[Sequence[int]] | None = None) -> Board:
    """A board from an undirected graph whose nodes are pixels (x, y). Neighbours without an edge get a thin wall.

    Nodes with a true attribute "sink" or "particle" are marked so; `sinks` replace the graph's.
    """
    return finished(grid_graphs.board_of(graph), sinks)


def to_networkx(board: Board) -> Any:
    """The board as a `networkx.Graph` in the form that `from_networkx` takes. Placed obstacles count as wall."""
    require_kind(board, Board)
    return grid_graphs.graph_of(board)


def info(board: Board) -> BoardInfo:
    """The board's size, and its numbers of pixels, regions and corners. A polygon is measured on its boundary."""
    require_kind(board, Board)
    return measure(board)
