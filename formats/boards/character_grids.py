"""Between rows of characters and arrays, for the formats that spend one character on a cell."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tiltdrain.formats.boards.source import Line
from tiltdrain.tilt.board import Board, Grids, Mask, Pixel, board_from_grids, require_size
from tiltdrain.tilt.errors import InputError

Codes: TypeAlias = NDArray[np.uint8]


def codes_of(rows: Sequence[Line], symbols: str, legend: str, unit: str = "line") -> Codes:
    """The rows' ASCII codes, in upper case. Each must be among `symbols`, which `legend` explains to the user."""
    width = len(rows[0].text)
    require_size(width, len(rows))
    allowed = (symbols.upper() + symbols.lower()).encode()
    pieces = []
    for number, text in rows:
        piece = text.encode("ascii", errors="replace")
        if stray := piece.translate(None, allowed):
            column = piece.index(stray[:1])
            raise InputError(f"{unit} {number}, column {column + 1}: stray character {text[column]!r}; {legend}")
        if len(text) != width:
            raise InputError(
                f"{unit} {number}: this row has {len(text)} cells, but {unit} {rows[0].number} has {width}; "
                "all rows must be equally long"
            )
        pieces.append(piece.upper())
    return np.frombuffer(b"".join(pieces), np.uint8).reshape(len(rows), width)


def among(codes: Codes, symbols: str) -> Mask:
    found = np.zeros(codes.shape, np.bool_)
    for code in symbols.encode():
        found |= codes == code
    return found


def painted(background: str, *layers: tuple[Mask, str]) -> Codes:
    """Each layer's symbol where its mask is true; later layers cover earlier ones."""
    codes = np.full(layers[0][0].shape, ord(background), np.uint8)
    for mask, symbol in layers:
        np.putmask(codes, mask, np.uint8(ord(symbol)))
    return codes


def as_lines(codes: Codes) -> bytes:
    return np.pad(codes, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()


def board_from_masks(free: Mask, origin: Pixel = (0, 0), **marks: Mask) -> Board:
    """`marks` are named as the fields of `Grids`; those left out are empty."""
    nothing = np.zeros(free.shape, np.bool_)
    others = (np.ascontiguousarray(marks.get(field, nothing)) for field in Grids._fields[1:])
    return board_from_grids(Grids(np.ascontiguousarray(free), *others), origin)
