"""Between a board's pixels, which are [x, y] coordinates, and the cells of its arrays."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.errors import InputError

if TYPE_CHECKING:
    from tiltdrain.tilt.board import Board

Pixel: TypeAlias = tuple[int, int]
Wall: TypeAlias = tuple[Pixel, Pixel]
Mask: TypeAlias = NDArray[np.bool_]


def as_pixel(value: Sequence[int], what: str = "pixel") -> Pixel:
    """Accept a pair of whole numbers and nothing else: rounding would misread."""
    try:
        x, y = value
        if not isinstance(x, bool) and not isinstance(y, bool):
            return operator.index(x), operator.index(y)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} {value!r:.60} is not a pair of whole numbers [x, y]")


def pixels_in(board: Board, mask: Mask) -> list[Pixel]:
    return pixels_at(board, np.flatnonzero(mask))


def pixels_at(board: Board, cells: NDArray[np.integer]) -> list[Pixel]:
    """Coordinates of cells given by their flat index."""
    ys, xs = np.divmod(cells.astype(np.int64), board.width)
    return list(zip((xs + board.origin[0]).tolist(), (ys + board.origin[1]).tolist(), strict=True))


def index_of(board: Board, pixel: Sequence[int], what: str) -> tuple[int, int]:
    """The array index (row, column) of a pixel; `what` names it if it is none."""
    x, y = as_pixel(pixel, what)
    free, (left, top) = board.free, board.origin
    if not (0 <= x - left < free.shape[1] and 0 <= y - top < free.shape[0]):
        raise InputError(
            f"{what} {x},{y} is off the board, where x runs from {left} to {left + board.width - 1} "
            f"and y from {top} to {top + board.height - 1}"
        )
    if not free[y - top, x - left]:
        raise InputError(f"{what} {x},{y} is on a wall")
    return y - top, x - left


def mask_of(board: Board, pixels: Iterable[Sequence[int]], what: str) -> Mask:
    mask = np.zeros(board.free.shape, np.bool_)
    for pixel in pixels:
        mask[index_of(board, pixel, what)] = True
    return mask


def wall_masks_of(board: Board, walls: Iterable[Sequence[Sequence[int]]]) -> tuple[Mask, Mask]:
    right, below = np.zeros(board.free.shape, np.bool_), np.zeros(board.free.shape, np.bool_)
    for wall in walls:
        try:
            one, other = wall
        except (TypeError, ValueError):
            raise InputError(f"thin wall {wall!r:.60} is not a pair of pixels") from None
        first, second = sorted(index_of(board, side, "the side of a thin wall at") for side in (one, other))
        step = (second[0] - first[0], second[1] - first[1])
        if step not in ((0, 1), (1, 0)):
            raise InputError(f"a thin wall must part two neighbours, not {as_pixel(one)} and {as_pixel(other)}")
        (right if step == (0, 1) else below)[first] = True
    return right, below
