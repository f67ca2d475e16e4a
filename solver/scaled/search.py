"""The search on shortened runs: cuts on the folded board push the bound up, and the stretched board gives solutions."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tiltdrain.solver.backends import sat
from tiltdrain.solver.backends.registry import backend_named
from tiltdrain.solver.clauses import Clauses, Cuts
from tiltdrain.solver.context import SearchContext
from tiltdrain.solver.control import Control
from tiltdrain.solver.findings import Findings
from tiltdrain.solver.improvement.exchanges import near_to
from tiltdrain.solver.scaled.folding import Folding
from tiltdrain.solver.scaled.relaxation import ClassCuts, Relaxation
from tiltdrain.solver.scaled.runs import Rectangles
from tiltdrain.solver.scaled.solutions import Solutions
from tiltdrain.solver.scaled.swaps import swapped
from tiltdrain.tilt.pixel_graph import Ids

PATIENCE = 4  # rounds with loose classes and no rise of the bound; a new folding costs about as much


class Settings(NamedTuple):
    connected: bool
    backend: str
    seed: int
    control: Control
    findings: Findings  # with rectangles [x, y, width, height] where a plain search has cells
    filled: Rectangles  # the regions without a sink, which are no part of the board that is searched
    filled_cost: int


class Proof(NamedTuple):
    """Whatever satisfies the clauses costs `bound` or more. The regions without a sink come on top."""

    bound: int
    folding: Folding
    cells: Ids  # of each class, in the folded board
    cuts: ClassCuts


def no_proof(folding: Folding) -> Proof:
    return Proof(0, folding, np.empty(0, np.int32), ClassCuts.none())


class FoldingSearch:
    """The search with runs of fixed lengths. It takes over the best solution and the cuts of a coarser one."""

    def __init__(self, folding: Folding, settings: Settings, coarser: FoldingSearch | None = None) -> None:
        self.folding, self._settings = folding, settings
        self._solutions = Solutions(folding.stretched, settings.connected, settings.seed, settings.control)
        if coarser is not None:
            self._solutions.take_over(coarser._solutions)
        self._solutions.start()
        self._publish()
        settings.control.check()
        self._relaxation = Relaxation(folding, settings.connected)
        self.cuts, self._clauses = ClassCuts.none(), Clauses.of([])
        self.proof = no_proof(folding)
        self._inherited, self._patience = ClassCuts.none(), PATIENCE
        self.was_cut_short = False  # cuts were still to be found, but a finer folding promised more
        if coarser is not None:
            self.proof = coarser.proof
            self._patience = coarser._patience * (2 if coarser.was_cut_short else 1)
            moves = self._relaxation.carried_over(coarser._relaxation, coarser.cuts.moves)
            self._inherited = self._inherited._replace(moves=moves)
        self.finer: Folding | None = None  # what to try next, once the rounds have ended with a gap

    def start_from(self, rectangles: Rectangles) -> None:
        self._adopt(self._relaxation.usable_classes(rectangles[:, 0], rectangles[:, 1]))

    def take_cuts(self, cuts: Cuts) -> None:
        """Cuts on moves that are known to hold, over the cells of the folded board."""
        numbers = np.cumsum(self.folding.folded.board.free, dtype=np.int32) - 1
        self._inherited = ClassCuts(Cuts(cuts.clauses.renamed(numbers), numbers[cuts.witnesses]), Cuts.none())

    def rounds(self) -> Iterator[ClassCuts]:
        """Each yields its new cuts. They end when the problem is settled, no cut is violated, or the bound stalls."""
        relaxation, (_, backend, _, control, findings, *_) = self._relaxation, self._settings
        if is_settled(findings):
            return
        master = backend_named(backend)(relaxation.graph._replace(cost=relaxation.price), SearchContext(control))
        cuts = self._inherited if self._inherited.size else relaxation.separate(np.empty(0, np.int32))[0]
        latest_gain = next_repair = 0
        proposal = None
        stalled: list[Ids] = []  # the loose classes of each round since the bound rose
        for number in itertools.count():
            control.check()
            bound = self.proof.bound
            added = relaxation.over_variables(cuts).clauses
            self.cuts, self._clauses = self.cuts.joined(cuts), self._clauses.joined(added)
            master.add(added)
            answer = None if proposal is None else swapped(proposal, self._clauses, relaxation.price)
            if answer is None:
                if (answer := master.solve(self._best(), self._raise_bound)) is None:
                    findings.undrainable = self._witnesses()
                    return
                self._raise_bound(sum(relaxation.price[answer].tolist()))
            if number >= next_repair and not is_settled(findings):
                # The longer the local search has not helped, the more rounds it sits out.
                latest_gain = number if self._adopt(self._near_best(answer)) else latest_gain
                next_repair = number + 1 + (number - latest_gain) // 3
            if is_settled(findings):
                return self._check_cuts()
            proposal = self._near_best(answer)
            cuts, loose = relaxation.separate(proposal)
            if not cuts.size:
                self._adopt(proposal)
                return self._choose_finer(proposal, loose)
            yield cuts
            stalled = (stalled if self.proof.bound == bound else []) + [loose] * bool(len(loose))
            if len(stalled) == self._patience and self._cut_short(np.concatenate(stalled), cuts):
                return

    def _cut_short(self, loose: Ids, latest: ClassCuts) -> bool:
        """While a proposal can lean on a loose class, the cuts may rule out its other obstacles only one by one."""
        finer = self.folding.lengthened(self._relaxation.graph.cells[loose])
        if finer.fits():
            self.finer, self.was_cut_short, self.cuts = finer, True, self.cuts.joined(latest)
        return self.was_cut_short

    def _choose_finer(self, proposal: Ids, loose: Ids) -> None:
        """Lengthen the runs in which the proposal counts on an obstacle doing more than any one pixel's can."""
        relaxation, best = self._relaxation, self._best()
        partly = np.setdiff1d(relaxation.used(proposal), relaxation.full(proposal))
        suspects = np.union1d(loose, partly if best is None else np.setdiff1d(partly, best))
        if len(partly):
            self.finer = self.folding.lengthened(relaxation.graph.cells[suspects if len(suspects) else partly])

    def _best(self) -> Ids | None:
        """The variables that are true in the best solution."""
        best = self._solutions.best()
        return None if best is None else self._relaxation.variables_of(best[1])

    def _near_best(self, answer: Ids) -> Ids:
        """Follow the best solution wherever it is as cheap, so that new cuts come from where the gap is."""
        if (best := self._best()) is None:
            return answer
        return near_to(best, answer, self._clauses, self._relaxation.price)

    def _adopt(self, chosen: Ids) -> bool:
        """Whether repairing it gave a better solution."""
        before = self._solutions.incumbent.cost
        self._solutions.adopt(self._relaxation, chosen, self.cuts.moves.clauses, self.proof.bound)
        self._publish()
        return self._solutions.incumbent.cost < before

    def _publish(self) -> None:
        if (best := self._solutions.best()) is not None:
            settings = self._settings
            settings.findings.offer(settings.filled_cost + best[0], np.concatenate([best[1], settings.filled]))

    def _raise_bound(self, bound: int) -> None:
        if bound > self.proof.bound:
            self.proof = Proof(bound, self.folding, self._relaxation.graph.cells, self.cuts)
            self._settings.findings.bound = self._settings.filled_cost + bound

    def _check_cuts(self) -> None:
        if (best := self._best()) is not None and not self._clauses.hold_for(best, len(self._relaxation.price)):
            raise AssertionError("a cut over classes excludes a draining placement, which is a bug")

    def _witnesses(self) -> Rectangles:
        """A pixel for each of some cuts that contradict each other."""
        if self._settings.findings.best is not None:
            raise AssertionError("the cuts over classes exclude every placement, though one is known, which is a bug")
        cuts = self._relaxation.over_variables(self.cuts)
        conflict = sat.conflicting(cuts.clauses, self._settings.control)
        xs, ys = self._relaxation.corners(np.unique(cuts.witnesses[conflict]))
        return np.column_stack([xs, ys, np.ones((len(xs), 2), np.int64)])


def is_settled(findings: Findings) -> bool:
    best = findings.best
    return findings.undrainable is not None or (best is not None and best[0] <= findings.bound)
