"""The best solution known for one part of a board, and the local search that improves it."""

import threading
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from tiltdrain.heuristic.local_search import LocalSearch
from tiltdrain.heuristic.placement import flip_all
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.control import Control
from tiltdrain.solver.exchanges import gainful_exchanges
from tiltdrain.solver.separation.shape_rules import ShapeRule
from tiltdrain.tilt.pixel_graph import KEPT_OUT, Ids, PixelGraph

SWEEPS = 3
MAX_MENDS = 30
POLISH_DELAY = 0.5  # seconds


class Incumbent:
    def __init__(self, graph: PixelGraph, rules: Sequence[ShapeRule], seed: int, control: Control) -> None:
        self.obstacles: Ids | None = None
        self.cost = KEPT_OUT
        self._unvisited: Ids = np.empty(0, np.int32)
        self._graph, self._rules, self._seed, self._control = graph, rules, seed, control

    @cached_property
    def _search(self) -> LocalSearch:
        return LocalSearch(self._graph, self._seed)

    def release(self) -> None:
        """Free the local search's memory."""
        vars(self).pop("_search", None)

    def offer(self, obstacles: Ids) -> None:
        """Take a solution unless it is worse."""
        if (cost := self._graph.cost_of(obstacles)) <= self.cost:
            self.obstacles, self.cost = obstacles, cost

    def start(self) -> None:
        if self.obstacles is None and self._repair():
            self._offer_placement()

    def adopt(self, proposal: Ids, clauses: Clauses, bound: int) -> None:
        """Repair a solution of the clauses, and take over what is better in it."""
        placement = self._search.placement
        known = proposal[:0] if self.obstacles is None else self.obstacles
        placement.load(proposal)
        if not self._repair():
            return
        for _ in range(SWEEPS):
            self._move(np.setdiff1d(placement.chosen(), known), bound)
        found = self._offer_placement()
        if found is not None and len(known):
            self._combine(known, found, clauses)

    def polish(self, bound: int, enough: threading.Event, on_gain: Callable[[], None]) -> None:
        """Move the obstacles of the best solution about, until told that it is enough.

        It holds back at first: beside short rounds, it would cost more in contention than it finds.
        """
        if enough.wait(POLISH_DELAY) or self.obstacles is None:
            return
        search = self._search
        search.placement.load(self.obstacles)
        while search.cost > bound and not enough.is_set():
            if not len(self._unvisited):
                self._unvisited = search.placement.chosen()
            self._unvisited = search.move(self._unvisited, bound)
            if search.cost < (before := self.cost):
                self._offer_placement()
                if self.cost < before:
                    on_gain()
                search.placement.load(self.obstacles)

    def _combine(self, old: Ids, new: Ids, clauses: Clauses) -> None:
        """A solution that is no better on the whole can still be better in places."""
        exchanges, placement = gainful_exchanges(old, new, clauses, self._graph.cost), self._search.placement
        if exchanges:
            placement.load(old)
            for exchange in exchanges:
                self._control.check()
                flip_all(placement, exchange)
                if not placement.drains():
                    flip_all(placement, exchange)
            self._offer_placement()

    def _offer_placement(self) -> Ids | None:
        """Add what the rules on the board's shape call for, and offer the result if there is one."""
        placement = self._search.placement
        for _ in range(MAX_MENDS):
            obstacles = placement.chosen()
            missing = np.concatenate([obstacles[:0], *(rule.mend(obstacles) for rule in self._rules)])
            if not len(missing):
                self.offer(obstacles)
                return obstacles
            if self._graph.cost[missing].max() >= KEPT_OUT:
                break
            placement.load(np.union1d(obstacles, missing))
            if not self._repair():
                break
        return None

    def _repair(self) -> bool:
        while not self._search.placement.drains():
            self._control.check()
            if not self._search.repair():
                return False
        return True

    def _move(self, centres: Ids, bound: int) -> None:
        while len(centres):
            self._control.check()
            centres = self._search.move(centres, bound)
