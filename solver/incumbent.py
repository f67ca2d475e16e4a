"""The best solution known for one part of a board, and the local search that improves it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tiltdrain.approx.local_search import LocalSearch
from tiltdrain.approx.pixel_graph import KEPT_OUT, NONE, Ids, PixelGraph
from tiltdrain.solver.control import Control
from tiltdrain.solver.shape_rules import ShapeRule

SWEEPS = 3
MAX_MENDS = 30


class Incumbent:
    def __init__(self, graph: PixelGraph, rules: Sequence[ShapeRule], seed: int, control: Control) -> None:
        self.obstacles: Ids | None = None
        self.cost = KEPT_OUT
        self._graph, self._rules, self._seed, self._control = graph, rules, seed, control

    @cached_property
    def _search(self) -> LocalSearch:
        return LocalSearch(self._graph, self._seed)

    def release(self) -> None:
        """Free the local search's memory."""
        vars(self).pop("_search", None)

    def offer(self, obstacles: Ids) -> bool:
        """Take a solution unless it is worse; say whether it is better."""
        cost, before = self._graph.cost_of(obstacles), self.cost
        if cost <= before:
            self.obstacles, self.cost = obstacles, cost
        return cost < before

    def improve(self, bound: int, start: Ids | None = None, sweeps: int = SWEEPS) -> bool:
        """Search on from `start`, which need not drain, or else from the best solution. True if that got better."""
        placement = self._search.placement
        start = self.obstacles if start is None else start
        if start is not None:
            placement.load(start)
        if not self._advance(0, bound) or not self._advance(sweeps * len(placement.chosen()), bound):
            return False
        for _ in range(MAX_MENDS):
            obstacles = placement.chosen()
            missing = np.concatenate([obstacles[:0], *(rule.mend(obstacles) for rule in self._rules)])
            if not len(missing):
                return self.offer(obstacles)
            if self._graph.cost[missing].max() >= KEPT_OUT:
                break
            placement.load(np.union1d(obstacles, missing))
            if not self._advance(0, bound):
                break
        return False

    def _advance(self, moves: int, bound: int) -> bool:
        while (moves := self._search.advance(moves, bound)) != NONE:
            if moves == 0 and self._search.placement.drains():
                return True
            self._control.check()
        return False
