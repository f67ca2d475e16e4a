"""A part's rows of the oriented model, as clauses and as sets of which at most one is true."""

from typing import NamedTuple

import numpy as np

from tiltdrain.solver.checker import oriented
from tiltdrain.solver.checker.certificate import Claim, DirectedCut, FixedRows
from tiltdrain.solver.checker.parts import Parts
from tiltdrain.solver.checker.terms import NOWHERE, Numbers
from tiltdrain.solver.checker.trees import joined
from tiltdrain.tilt.board import Board
from tiltdrain.tilt.cells import pixels_at

AXES, SIDES = ("row", "column"), ("left of", "right of", "above", "below")
CORRIDOR_MEANINGS = {
    oriented.OUT: "is open, and flows away from it",
    oriented.FROM_END: "is free, and flows to it from a dead end or a blocked junction",
    oriented.FROM_PLUG: "is blocked on its last pixel alone, and flows to it",
    oriented.FILLED: "is filled",
}


class Flows(NamedTuple):
    meanings: list[str]  # of the new variables
    clauses: list[list[int]]
    at_most_one: list[list[int]]


def flows_of(claim: Claim, parts: Parts, board: Board, of_cell: Numbers, first: int) -> Flows:
    """`of_cell` has the variable of each of the part's cells, and new ones count from `first`.

    Rounded rows are left out, since whole numbers that satisfy the other rows satisfy them too.
    """
    number = parts.headed_by(claim.top)
    part = parts.part(number)
    model = oriented.OrientedModel(part, parts.price, contract=claim.variables == "contracted")
    records = [record for block in claim.blocks for record in block.records]
    rows = joined(
        [model.fixed_rows(record) for record in records if isinstance(record, FixedRows)]
        + [model.directed_row(record) for record in records if isinstance(record, DirectedCut)]
    )
    of_pixel = of_cell[part.cells]
    if claim.top is not None:  # the pixel outside counts as blocked if the pendant is filled: then all rows hold
        of_pixel[parts.owner[part.cells] == parts.parents[number]] = of_cell[claim.top]
    added = np.setdiff1d(np.append(rows.variables, model.of_pixel), [NOWHERE, *model.of_pixel[model.junctions, 0]])
    name = np.zeros(len(model.price), np.int64)
    name[model.of_pixel[model.junctions, 0]], name[added] = of_pixel[model.junctions], first + np.arange(len(added))

    junctions = pixels_at(board, part.cells[model.junctions])
    flows = Flows([_meaning(variable, junctions) for variable in added.tolist()], [], [])
    literals = np.split(name[rows.variables] * rows.coefficients, rows.lengths.cumsum())
    for row, least in zip(literals, rows.least.tolist(), strict=False):
        if least >= 0:
            flows.clauses.append(row.tolist())
        else:
            flows.at_most_one.append((-row).tolist())
    for pixel in np.setdiff1d(np.arange(len(of_pixel)), model.junctions).tolist():
        states = [-int(of_pixel[pixel]), *(int(name[one]) for one in model.of_pixel[pixel] if one != NOWHERE)]
        flows.clauses.append(states)
        flows.at_most_one.append(states)
    return flows


def _meaning(variable: int, junctions: list[tuple[int, int]]) -> str:
    place, kind = divmod(variable, oriented.KINDS)
    if kind == oriented.REST:
        return "the flow along the {} of {},{} ends there".format(AXES[place % 2], *junctions[place // 2])
    return "the corridor {} {},{} {}".format(SIDES[place % 4], *junctions[place // 4], CORRIDOR_MEANINGS[kind])
