"""The `auto` back end."""

from tiltdrain.approx.pixel_graph import Costs, Ids, PixelGraph
from tiltdrain.solver import sat
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.control import Control
from tiltdrain.solver.master import Master, PresolvedMaster


def minimise(clauses: Clauses, cost: Costs, control: Control) -> Ids | None:
    if clauses.size < 40:
        return sat.minimise(clauses, cost, control)
    from tiltdrain.solver import cpsat

    return cpsat.minimise(clauses, cost, control)


def master(graph: PixelGraph, control: Control) -> Master:
    return PresolvedMaster(minimise, graph.cost, control)
