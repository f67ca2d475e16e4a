"""Regions: the connected parts of a pixel board."""

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Board, Mask, board_from_grids, grids_of, require_sink
from tiltdrain.tilt.segments import links


def label_regions(board: Board) -> tuple[NDArray[np.int32], int]:
    """Number the regions from 1, with 0 where there is no pixel; also return how many there are."""
    from scipy.ndimage import label

    grids = grids_of(board)
    if not grids.wall_right.any() and not grids.wall_below.any():
        labels, count = label(grids.free)
        return labels, count
    # At twice the resolution, links are cells of their own and thin walls are gaps.
    spread = np.zeros((2 * board.height, 2 * board.width), np.bool_)
    spread[::2, ::2] = grids.free
    spread[::2, 1::2], spread[1::2, ::2] = links(board)
    labels, count = label(spread)
    return labels[::2, ::2].copy(), count


def sinkless_mask(board: Board) -> Mask:
    """The pixels of the regions that hold no sink."""
    labels, count = label_regions(board)
    sinkless = np.ones(count + 1, np.bool_)
    sinkless[0] = sinkless[labels[grids_of(board).sink]] = False
    return sinkless[labels]


def without_sinkless(board: Board) -> Board:
    require_sink(board)
    return board_from_grids(grids_of(board)._replace(free=board.free & ~sinkless_mask(board)), board.origin)
