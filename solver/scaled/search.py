"""The search on shortened runs: cuts on the folded board push the bound up, and the stretched board gives solutions.

Where the two cannot meet, the runs concerned are lengthened.
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from tiltdrain.solver.backends import sat
from tiltdrain.solver.backends.registry import backend_named
from tiltdrain.solver.clauses import Clauses, Cuts
from tiltdrain.solver.control import Control
from tiltdrain.solver.exchanges import exchanged, gainful_exchanges
from tiltdrain.solver.findings import Findings
from tiltdrain.solver.scaled.folding import Folding
from tiltdrain.solver.scaled.problem import ScaledProblem
from tiltdrain.solver.scaled.relaxation import ClassCuts, Relaxation
from tiltdrain.solver.scaled.solutions import Solutions
from tiltdrain.tilt.pixel_graph import KEPT_OUT, Ids, Int64s
from tiltdrain.tilt.regions import sinkless_mask
import os, time
DEBUG=os.environ.get("DEBUG")


class Proof(NamedTuple):
    """Whatever satisfies the cuts costs `bound` or more. Regions without a sink come on top."""

    bound: int
    folding: Folding
    cells: Ids  # where each pixel that the cuts name lies in the folded board
    cuts: ClassCuts


class ScaledSearch:
    """Its findings hold rectangles [x, y, width, height] where those of a plain search hold cells."""

    def __init__(self, problem: ScaledProblem, backend: str, seed: int, control: Control, findings: Findings) -> None:
        self._connected, self._backend, self._seed = problem.connected, backend, seed
        self._control, self._findings = control, findings
        runs = problem.runs
        sinkless = sinkless_mask(runs.board)
        cells = np.flatnonzero(sinkless)
        self._filled = runs.rectangles(cells)
        findings.sinkless = int(self._filled[:, 2:].prod(axis=1).sum())
        if (is_kept_out := runs.cost.ravel()[cells] >= KEPT_OUT).any():
            findings.undrainable = self._filled[is_kept_out][:1]
            return
        findings.bound = self._base = runs.cost_of(cells)
        self.folding = Folding(runs.without(sinkless))
        self.proof = Proof(0, self.folding, np.empty(0, np.int32), ClassCuts.none())
        self._relaxation: Relaxation | None = None
        self._solutions: Solutions | None = None
        self._cuts = ClassCuts.none()

    @property
    def is_settled(self) -> bool:
        findings = self._findings
        return findings.undrainable is not None or (findings.best is not None and findings.best[0] <= findings.bound)

    def search_folding(self) -> bool:
        """Search until it is settled or the runs must be longer. True if they are longer now."""
        control = self._control
        solutions = Solutions(self.folding.stretched, self._connected, self._seed, control)
        if self._solutions is not None:
            solutions.take_over(self._solutions)
        self._solutions = solutions
        solutions.incumbent.start()
        self._publish()
        if self.is_settled:
            return False
        relaxation = Relaxation(self.folding, self._connected)
        cuts = ClassCuts.none()
        if self._relaxation is not None:
            cuts = cuts._replace(moves=relaxation.carried_over(self._relaxation, self._cuts.moves))
        self._relaxation, self._cuts = relaxation, ClassCuts.none()
        master = backend_named(self._backend)(relaxation.graph._replace(cost=relaxation.price), control)
        clauses = Clauses.of([])
        if not cuts.size:
            cuts, _ = relaxation.separate(np.empty(0, np.int32))
        latest_gain = next_repair = 0
        for number in itertools.count():
            control.check()
            self._cuts, added = self._cuts.joined(cuts), relaxation.clauses(cuts)
            clauses = clauses.joined(added)
            master.add(added)
            answer = master.solve(self._best_variables(), self._raise_bound)
            if answer is None:
                self._findings.undrainable = self._witnesses()
                return False
            self._raise_bound(int(relaxation.price[answer].sum()))
            if self.is_settled:
                return False
            if number >= next_repair:
                latest_gain = number if self._adopt(self._near_best(answer, clauses)) else latest_gain
                next_repair = number + 1 + (number - latest_gain) // 3
                if self.is_settled:
                    return False
            proposal = self._near_best(answer, clauses)
            cuts, loose = relaxation.separate(proposal)
            if DEBUG: print(number, round(time.process_time(),2), self._findings.bound, self._findings.best and self._findings.best[0], cuts.moves.clauses.size, cuts.fills.clauses.size, len(loose), flush=True)
            if not cuts.size:
                break
        self._adopt(proposal)
        if self.is_settled:
            return False
        used = np.setdiff1d(relaxation.used(proposal), relaxation.full(proposal))
        best = self._best_variables()
        new = np.union1d(loose, used if best is None else np.setdiff1d(used, best))
        new = new if len(new) else used
        if DEBUG: print("lengthen", [(int(x),int(y)) for x,y in zip(*relaxation.corners(new))], [(int(x),int(y)) for x,y in zip(*relaxation.corners(loose))])
        self.folding = self.folding.lengthened(relaxation.graph.cells[new])
        return len(new) > 0

    def _best_variables(self):
        best = self._solutions.best()
        return None if best is None else self._relaxation.variables_of(best[1])

    def _near_best(self, answer, clauses):
        best = self._best_variables()
        if best is None:
            return answer
        return exchanged(best, gainful_exchanges(best, answer, clauses, self._relaxation.price))

    def _adopt(self, chosen) -> bool:
        before = self._solutions.incumbent.cost
        self._solutions.adopt(self._relaxation, chosen, self._cuts.moves.clauses, self.proof.bound)
        self._publish()
        return self._solutions.incumbent.cost < before

    def _publish(self) -> None:
        if (best := self._solutions.best()) is not None:
            self._findings.offer(self._base + best[0], np.concatenate([best[1], self._filled]))

    def _raise_bound(self, bound: int) -> None:
        if bound > self.proof.bound:
            self.proof = Proof(bound, self.folding, self._relaxation.graph.cells, self._cuts)
            self._findings.bound = self._base + bound

    def _witnesses(self):
        return np.zeros((1,4),np.int64)
