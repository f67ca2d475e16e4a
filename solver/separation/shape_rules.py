"""What a constraint on the board's shape gives the search. See docs/algorithms.md for why the cuts hold."""

from typing import Protocol

import numpy as np

from tiltdrain.solver.blocks import block_of_each_pixel
from tiltdrain.solver.clauses import Clauses, Cuts
from tiltdrain.tilt.board import Mask
from tiltdrain.tilt.pixel_graph import NONE, Costs, Ids, PixelGraph

MAX_PAIRS = 64
NO_CUTS = Cuts.none()


class ShapeRule(Protocol):
    def cuts(self, obstacles: Ids, known: Cuts = NO_CUTS) -> Cuts:
        """None if these obstacles keep the rule; otherwise cuts of which they violate the first, at least.

        Some may follow from the rule together with a `known` cut.
        """

    def prices(self) -> Costs:
        """What an obstacle is likely to cost on each pixel, with those that the rule then calls for."""

    def mend(self, obstacles: Ids) -> Ids:
        """Further obstacles with which they keep the rule; none exactly if they keep it already."""


def as_cuts(graph: PixelGraph, clauses: list[Ids], witnesses: list[int]) -> Cuts:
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

    def prices(self) -> Costs:
        return self._graph.cost

    def cuts(self, obstacles: Ids, known: Cuts = NO_CUTS) -> Cuts:
        clauses, witnesses = [], []
        for piece, main in self._splits(obstacles):
            border = self._border(piece)
            for pair in zip(piece[:MAX_PAIRS], main, strict=False):
                clauses.append(np.append(~border, pair))
                witnesses.append(pair[0])
        return as_cuts(self._graph, clauses, witnesses)

    def mend(self, obstacles: Ids) -> Ids:
        return np.concatenate([obstacles[:0], *(piece for piece, _ in self._splits(obstacles))])
