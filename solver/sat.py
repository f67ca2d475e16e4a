"""The `sat` back end: core-guided MaxSAT (RC2 from python-sat), which keeps its cores from round to round."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Solver

from tiltdrain.approx.pixel_graph import Costs, Ids, PixelGraph
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.control import Control
from tiltdrain.solver.master import Master


class SatMaster:
    def __init__(self, cost: Costs, control: Control) -> None:
        self._cost, self._control = cost, control
        self._solver = RC2(WCNF(), solver="g4", exhaust=True)
        self._is_known = np.zeros(len(cost), np.bool_)

    def add(self, clauses: Clauses) -> None:
        # Short clauses first: the solver's first cores follow the order of its soft literals.
        for clause in sorted(clauses.rows(), key=len):
            self._control.check()
            for literal in clause:
                pixel = max(literal, ~literal)
                if not self._is_known[pixel]:
                    self._is_known[pixel] = True
                    self._solver.add_clause([-pixel - 1], weight=int(self._cost[pixel]))
            self._solver.add_clause(_as_dimacs(clause))

    def solve(self, liking: NDArray[np.floating], on_bound: Callable[[int], None]) -> Ids | None:
        with self._control.interruptible(self._solver.interrupt):
            model = self._solver.compute(expect_interrupt=True)
        return None if model is None else np.array([literal - 1 for literal in model if literal > 0], np.int32)


def minimise(clauses: Clauses, cost: Costs, control: Control) -> Ids | None:
    master = SatMaster(cost, control)
    master.add(clauses)
    return master.solve(np.zeros(0), lambda bound: None)


def conflicting(clauses: Clauses, control: Control) -> list[int]:
    """The numbers of some of these contradictory clauses that are contradictory on their own."""
    first = int(clauses.pixels().max(initial=0)) + 2
    switches = range(first, first + clauses.size)
    with Solver(name="g4") as solver, control.interruptible(solver.interrupt):
        for switch, clause in zip(switches, clauses.rows(), strict=True):
            solver.add_clause([-switch, *_as_dimacs(clause)])
        solver.solve_limited(list(switches), expect_interrupt=True)
        return [switch - first for switch in solver.get_core() or []]


def _as_dimacs(clause: list[int]) -> list[int]:
    return [literal + (literal >= 0) for literal in clause]


def master(graph: PixelGraph, control: Control) -> Master:
    return SatMaster(graph.cost, control)
