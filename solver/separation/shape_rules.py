"""Cuts and repairs for the constraints on the board's shape. See docs/algorithms.md for why the cuts hold."""

from typing import Protocol

import numpy as np

from tiltdrain.solver.blocks import block_of_each_pixel
from tiltdrain.solver.clauses import Clauses, Cuts
from tiltdrain.tilt.board import Board, Mask
from tiltdrain.tilt.pixel_graph import NONE, Ids, PixelGraph
from tiltdrain.tilt.shape import EIGHT_NEIGHBOURS, floating_obstacles, touches_wall

MAX_PAIRS = 64


class ShapeRule(Protocol):
    def cuts(self, obstacles: Ids) -> Cuts:
        """None if these obstacles keep the rule; otherwise cuts of which they violate the first, at least."""

    def mend(self, obstacles: Ids) -> Ids:
        """Further obstacles with which they keep the rule; none exactly if they keep it already."""


def _as_cuts(graph: PixelGraph, clauses: list[Ids], witnesses: list[int]) -> Cuts:
    return Cuts(Clauses.of(clauses), np.array(witnesses, np.int32)).without_kept_out(graph)


class Connected:
    def __init__(self, graph: PixelGraph) -> None:
        self._graph = graph
        self._region = self._label(np.ones(len(graph.sink), np.bool_))

    def _label(self, is_free: Mask) -> Ids:
        neighbours = self._graph.neighbours[:, 1::2]
        linked = (neighbours != NONE) & is_free[neighbours] & is_free[:, None]
        pairs = np.stack([np.nonzero(linked)[0], neighbours[linked]], axis=1).astype(np.int32)
        return block_of_each_pixel(Clauses(pairs.ravel(), np.arange(0, pairs.size + 1, 2)), len(is_free))

    def _splits(self, obstacles: Ids) -> list[tuple[Ids, Ids]]:
        """Each piece that has come off, with the dearest piece of its region. Pixels are sorted, dearest first."""
        is_free = np.ones(len(self._region), np.bool_)
        is_free[obstacles] = False
        free, labels, cost = np.flatnonzero(is_free).astype(np.int32), self._label(is_free), self._graph.cost
        free = free[np.lexsort((-cost[free], labels[free]))]
        pieces = np.split(free, np.flatnonzero(np.diff(labels[free])) + 1) if len(free) else []
        main: dict[int, Ids] = {}
        splits = []
        for piece in sorted(pieces, key=lambda piece: -cost[piece].sum(dtype=np.float64)):
            dearest = main.setdefault(int(self._region[piece[0]]), piece)
            if dearest is not piece:
                splits.append((piece, dearest))
        return splits

    def _border(self, piece: Ids) -> Ids:
        return np.setdiff1d(self._graph.neighbours[piece], np.append(piece, NONE)).astype(np.int32)

    def cuts(self, obstacles: Ids) -> Cuts:
        clauses, witnesses = [], []
        for piece, main in self._splits(obstacles):
            border = self._border(piece)
            for pair in zip(piece[:MAX_PAIRS], main, strict=False):
                clauses.append(np.append(~border, pair))
                witnesses.append(pair[0])
        return _as_cuts(self._graph, clauses, witnesses)

    def mend(self, obstacles: Ids) -> Ids:
        return np.concatenate([obstacles[:0], *(piece for piece, _ in self._splits(obstacles))])


class NoNewHoles:
    """Needs the graph of the whole board, with no part cut off."""

    def __init__(self, graph: PixelGraph, board: Board) -> None:
        from scipy.ndimage import distance_transform_cdt

        self._graph, self._board = graph, board
        self._gap = distance_transform_cdt(~touches_wall(board), "chessboard")  # obstacles needed to a wall
        self._number = np.full(board.free.shape, NONE, np.int32)
        self._number.ravel()[graph.cells] = np.arange(len(graph.cells))

    def _floating(self, obstacles: Ids) -> list[Ids]:
        blocked = np.zeros(self._board.free.shape, np.bool_)
        blocked.ravel()[self._graph.cells[obstacles]] = True
        floats, clusters = floating_obstacles(self._board, blocked)
        pixels, labels = self._number[floats], clusters[floats]
        return [pixels[labels == label] for label in np.unique(labels)]

    def _rings(self, cluster: Ids) -> list[Ids]:
        """The pixels at each distance from the cluster, out to the first that touches a wall."""
        from scipy.ndimage import binary_dilation

        ys, xs = np.divmod(self._graph.cells[cluster], self._board.width)
        gap = int(self._gap[ys, xs].min())
        top, left = max(ys.min() - gap, 0), max(xs.min() - gap, 0)
        window = self._number[top : ys.max() + gap + 1, left : xs.max() + gap + 1]
        inside = np.zeros(window.shape, np.bool_)
        inside[ys - top, xs - left] = True
        rings = []
        for _ in range(gap):
            grown = binary_dilation(inside, EIGHT_NEIGHBOURS)
            rings.append(window[grown & ~inside])
            inside = grown
        return rings

    def cuts(self, obstacles: Ids) -> Cuts:
        clauses, witnesses = [], []
        for cluster in self._floating(obstacles):
            rings = self._rings(cluster)
            for member in cluster:
                clauses += [np.append(ring, ~member) for ring in rings]
                witnesses += [member] * len(rings)
        return _as_cuts(self._graph, clauses, witnesses)

    def mend(self, obstacles: Ids) -> Ids:
        tethers = []
        for cluster in self._floating(obstacles):
            pixel = cluster[self._gap.ravel()[self._graph.cells[cluster]].argmin()]
            y, x = divmod(int(self._graph.cells[pixel]), self._board.width)
            while self._gap[y, x]:
                around = np.s_[y - 1 : y + 2, x - 1 : x + 2]
                closer = self._number[around][self._gap[around] < self._gap[y, x]]
                tethers.append(closer[self._graph.cost[closer].argmin()])
                y, x = divmod(int(self._graph.cells[tethers[-1]]), self._board.width)
        return np.setdiff1d(tethers, obstacles).astype(np.int32)
