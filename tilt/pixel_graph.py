"""A board as the placement algorithms see it: numbered pixels, their neighbours and their costs."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Board, Mask, grids_of
from tiltdrain.tilt.segments import links

Ids: TypeAlias = NDArray[np.int32]
Costs: TypeAlias = NDArray[np.int64]
Int64s: TypeAlias = NDArray[np.int64]  # offsets, counters and hashes

NONE = -1
KEPT_OUT = 1 << 50  # the cost of a pixel where no obstacle may stand; above any sum of real costs


class PixelGraph(NamedTuple):
    """Direction 2 * axis + side: left, right, up, down."""

    neighbours: Ids  # [pixel, direction], or NONE
    sink: Mask
    cost: Costs
    cells: Ids  # each pixel's flat index in the board

    def cost_of(self, pixels: Ids) -> int:
        return int(self.cost[pixels].sum())


def pixel_graph(board: Board, cost: Costs | None = None) -> PixelGraph:
    """Number the pixels in reading order. `cost` is shaped like the board; without it each pixel costs 1."""
    cells = np.flatnonzero(board.free).astype(np.int32)
    number = np.cumsum(board.free, dtype=np.int32) - 1
    neighbours = np.full((len(cells), 4), NONE, np.int32)
    for axis, (linked, step) in enumerate(zip(links(board), (1, board.width), strict=True)):
        sources = np.flatnonzero(linked)
        low, high = number[sources], number[sources + step]
        neighbours[low, 2 * axis + 1] = high
        neighbours[high, 2 * axis] = low
    costs = np.ones(len(cells), np.int64) if cost is None else cost.ravel()[cells]
    return PixelGraph(neighbours, grids_of(board).sink.ravel()[cells], costs, cells)
