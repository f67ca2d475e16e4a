"""The search on one part of a board: cuts push the bound up, local search pushes the best solution down."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tiltdrain.approx.pixel_graph import PixelGraph
from tiltdrain.solver.clauses import Cuts
from tiltdrain.solver.control import Control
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
        self.is_infeasible = False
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
        incumbent.improve(self.bound, sweeps=0)
        yield
        separator, master = Separator(graph), means.backend(graph, means.control)
        master.add(self.cuts.clauses)
        noise = np.random.default_rng(means.seed).random(len(graph.sink), np.float32)
        proposal = np.empty(0, np.int32)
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
            liking = noise.copy()
            liking[[] if incumbent.obstacles is None else incumbent.obstacles] = 2
            answer = master.solve(liking, means.on_bound)
            if answer is None:
                self.is_infeasible = True
                return
            proposal = answer
            self.bound = max(self.bound, graph.cost_of(proposal))
            if not self.is_closed:
                incumbent.improve(self.bound, proposal if number % 2 else None)
            yield


def _shortest(cuts: Cuts) -> Cuts:
    """Very long cuts slow the master down, and the pixels chosen for short ones mostly satisfy them anyway."""
    lengths = cuts.clauses.lengths
    return cuts.select(lengths <= max(SHORT_CUT, 4 * np.median(lengths))) if len(lengths) else cuts
