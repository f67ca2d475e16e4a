"""The search on one part of a board: cuts push the bound up, local search pushes the best solution down."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tiltdrain.approx.pixel_graph import Ids, PixelGraph
from tiltdrain.solver.clauses import Cuts
from tiltdrain.solver.control import Control
from tiltdrain.solver.exchanges import exchanged, gainful_exchanges
from tiltdrain.solver.incumbent import Incumbent
from tiltdrain.solver.master import Master
from tiltdrain.solver.separator import Separator
from tiltdrain.solver.shape_rules import ShapeRule

SHORT_CUT = 300


class Means(NamedTuple):
    backend: Callable[[PixelGraph, Control], Master]
    seed: int
    control: Control
    on_bound: Callable[[int], None]  # hears of a bound that rises within a round


class PartSearch:
    def __init__(self, graph: PixelGraph, rules: Sequence[ShapeRule], means: Means) -> None:
        self.graph, self.cuts, self.bound = graph, Cuts.none(), 0
        self.is_infeasible, self.cuts_suffice = False, True
        self.incumbent = Incumbent(graph, rules, means.seed, means.control)
        self._rounds = self._search(rules, means)

    @property
    def is_closed(self) -> bool:
        return self.is_infeasible or self.bound >= self.incumbent.cost

    def advance(self, rounds: int) -> None:
        """The first round finds a solution, and each further one adds cuts."""
        for _ in range(rounds):
            if not self.is_closed:
                next(self._rounds, None)
        if self.is_closed:  # a board can have thousands of parts
            self._rounds = iter(())
            self.incumbent.release()

    def _search(self, rules: Sequence[ShapeRule], means: Means) -> Iterator[None]:
        graph, incumbent = self.graph, self.incumbent
        incumbent.start()
        yield
        separator, master = Separator(graph), means.backend(graph, means.control)
        master.add(self.cuts.clauses)
        proposal = np.empty(0, np.int32)
        latest_gain = next_try = 0

        def raise_bound(bound: int) -> None:
            if bound > self.bound:
                self.cuts_suffice &= master.cuts_suffice
                self.bound = bound
                means.on_bound(bound)

        for number in range(2**62):
            means.control.check()
            cuts = _shortest(separator.separate(proposal))
            for rule in rules:
                cuts = cuts.joined(rule.cuts(proposal))
            if not cuts.clauses.size:
                incumbent.offer(proposal)
                return
            self.cuts = self.cuts.joined(cuts)
            master.add(cuts.clauses)
            answer = master.solve(incumbent.obstacles, raise_bound)
            if answer is None:
                self.is_infeasible = True
                return
            raise_bound(graph.cost_of(answer))
            separator.placement.load(answer)
            if separator.placement.drains() and not any(len(rule.mend(answer)) for rule in rules):
                incumbent.offer(answer)
                return
            proposal = self._near_best(answer)
            if not self.is_closed and number >= next_try:
                # The longer the local search has not helped, the more rounds it sits out.
                if incumbent.adopt(proposal, self.cuts.clauses, self.bound):
                    latest_gain = number
                    proposal = self._near_best(proposal)
                next_try = number + 1 + (number - latest_gain) // 3
            yield

    def _near_best(self, proposal: Ids) -> Ids:
        """Follow the best solution wherever it is as cheap, so that new cuts come from where the gap is."""
        best = self.incumbent.obstacles
        if best is None or self.graph.cost_of(proposal) >= self.incumbent.cost:
            return proposal
        return exchanged(best, gainful_exchanges(best, proposal, self.cuts.clauses, self.graph.cost))


def _shortest(cuts: Cuts) -> Cuts:
    """Very long cuts slow the master down, and the pixels chosen for short ones mostly satisfy them anyway."""
    lengths = cuts.clauses.lengths
    return (
        cuts.select(lengths <= max(SHORT_CUT, 4 * np.quantile(lengths, 0.5, method="lower"))) if len(lengths) else cuts
    )
