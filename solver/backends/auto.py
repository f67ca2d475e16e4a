"""The `auto` back end: cuts first, then the oriented model too, and from then on mostly whichever is gaining."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from tiltdrain.solver.backends.master import Master
from tiltdrain.solver.backends.maxsat_first import MaxSatFirstMaster
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.context import SearchContext
from tiltdrain.solver.control import OutOfEffort
from tiltdrain.solver.separation.separator import separation_effort
from tiltdrain.tilt.pixel_graph import KEPT_OUT, NONE, Ids, PixelGraph

if TYPE_CHECKING:
    from tiltdrain.solver.oriented.proof import TreeProof

SETUP_EFFORT, SETUP_EFFORT_PER_JUNCTION = 150_000, 30  # what goes into cuts before the oriented model is tried
THIN_DEGREE = 2.5  # a part is thin if its pixels have fewer links than this on average
WIDE_DELAY = 20  # on other parts, the LP is that many times slower to pay
MAX_JUNCTIONS = 100_000  # about 1.5 GB
TRIAL_ROUNDS = 3
TRAILING_SHARE = 0.15  # of the leader's effort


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
        self._over_cuts = MaxSatFirstMaster(graph.cost, context)
        self._arms = [_Arm(self._over_cuts)]
        self._latest: Master = self._over_cuts
        self._clauses = Clauses.of([])
        degrees = (graph.neighbours != NONE).sum(axis=1)
        junctions = len(degrees) if context.minds_holes else int((degrees > 2).sum())
        delay = 1 if degrees.mean() < THIN_DEGREE else WIDE_DELAY
        self._oriented_from = SETUP_EFFORT + delay * SETUP_EFFORT_PER_JUNCTION * junctions
        self._may_orient = context.parameters.use_oriented and junctions <= MAX_JUNCTIONS

    def add(self, clauses: Clauses) -> None:
        self._clauses = self._clauses.joined(clauses)
        for arm in self._arms:
            arm.master.add(clauses)

    def solve(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        while True:
            with suppress(OutOfEffort):
                return self._ask(self._choose(KEPT_OUT if best is None else self._graph.cost_of(best)), best, on_bound)

    def further_proposals(self) -> list[Ids]:
        return self._latest.further_proposals()

    def proof(self) -> TreeProof | None:
        return self._arms[-1].master.proof()

    def _choose(self, target: int) -> _Arm:
        cuts = self._arms[0]
        if len(self._arms) == 1:
            # Cuts that name no hard obstacle converge well on their own.
            is_suited = self._may_orient and bool((self._clauses.literals < 0).any())
            self._over_cuts.allowance = self._oriented_from if is_suited else None
            if not is_suited or cuts.efforts[-1] < self._oriented_from:
                return cuts
            from tiltdrain.solver.backends.oriented import OrientedMaster

            self._arms.append(_Arm(OrientedMaster(self._graph, self._context)))
            self._arms[1].master.add(self._clauses)
        if len(self._arms[1].bounds) <= TRIAL_ROUNDS:
            return self._arms[1]
        self._over_cuts.allowance = self.effort
        leader, other = sorted(
            self._arms, key=lambda arm: (-min(arm.forecast, target), -arm.bounds[-1], arm.efforts[-1])
        )
        if other is cuts:
            self._over_cuts.allowance = int(TRAILING_SHARE * self.effort)
        is_hopeless = target - other.forecast > 4 * (target - leader.bounds[-1] + 1)
        share = TRAILING_SHARE / 10 if is_hopeless else TRAILING_SHARE
        return other if other.efforts[-1] < share * leader.efforts[-1] else leader

    def _ask(self, arm: _Arm, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        master, bound, before = arm.master, arm.bounds[-1], arm.master.effort
        self._latest, self.is_exact, self.cuts_suffice = master, master.is_exact, master.cuts_suffice

        def hear(proven: int) -> None:
            nonlocal bound
            bound = max(bound, proven)
            on_bound(proven)

        try:
            answer = master.solve(best, hear)
            if answer is not None and master.is_exact:
                bound = max(bound, self._graph.cost_of(answer))
            return answer
        finally:
            self.effort += master.effort - before
            arm.efforts.append(arm.efforts[-1] + master.effort - before + separation_effort(self._graph))
            arm.bounds.append(bound)


def master(graph: PixelGraph, context: SearchContext) -> Master:
    return AutoMaster(graph, context)
