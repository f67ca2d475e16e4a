"""The master of the `auto` back end, without clingo: its cuts alone always prove its bound."""

from tiltdrain.approx.pixel_graph import Costs, Ids, PixelGraph
from tiltdrain.solver import sat
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.control import Control, OutOfEffort
from tiltdrain.solver.master import PresolvedMaster

MAX_CONFLICTS = 20_000


def minimise(clauses: Clauses, cost: Costs, control: Control) -> Ids | None:
    """MaxSAT is the quicker on nearly every block, but where many cuts overlap it takes the bound of an LP."""
    try:
        return sat.minimise(clauses, cost, control, MAX_CONFLICTS)
    except OutOfEffort:
        from tiltdrain.solver import cpsat

        return cpsat.minimise(clauses, cost, control)


def master(graph: PixelGraph, control: Control) -> PresolvedMaster:
    return PresolvedMaster(minimise, graph.cost, control)
