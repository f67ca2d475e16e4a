"""What a bound of the oriented model rests on: a branching tree whose leaves weigh rows, in whole numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from tiltdrain.solver.oriented.model import OrientedModel
from tiltdrain.tilt.pixel_graph import Ids, Int64s


class ClauseRow(NamedTuple):
    number: int  # among the part's cuts


class DirectedRow(NamedTuple):
    witness: int  # a state
    columns: Ids  # the witness's BLOCKED, and the arcs that leave its set


class RoundedRow(NamedTuple):
    """A weighted sum of earlier rows, divided and rounded. Coefficients are rounded up, but down for `lowered`."""

    rows: Ids
    weights: Int64s
    denominator: int
    lowered: Ids


AddedRow: TypeAlias = ClauseRow | DirectedRow | RoundedRow


class Duals(NamedTuple):
    """Only an equation's weight may be negative. With the denominator 0, the rows contradict each other."""

    rows: Ids  # the model's own come first, then the added ones
    weights: Int64s
    denominator: int


NO_DUALS = Duals(np.empty(0, np.int32), np.empty(0, np.int64), 1)


@dataclass(eq=False)
class Node:
    """A leaf, unless it branches on `column`. Its duals prove its bound once the columns above it are fixed."""

    bound: int
    duals: Duals
    fixed: tuple[tuple[int, int], ...] = ()  # each column branched on above, with its value
    column: int | None = None
    children: tuple[Node, ...] = ()  # for the values 0 and 1


class TreeProof(NamedTuple):
    """The bound holds at the model's costs, and so at any higher ones."""

    bound: int
    model: OrientedModel
    added: list[AddedRow]
    root: Node
