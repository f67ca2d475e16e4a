"""The `oriented` back end: branch-and-cut on the oriented model. It suits thin boards with loops."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from tiltdrain.solver.backends.master import Master
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.context import SearchContext
from tiltdrain.solver.control import Undecided
from tiltdrain.solver.oriented.directed_cuts import DirectedSeparator
from tiltdrain.solver.oriented.model import OrientedModel, Values
from tiltdrain.solver.oriented.proof import ClauseRow, DirectedRow, Node, TreeProof
from tiltdrain.solver.oriented.relaxation import Relaxation
from tiltdrain.solver.oriented.rounding_cuts import rounding_cuts
from tiltdrain.solver.oriented.tree import Tree
from tiltdrain.tilt.pixel_graph import KEPT_OUT, Ids, PixelGraph

TOLERANCE = 1e-5
ROOT_PATIENCE, NODE_PATIENCE = 12, 2  # a node branches when so many rounds have brought less than the following
LEAST_GAIN = 0.1
FEW_CUTS = 20  # a round with fewer is filled up with rounding cuts


class OrientedMaster(Master):
    """Each call of `solve` is one round on one node of the tree, and answers with the rounded LP solution."""

    cuts_suffice = is_exact = False

    def __init__(self, graph: PixelGraph, context: SearchContext) -> None:
        self._graph, self._context = graph, context
        self._model = model = OrientedModel(graph, contract=not context.minds_holes)
        self._lp = Relaxation(model, context.control, context.seed)
        self._separator, self._random = DirectedSeparator(model, context.seed), np.random.default_rng(context.seed)
        self._tree = Tree(model.cost)
        self._node: Node | None = self._tree.root
        self._values: Values | None = None  # of the latest round on that node
        self._objectives: list[float] = []  # of all its rounds
        self._clause_count = self._bound = 0

    def add(self, clauses: Clauses) -> None:
        origins = [ClauseRow(self._clause_count + number) for number in range(clauses.size)]
        self._clause_count += clauses.size
        if clauses.size:
            self._lp.add(self._model.rows_of(clauses), origins, however_long=True)

    def solve(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        target = KEPT_OUT if best is None else self._graph.cost_of(best)
        while (node := self._next_node(target)) is not None:
            relaxed = self._lp.solve()
            self.effort, self._values = self._lp.effort, relaxed.values
            self._objectives.append(relaxed.objective)
            if relaxed.bound >= node.bound:
                node.bound, node.duals = relaxed.bound, relaxed.duals
            if relaxed.values is not None:
                self._report(min(node.bound, self._tree.least_bound(), target), on_bound)
                return self._above(0.5 + TOLERANCE)
        if best is not None:
            self._report(target, on_bound)
        return best

    def further_proposals(self) -> list[Ids]:
        """With every obstacle that the LP uses at all, a cut is violated outright."""
        if self._values is None or not len(self._fractional(self._values)):
            return []
        return [self._above(TOLERANCE), self._above(0.5 - TOLERANCE)]

    def proof(self) -> TreeProof | None:
        return TreeProof(self._bound, self._model, self._lp.added, self._tree.root) if self._tree.is_proof else None

    def _next_node(self, target: int) -> Node | None:
        """Stay on the present node while its cuts gain; else branch, and go to the most promising one."""
        node, values = self._node, self._values
        if node is not None:
            if not self._objectives or (node.bound < target and values is not None and self._adds_cuts(node, values)):
                return node
            self._tree.learn(node, min(self._objectives[-1], target, self._objectives[0] + self._model.cost.max() + 1))
            if node.bound < target and values is not None:
                self._tree.branch(node, self._objectives[-1], values, self._candidates(node, values))
        self._node, self._values, self._objectives = self._tree.next_below(target), None, []
        if self._node is not None:
            self._lp.fix(self._node.fixed)
        return self._node

    def _adds_cuts(self, node: Node, values: Values) -> bool:
        fractional, patience = self._fractional(values), NODE_PATIENCE if node.fixed else ROOT_PATIENCE
        recent = self._objectives[-patience - 1 :]
        if len(fractional) and len(recent) > patience and recent[-1] < recent[0] + LEAST_GAIN:
            return False
        rows, witnesses = self._separator.separate(values)
        spans = zip(witnesses.tolist(), pairwise(rows.matrix.indptr.tolist()), strict=True)
        self._lp.add(rows, [DirectedRow(witness, rows.matrix.indices[slice(*span)].copy()) for witness, span in spans])
        if self._context.parameters.rounding_cuts and not node.fixed and len(witnesses) < FEW_CUTS:
            self._lp.add(*rounding_cuts(self._lp, values, self._random.permutation(fractional)))
        return self._lp.activate(values) > 0

    def _fractional(self, values: Values) -> Ids:
        columns = self._model.obstacle_columns
        fractional: Ids = columns[np.abs(values[columns] - 0.5) < 0.5 - TOLERANCE]
        return fractional

    def _candidates(self, node: Node, values: Values) -> Ids:
        """Without a fraction the LP's solution drains, and only rounding errors can keep the bound from its cost."""
        if len(fractional := self._fractional(values)):
            return fractional
        columns = self._model.obstacle_columns
        chosen = np.setdiff1d(columns[values[columns] > 1e-12], [column for column, _ in node.fixed]).astype(np.int32)
        if not len(chosen):
            raise Undecided("the LP's duals are too inexact to confirm its bound")
        return chosen

    def _above(self, level: float) -> Ids:
        assert self._values is not None
        return np.flatnonzero(self._model.obstacle_values(self._values) > level).astype(np.int32)

    def _report(self, bound: int, on_bound: Callable[[int], None]) -> None:
        self._bound = max(self._bound, bound)
        on_bound(self._bound)


def master(graph: PixelGraph, context: SearchContext) -> Master:
    return OrientedMaster(graph, context)
