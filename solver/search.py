"""The search on one part of a board: cuts push the bound up, local search pushes the best solution down."""

import itertools
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from tiltdrain.solver.backends.master import Master
from tiltdrain.solver.clauses import Cuts
from tiltdrain.solver.control import Control
from tiltdrain.solver.exchanges import exchanged, gainful_exchanges
from tiltdrain.solver.incumbent import Incumbent
from tiltdrain.solver.separation.separator import Separator
from tiltdrain.solver.separation.shape_rules import ShapeRule
from tiltdrain.tilt.pixel_graph import Ids, PixelGraph

SHORT_CUT = 300  # literals


class SearchContext(NamedTuple):
    backend: Callable[[PixelGraph, Control], Master]
    seed: int
    control: Control
    second_thread: Executor | None
    on_bound: Callable[[int], None]  # these two hear of gains within a round
    on_solution: Callable[[], None]


class PartSearch:
    def __init__(self, graph: PixelGraph, rules: Sequence[ShapeRule], context: SearchContext) -> None:
        self.graph, self.cuts, self.bound = graph, Cuts.none(), 0
        self.is_infeasible, self.cuts_suffice = False, True
        self.incumbent = Incumbent(graph, rules, context.seed, context.control)
        self._rules, self._context = rules, context
        self._rounds = self._search()

    @property
    def is_closed(self) -> bool:
        return self.is_infeasible or self.bound >= self.incumbent.cost

    def advance(self, rounds: int) -> None:
        """The first round finds a solution, and each further one adds cuts."""
        for _ in range(rounds):
            if not self.is_closed:
                next(self._rounds)
        if self.is_closed:
            self._rounds = iter(())  # a board can have thousands of parts, so their memory is freed
            self.incumbent.release()
            best = self.incumbent.obstacles
            if best is not None and (self.is_infeasible or not self.cuts.clauses.hold_for(best, len(self.graph.sink))):
                raise AssertionError("a cut excludes a draining placement, which is a bug")

    def _search(self) -> Iterator[None]:
        graph, incumbent, context = self.graph, self.incumbent, self._context
        incumbent.start()
        yield
        separator, master = Separator(graph), context.backend(graph, context.control)
        master.add(self.cuts.clauses)
        if not master.cuts_suffice:  # its first answer will be its last, so it gives the local search no leads
            incumbent.adopt(np.empty(0, np.int32), self.cuts.clauses, self.bound)
            context.on_solution()

        def raise_bound(bound: int) -> None:
            if bound > self.bound:
                self.cuts_suffice &= master.cuts_suffice
                self.bound = bound
                context.on_bound(bound)

        proposal, latest_gain, next_repair = np.empty(0, np.int32), 0, 0
        for number in itertools.count():
            context.control.check()
            cost_before = incumbent.cost
            with self._polishing():
                cuts = _shortest(separator.separate(proposal))
                for rule in self._rules:
                    cuts = cuts.joined(rule.cuts(proposal))
                self.cuts = self.cuts.joined(cuts)
                master.add(cuts.clauses)
                answer = master.solve(incumbent.obstacles, raise_bound) if cuts.clauses.size else proposal
            if answer is None:
                self.is_infeasible = True
                break
            raise_bound(graph.cost_of(answer))
            if self.is_closed or self._takes(answer, separator):
                break
            if number >= next_repair:
                incumbent.adopt(self._near_best(answer), self.cuts.clauses, self.bound)
                # The longer the local search has not helped, the more rounds it sits out.
                latest_gain = number if incumbent.cost < cost_before else latest_gain
                next_repair = number + 1 + (number - latest_gain) // 3
            proposal = self._near_best(answer)
            yield
        yield

    def _takes(self, answer: Ids, separator: Separator) -> bool:
        """Whether the master's answer is a solution, and so an optimal one."""
        separator.placement.load(answer)
        if not separator.placement.drains() or any(len(rule.mend(answer)) for rule in self._rules):
            return False
        self.incumbent.offer(answer)
        return True

    def _near_best(self, answer: Ids) -> Ids:
        """Follow the best solution wherever it is as cheap, so that new cuts come from where the gap is."""
        best = self.incumbent.obstacles
        if best is None or self.graph.cost_of(answer) >= self.incumbent.cost:
            return answer
        return exchanged(best, gainful_exchanges(best, answer, self.cuts.clauses, self.graph.cost))

    @contextmanager
    def _polishing(self) -> Iterator[None]:
        """Meanwhile, a second thread searches around the best solution."""
        if self._context.second_thread is None:
            yield
            return
        enough = threading.Event()
        task = self._context.second_thread.submit(self.incumbent.polish, self.bound, enough, self._context.on_solution)
        try:
            yield
        finally:
            enough.set()
            task.result()


def _shortest(cuts: Cuts) -> Cuts:
    """Very long cuts slow the master down, and the pixels chosen for short ones mostly satisfy them anyway."""
    lengths = np.sort(cuts.clauses.lengths)
    if not len(lengths):
        return cuts
    return cuts.select(cuts.clauses.lengths <= max(SHORT_CUT, 4 * lengths[(len(lengths) - 1) // 2]))
