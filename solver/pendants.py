"""Splits a board at its bridges. See docs/algorithms.md for why the parts can be solved one by one.

A pendant is a sinkless part of the board that hangs on the rest by one link, and its top is its pixel at that link.
To the rest it is one leaf pixel that is either kept open, for the cost of draining the pendant through the link, or
filled. A part is a pendant, or the whole board, with the pendants that hang on it shrunk to such leaves.
"""

from typing import NamedTuple

import numpy as np

from tiltdrain.tilt.board import Mask
from tiltdrain.tilt.compiled import compiled_in_place
from tiltdrain.tilt.pixel_graph import KEPT_OUT, NONE, Costs, Ids, PixelGraph

MAIN = NONE  # in place of a top, for the part that hangs on nothing
PARENT, RANK, SIZE, LOW, TOP = range(5)


class Part(NamedTuple):
    graph: PixelGraph
    pixels: Ids  # the board's number for each pixel of `graph`
    leaves: Ids  # their tops, as the board numbers them
    leaf_places: slice  # among the pixels; a leaf's cost in `graph` is its price when the part was made


class Pendants:
    """Use `part` and `record` on each of `tops` in turn: inner parts come first, and MAIN last."""

    def __init__(self, graph: PixelGraph, *, split: bool = True) -> None:
        size = len(graph.sink)
        self._graph = graph
        self._tree = np.full((5, size), NONE, np.int32)
        order = np.empty(size, np.int32)
        self._order = order = order[: _search(graph.neighbours, graph.sink, self._tree, order)]
        self.sinkless = np.flatnonzero(self._tree[RANK] == NONE).astype(np.int32)
        if not split:
            self._tree[TOP] = NONE
        top_of = self._tree[TOP]
        self._all_tops = order[top_of[order] == order][::-1].copy()
        self._fill_cost = self._fill_costs()
        # For each top, on draining its pendant through the link: a lower bound, and the cost of the best solution.
        self._open_bound, self._open_cost = np.zeros((2, size), np.int64)
        self._fills_side, self._scratch = np.zeros((2, size), np.bool_)
        self._number = np.full(size + 1, NONE, np.int32)  # the last entry answers for NONE

        inner = np.flatnonzero((top_of != NONE) & (top_of != np.arange(size))).astype(np.int32)
        inner = inner[np.argsort(top_of[inner], kind="stable")]
        tops, firsts = np.unique(top_of[inner], return_index=True)
        self._members: dict[int, Ids] = dict(zip(tops.tolist(), np.split(inner, firsts)[1:], strict=True))
        is_main = top_of == NONE
        is_main[self.sinkless] = not split
        self._members[MAIN] = np.flatnonzero(is_main).astype(np.int32)
        is_searched = np.isin(self._all_tops, tops)
        self.tops: list[int] = [*self._all_tops[is_searched].tolist(), MAIN]
        # Between two parts with a cycle lie parts of one pixel, which need no search.
        self._singles = self._all_tops[~is_searched]
        counts = [*np.cumsum(~is_searched)[is_searched].tolist(), len(self._singles)]
        self._singles_before = dict(zip(self.tops, counts, strict=True))

    def _fill_costs(self) -> Costs:
        cost, tops = self._graph.cost[self._order], self._all_tops
        first, last = self._tree[RANK, tops], self._tree[RANK, tops] + self._tree[SIZE, tops]
        sums, bans = (np.cumsum(np.append(0, term)) for term in (cost % KEPT_OUT, cost >= KEPT_OUT))
        fill_cost = np.zeros(len(self._graph.sink), np.int64)
        fill_cost[tops] = np.where(bans[last] > bans[first], KEPT_OUT, sums[last] - sums[first])
        return fill_cost

    def prices(self, leaves: Ids) -> Costs:
        """What filling each leaf adds, at least. Prices only rise, so a bound found at earlier ones stays true."""
        fill_cost = self._fill_cost[leaves]
        return np.where(fill_cost < KEPT_OUT, fill_cost - self._open_cost[leaves], KEPT_OUT)

    def base_bound(self, part: Part) -> int:
        """A lower bound on draining all pendants on a part through their links."""
        return int(self._open_bound[part.leaves].sum())

    def base_cost(self, part: Part) -> int:
        """What the best solutions for them cost."""
        return int(self._open_cost[part.leaves].sum())

    def settle_single_pixels(self, top: int, after: int | None = None) -> int:
        """Solve the one-pixel parts that come before `top`. Returns the pixel of one that cannot drain, or NONE."""
        singles = self._singles[0 if after is None else self._singles_before[after] : self._singles_before[top]]
        given = self._graph.neighbours, self._tree[PARENT], singles, self._fill_cost
        _settle(*given, self._open_bound, self._scratch)
        return _settle(*given, self._open_cost, self._fills_side)

    def part(self, top: int) -> Part:
        graph, top_of, members = self._graph, self._tree[TOP], self._members[top]
        if top != MAIN:
            members = np.append(members, np.int32(top))
        hanging = graph.neighbours[members].ravel() if top != MAIN else self._all_tops
        hanging = hanging[hanging != NONE]
        parents = self._tree[PARENT, hanging]
        leaves = hanging[(top_of[hanging] == hanging) & (top_of[parents] == top) & (hanging != top)]
        pixels = np.concatenate([members, leaves, [] if top == MAIN else [self._tree[PARENT, top]]]).astype(np.int32)
        self._number[pixels] = np.arange(len(pixels))
        neighbours = self._number[graph.neighbours[pixels]]
        self._number[pixels] = NONE
        cost, sink = graph.cost[pixels], graph.sink[pixels]
        leaf_places = slice(len(members), len(members) + len(leaves))
        cost[leaf_places] = self.prices(leaves)
        if top != MAIN:  # whatever gets to the link has left, and the link stays open
            sink[-1] = True
            cost[-1] = cost[len(members) - 1] = KEPT_OUT
        return Part(PixelGraph(neighbours, sink, cost, graph.cells[pixels]), pixels, leaves, leaf_places)

    def record(self, top: int, bound: int, cost: int | None) -> None:
        """What is known of draining a pendant through its link. That never costs more than filling it."""
        self._open_bound[top] = bound
        self._open_cost[top] = self._fill_cost[top] % KEPT_OUT if cost is None else cost

    def expand(self, chosen: Ids) -> Ids:
        """The board's obstacles, given the pixels and leaves chosen in all parts that were searched."""
        chosen = np.concatenate([chosen, self._all_tops[self._fills_side[self._all_tops]]])
        is_top = self._tree[TOP, chosen] == chosen
        first, sizes = self._tree[RANK, chosen[is_top]], self._tree[SIZE, chosen[is_top]]
        depth = np.zeros(len(self._order) + 1, np.int32)
        np.add.at(depth, first, 1)
        np.add.at(depth, first + sizes, -1)
        filled = self._order[np.cumsum(depth[:-1], dtype=np.int32) > 0]
        return np.unique(np.concatenate([chosen, filled, self.sinkless]))


@compiled_in_place
def _search(neighbours: Ids, sink: Mask, tree: Ids, order: Ids) -> int:
    """Depth first from the sinks, which count as joined to one another. Returns how many pixels it reached."""
    count = 0
    for start in range(len(sink)):
        pixel = start if sink[start] and tree[RANK, start] == NONE else NONE
        while pixel != NONE:
            if tree[RANK, pixel] == NONE:
                tree[RANK, pixel], tree[LOW, pixel], order[count] = count, (NONE if sink[pixel] else count), pixel
                count += 1
            child = NONE
            for direction in range(4):
                beside = neighbours[pixel, direction]
                if beside != NONE and tree[RANK, beside] == NONE:
                    child = beside
                elif beside != NONE and beside != tree[PARENT, pixel]:
                    tree[LOW, pixel] = min(tree[LOW, pixel], tree[LOW, beside])
            if child == NONE:
                tree[SIZE, pixel] = count - tree[RANK, pixel]
                pixel = tree[PARENT, pixel]
            else:
                tree[PARENT, child] = pixel
                pixel = child
    for rank in range(count):
        pixel = order[rank]
        if tree[PARENT, pixel] != NONE:
            tree[TOP, pixel] = pixel if tree[LOW, pixel] == rank else tree[TOP, tree[PARENT, pixel]]
    return count


@compiled_in_place
def _settle(neighbours: Ids, parent: Ids, tops: Ids, fill_cost: Costs, open_cost: Costs, fills_side: Mask) -> int:
    """A particle that crosses the link's line cannot turn into it, so of two side branches the cheaper is filled."""
    for index in range(len(tops)):
        top = tops[index]
        axis = 0 if parent[top] == neighbours[top, 0] or parent[top] == neighbours[top, 1] else 1
        total, sides, cheapest, premium = 0, 0, NONE, 0
        for direction in range(4):
            child = neighbours[top, direction]
            if child == NONE or child == parent[top]:
                continue
            total += open_cost[child]
            if direction >> 1 != axis:
                sides += 1
                fills_side[child] = False
                extra = fill_cost[child] - open_cost[child] if fill_cost[child] < KEPT_OUT else KEPT_OUT
                if cheapest == NONE or extra < premium:
                    cheapest, premium = child, extra
        if sides == 2:
            if premium == KEPT_OUT:
                return int(top)
            fills_side[cheapest] = True
            total += premium
        open_cost[top] = total
    return NONE
