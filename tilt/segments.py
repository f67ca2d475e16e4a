"""Row and column segments of a pixel board."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Board, Mask


class Segments(NamedTuple):
    """Segments are numbered from 0, row segments first. Cells are flat indices, y * width + x."""

    row_of: NDArray[np.int32]  # [y, x]; meaningless where there is no pixel
    column_of: NDArray[np.int32]
    ends: NDArray[np.int32]  # [segment] holds the cells of its left and right, or top and bottom, pixel
    rows: int  # how many are row segments


def links(board: Board) -> tuple[Mask, Mask]:
    """Where a particle can step to the right, and where down."""
    grids = board._grids
    right, down = grids.free & ~grids.wall_right, grids.free & ~grids.wall_below
    right[:, :-1] &= grids.free[:, 1:]
    down[:-1] &= grids.free[1:]
    right[:, -1] = down[-1] = False
    return right, down


def _runs(free: Mask, linked: Mask) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Number the runs along each row, and list their first and last cells."""
    starts = free.copy()
    starts[:, 1:] &= ~linked[:, :-1]
    numbers = np.cumsum(starts, dtype=np.int32).reshape(free.shape)
    ends = np.empty((numbers[-1, -1], 2), np.int32)
    ends[:, 0] = np.flatnonzero(starts)
    ends[:, 1] = np.flatnonzero(free & ~linked)
    numbers -= 1
    return numbers, ends


def find_segments(board: Board) -> Segments:
    right, down = links(board)
    row_of, row_ends = _runs(board.free, right)
    column_of, turned_ends = _runs(np.ascontiguousarray(board.free.T), np.ascontiguousarray(down.T))
    column_of += len(row_ends)
    xs, ys = np.divmod(turned_ends, np.int32(board.height))
    ends = np.concatenate([row_ends, ys * np.int32(board.width) + xs])
    return Segments(row_of, np.ascontiguousarray(column_of.T), ends, len(row_ends))


def segment_heads(segments: Segments, sink: Mask | None = None) -> NDArray[np.int32]:
    """For each segment, where its two ends lead: the perpendicular segment, or the root (numbered last) at a sink."""
    heads = np.empty_like(segments.ends)
    heads[: segments.rows] = segments.column_of.ravel()[segments.ends[: segments.rows]]
    heads[segments.rows :] = segments.row_of.ravel()[segments.ends[segments.rows :]]
    if sink is not None:
        heads[sink.ravel()[segments.ends]] = len(heads)
    return heads
