"""Cuts and repairs for `no_new_holes`. See docs/algorithms.md for why the cuts hold."""

import numpy as np

from tiltdrain.solver.clauses import Cuts
from tiltdrain.solver.separation.shape_rules import NO_CUTS, as_cuts
from tiltdrain.tilt.board import Board, Mask
from tiltdrain.tilt.pixel_graph import KEPT_OUT, NONE, Costs, Ids, PixelGraph
from tiltdrain.tilt.shape import EIGHT_NEIGHBOURS, floating_obstacles, touches_wall

MAX_TETHERED = 1000  # cuts in one round


class NoNewHoles:
    """Needs the graph of the whole board, with no part cut off."""

    def __init__(self, graph: PixelGraph, board: Board) -> None:
        from scipy.ndimage import distance_transform_cdt

        self._graph, self._board = graph, board
        self._gap = distance_transform_cdt(~touches_wall(board), "chessboard")  # obstacles needed to a wall
        self._number = np.full(board.free.shape, NONE, np.int32)
        self._number.ravel()[graph.cells] = np.arange(len(graph.cells))
        self._gap_of = self._gap.ravel()[graph.cells]
        self._steps = (board.width * np.arange(-1, 2)[:, None] + np.arange(-1, 2)).ravel()

    def prices(self) -> Costs:
        cost = self._graph.cost
        usual = int(np.median(cost[cost < KEPT_OUT])) if cost.min() < KEPT_OUT else 0
        return np.where(cost < KEPT_OUT, cost + max(usual, 1) * self._gap_of, cost)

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

    def _tethered(self, known: Cuts, obstacles: Ids, floating: Ids) -> Cuts:
        """Each cut that only floating obstacles satisfy, with a ring in place of its pixels that lie in the open."""
        from scipy.ndimage import binary_dilation

        is_blocked, is_floating = np.zeros((2, len(self._gap_of)), np.bool_)
        is_blocked[obstacles], is_floating[floating] = True, True
        pixels, is_positive = known.clauses.pixels(), known.clauses.literals >= 0
        true = known.clauses.count_where(is_blocked[pixels] == is_positive)
        afloat = known.clauses.count_where(is_positive & is_floating[pixels])
        clauses, witnesses = known.select((afloat > 0) & (afloat == true))
        is_anchored = np.zeros(self._board.free.shape, np.bool_)
        is_anchored.ravel()[self._graph.cells[is_blocked & ~is_floating]] = True
        is_open = (self._gap_of > 0) & ~binary_dilation(is_anchored, EIGHT_NEIGHBOURS).ravel()[self._graph.cells]
        chosen = np.argsort(clauses.lengths, kind="stable")[:MAX_TETHERED]
        rows = (clauses.literals[clauses.starts[number] : clauses.starts[number + 1]] for number in chosen)
        ringed = [self._with_ring(row, is_open, is_floating) for row in rows]
        return as_cuts(self._graph, ringed, witnesses[chosen].tolist()).without_repeats()

    def _with_ring(self, clause: Ids, is_open: Mask, is_floating: Mask) -> Ids:
        """The ring goes around the floating obstacles that it meets, so that they do not satisfy it."""
        is_inside, front = np.zeros(len(is_open), np.bool_), clause[(clause >= 0) & is_open[clause]]
        while len(front):
            is_inside[front] = True
            around = np.unique(self._number.ravel()[self._graph.cells[front][:, None] + self._steps])
            clause, front = np.union1d(clause, around), around[is_floating[around] & ~is_inside[around]]
        outside: Ids = clause[(clause < 0) | ~is_inside[clause]]
        return outside

    def cuts(self, obstacles: Ids, known: Cuts = NO_CUTS) -> Cuts:
        clauses, witnesses, clusters = [], [], self._floating(obstacles)
        for cluster in clusters:
            rings = self._rings(cluster)
            for member in cluster:
                clauses += [np.append(ring, ~member) for ring in rings]
                witnesses += [member] * len(rings)
        cuts = as_cuts(self._graph, clauses, witnesses)
        return cuts.joined(self._tethered(known, obstacles, np.concatenate(clusters))) if clusters else cuts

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
