"""Solves a whole board: splits it into parts, searches them in turns, and puts bounds and solutions together."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from tiltdrain.solver.backends import sat
from tiltdrain.solver.backends.registry import backend_named
from tiltdrain.solver.clauses import Cuts
from tiltdrain.solver.control import Control
from tiltdrain.solver.findings import Findings, PartProof, Start
from tiltdrain.solver.pendants import Part, Pendants
from tiltdrain.solver.problem import Problem
from tiltdrain.solver.search import PartSearch, SearchContext
from tiltdrain.solver.separation.shape_rules import Connected, NoNewHoles, ShapeRule
from tiltdrain.tilt.pixel_graph import KEPT_OUT, NONE, Ids, pixel_graph
from tiltdrain.tilt.shape import touches_wall

SMALL_PART = 200  # pixels; such parts get several rounds in each turn, and equal ones share a search
SMALL_PART_ROUNDS = 5


class Task(NamedTuple):
    part: Part
    search: PartSearch

    @property
    def bound(self) -> int:
        return self.part.base_cost + self.search.bound


def _identity(part: Part) -> bytes:
    """All that an inner part's search depends on: its only sink is always its last pixel."""
    return part.graph.neighbours.tobytes() + part.graph.cost.tobytes()


class Engine:
    def __init__(
        self,
        problem: Problem,
        backend: str,
        seed: int,
        threads: int,
        control: Control,
        findings: Findings,
        start: Start | None = None,
    ) -> None:
        self._problem, self._control, self._findings = problem, control, findings
        self._second_thread = ThreadPoolExecutor(1, "tiltdrain-polish") if threads > 1 else None
        self._context = SearchContext(
            backend_named(backend), seed, control, None, self._hear_bound, self._publish_solution
        )
        self._graph = pixel_graph(problem.board, problem.cost)
        self._minds_holes = problem.no_new_holes and not touches_wall(problem.board).all()
        findings.is_split = not self._minds_holes
        control.check()
        self._pendants = Pendants(self._graph, split=findings.is_split)
        findings.sinkless = len(self._pendants.sinkless)
        self._tasks: dict[int, Task] = {}
        self._small_searches: dict[bytes, PartSearch] = {}
        self._finished: set[int] = set()
        self._sinkless_cost = self._graph.cost_of(self._pendants.sinkless) if findings.is_split else 0
        self._current = NONE
        self._bound_of_last_turn = 0

    def run(self) -> None:
        """Returns when the problem is settled, or raises Stopped."""
        sinkless = self._pendants.sinkless
        if len(kept_out := sinkless[self._graph.cost[sinkless] >= KEPT_OUT]):
            self._findings.undrainable = self._graph.cells[kept_out[:1]]
        try:
            while self._findings.undrainable is None and NONE not in self._finished:
                self._take_turn()
        finally:
            if self._second_thread is not None:
                self._second_thread.shutdown()
            self._findings.proofs = [self._proof(top, task) for top, task in self._tasks.items()]

    def _take_turn(self) -> None:
        """No part waits for a harder one, and after each turn there is a solution and a bound for the whole."""
        pendants, latest_open = self._pendants, None
        for top in pendants.tops:
            self._control.check()
            if (stuck := pendants.settle_single_pixels(top)) != NONE:
                self._findings.undrainable = self._graph.cells[[stuck]]
                return
            if top in self._finished:
                continue
            self._current, task = top, self._task(top)
            task.search.advance(SMALL_PART_ROUNDS if len(task.part.pixels) <= SMALL_PART else 1)
            if task.search.is_infeasible:
                self._findings.undrainable = self._undrainable(top, task)
                return
            if top != NONE:
                pendants.set_bound(top, task.bound)
            if task.search.is_closed and (latest_open is None or not pendants.holds(top, latest_open)):
                self._finished.add(top)
            else:
                latest_open = top
        self._publish_solution()
        self._bound_of_last_turn = self._sinkless_cost + self._tasks[NONE].bound
        self._findings.bound = max(self._findings.bound, self._bound_of_last_turn)

    def _task(self, top: int) -> Task:
        """A part's search starts anew, with what it had found, whenever the costs of its leaves have changed."""
        earlier = self._tasks.get(top)
        if earlier is not None and self._pendants.base_cost(earlier.part) == earlier.part.base_cost:
            return earlier
        part = self._pendants.part(top)
        is_shared = top != NONE and len(part.pixels) <= SMALL_PART
        key = _identity(part) if is_shared else b""
        search = self._small_searches.get(key)
        if search is None:
            context = self._context._replace(
                second_thread=self._second_thread if len(part.pixels) > SMALL_PART else None
            )
            search = PartSearch(part.graph, self._rules(top, part), context)
            if earlier is not None:
                search.cuts_suffice = earlier.search.cuts_suffice
                search.cuts, search.bound = earlier.search.cuts, max(0, earlier.bound - part.base_cost)
                if earlier.search.incumbent.obstacles is not None:
                    search.incumbent.offer(earlier.search.incumbent.obstacles)
            if is_shared:
                self._small_searches[key] = search
        self._tasks[top] = Task(part, search)
        return self._tasks[top]

    def _rules(self, top: int, part: Part) -> list[ShapeRule]:
        rules: list[ShapeRule] = []
        if top == NONE and self._problem.connected:  # what drains through a link is connected to it anyway
            rules.append(Connected(part.graph))
        if self._minds_holes:
            rules.append(NoNewHoles(part.graph, self._problem.board))
        return rules

    def _undrainable(self, top: int, task: Task) -> Ids:
        """The witnesses of cuts that contradict each other."""
        part, search = task
        while not (conflict := sat.conflicting(search.cuts.clauses, self._control)):
            # The back end saw it without cuts, so find them with one that needs them.
            search = PartSearch(part.graph, self._rules(top, part), self._context._replace(backend=sat.master))
            while not search.is_closed:
                search.advance(1)
            if not search.is_infeasible:
                raise AssertionError("two back ends disagree on whether there is a solution, which is a bug")
        return np.unique(part.graph.cells[search.cuts.witnesses[conflict]])

    def _publish_solution(self) -> None:
        found = [(part.pixels, search.incumbent.obstacles) for part, search in self._tasks.values()]
        chosen = [pixels[obstacles] for pixels, obstacles in found if obstacles is not None]
        if len(chosen) == len(self._pendants.tops):
            obstacles = self._pendants.expand(np.concatenate(chosen))
            self._findings.offer(self._graph.cost_of(obstacles), self._graph.cells[obstacles])

    def _hear_bound(self, bound: int) -> None:
        top, task = self._current, self._tasks[self._current]
        total = self._sinkless_cost + task.part.base_cost + bound
        if top != NONE:  # either the pendant is filled, or the whole gains what it has gained since the last turn
            gain = task.part.base_cost + bound - self._pendants.bound(top)
            total = max(total, min(self._bound_of_last_turn + gain, self._pendants.fill_cost(top)))
        self._findings.bound = max(self._findings.bound, total)

    def _proof(self, top: int, task: Task) -> PartProof:
        cells, (clauses, witnesses) = task.part.graph.cells, task.search.cuts
        link = None if top == NONE else (int(cells[-1]), int(self._graph.cells[top]))
        best = task.search.incumbent.obstacles
        cuts = Cuts(clauses.renamed(cells), cells[witnesses])
        return PartProof(
            link, task.bound, cuts, task.search.cuts_suffice, task.part.graph, None if best is None else cells[best]
        )
