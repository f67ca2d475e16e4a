"""The search on one part of a board: cuts push the bound up, heuristics push the best solution down."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tiltdrain.solver.backends import maxsat_first
from tiltdrain.solver.backends.master import Master
from tiltdrain.solver.backends.registry import Backend
from tiltdrain.solver.clauses import Cuts
from tiltdrain.solver.context import SearchContext
from tiltdrain.solver.control import Control, Stopped
from tiltdrain.solver.findings import GatedCuts
from tiltdrain.solver.improvement.exchanges import near_to
from tiltdrain.solver.improvement.heuristics import Lead
from tiltdrain.solver.improvement.incumbent import Incumbent
from tiltdrain.solver.improvement.schedule import SPARE_REPAIR, Schedule
from tiltdrain.solver.separation.separator import Separator, separation_effort, shortest
from tiltdrain.solver.separation.shape_rules import ShapeRule
from tiltdrain.tilt.pixel_graph import Ids, PixelGraph

if TYPE_CHECKING:
    from tiltdrain.solver.oriented.proof import TreeProof

NO_OBSTACLES: Ids = np.empty(0, np.int32)


class PartSearch:
    """`on_gain` hears, from any thread, of a better bound or solution."""

    def __init__(
        self,
        graph: PixelGraph,
        rules: Sequence[ShapeRule],
        backend: Backend,
        context: SearchContext,
        on_gain: Callable[[], None] = lambda: None,
    ) -> None:
        self.graph, self.cuts, self.bound, self.incumbent = graph, Cuts.none(), 0, Incumbent(graph)
        self.proposal = NO_OBSTACLES
        self.is_infeasible, self.cuts_suffice = False, True
        self._rules, self._backend, self._on_gain = rules, backend, on_gain
        self._outer_control = context.control
        self._context = replace(context, control=Control(context.control))
        self._schedule: Schedule | None = Schedule(graph, rules, self.incumbent, self._context, self._hear_of_solution)
        self._master: Master | None = None
        self._tree: TreeProof | None = None
        self._gated: GatedCuts | None = None
        self._rounds: Iterator[int] = iter(())

    @property
    def is_closed(self) -> bool:
        return self.is_infeasible or self.bound >= self.incumbent.cost

    def start(self, obstacles: Ids | None = None) -> None:
        """Find a first solution, from these obstacles if given."""
        if self._schedule is not None:
            if obstacles is not None:
                self._schedule.repair(obstacles)
            if self.incumbent.obstacles is None:
                self._schedule.repair(NO_OBSTACLES)
            if self._master is None:
                self._rounds = self._search(self._schedule)
        self._finish_if_closed()

    def take_over(self, earlier: PartSearch) -> None:
        """Go on from a search of the same part at lower prices, which this one ends."""
        self.cuts, self.bound, self.cuts_suffice = earlier.cuts, earlier.bound, earlier.cuts_suffice
        self._tree, self._gated = earlier.tree(), earlier.gated_cuts()
        if earlier.incumbent.obstacles is not None:
            self.incumbent.offer(earlier.incumbent.obstacles)

    def abandon(self) -> None:
        self._context.control.stop()

    def advance(self, effort: int) -> int:
        """Do rounds until they have taken this effort, and return what they took."""
        spent = 0
        try:
            while spent < effort and not self.is_closed:
                spent += next(self._rounds, 0)
        except Stopped:
            self._outer_control.check()  # otherwise a heuristic has met the bound
        self._finish_if_closed()
        return spent

    def tree(self) -> TreeProof | None:
        """The best proof that the oriented model has given."""
        master = self._master
        trees = [self._tree, None if master is None else master.proof()]
        return max(filter(None, trees), key=lambda tree: tree.bound, default=None)

    def gated_cuts(self) -> GatedCuts | None:
        found = [None if self._master is None else self._master.gated_cuts(), self._gated]
        return max(filter(None, found), key=lambda gated: gated.bound, default=None)

    def _search(self, schedule: Schedule) -> Iterator[int]:
        """Yields the effort of each round."""
        separator = Separator(self.graph, self._context.parameters)
        master = self._master = self._backend(self.graph, self._context)
        master.add(self.cuts.clauses)
        if master.is_exact and not master.cuts_suffice:  # its first answer will be its last, and give no leads
            schedule.repair(NO_OBSTACLES, SPARE_REPAIR)
        while True:
            self._context.control.check()
            effort_before = master.effort
            effort = self._separate(master, separator)
            if self.is_closed:
                return
            self._solve_master(master, separator)
            if self.is_closed:
                return
            effort += master.effort - effort_before
            schedule.follow(Lead(self.proposal, self.cuts.clauses, self.bound), effort)
            yield effort

    def _separate(self, master: Master, separator: Separator) -> int:
        """Give the master the cuts against its latest answer, and return the effort for that."""
        placements, quickly = [self.proposal, *master.further_proposals()], not master.wants_all_cuts
        for placement in placements:
            cuts = Cuts.none()
            if not master.separates_itself:
                cuts = shortest(separator.separate(placement, quickly=quickly), self._context.parameters)
            for rule in self._rules:
                cuts = cuts.joined(rule.cuts(placement, self.cuts))
            if not cuts.clauses.size:
                self._offer_if_solution(separator, placement)
            self.cuts = self.cuts.joined(cuts)
            master.add(cuts.clauses)
        return len(placements) * separation_effort(self.graph, quickly=quickly)

    def _solve_master(self, master: Master, separator: Separator) -> None:
        answer = master.solve(self.incumbent.obstacles, self._raise_bound)
        if answer is None:
            self.is_infeasible = True
            return
        self.proposal = answer
        if master.is_exact:
            self._raise_bound(self.graph.cost_of(answer))
        if master.is_exact and not self.is_closed:
            self._offer_if_solution(separator, answer)
        if master.is_exact and not (self.is_closed or master.follows_incumbent):
            self.proposal = self._near_incumbent(answer)

    def _offer_if_solution(self, separator: Separator, placement: Ids) -> None:
        separator.placement.load(placement)
        if separator.placement.drains() and not any(len(rule.mend(placement)) for rule in self._rules):
            self.incumbent.offer(placement)

    def _near_incumbent(self, answer: Ids) -> Ids:
        best = self.incumbent.obstacles
        if best is None or not self._context.parameters.follow_incumbent:
            return answer
        return near_to(best, answer, self.cuts.clauses, self.graph.cost)

    def _raise_bound(self, bound: int) -> None:
        if bound > self.bound and self._master is not None:
            self.cuts_suffice &= self._master.cuts_suffice
            self.bound = bound
            self._on_gain()

    def _hear_of_solution(self) -> None:
        if self.is_closed:
            self.abandon()
        self._on_gain()

    def _finish_if_closed(self) -> None:
        if not self.is_closed or self._schedule is None:
            return
        self.abandon()
        self._tree, self._gated, master, best = self.tree(), self.gated_cuts(), self._master, self.incumbent.obstacles
        self._rounds, self._schedule, self._master = iter(()), None, None  # a board can have thousands of parts
        if best is not None and (master is not None or self.cuts.clauses.size):
            is_kept = self.cuts.clauses.hold_for(best, len(self.graph.sink)) and (not master or master.is_kept_by(best))
            if self.is_infeasible or not is_kept:
                raise AssertionError("a cut excludes a draining placement, which is a bug")
        if self.bound > self.incumbent.cost:
            raise AssertionError("a part's bound is above its solution, which is a bug")


def cuts_reaching(graph: PixelGraph, rules: Sequence[ShapeRule], bound: int, control: Control) -> Cuts:
    """Cuts that no placement satisfies for less than `bound`, or than the part's optimum if that is less."""
    search = PartSearch(graph, rules, maxsat_first.master, SearchContext(control))
    search.start()
    while search.bound < bound and not search.is_closed:
        search.advance(1)
    return search.cuts
