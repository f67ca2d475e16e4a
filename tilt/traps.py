"""Traps of a segment graph, in which every node has two arcs and the root, numbered last, has none."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Board, Mask
from tiltdrain.tilt.segments import find_segments, segment_heads

Whole = TypeVar("Whole", np.int32, np.int64)

_BLOCK = 1 << 16  # segments whose temporary arrays stay in the cache


def _as_matrix(heads: NDArray[np.int32]) -> Any:
    from scipy.sparse import csr_array

    count = len(heads)
    arcs = heads.copy()
    twice = np.flatnonzero(arcs[:, 0] == arcs[:, 1])
    arcs[twice, 1] = twice  # scipy's graph routines assume that no entry repeats; a loop is harmless
    offsets = np.arange(0, 2 * count + 4, 2, dtype=np.int32)
    offsets[-1] = 2 * count
    return csr_array((np.broadcast_to(1.0, 2 * count), arcs.ravel(), offsets), shape=(count + 1, count + 1))


def trap_labels(heads: NDArray[np.int32]) -> NDArray[np.int32]:
    """For each segment, a label that it shares with the rest of its trap, or -1 if it is in none."""
    from scipy.sparse.csgraph import connected_components

    count, component = connected_components(_as_matrix(heads), connection="strong")
    own: NDArray[np.int32] = component[:-1]
    has_way_out = np.zeros(count, np.bool_)
    for start in range(0, len(own), _BLOCK):
        tails, reached = own[start : start + _BLOCK], component.take(heads[start : start + _BLOCK])
        has_way_out[tails.compress((reached[:, 0] != tails) | (reached[:, 1] != tails))] = True
    np.putmask(own, has_way_out[own], -1)
    return own


def reaches_root(heads: NDArray[np.int32]) -> Mask:
    from scipy.sparse.csgraph import breadth_first_order

    reached = np.zeros(len(heads) + 1, np.bool_)
    reached[breadth_first_order(_as_matrix(heads).T.tocsr(), len(heads), return_predecessors=False)] = True
    return reached[:-1]


def reached_from(heads: NDArray[np.int32], starts: Mask) -> Mask:
    from scipy.sparse.csgraph import dijkstra

    distance = dijkstra(_as_matrix(heads), indices=np.flatnonzero(starts), min_only=True)
    reached: Mask = np.isfinite(distance[:-1])
    return reached


def least_of_each(labels: NDArray[np.int32], cells: NDArray[Whole], count: int) -> NDArray[Whole]:
    """The least cell with each label below `count`, or -1 if none has it. Cells labelled -1 do not count."""
    unset, labelled = np.iinfo(cells.dtype).max, np.flatnonzero(labels >= 0)
    least = np.full(count, unset, cells.dtype)
    np.minimum.at(least, labels[labelled], cells[labelled])
    least[least == unset] = -1
    return least


def trap_cells(board: Board) -> NDArray[np.int32]:
    """For each trap, the first cell in reading order on which a particle caught in it can rest."""
    segments = find_segments(board)
    heads = segment_heads(segments, board._grids.sink)
    first_ends = segments.ends[:, 0].copy()
    del segments
    first = least_of_each(trap_labels(heads), first_ends, len(heads) + 1)
    return np.sort(first[first >= 0])


def stuck_masks(board: Board) -> tuple[Mask, Mask]:
    """The pixels that do not drain, and those of them that lie on a segment of a trap."""
    if not board.free.any():
        return board.free, board.free
    segments = find_segments(board)
    heads = segment_heads(segments, board._grids.sink)
    drains, in_trap = reaches_root(heads), trap_labels(heads) >= 0
    stuck = board.free & ~board._grids.sink & ~drains[segments.row_of] & ~drains[segments.column_of]
    return stuck, stuck & (in_trap[segments.row_of] | in_trap[segments.column_of])
