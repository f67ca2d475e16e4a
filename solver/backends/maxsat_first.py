"""The exact master over cuts. Its cuts alone always prove its bound, so exported models use it."""

import math
from contextlib import suppress

import numpy as np

from tiltdrain.solver.backends import sat
from tiltdrain.solver.backends.master import PresolvedMaster
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.context import SearchContext
from tiltdrain.solver.control import Control, OutOfEffort
from tiltdrain.tilt.pixel_graph import Costs, Ids, PixelGraph

FEW_COSTS = 5
TRIES, LARGE_BLOCK, SIMILAR_SIZE = 3, 2000, 0.9
SPARE_CLAUSES = 100  # added to a block's size for its budget, so that a tiny one never fails


class MaxSatFirstMaster(PresolvedMaster):
    """MaxSAT is the quicker on nearly every block. Where costs vary widely, it takes the LP bound of CP-SAT."""

    def __init__(self, cost: Costs, context: SearchContext) -> None:
        super().__init__(self._minimise_block, cost, context)
        self._size_for_cp_sat, self._largest_solved = math.inf, 0
        self.allowance: int | None = None  # CP-SAT's effort for a block, past which a round raises OutOfEffort

    def _minimise_block(self, clauses: Clauses, cost: Costs, control: Control) -> Ids | None:
        if clauses.size < self._size_for_cp_sat:
            budget = int(self._context.parameters.conflicts_per_clause * (SPARE_CLAUSES + clauses.size))
            # Where it has managed a block like this, a failure is mostly bad luck with the order of the cores.
            is_trusted = clauses.size > LARGE_BLOCK and self._largest_solved > SIMILAR_SIZE * clauses.size
            for shuffle in range(TRIES if is_trusted else 1):
                with suppress(OutOfEffort):
                    answer = sat.minimise(clauses, cost, control, budget, self._charge, shuffle)
                    self._largest_solved = max(self._largest_solved, clauses.size)
                    return answer
            if len(np.unique(cost)) > FEW_COSTS:  # then it will fail again in the next round
                self._size_for_cp_sat = clauses.size / 2
        from tiltdrain.solver.backends import cpsat

        return cpsat.minimise(clauses, cost, control, self.allowance, self._charge)

    def _charge(self, effort: int) -> None:
        self.effort += effort


def master(graph: PixelGraph, context: SearchContext) -> PresolvedMaster:
    return MaxSatFirstMaster(graph.cost, context)
