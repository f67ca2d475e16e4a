"""The master of the `auto` back end, without clingo: its cuts alone always prove its bound."""

import math

import numpy as np

from tiltdrain.solver.backends import sat
from tiltdrain.solver.backends.master import PresolvedMaster
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.control import Control, OutOfEffort
from tiltdrain.tilt.pixel_graph import Costs, Ids, PixelGraph

CONFLICTS_PER_CLAUSE = 10
FEW_COSTS = 5


class BlockSolver:
    """MaxSAT is the quicker on nearly every block. Where costs vary widely, it takes the LP bound of CP-SAT."""

    def __init__(self) -> None:
        self._size_for_cp_sat = math.inf

    def __call__(self, clauses: Clauses, cost: Costs, control: Control) -> Ids | None:
        if clauses.size < self._size_for_cp_sat:
            try:
                return sat.minimise(clauses, cost, control, int(CONFLICTS_PER_CLAUSE * (100 + clauses.size)))
            except OutOfEffort:
                if len(np.unique(cost)) > FEW_COSTS:  # then it will fail again in the next round
                    self._size_for_cp_sat = clauses.size / 2
        from tiltdrain.solver.backends import cpsat

        return cpsat.minimise(clauses, cost, control)


def master(graph: PixelGraph, control: Control) -> PresolvedMaster:
    return PresolvedMaster(BlockSolver(), graph.cost, control)
