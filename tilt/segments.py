"""Row and column segments of a pixel board."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Board, Mask, grids_of


class Segments(NamedTuple):
    """Segments are numbered from 0, row segments first. Cells are flat indices, y * width + x."""

    row_of: NDArray[np.int32]  # [y, x]; meaningless where there is no pixel
    column_of: NDArray[np.int32]
    ends: NDArray[np.int32]  # [segment] holds the cells of its left and right, or top and bottom, pixel
    rows: int  # how many are row segments


def links(board: Board) -> tuple[Mask, Mask]:
    """Where a particle can step to the right, and where down."""
    grids = grids_of(board)
    right, down = grids.free & ~grids.wall_right, grids.free & ~grids.wall_below
    right[:, :-1] &= grids.free[:, 1:]
    down[:-1] &= grids.free[1:]
    right[:, -1] = down[-1] = False
    return right, down


def find_segments(board: Board) -> Segments:
    free, (right, down) = board.free, links(board)
    leftmost, topmost = free.copy(), free.copy()
    leftmost[:, 1:] &= ~right[:, :-1]
    topmost[1:] &= ~down[:-1]

    # Counting first pixels numbers the segments. Nothing is transposed, which would cost more than all the rest.
    row_of, column_of = leftmost.astype(np.int32), topmost.astype(np.int32)
    row_of[0, 0] -= 1
    np.cumsum(row_of.ravel(), out=row_of.ravel())
    rows, in_column = int(row_of[-1, -1]) + 1, column_of.sum(axis=0, dtype=np.int32)
    column_of[0] += np.cumsum(in_column, dtype=np.int32) - in_column + np.int32(rows - 1)
    accumulate_downwards(np.add, column_of)

    ends = np.empty((rows + int(in_column.sum()), 2), np.int32)
    ends[:rows, 0], ends[:rows, 1] = np.flatnonzero(leftmost), np.flatnonzero(free & ~right)
    for side, pixels in enumerate((topmost, free & ~down)):
        cells = np.flatnonzero(pixels)
        ends[:, side][column_of.ravel()[cells]] = cells
    return Segments(row_of, column_of, ends, rows)


def accumulate_downwards(operation: np.ufunc, grid: NDArray[np.int32]) -> None:
    """In place. On a wide grid, numpy's own would walk down each column, against the cache."""
    if grid.shape[1] < 256:
        operation.accumulate(grid, axis=0, out=grid)
        return
    for above, line in pairwise(grid):
        operation(above, line, out=line)


def segment_heads(segments: Segments, sink: Mask | None = None) -> NDArray[np.int32]:
    """For each segment, where its two ends lead: the perpendicular segment, or the root (numbered last) at a sink."""
    heads = np.empty_like(segments.ends)
    heads[: segments.rows] = segments.column_of.ravel()[segments.ends[: segments.rows]]
    heads[segments.rows :] = segments.row_of.ravel()[segments.ends[segments.rows :]]
    if sink is not None:
        cells = np.flatnonzero(sink)
        for segment_of in (segments.row_of, segments.column_of):
            through = segment_of.ravel()[cells]
            which, side = np.nonzero(segments.ends[through] == cells[:, None])
            heads[through[which], side] = len(heads)
    return heads
