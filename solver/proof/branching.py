"""Grows a proof over the cuts of one block, which can stop at any time: rounded rows first, then a branching tree."""

import heapq
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tiltdrain.solver.checker.certificate import Block, Branch, Cut, Leaf, Node, Record, Rounded, Rounding
from tiltdrain.solver.checker.cuts import row_of
from tiltdrain.solver.checker.rows import rounded
from tiltdrain.solver.checker.terms import Numbers, SecondsLeft, places_in
from tiltdrain.solver.checker.trees import MAX_DEPTH, System, joined
from tiltdrain.solver.proof.relaxation import Fixing, Relaxation, Relaxed
from tiltdrain.solver.proof.zero_half import odd_sums

DENOMINATORS = (1, 2, 12, 2**8, 2**14, 2**22, 2**32)  # small ones make a shorter file
TOLERANCE = 1e-6
TRIALS = 6  # columns on which a split is tried
CUTS_FOR_ROUNDING = 50  # a block with fewer is quicker to branch on
PATIENCE, LEAST_GAIN = 8, 0.05  # rounding ends once so many rounds together gain less than this many steps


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
        self._rows, self._board_price, self._seconds_left = joined(list(map(row_of, cuts))), price, seconds_left
        self._system = system = System(self._rows, price)
        self._rounds: list[list[Rounding]] = []
        self._leading = places_in(system.variables, leading)
        self._price = system.price[self._leading]
        self._relaxation = Relaxation(system.matrix[:, self._leading], system.least, self._price, seconds_left)
        self._scores = np.full(len(leading), np.inf)  # what a split on each column gained when last tried
        self._ties, self._root_values = itertools.count(), list[float]()
        self._is_rounding = len(cuts) >= CUTS_FOR_ROUNDING
        self._solve_root()

    def _solve_root(self) -> None:
        self._at_root = self._relaxation.solve((), self._enough)
        self._root = self._case((), self._at_root)
        self._open = [(self._root.bound, self._root.value, next(self._ties), self._root)]
        self._root_values.append(self._root.value)
        self.size = 1
        self.weights = len(self._root.leaf.weights) + sum(len(one.rows) for own in self._rounds for one in own)

    def _round(self) -> None:
        """Gates cost nothing, so half of each satisfies many cuts. Rounded rows mend that where branching cannot."""
        lp, values, names = self._relaxation, self._at_root.values, self._system.variables[self._leading]
        is_lowered = (values > 0.5) & ~lp.is_unbounded  # so no follower's coefficient passes its leader's
        earlier = self._root_values[-PATIENCE - 1] if len(self._root_values) > PATIENCE else -np.inf
        is_gaining = self._root.value - earlier >= LEAST_GAIN * self._system.step
        if not is_gaining or not (sums := odd_sums(lp.matrix, lp.least, values, is_lowered)):
            self._is_rounding = False
            return
        made, first = [], len(self._rows.least)
        for rows in sums:
            odd = np.flatnonzero(lp.matrix[rows].sum(axis=0) % 2 * is_lowered)
            made.append(Rounding(lp.numbers[rows], [1] * len(rows), 2, names[odd]))
        self._rows = joined([self._rows, rounded(self._rows, made, self._seconds_left)])
        self._rounds.append(made)
        self._system = system = System(self._rows, self._board_price)
        lp.drop_slack_rows(values, len(self._cuts))
        lp.add(system.matrix[first:][:, self._leading], system.least[first:])
        self._solve_root()

    @property
    def bound(self) -> int:
        return min(self._open[0][0], self._enough)

    @property
    def can_grow(self) -> bool:
        weakest = self._open[0][-1]
        return weakest.bound < self._enough and len(weakest.fractional) > 0 and len(weakest.fixing) < MAX_DEPTH

    def grow(self) -> None:
        """By a round of rounded rows, or by a split of the weakest leaf."""
        if self._is_rounding:
            return self._round()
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
            rows, weights = self._relaxation.numbers[weights > 0], weights[weights > 0]
            leaf = Leaf(rows, list(map(int, weights)), denominator, list(map(int, case_weights)))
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
        system, leading = self._system, self._relaxation.matrix[: len(self._cuts)]
        columns, leader = system.matrix[: len(self._cuts)].T.tocsr(), np.full(len(system.variables), -1)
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
        is_used = np.zeros(len(self._rows.least), np.bool_)
        is_used[np.concatenate([case.leaf.rows for case in cases if case.bound >= self.bound])] = True
        roundings = [one for own in self._rounds for one in own]
        for number in reversed(range(len(roundings))):
            is_used[roundings[number].rows] |= is_used[len(self._cuts) + number]
        used = np.flatnonzero(is_used)
        named = np.unique(self._system.matrix[used].indices)
        tree: list[Node] = []
        for case in cases:
            if case.halves and case.bound < self.bound:
                group = np.intersect1d(self._group(case.halves[0].fixing[-1][0]), named)
                tree.append(Branch(self._system.variables[group]))
            else:
                tree.append(case.leaf._replace(rows=np.searchsorted(used, case.leaf.rows)))
        return Block(self.bound, self._records(used), tree)

    def _records(self, used: Numbers) -> list[Record]:
        is_used = iter(np.isin(np.arange(len(self._rows.least)), used).tolist())
        records: list[Record] = [cut for cut in self._cuts if next(is_used)]
        for own in self._rounds:
            if kept := [one._replace(rows=np.searchsorted(used, one.rows)) for one in own if next(is_used)]:
                records.append(Rounded(kept))
        return records
