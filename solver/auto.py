"""The `auto` back end: cuts first; where they are slow to converge, in turns with clingo."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from tiltdrain.approx.pixel_graph import Ids, PixelGraph
from tiltdrain.solver import cuts
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.control import Control, OutOfEffort
from tiltdrain.solver.master import Master

if TYPE_CHECKING:
    from tiltdrain.solver.asp import AspMaster

# Effort is in estimated microseconds. A clock would make equal runs differ.
SETUP_EFFORT, SETUP_EFFORT_PER_PIXEL = 30_000, 50
CONFLICT_EFFORT, CONFLICT_EFFORT_PER_PIXEL = 20, 0.02
CLINGO_SHARE = 3
MAX_PIXELS = 50_000


class AutoMaster:
    def __init__(self, graph: PixelGraph, control: Control) -> None:
        self._graph, self._control = graph, control
        self._cuts = cuts.master(graph, control)
        self._clingo: AspMaster | None = None
        self._unseen = Clauses.of([])  # by clingo
        self._next_turn = SETUP_EFFORT + SETUP_EFFORT_PER_PIXEL * len(graph.sink)
        self.cuts_suffice = True

    def add(self, clauses: Clauses) -> None:
        self._cuts.add(clauses)
        self._unseen = self._unseen.joined(clauses)

    def solve(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        size, effort = len(self._graph.sink), self._cuts.effort
        # Without hard obstacles in the cuts, the part is wide, and clingo would drown in its pixels.
        if effort >= self._next_turn and size <= MAX_PIXELS and (self._unseen.literals < 0).any():
            self._next_turn = 3 * effort
            with suppress(OutOfEffort):
                return self._ask_clingo(
                    CLINGO_SHARE * effort / (CONFLICT_EFFORT + CONFLICT_EFFORT_PER_PIXEL * size), on_bound
                )
        return self._cuts.solve(best, on_bound)

    def _ask_clingo(self, max_conflicts: float, on_bound: Callable[[int], None]) -> Ids | None:
        from tiltdrain.solver import asp

        if not asp.can_count(self._graph):
            raise OutOfEffort
        self.cuts_suffice = False
        self._clingo = self._clingo or asp.AspMaster(self._graph, self._control)
        self._clingo.add(self._unseen)
        self._unseen = Clauses.of([])
        return self._clingo.solve(None, on_bound, int(max_conflicts))


def master(graph: PixelGraph, control: Control) -> Master:
    return AutoMaster(graph, control)
