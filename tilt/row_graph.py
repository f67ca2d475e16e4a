"""The segment graph with its column segments skipped: each row segment leads to four others, by two tilts.

It has the same traps with half the nodes, and is built in bands that stay in the cache. On the largest boards,
`check` spends most of its time on memory.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Board, grids_of
from tiltdrain.tilt.segments import accumulate_downwards, links

_BAND_CELLS = 1 << 17
_HIGHEST = np.int32(np.iinfo(np.int32).max)


class RowGraph(NamedTuple):
    heads: NDArray[np.int32]  # [row segment] holds four row segments, or the root, which is numbered last
    first_cells: NDArray[np.int32]


def row_graph(board: Board) -> RowGraph:
    free, sink, width = board.free, grids_of(board).sink, board.width
    right, down = links(board)
    step = max(1, _BAND_CELLS // width)
    bands = [slice(top, top + step) for top in range(0, board.height, step)]
    firsts = np.cumsum([0, *(np.count_nonzero(free[band]) - np.count_nonzero(right[band]) for band in bands)]).tolist()
    root = firsts[-1]
    heads, first_cells = np.empty((root, 4), np.int32), np.empty(root, np.int32)

    # A pixel's code is twice its row segment, plus one on a sink. Codes rise from line to line, so a running maximum
    # carries the code of a column's top end down the column. Mirrored, it carries that of the bottom end up.
    for upwards in (False, True):
        carried = np.zeros(width, np.int32)
        for number, band in list(enumerate(bands))[:: -1 if upwards else 1]:
            rows = slice(firsts[number], firsts[number + 1])
            leftmost = free[band] & ~np.roll(right[band], 1)
            codes = np.cumsum(leftmost, dtype=np.int32).reshape(leftmost.shape)
            codes += rows.start - 1
            codes <<= 1
            codes |= sink[band]
            if upwards:
                codes ^= _HIGHEST
            linked = down[band] if upwards else down[np.arange(band.start, band.start + len(codes)) - 1]
            codes *= free[band] & ~linked
            in_order = codes[::-1] if upwards else codes
            np.maximum(in_order[0], carried, out=in_order[0])
            accumulate_downwards(np.maximum, in_order)
            carried = in_order[-1]
            for side, ends in enumerate((leftmost, free[band] & ~right[band])):
                cells = np.flatnonzero(ends)
                code = codes.take(cells) ^ _HIGHEST if upwards else codes.take(cells)
                heads[rows, 2 * side + upwards] = np.where((code & 1) | sink[band].take(cells), root, code >> 1)
                if side == 0:
                    first_cells[rows] = cells + band.start * width
    return RowGraph(heads, first_cells)
