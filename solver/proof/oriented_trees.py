"""Puts a tree of the oriented back end into the checker's terms: its numbers, and only the rows in use."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from tiltdrain.solver.checker import certificate as kinds
from tiltdrain.solver.checker.certificate import Block, Branch, Cut, Leaf, Record
from tiltdrain.solver.checker.oriented import FILLED, KINDS
from tiltdrain.solver.checker.rows import PartRows
from tiltdrain.solver.checker.terms import NOWHERE, Numbers, places_in
from tiltdrain.solver.checker.trees import MAX_DEPTH, System
from tiltdrain.solver.oriented.model import Row
from tiltdrain.solver.oriented.proof import ClauseRow, DirectedRow, Duals, Node, RoundedRow, TreeProof
from tiltdrain.solver.proof.covering import Allowance
from tiltdrain.tilt.pixel_graph import NONE, Ids

PLACES_AT_A_JUNCTION = (1, 2, 4, 4, 4, 4)  # by kind of variable
# The places at a junction, the row's kind and, for an equation, the kind of its negation.
FIXED_ROWS: dict[Row, tuple[int, *tuple[str, ...]]] = {
    Row.ONE_WAY_ON: (2, "some_way_on", "one_way_on"),
    Row.ONE_WAY_IN: (2, "one_way_in"),
    Row.NO_HAND_OVER: (1, "no_hand_over"),
    Row.PORT: (4, "one_direction"),
    Row.CORRIDOR: (4, "some_shape", "one_shape"),
    Row.LINK: (4, "open_link"),
    Row.BLOCKED_END: (4, "blocked_end"),
}


def highest_bound(tree: TreeProof, target: int, allowance: Allowance, most_weights: int) -> int:
    """The most, up to the target, that the tree proves when it is cut off to fit into the allowance."""
    low, high = 0, min(target, tree.bound)
    trial = high
    while low < high:
        nodes = list(_cut_off(tree.root, trial))
        leaves = [node for node in nodes if _is_leaf(node, trial)]
        fits = len(nodes) <= allowance.nodes + 1 and sum(len(leaf.duals.rows) for leaf in leaves) <= min(
            allowance.weights, most_weights
        )
        if fits and all(leaf.bound >= trial and len(leaf.fixed) <= MAX_DEPTH for leaf in leaves):
            low = trial
        else:
            high = trial - 1
        trial = (low + high + 1) // 2
    return low


def _is_leaf(node: Node, bound: int) -> bool:
    """An inner node serves as a leaf if it has kept duals that are good enough."""
    return not node.children or (node.bound >= bound and len(node.duals.rows) > 0)


def _cut_off(root: Node, bound: int) -> Iterator[Node]:
    stack = [root]
    while stack:
        yield (node := stack.pop())
        stack += () if _is_leaf(node, bound) else reversed(node.children)


class Translation:
    """`cells` are those of the model's pixels, and `cuts` those of the part. A side is 2 * row, plus 1 if negated."""

    def __init__(self, tree: TreeProof, bound: int, cells: Ids, cuts: Sequence[Cut]) -> None:
        self._tree, self._bound, self._cuts, model = tree, bound, cuts, tree.model
        self._rank = np.argsort(np.argsort(cells[model.corridors.junctions]))
        self._variable = np.empty(len(model.cost), np.int64)
        for kind, columns in enumerate(model.columns):
            own = np.flatnonzero(columns != NONE)
            places = self._places(own, PLACES_AT_A_JUNCTION[kind])
            if kind == FILLED:
                far = model.corridors.far[own]
                places = np.where(far >= 0, np.minimum(places, self._places(far.clip(min=0), 4)), places)
            self._variable[columns[own]] = KINDS * places + kind
        self._fixed = len(model.is_equation)
        self._number = np.full(2 * (self._fixed + len(tree.added)), NOWHERE)  # of each side, in the block
        self._count = 0

    def block(self, source: PartRows) -> Block:
        records = list(self._records())
        root = self._tree.root
        if _is_leaf(root, self._bound):
            return Block(self._bound, records, [Leaf(*self._weighted(root.duals))])
        system = System(source.derive("a part", records, lambda: 1), source.price)
        return Block(self._bound, records, list(self._nodes(system)))

    def _places(self, own: Numbers, at_a_junction: int) -> Numbers:
        return self._rank[own // at_a_junction] * at_a_junction + own % at_a_junction

    def _records(self) -> Iterator[Record]:
        """Numbers the sides in use as it goes. A rounded row comes after those that it weighs."""
        added, is_used = self._tree.added, np.zeros(len(self._number), np.bool_)
        for node in _cut_off(self._tree.root, self._bound):
            if _is_leaf(node, self._bound):
                is_used[_sides(node.duals)] = True
        for row in reversed(range(len(added))):
            if is_used[2 * (self._fixed + row)] and isinstance(origin := added[row], RoundedRow):
                is_used[_sides(origin)] = True
        names = self._tree.model.row_names
        for kind, (at_a_junction, *signed_kinds) in FIXED_ROWS.items():
            for is_negated, name in enumerate(signed_kinds):
                rows = np.flatnonzero((names[:, 0] == kind) & is_used[is_negated : 2 * self._fixed : 2])
                if len(places := self._places(names[rows, 1], at_a_junction)):
                    self._enter(2 * rows[np.argsort(places)] + is_negated)
                    yield kinds.FixedRows(name, np.sort(places))
        rounds, depth = [], np.zeros(len(is_used), np.int64)
        for row in np.flatnonzero(is_used[2 * self._fixed :: 2]).tolist():
            side, origin = 2 * (self._fixed + row), added[row]
            if isinstance(origin, RoundedRow):
                depth[side] = 1 + depth[_sides(origin)].max(initial=0)
                rounds.append((side, origin))
            else:
                self._enter(np.array([side]))
                yield self._cuts[origin.number] if isinstance(origin, ClauseRow) else self._directed(origin)
        for _, group in groupby(sorted(rounds, key=lambda one: depth[one[0]]), key=lambda one: depth[one[0]]):
            sides, origins = zip(*group, strict=True)
            self._enter(np.array(sides))
            yield kinds.Rounded(
                [kinds.Rounding(*self._weighted(one), np.sort(self._variable[one.lowered])) for one in origins]
            )

    def _enter(self, sides: Numbers) -> None:
        self._number[sides] = self._count + np.arange(len(sides))
        self._count += len(sides)

    def _directed(self, row: DirectedRow) -> kinds.DirectedCut:
        variables = np.sort(self._variable[row.columns])
        return kinds.DirectedCut(int(self._places(np.array(row.witness), 2)), variables[variables % KINDS > 0])

    def _weighted(self, weighted: Duals | RoundedRow) -> tuple[Numbers, list[int], int]:
        """Weights that show a contradiction are scaled until they reach the bound."""
        rows = self._number[_sides(weighted)]
        weights = np.abs(weighted.weights)[np.argsort(rows)].tolist()
        if not weighted.denominator:
            return np.sort(rows), [weight * self._bound for weight in weights], 1
        return np.sort(rows), weights, int(weighted.denominator)

    def _nodes(self, system: System) -> Iterator[kinds.Node]:
        """A column that is fixed to 1 gives what its load leaves of its price: that is the weight of its case."""
        stack: list[tuple[Node, list[int]]] = [(self._tree.root, [])]
        by_column = system.matrix.tocsc()
        while stack:
            node, ones = stack.pop()
            if _is_leaf(node, self._bound):
                rows, weights, denominator = self._weighted(node.duals)
                weight = np.zeros(len(system.least), object)
                weight[rows] = weights
                spans = [slice(*by_column.indptr[column : column + 2]) for column in ones]
                loads = [int((weight[by_column.indices[span]] * by_column.data[span]).sum()) for span in spans]
                prices = system.cost[ones].tolist()
                left = [max(0, price * denominator - load) for price, load in zip(prices, loads, strict=True)]
                yield Leaf(rows, weights, denominator, left)
                continue
            assert node.column is not None
            variable = self._variable[[node.column]]
            if (column := int(places_in(system.variables, variable)[0])) != NOWHERE:
                yield Branch(variable)
                stack.append((node.children[1], [*ones, column]))
            stack.append((node.children[0], ones))  # if the variable is in no row, this half does not need it to be 0


def _sides(weighted: Duals | RoundedRow) -> Numbers:
    sides: Numbers = 2 * weighted.rows.astype(np.int64) + (weighted.weights < 0)
    return sides
