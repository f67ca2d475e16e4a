"""The master over cuts and gates, which `auto` turns to where loops run through bottlenecks."""

from collections.abc import Callable

import numpy as np

from tiltdrain.solver.backends.master import Master
from tiltdrain.solver.backends.maxsat_first import MaxSatFirstMaster
from tiltdrain.solver.clauses import Clauses, Cuts
from tiltdrain.solver.context import SearchContext
from tiltdrain.solver.findings import GatedCuts
from tiltdrain.solver.improvement.exchanges import exchanged, gainful_exchanges
from tiltdrain.solver.separation.gates import GateSeparator
from tiltdrain.tilt.pixel_graph import Ids, PixelGraph


class GatedMaster(Master):
    """It chooses the way through each gate along with the obstacles, and finds the cuts for that choice itself."""

    cuts_suffice, separates_itself = False, True

    def __init__(self, graph: PixelGraph, gates: Ids, context: SearchContext) -> None:
        self._size, self._gates, self._context = len(graph.sink), gates, context
        self._separator = GateSeparator(graph, gates, context.parameters)
        self.over_cuts = MaxSatFirstMaster(self._separator.cost, context)
        self._cuts, self._proposal, self._bound = Cuts.none(), np.empty(0, np.int32), 0

    def add(self, clauses: Clauses) -> None:
        self.over_cuts.add(clauses)

    def begin_at(self, obstacles: Ids, best: Ids | None) -> None:
        """The first proposal takes these obstacles, and the flow of the best solution."""
        flow = self._separator.with_flow(obstacles if best is None else best)
        self._proposal = np.append(obstacles, flow[flow >= self._size])

    def solve(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        separator, master = self._separator, self.over_cuts
        cuts = separator.separate(self._proposal)
        self._cuts = self._cuts.joined(cuts)
        master.add(cuts.clauses)
        liked = None if best is None else separator.with_flow(best)
        try:
            answer = master.solve(liked, on_bound)
        finally:
            self.effort = master.effort
        if answer is None:
            return None
        self._bound = int(separator.cost[answer].sum())
        if liked is not None and self._context.parameters.follow_incumbent:
            answer = exchanged(liked, gainful_exchanges(liked, answer, master.clauses, separator.cost))
        self._proposal = answer
        obstacles: Ids = answer[answer < self._size]
        return obstacles

    def gated_cuts(self) -> GatedCuts | None:
        return GatedCuts(self._gates, self._cuts, self._bound)

    def is_kept_by(self, solution: Ids) -> bool:
        return self._cuts.clauses.hold_for(self._separator.with_flow(solution), len(self._separator.cost))
