"""Grows a branching tree over the cuts of one block. The weakest leaf is split first, so it can stop at any time."""

import heapq
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tiltdrain.solver.checker.certificate import Block, Branch, Cut, Leaf, Node
from tiltdrain.solver.checker.cuts import row_of
from tiltdrain.solver.checker.terms import Numbers, SecondsLeft, places_in
from tiltdrain.solver.checker.trees import MAX_DEPTH, System, joined
from tiltdrain.solver.proof.relaxation import Fixing, Relaxation, Relaxed

DENOMINATORS = (1, 2, 12, 2**8, 2**14, 2**22, 2**32)  # small ones make a shorter file
TOLERANCE = 1e-6
TRIALS = 6  # columns on which a split is tried


@dataclass
class Case:
    """A node of the tree. It keeps its leaf when it is split, since that may prove all that is needed in the end."""

    fixing: Fixing
    value: float
    fractional: Numbers
    bound: int
    leaf: Leaf
    halves: tuple["Case", "Case"] | None = None


class Tree:
    """Only the `leading` cells are columns of the relaxation. Each other cell follows one that dominates it.

    A branch is on a leading cell with its followers, whose loads then never pass its own. So the weights hold for all.
    """

    def __init__(
        self, cuts: Sequence[Cut], leading: Numbers, price: Numbers, enough: int, seconds_left: SecondsLeft
    ) -> None:
        self._cuts, self._enough = cuts, enough
        self._system = system = System(joined(list(map(row_of, cuts))), price)
        self._leading = places_in(system.variables, leading)
        self._price = system.price[self._leading]
        self._relaxation = Relaxation(system.matrix[:, self._leading], system.least, self._price, seconds_left)
        self._scores = np.full(len(leading), np.inf)  # what a split on each column gained when last tried
        self._root = self._case((), self._relaxation.solve((), enough))
        self._ties = itertools.count()
        self._open = [(self._root.bound, self._root.value, next(self._ties), self._root)]
        self.size, self.weights = 1, len(self._root.leaf.weights)

    @property
    def bound(self) -> int:
        return min(self._open[0][0], self._enough)

    @property
    def can_grow(self) -> bool:
        weakest = self._open[0][-1]
        return weakest.bound < self._enough and len(weakest.fractional) > 0 and len(weakest.fixing) < MAX_DEPTH

    def grow(self) -> None:
        case, trials = self._open[0][-1], []
        for column in case.fractional[np.argsort(-self._scores[case.fractional], kind="stable")[:TRIALS]].tolist():
            fixings = [(*case.fixing, (column, is_one)) for is_one in (False, True)]
            answers = [self._relaxation.solve(fixing, self._enough) for fixing in fixings]
            gains = [min(answer.value, self._enough - self._system.step + 0.01) - case.value for answer in answers]
            self._scores[column] = (max(gains[0], 0) + 1e-3) * (max(gains[1], 0) + 1e-3)
            trials.append((self._scores[column], fixings, answers))
        _, fixings, answers = max(trials, key=lambda trial: trial[0])
        case.halves = self._case(fixings[0], answers[0]), self._case(fixings[1], answers[1])
        heapq.heappop(self._open)
        for half in case.halves:
            heapq.heappush(self._open, (half.bound, half.value, next(self._ties), half))
        self.size += 2
        self.weights += sum(len(half.leaf.weights) for half in case.halves) - len(case.leaf.weights)

    def _case(self, fixing: Fixing, relaxed: Relaxed) -> Case:
        system, duals = self._system, relaxed.duals.clip(min=0)
        ones = [column for column, is_one in fixing if is_one]
        slack = (self._price - duals @ self._relaxation.matrix)[ones].clip(min=0)
        none, some = ([self._group(column) for column, is_one in fixing if is_one == side] for side in (False, True))
        hoped = min(self._enough, np.ceil(relaxed.value / system.step - TOLERANCE) * system.step)
        for denominator in DENOMINATORS:
            weights, case_weights = (np.floor(reals * denominator + 1e-4) for reals in (duals, slack))
            rows = np.flatnonzero(weights)
            leaf = Leaf(rows, list(map(int, weights[rows])), denominator, list(map(int, case_weights)))
            if (bound := system.bound(leaf, none, some)) >= hoped or max(duals.max(), *slack, 0) * denominator > 2**50:
                break
        distance = np.abs(relaxed.values - 0.5)
        fractional = np.argsort(distance)[: np.count_nonzero(distance < 0.5 - TOLERANCE)]
        return Case(fixing, relaxed.value, fractional, bound, leaf)

    def _group(self, column: int) -> Numbers:
        return np.flatnonzero(self._leader == column)

    @cached_property
    def _leader(self) -> Numbers:
        """For each column of the system, a leading one that is in all of its cuts and costs no more."""
        system, leading = self._system, self._relaxation.matrix
        columns, leader = system.matrix.T.tocsr(), np.full(len(system.variables), -1)
        for first in range(0, len(leader), 1000):
            chunk = columns[first : first + 1000]
            common = (chunk @ leading.maximum(0)).tocoo()
            fits = (common.data == np.diff(chunk.indptr)[common.row]) & self._relaxation.is_unbounded[common.col]
            fits &= self._price[common.col] <= system.price[first + common.row]
            leader[first + common.row[fits]] = common.col[fits]
        leader[self._leading] = np.arange(len(self._leading))
        return leader

    def block(self) -> Block:
        """The least of the tree that proves its bound, with only the cuts that its leaves weigh."""
        cases, stack = [], [self._root]
        while stack:
            cases.append(case := stack.pop())
            if case.halves and case.bound < self.bound:
                stack += reversed(case.halves)
        used = np.unique(np.concatenate([case.leaf.rows for case in cases if case.bound >= self.bound]))
        named = np.unique(self._system.matrix[used].indices)
        tree: list[Node] = []
        for case in cases:
            if case.halves and case.bound < self.bound:
                group = np.intersect1d(self._group(case.halves[0].fixing[-1][0]), named)
                tree.append(Branch(self._system.variables[group]))
            else:
                tree.append(case.leaf._replace(rows=np.searchsorted(used, case.leaf.rows)))
        return Block(self.bound, [self._cuts[row] for row in used], tree)
