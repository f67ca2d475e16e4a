"""The `auto` back end: cuts first, then gates and the oriented model, and from then on mostly whichever is gaining."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from tiltdrain.solver.backends.master import Master
from tiltdrain.solver.backends.walking import WalkingMaster
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.context import SearchContext
from tiltdrain.solver.control import OutOfEffort
from tiltdrain.solver.findings import GatedCuts
from tiltdrain.solver.separation.separator import separation_effort
from tiltdrain.tilt.pixel_graph import KEPT_OUT, NONE, Ids, PixelGraph

if TYPE_CHECKING:
    from tiltdrain.solver.oriented.proof import TreeProof

SETUP_EFFORT, SETUP_EFFORT_PER_JUNCTION = 150_000, 10  # what goes into cuts before the oriented model is tried
THIN_DEGREE = 2.5  # a part is thin if its pixels have fewer links than this on average
WIDE_DELAY = 1000  # on other parts, the LP is that many times slower to pay
MAX_JUNCTIONS = 100_000  # about 1.5 GB
CLOSE_FACTOR, CLOSE_GAP = 1.02, 5  # the best solution is close if it is within this of the bound
CLOSE_PATIENCE = 30  # then plain cuts get so many times the rounds before gates
TRIAL_ROUNDS = 3
TRAILING_SHARE = 0.15  # of the leader's effort
HOPELESS_GAP, HOPELESS_SHARE = 4, 0.015  # for one whose gap would still be so many times the leader's
HOPELESS_PART = 0.8  # or whose bound would still be less than this part of the leader's


class _Arm:
    """A master, and the bound that it had at each effort."""

    def __init__(self, master: Master) -> None:
        self.master, self.efforts, self.bounds = master, [0], [0]

    @property
    def forecast(self) -> int:
        """Its bound after twice the effort, if that brings as much as the last doubling did."""
        halfway = max(1, bisect_right(self.efforts, self.efforts[-1] // 2) - 1)
        return 2 * self.bounds[-1] - self.bounds[min(halfway, len(self.bounds) - 1)]


class AutoMaster(Master):
    def __init__(self, graph: PixelGraph, context: SearchContext) -> None:
        self._graph, self._context = graph, context
        self._over_cuts = WalkingMaster(graph.cost, context)
        self._arms = [_Arm(self._over_cuts)]
        self._latest: Master = self._over_cuts
        self._answer: Ids = np.empty(0, np.int32)
        self._clauses = Clauses.of([])
        degrees = (graph.neighbours != NONE).sum(axis=1)
        junctions = len(degrees) if context.minds_holes else int((degrees > 2).sum())
        is_thin, parameters = degrees.mean() < THIN_DEGREE, context.parameters
        delay = 1 if is_thin else WIDE_DELAY
        self._oriented_from = SETUP_EFFORT + delay * SETUP_EFFORT_PER_JUNCTION * junctions
        self._may_orient = parameters.use_oriented and junctions <= MAX_JUNCTIONS
        self._may_gate = parameters.use_gates and not context.minds_holes and not (is_thin and self._may_orient)

    def add(self, clauses: Clauses) -> None:
        self._clauses = self._clauses.joined(clauses)
        for arm in self._arms:
            arm.master.add(clauses)

    def solve(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        if self._may_gate:
            self._open_gates_when_due(best)
        while True:
            with suppress(OutOfEffort):
                return self._ask(self._choose(KEPT_OUT if best is None else self._graph.cost_of(best)), best, on_bound)

    def further_proposals(self) -> list[Ids]:
        return self._latest.further_proposals()

    def proof(self) -> TreeProof | None:
        return self._arms[-1].master.proof()

    def gated_cuts(self) -> GatedCuts | None:
        return self._arms[0].master.gated_cuts()

    def is_kept_by(self, solution: Ids) -> bool:
        return self._arms[0].master.is_kept_by(solution)

    @property
    def _needs_directions(self) -> bool:
        """Cuts converge well on their own if they name no hard obstacle, or if their first bound was all but final."""
        bounds = self._arms[0].bounds
        has_risen = len(bounds) > 1 and bounds[-1] >= self._context.parameters.least_rise * bounds[1]
        return has_risen and bool((self._clauses.literals < 0).any())

    def _open_gates_when_due(self, best: Ids | None) -> None:
        cuts, parameters = self._arms[0], self._context.parameters
        is_close = best is not None and self._graph.cost_of(best) <= CLOSE_FACTOR * cuts.bounds[-1] + CLOSE_GAP
        rounds = parameters.gate_rounds * (CLOSE_PATIENCE if is_close else 1)
        is_due = len(cuts.bounds) > rounds and cuts.efforts[-1] >= parameters.gate_delay
        if not (is_due and self._needs_directions):
            return
        from tiltdrain.solver.backends.gated import GatedMaster
        from tiltdrain.solver.separation.gates import find_gates

        self._may_gate = False
        if len(gates := find_gates(self._graph, parameters)):
            cuts.master = gated = GatedMaster(self._graph, gates, self._context)
            gated.add(self._clauses)
            gated.begin_at(self._answer, best)
            self._over_cuts = gated.over_cuts

    def _choose(self, target: int) -> _Arm:
        cuts = self._arms[0]
        if len(self._arms) == 1:
            is_suited = self._may_orient and self._needs_directions
            self._over_cuts.allowance = self._oriented_from if is_suited else None
            if not is_suited or cuts.efforts[-1] < self._oriented_from:
                return cuts
            from tiltdrain.solver.backends.oriented import OrientedMaster

            self._arms.append(_Arm(OrientedMaster(self._graph, self._context)))
            self._arms[1].master.add(self._clauses)
        if len(self._arms[1].bounds) <= TRIAL_ROUNDS:
            return self._arms[1]
        leader, other = sorted(
            self._arms, key=lambda arm: (-min(arm.forecast, target), -arm.bounds[-1], arm.efforts[-1])
        )
        self._over_cuts.allowance = int(self.effort * (TRAILING_SHARE if other is cuts else 1))
        is_hopeless = target - other.forecast > HOPELESS_GAP * (target - leader.bounds[-1] + 1)
        is_hopeless |= other.forecast < HOPELESS_PART * leader.bounds[-1]
        share = HOPELESS_SHARE if is_hopeless else TRAILING_SHARE
        return other if other.efforts[-1] < share * leader.efforts[-1] else leader

    def _ask(self, arm: _Arm, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        master, bound, before = arm.master, arm.bounds[-1], arm.master.effort
        self._latest, self.cuts_suffice = master, master.cuts_suffice

        def hear(proven: int) -> None:
            nonlocal bound
            bound = max(bound, proven)
            on_bound(proven)

        try:
            answer = master.solve(best, hear)
            if answer is not None and master.is_exact:
                self._answer, bound = answer, max(bound, self._graph.cost_of(answer))
            return answer
        finally:
            spent = master.effort - before
            self.effort += spent
            self.is_exact, self.separates_itself = master.is_exact, master.separates_itself
            self.follows_incumbent, self.wants_all_cuts = master.follows_incumbent, master.wants_all_cuts
            separating = separation_effort(self._graph, quickly=not master.wants_all_cuts)
            arm.efforts.append(arm.efforts[-1] + spent + separating)
            arm.bounds.append(bound)


def master(graph: PixelGraph, context: SearchContext) -> Master:
    return AutoMaster(graph, context)
