"""The linear relaxation of some rows. What it answers is only advice: the checker's arithmetic says what is proven."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from tiltdrain.solver.checker.terms import Numbers, OutOfTime, SecondsLeft, Undecided

Reals: TypeAlias = NDArray[np.float64]
Fixing: TypeAlias = tuple[tuple[int, bool], ...]  # columns, and whether each is at least 1 or else 0

SLICE = 0.2  # seconds after which a long run looks at the clock again


class Relaxed(NamedTuple):
    value: float
    values: Reals  # of the columns; empty if there is no solution
    duals: Reals


class Relaxation:
    """Only columns with a negative entry are bounded by 1, so that no other's load passes its price."""

    def __init__(self, matrix: csr_array, least: Numbers, price: Numbers, seconds_left: SecondsLeft) -> None:
        import highspy

        self.matrix, self.least, self._seconds_left, size = matrix[:0], least[:0], seconds_left, matrix.shape[1]
        self.numbers: Numbers = np.empty(0, np.int64)  # of the rows that are still here, among all that were added
        self._added = 0
        self.is_unbounded = ~np.isin(np.arange(size), matrix.indices[matrix.data < 0])
        self._most = np.where(self.is_unbounded, np.inf, 1)
        self._lp: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._lp.silent()
        self._lp.setOptionValue("presolve", "off")
        self._lp.addVars(size, np.zeros(size), self._most)
        self._lp.changeColsCost(size, np.arange(size), price.astype(float))
        self.add(matrix, least)

    def add(self, matrix: csr_array, least: Numbers) -> None:
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data.astype(float)
        self._lp.addRows(len(least), least.astype(float), np.full(len(least), np.inf), *entries)
        self.matrix, self.least = vstack([self.matrix, matrix], "csr"), np.append(self.least, least)
        self.numbers = np.append(self.numbers, self._added + np.arange(len(least)))
        self._added += len(least)

    def drop_slack_rows(self, values: Reals, first: int) -> None:
        """Of those from this number on."""
        is_slack = (self.matrix @ values > self.least + 0.01) & (self.numbers >= first)
        self._lp.deleteRows(int(is_slack.sum()), np.flatnonzero(is_slack).astype(np.int32))
        self.matrix, self.least, self.numbers = self.matrix[~is_slack], self.least[~is_slack], self.numbers[~is_slack]

    def solve(self, fixing: Fixing, enough: int) -> Relaxed:
        """If there is no solution, the duals are scaled to prove more than `enough`."""
        from highspy import HighsModelStatus

        low, high = np.zeros(len(self._most)), self._most.copy()
        for column, is_one in fixing:
            low[column], high[column] = is_one, high[column] if is_one else 0
        self._lp.changeColsBounds(len(low), np.arange(len(low)), low, high)
        status = HighsModelStatus.kTimeLimit
        while status == HighsModelStatus.kTimeLimit:
            if (seconds := self._seconds_left()) <= 0:
                raise OutOfTime
            self._lp.setOptionValue("time_limit", self._lp.getRunTime() + min(seconds, SLICE))
            try:
                self._lp.run()
            except RuntimeError as error:
                raise Undecided(f"HiGHS failed: {error}") from error
            status = self._lp.getModelStatus()
        if status == HighsModelStatus.kOptimal:
            solution = self._lp.getSolution()
            return Relaxed(self._lp.getObjectiveValue(), np.array(solution.col_value), np.array(solution.row_dual))
        if status == HighsModelStatus.kInfeasible:
            ray = np.maximum(self._lp.getDualRay()[2], 0)
            load = ray @ self.matrix
            if (gap := ray @ self.least - load @ np.where(load > 0, np.minimum(high, 1), low)) > 1e-9:
                return Relaxed(enough, np.empty(0), ray * (2 * enough + 1) / gap)
        raise Undecided(f"HiGHS ended with: {self._lp.modelStatusToString(status)}")
