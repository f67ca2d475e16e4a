"""The master over cuts for a bound that stands still: another answer of the same cost is mostly a few flips away."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from tiltdrain.solver.backends.maxsat_first import MaxSatFirstMaster
from tiltdrain.solver.context import SearchContext
from tiltdrain.solver.improvement.exchanges import near_to
from tiltdrain.tilt.pixel_graph import Costs, Ids

if TYPE_CHECKING:
    from tiltdrain.solver.improvement.clause_walk import ClauseWalk

STALLED_RISE = 1  # in one round


class WalkingMaster(MaxSatFirstMaster):
    """An answer that keeps the cost of the last one is a cheapest one, since clauses are only ever added."""

    follows_incumbent = True

    def __init__(self, cost: Costs, context: SearchContext) -> None:
        super().__init__(cost, context)
        self._walk: ClauseWalk | None = None
        self._answer: Ids | None = None
        self.has_stalled, self._walks = False, 0

    def solve(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        answer = self._walk_on()
        self._walks = 0 if answer is None else self._walks + 1
        self.wants_all_cuts = self._walks % self._context.parameters.walks_per_full_separation == 0
        if answer is None and (answer := super().solve(best, on_bound)) is not None:
            before = None if self._answer is None else self._cost[self._answer].sum()
            self.has_stalled = before is not None and self._cost[answer].sum() <= before + STALLED_RISE
            if best is not None and self._context.parameters.follow_incumbent:
                answer = near_to(best, answer, self.clauses, self._cost)
        self._answer = answer
        return answer

    def _walk_on(self) -> Ids | None:
        parameters = self._context.parameters
        is_due = self.has_stalled and self.effort >= parameters.walk_delay and self._walks < parameters.walks_in_a_row
        if self._answer is None or not is_due:
            return None
        from tiltdrain.solver.improvement.clause_walk import ClauseWalk

        walk = self._walk = self._walk or ClauseWalk(self._cost)
        before = walk.effort
        answer = walk.walk(self.clauses, self._answer, parameters.walk_effort)
        self.effort += walk.effort - before
        return answer
