"""Boards as matrices of 0 (wall) and 1 (free), in text or in numpy's .npy files."""

import io
import warnings
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from tiltdrain.formats.boards.character_grids import as_lines, board_from_masks, painted
from tiltdrain.formats.boards.number_tables import header_hint, read_table
from tiltdrain.formats.boards.source import Source
from tiltdrain.tilt.board import Board, Mask, require_size
from tiltdrain.tilt.errors import InputError

NPY_MAGIC = b"\x93NUMPY"


def ones_in_text(source: Source) -> Mask:
    values, rows = read_table(source, binary=True)
    if cell := _first_other_value(values):
        y, x = cell
        raise rows[y].error(f"value {x + 1} is {values[cell]}, not 0 or 1{'' if y else header_hint(rows)}")
    return np.asarray(values == 1)


def ones_in_array(values: NDArray[Any]) -> Mask:
    require_matrix(values.shape, values.dtype)
    if cell := _first_other_value(values):
        raise InputError(f"the value at x = {cell[1]}, y = {cell[0]} is {values[cell]}, not 0 or 1")
    return np.asarray(values == 1)


def _first_other_value(values: NDArray[Any]) -> tuple[int, int] | None:
    other = (values != 0) & (values != 1)
    return divmod(int(other.argmax()), values.shape[1]) if other.any() else None


def require_matrix(shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if len(shape) != 2 or min(shape) < 1:
        raise InputError(f"the array must have two dimensions and at least one cell, not the shape {shape}")
    if dtype.kind not in "biuf":
        raise InputError(f"the array must hold numbers or booleans, not {dtype}")
    require_size(shape[1], shape[0], "the array")


def load_npy(data: bytes) -> NDArray[Any]:
    """Unlike `numpy.load`, this looks at the header before it allocates anything."""
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            major, _ = npy.read_magic(stream)
            shape, by_columns, dtype = (npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0)(stream)
    except (ValueError, TypeError, IndexError, SyntaxError, TokenError, RecursionError):
        raise InputError("this is no .npy file, or its header is damaged") from None
    require_matrix(shape, dtype)
    expected, found = shape[0] * shape[1] * dtype.itemsize, len(data) - stream.tell()
    if found != expected:
        raise InputError(f"the .npy header announces {expected:,} bytes of data, but {found:,} follow")
    flat = np.frombuffer(data, dtype, offset=stream.tell())
    return flat.reshape(int(shape[0]), int(shape[1]), order="F" if by_columns else "C")


def read_text(source: Source) -> Board:
    return board_from_masks(ones_in_text(source) ^ source.invert)


def read_npy(source: Source) -> Board:
    return board_from_masks(ones_in_array(load_npy(source.binary)) ^ source.invert)


def encode_text(board: Board, separator: str) -> bytes:
    codes = np.full((board.height, 2 * board.width - 1), ord(separator), np.uint8)
    codes[:, ::2] = painted("0", (board.free, "1"))
    return as_lines(codes)


def encode_npy(board: Board) -> bytes:
    stream = io.BytesIO()
    np.save(stream, board.free.astype(np.uint8))
    return stream.getvalue()
