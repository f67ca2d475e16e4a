"""Cuts over classes of pixels, which hold however many pixels a class has. See docs/scaling.md for why.

Each pixel of the folded board is a class, and has two variables: *used*, some pixel of it holds an obstacle, and
*full*, all do. For n classes they are numbered p and n + p, but a class of one pixel has only p.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tiltdrain.solver.clauses import Clauses, Cuts
from tiltdrain.solver.parameters import Parameters
from tiltdrain.solver.scaled.folding import Folding
from tiltdrain.solver.scaled.runs import Rectangles
from tiltdrain.solver.separation.separator import Separator, shortest
from tiltdrain.solver.separation.shape_rules import Connected
from tiltdrain.tilt.board import Mask, with_blocked
from tiltdrain.tilt.pixel_graph import KEPT_OUT, NONE, Costs, Ids, Int64s, pixel_graph
from tiltdrain.tilt.regions import label_regions

MAX_PRICE = 1 << 40  # a lower price can only weaken the bound, and sums stay within 64 bits
MAX_FILL_LITERALS = 4000  # for one piece in one round
LARGE_BOARD = 250_000  # classes; past that, a further sweep for nested cuts costs more than the rounds that it saves
SHALLOW = Parameters(basin_depth=1, hard_back_depth=1, back_depth=1)


class ClassCuts(NamedTuple):
    """Over the pixels of the folded board. A negative literal always says "not full"."""

    moves: Cuts  # a positive literal says "used"
    fills: Cuts  # a positive literal says "full"

    @staticmethod
    def none() -> ClassCuts:
        return ClassCuts(Cuts.none(), Cuts.none())

    @property
    def size(self) -> int:
        return self.moves.clauses.size + self.fills.clauses.size

    def joined(self, other: ClassCuts) -> ClassCuts:
        return ClassCuts(self.moves.joined(other.moves), self.fills.joined(other.fills))

    def over_variables(self, used: Ids, full: Ids) -> Cuts:
        """Given both variables of each class. "A full class is used" is added for each that a cut may make full."""
        moves, fills = self.moves.clauses, self.fills.clauses
        literals = np.where(moves.literals < 0, ~full[moves.pixels()], used[moves.pixels()])
        named = np.unique(fills.literals[fills.literals >= 0])
        named = named[used[named] != full[named]]
        ties = Clauses(np.column_stack([used[named], ~full[named]]).ravel(), 2 * np.arange(len(named) + 1))
        witnesses = np.concatenate([self.moves.witnesses, self.fills.witnesses, named])
        return Cuts(moves._replace(literals=literals).joined(fills.renamed(full)).joined(ties), used[witnesses])


def prices(cost: Costs, areas: Int64s) -> Costs:
    """The cost of so many obstacles, up to MAX_PRICE."""
    if int(cost.max(initial=0)) * int(areas.max(initial=0)) <= MAX_PRICE:
        return cost * areas
    affordable = np.minimum(areas, MAX_PRICE // np.maximum(cost, 1))
    return np.where(cost >= KEPT_OUT, KEPT_OUT, cost * affordable)


class Relaxation:
    def __init__(self, folding: Folding, connected: bool) -> None:
        self.folding, self._board = folding, folding.folded.board
        self.graph = graph = pixel_graph(self._board, folding.folded.cost)
        self._size = size = len(graph.cells)
        self._areas = folding.areas()
        self.price = np.concatenate([graph.cost, prices(graph.cost, self._areas - 1)])
        self._full: Ids = (np.arange(size) + size * (self._areas > 1)).astype(np.int32)
        self._separator = Separator(graph, SHALLOW if size > LARGE_BOARD else None)
        self._connected = Connected(graph) if connected else None

    def used(self, chosen: Ids) -> Ids:
        return chosen[chosen < self._size]

    def full(self, chosen: Ids) -> Ids:
        used = self.used(chosen)
        return used[np.isin(self._full[used], chosen)]

    def separate(self, chosen: Ids) -> tuple[ClassCuts, Ids]:
        """Cuts that these variables violate, and the classes that would give more if they were single pixels."""
        used, full = self.used(chosen), self.full(chosen)
        cuts = self._separator.separate(used)
        literals = cuts.clauses.literals
        is_loose = literals < 0
        is_loose[is_loose] = ~np.isin(~literals[is_loose], full)
        moves, fills = shortest(cuts.select(cuts.clauses.count_where(is_loose) == 0)), Cuts.none()
        if len(full) and (not moves.clauses.size or (cuts.clauses.count_where(literals >= 0) <= 1).any()):
            fills = self._cut_off(full)
        if self._connected is not None:
            fills = fills.joined(self._connected.cuts(full))
        return ClassCuts(moves, fills), np.unique(~literals[is_loose])

    def _cut_off(self, full: Ids) -> Cuts:
        """Each class in a piece that these part from every sink is full, or one of those around the piece is not."""
        graph, blocked = self.graph, np.zeros(self._board.free.shape, np.bool_)
        blocked.ravel()[graph.cells[full]] = True
        piece = label_regions(with_blocked(self._board, blocked))[0].ravel()[graph.cells]
        stuck = np.flatnonzero((piece > 0) & ~np.isin(piece, piece[graph.sink]))
        stuck = stuck[np.lexsort((-self.price[self._full[stuck]], piece[stuck]))]
        clauses, witnesses = [], []
        for members in np.split(stuck, np.flatnonzero(np.diff(piece[stuck])) + 1) if len(stuck) else ():
            around = ~np.setdiff1d(graph.neighbours[members], np.append(members, NONE))
            for member in members[: 1 + MAX_FILL_LITERALS // (1 + len(around))].tolist():
                witnesses.append(member)
                if graph.cost[member] >= KEPT_OUT:
                    clauses.append(around)
                    break
                clauses.append(np.append(around, member))
        return Cuts(Clauses.of(clauses), np.array(witnesses, np.int32))

    def over_variables(self, cuts: ClassCuts) -> Cuts:
        return cuts.over_variables(np.arange(self._size, dtype=np.int32), self._full)

    def pixels_at(self, xs: Int64s, ys: Int64s) -> Ids:
        """The classes of these pixels."""
        return np.searchsorted(self.graph.cells, self.folding.class_of(xs, ys).astype(np.int32)).astype(np.int32)

    def usable_classes(self, xs: Int64s, ys: Int64s) -> Ids:
        """The classes of those of these pixels that are on this board and may hold an obstacle."""
        cells = np.unique(self.folding.class_of(xs, ys))
        cells = cells[self._board.free.ravel()[cells] & (self.folding.folded.cost.ravel()[cells] < KEPT_OUT)]
        return np.searchsorted(self.graph.cells, cells).astype(np.int32)

    def corners(self, pixels: Ids | slice) -> tuple[Int64s, Int64s]:
        """A pixel of each of these classes."""
        rows, columns = np.divmod(self.graph.cells[pixels], self._board.width)
        return self.folding.columns.lines[columns], self.folding.rows.lines[rows]

    def classes_under(self, rectangles: Rectangles) -> tuple[Ids, Mask]:
        """For cells of the stretched board: the classes that each meets, four times over, and which are repeats."""
        xs, ys, widths, heights = rectangles.T
        steps = [(dx * (widths > 1), dy * (heights > 1)) for dx in (0, 1) for dy in (0, 1)]
        classes = np.column_stack([self.pixels_at(xs + dx, ys + dy) for dx, dy in steps])
        is_new = np.column_stack([widths > 0, heights > 1, widths > 1, (widths > 1) & (heights > 1)])
        return classes, is_new

    def variables_of(self, rectangles: Rectangles) -> Ids:
        """Those that are true with obstacles on these cells of the stretched board."""
        classes, is_new = self.classes_under(rectangles)
        shares = (rectangles[:, 2:] + 1) // 2  # a gap has an even length, and half of it falls on either class
        covered = np.broadcast_to(shares.prod(axis=1)[:, None], classes.shape)[is_new]
        used, places = np.unique(classes[is_new], return_inverse=True)
        counts = np.zeros(len(used), np.int64)
        np.add.at(counts, places, covered)
        return np.union1d(used, self._full[used[counts == self._areas[used]]])

    def carried_over(self, earlier: Relaxation, cuts: Cuts) -> Cuts:
        """The moves of a coarser folding, with each of its classes replaced by those within it."""
        coarse = earlier.pixels_at(*self.corners(slice(None)))
        members = np.argsort(coarse, kind="stable").astype(np.int32)
        firsts = np.searchsorted(coarse[members], np.arange(earlier._size + 1))
        old = cuts.clauses.pixels()
        counts = np.diff(firsts)[old]
        ends = np.cumsum(counts)
        new = members[np.repeat(firsts[old] - ends + counts, counts) + np.arange(counts.sum())]
        literals = np.where(np.repeat(cuts.clauses.literals, counts) < 0, ~new, new)
        return Cuts(Clauses(literals, np.append(0, ends)[cuts.clauses.starts]), members[firsts[cuts.witnesses]])
