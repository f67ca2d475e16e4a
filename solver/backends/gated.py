"""The master over cuts and gates, which `auto` turns to where loops run through bottlenecks."""

from collections.abc import Callable

import numpy as np

from tiltdrain.solver.backends.master import Master
from tiltdrain.solver.backends.walking import WalkingMaster
from tiltdrain.solver.clauses import Clauses, Cuts
from tiltdrain.solver.context import SearchContext
from tiltdrain.solver.findings import GatedCuts
from tiltdrain.solver.separation.gates import GateSeparator
from tiltdrain.tilt.pixel_graph import Ids, PixelGraph


class GatedMaster(Master):
    """It chooses the way through each gate along with the obstacles, and finds the cuts for that choice itself."""

    cuts_suffice, separates_itself, follows_incumbent = False, True, True

    def __init__(self, graph: PixelGraph, gates: Ids, context: SearchContext) -> None:
        self._size, self._gates = len(graph.sink), gates
        self._separator = GateSeparator(graph, gates, context.parameters)
        self.over_cuts = WalkingMaster(self._separator.cost, context)
        self._cuts, self._proposal = Cuts.none(), np.empty(0, np.int32)
        self._best: Ids | None = None
        self._liked: Ids | None = None  # `_best` with its flow

    def add(self, clauses: Clauses) -> None:
        self.over_cuts.add(clauses)

    def begin_at(self, obstacles: Ids, best: Ids | None) -> None:
        """The first proposal takes these obstacles, and the flow of the best solution."""
        flow = self._separator.with_flow(obstacles if best is None else best)
        self._proposal = np.append(obstacles, flow[flow >= self._size])

    def solve(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        separator, master = self._separator, self.over_cuts
        cuts = separator.separate(self._proposal, quickly=not master.wants_all_cuts)
        self._cuts = self._cuts.joined(cuts)
        master.add(cuts.clauses)
        if best is not None and best is not self._best:
            self._best, self._liked = best, separator.with_flow(best)
        try:
            answer = master.solve(self._liked, on_bound)
        finally:
            self.effort, self.wants_all_cuts = master.effort, master.wants_all_cuts
        # Only cuts on the whole board span many gates, and the last few obstacles can need such a one.
        self.separates_itself = not (master.wants_all_cuts and master.has_stalled)
        if answer is None:
            return None
        self.is_exact = master.is_exact
        self._proposal = answer
        obstacles: Ids = answer[answer < self._size]
        return obstacles

    def gated_cuts(self) -> GatedCuts | None:
        return GatedCuts(self._gates, self._cuts, self.over_cuts.bound)

    def is_kept_by(self, solution: Ids) -> bool:
        return self._cuts.clauses.hold_for(self._separator.with_flow(solution), len(self._separator.cost))
