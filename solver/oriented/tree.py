"""The branching tree: which node comes next, and on which column it branches."""

import heapq
import itertools

import numpy as np

from tiltdrain.solver.oriented.model import Values
from tiltdrain.solver.oriented.proof import NO_DUALS, Node
from tiltdrain.tilt.pixel_graph import KEPT_OUT, Costs, Ids

MAX_KEPT_WEIGHTS = 40_000_000  # about 500 MB; past that the tree no longer serves as a proof


class Tree:
    """The open node with the least LP value comes first. Branching follows pseudo-costs."""

    def __init__(self, cost: Costs) -> None:
        self.root = Node(0, NO_DUALS)
        self.is_proof = True
        self._waiting: list[tuple[int, float, int, Node]] = []
        self._numbers = itertools.count()
        self._kept_weights = 0
        self._first_guess = np.sqrt(cost + 1.0)
        self._gains, self._tries = np.zeros((2, 2, len(cost)))
        self._parents: dict[Node, tuple[float, float]] = {}  # the LP's value, and by how much the column moves

    def least_bound(self) -> int:
        """Among the nodes that wait."""
        return self._waiting[0][0] if self._waiting else KEPT_OUT

    def next_below(self, cost: int) -> Node | None:
        return heapq.heappop(self._waiting)[-1] if self.least_bound() < cost else None

    def branch(self, node: Node, objective: float, values: Values, candidates: Ids) -> None:
        moves = np.array([values[candidates], 1 - values[candidates]])
        usual = (self._gains.sum() + 1) / (self._tries.sum() + 1)
        expected = (self._gains[:, candidates] + usual * self._first_guess[candidates] / 4) / (
            self._tries[:, candidates] + 0.25
        )
        column = int(candidates[(expected * moves + 1e-6).prod(axis=0).argmax()])
        children = tuple(Node(node.bound, node.duals, (*node.fixed, (column, value))) for value in (0, 1))
        node.children, node.column = children, column
        for value, child in enumerate(children):
            self._parents[child] = objective, abs(value - values[column])
            heapq.heappush(self._waiting, (child.bound, objective, -next(self._numbers), child))

    def learn(self, node: Node, objective: float) -> None:
        """After the last round on a node."""
        if node in self._parents:
            before, move = self._parents.pop(node)
            column, value = node.fixed[-1]
            self._gains[value, column] += max(0.0, objective - before) / max(move, 1e-3)
            self._tries[value, column] += 1
        self._kept_weights += len(node.duals.rows)
        if self._kept_weights > MAX_KEPT_WEIGHTS:
            self.is_proof, node.duals = False, NO_DUALS
