"""Whether obstacles leave a board its shape: its regions whole, and no new hole."""

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Board, Mask, grids_of
from tiltdrain.tilt.regions import label_regions

EIGHT_NEIGHBOURS = np.ones((3, 3), np.bool_)


def splits_a_region(board: Board, changed: Board) -> bool:
    regions, _ = label_regions(board)
    pieces, count = label_regions(changed)
    return len(np.unique(regions[pieces > 0])) < count


def touches_wall(board: Board) -> Mask:
    """The cells with a corner on the boundary, thin walls included."""
    grids = grids_of(board)
    corners = _any_of_four(np.pad(~grids.free, 1, constant_values=True))
    corners[1:, 1:] |= grids.wall_right | grids.wall_below
    corners[:-1, 1:] |= grids.wall_right
    corners[1:, :-1] |= grids.wall_below
    return _any_of_four(corners)


def _any_of_four(grid: Mask) -> Mask:
    return grid[:-1, :-1] | grid[:-1, 1:] | grid[1:, :-1] | grid[1:, 1:]


def floating_obstacles(board: Board, blocked: Mask) -> tuple[Mask, NDArray[np.int32]]:
    """The obstacles that hang on no wall, not even by corners through others; and a number for each such cluster."""
    from scipy.ndimage import label

    clusters, count = label(blocked, EIGHT_NEIGHBOURS)
    floats = np.ones(count + 1, np.bool_)
    floats[0] = floats[clusters[touches_wall(board)]] = False
    return floats[clusters], clusters
