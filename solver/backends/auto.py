"""The `auto` back end: cuts first; on a thin part where they are slow to converge, in turns with clingo."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from tiltdrain.solver.backends import maxsat_first
from tiltdrain.solver.backends.master import Master
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.control import Control, OutOfEffort
from tiltdrain.tilt.pixel_graph import NONE, Ids, PixelGraph

if TYPE_CHECKING:
    from tiltdrain.solver.backends.asp import AspMaster

# Effort is in estimated microseconds. A clock would make equal runs differ.
SETUP_EFFORT, SETUP_EFFORT_PER_PIXEL = 30_000, 50
CONFLICT_EFFORT, CONFLICT_EFFORT_PER_PIXEL = 20, 0.02
CLINGO_SHARE = 3  # its effort for each unit that went into cuts
THIN_DEGREE = 3  # a part is thin if its pixels have fewer neighbours than this on average
MAX_PIXELS = 50_000


class AutoMaster:
    def __init__(self, graph: PixelGraph, control: Control) -> None:
        self._graph, self._control = graph, control
        self._cuts = maxsat_first.master(graph, control)
        self._clingo: AspMaster | None = None
        self._unseen = Clauses.of([])  # by clingo
        self._next_turn = SETUP_EFFORT + SETUP_EFFORT_PER_PIXEL * len(graph.sink)
        self.cuts_suffice = True

    def add(self, clauses: Clauses) -> None:
        self._cuts.add(clauses)
        self._unseen = self._unseen.joined(clauses)

    def solve(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        effort = self._cuts.effort
        # Cuts that name no hard obstacle converge well on their own.
        if effort >= self._next_turn and (self._unseen.literals < 0).any():
            self._next_turn = 3 * effort
            per_conflict = CONFLICT_EFFORT + CONFLICT_EFFORT_PER_PIXEL * len(self._graph.sink)
            with suppress(OutOfEffort):
                return self._ask_clingo(int(CLINGO_SHARE * effort / per_conflict), on_bound)
        return self._cuts.solve(best, on_bound)

    def _ask_clingo(self, max_conflicts: int, on_bound: Callable[[int], None]) -> Ids | None:
        from tiltdrain.solver.backends import asp

        if not asp.can_count(self._graph):
            raise OutOfEffort
        self.cuts_suffice = False
        self._clingo = self._clingo or asp.AspMaster(self._graph, self._control)
        self._clingo.add(self._unseen)
        self._unseen = Clauses.of([])
        return self._clingo.solve(None, on_bound, max_conflicts)


def master(graph: PixelGraph, control: Control) -> Master:
    size = len(graph.sink)
    suits_clingo = size <= MAX_PIXELS and (graph.neighbours != NONE).sum() < THIN_DEGREE * size
    return AutoMaster(graph, control) if suits_clingo else maxsat_first.master(graph, control)
