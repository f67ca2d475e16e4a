"""The master over cuts that `auto` uses. Between two exact solutions it walks to answers a few flips away."""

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
LONG_WALK_PART = 16  # of the effort for a cheapest answer, which a single walk may take
EFFORT_PER_ROW_OF_WALKS = 500_000  # a master that takes a multiple of this gets so many times the walks in a row


class WalkingMaster(MaxSatFirstMaster):
    """An answer that keeps the cost of the last one is a cheapest one, since clauses are only ever added."""

    follows_incumbent = True

    def __init__(self, cost: Costs, context: SearchContext) -> None:
        super().__init__(cost, context)
        self._walk: ClauseWalk | None = None
        self._answer: Ids | None = None
        self.has_stalled, self._walks = False, 0
        self.bound = self._solving_effort = self._walking_from = 0

    def solve(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        answer = self._walk_on(best)
        self._walks = 0 if answer is None else self._walks + 1
        self.wants_all_cuts = self._walks % self._context.parameters.walks_per_full_separation == 0
        self._answer = answer = self._solve_afresh(best, on_bound) if answer is None else answer
        self.is_exact = answer is None or self._cost[answer].sum() == self.bound
        return answer

    def _solve_afresh(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        before = self.effort
        answer = super().solve(best, on_bound)
        if answer is None:
            return None
        self._solving_effort, self._walking_from = self.effort - before, self.effort
        bound = int(self._cost[answer].sum())
        self.has_stalled, self.bound = self._answer is not None and bound <= self.bound + STALLED_RISE, bound
        if best is None or not self._context.parameters.follow_incumbent:
            return answer
        answer = near_to(best, answer, self.clauses, self._cost)
        if self._cost[answer].sum() != bound:
            raise AssertionError("a cut excludes a draining placement, which is a bug")
        return answer

    def _walk_on(self, best: Ids | None) -> Ids | None:
        parameters, start = self._context.parameters, self._answer
        is_costly = self._solving_effort >= parameters.costly_master
        is_due = (self.has_stalled or is_costly) and self.effort >= parameters.walk_delay
        most_walks = parameters.walks_in_a_row * max(1, self._solving_effort // EFFORT_PER_ROW_OF_WALKS)
        if start is None or not is_due or self._walks >= most_walks:
            return None
        if not self.is_exact and self.effort - self._walking_from > self._solving_effort:
            return None
        effort = max(parameters.walk_effort, self._solving_effort // LONG_WALK_PART if self.has_stalled else 0)
        answer = self._walked(start, effort, 0)
        room = 0 if best is None else int(self._cost[best].sum() - self._cost[start].sum()) - 1
        if answer is None and is_costly and room > 0:
            answer = self._walked(start, effort, (room + 1) // 2)
        return answer

    def _walked(self, start: Ids, max_effort: int, slack: int) -> Ids | None:
        from tiltdrain.solver.improvement.clause_walk import ClauseWalk

        walk = self._walk = self._walk or ClauseWalk(self._cost)
        before = walk.effort
        answer = walk.walk(self.clauses, start, max_effort, slack)
        self.effort += walk.effort - before
        return answer
