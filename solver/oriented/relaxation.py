"""The linear relaxation, in HiGHS. Rows wait in a pool, and stand in the LP only while they are needed."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from tiltdrain.solver.control import Control, Undecided, failures_of
from tiltdrain.solver.oriented.exact import confirmed_bound, rounded_duals
from tiltdrain.solver.oriented.model import OrientedModel, Rows, Values
from tiltdrain.solver.oriented.proof import AddedRow, Duals
from tiltdrain.solver.oriented.tie_breaks import tie_breaks
from tiltdrain.tilt.pixel_graph import Ids

DEVEX = 1  # steepest edge computes its weights anew after each change of rows, which takes longer than it saves
LEAST_VIOLATION = 0.005
MAX_AGE = 5  # rounds for which a slack row stays
LONGEST_ROW = 4000
ROW_EFFORT, STEP_EFFORT, ROWS_PER_STEP_EFFORT = 1, 30, 300


class Relaxed(NamedTuple):
    values: Values | None  # None if there are none
    objective: float
    duals: Duals
    bound: int  # which these duals prove


class Relaxation:
    @failures_of("HiGHS")
    def __init__(self, model: OrientedModel, control: Control, seed: int) -> None:
        self.added: list[AddedRow] = []
        self.effort = 0
        self._model, self._control = model, control
        size = len(model.cost)
        self._pool = Rows(csr_array((0, size), dtype=np.int64), np.empty(0, np.int64))
        self._active: Ids = np.empty(0, np.int32)  # the pool's rows in the LP, after the model's
        self._age = np.empty(0, np.int64)
        self._hash_factors, self._hashes = np.random.default_rng(0).integers(2**62, size=size), set[int]()
        self._lower, self._upper = np.zeros(size), model.is_allowed.astype(np.float64)
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]  # its stubs lack several methods
        self._highs = highs
        highs.silent()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_scale_strategy", 0)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        highs.setOptionValue("random_seed", seed % 2**31)
        highs.addVars(size, self._lower, self._upper)
        extra = tie_breaks(model, seed)
        if extra is not None:  # HiGHS's own would differ from round to round, and take steps to undo
            highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", 0.0)
            highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        highs.changeColsCost(size, np.arange(size, dtype=np.int32), model.cost + (0.0 if extra is None else extra))
        self._pass_rows(model.rows, np.where(model.is_equation, model.rows.least, np.inf))

    def add(self, rows: Rows, origins: Sequence[AddedRow], *, however_long: bool = False) -> None:
        """Put rows into the pool, unless they are in it."""
        hashes = (rows.matrix @ self._hash_factors + rows.least).tolist()
        fresh = []
        for number in np.flatnonzero((np.diff(rows.matrix.indptr) <= LONGEST_ROW) | however_long).tolist():
            if hashes[number] not in self._hashes:
                self._hashes.add(hashes[number])
                fresh.append(number)
        if fresh:
            self.added += [origins[number] for number in fresh]
            matrix = vstack([self._pool.matrix, rows.matrix[fresh]], format="csr")
            self._pool = Rows(matrix, np.append(self._pool.least, rows.least[fresh]))

    @failures_of("HiGHS")
    def activate(self, values: Values) -> int:
        """Move the violated rows of the pool into the LP, and long slack ones out. Returns how many came in."""
        slack = self._pool.matrix @ values - self._pool.least
        is_violated = slack < -LEAST_VIOLATION
        is_violated[self._active] = False
        violated = np.flatnonzero(is_violated).astype(np.int32)
        if not len(violated):
            return 0
        self._age = np.where(slack[self._active] > LEAST_VIOLATION, self._age + 1, 0)
        is_old = self._age > MAX_AGE
        if 5 * is_old.sum() > len(is_old):
            places = (len(self._model.is_equation) + np.flatnonzero(is_old)).astype(np.int32)
            self._highs.deleteRows(len(places), places)
            self._active, self._age = self._active[~is_old], self._age[~is_old]
        self._pass_rows(Rows(self._pool.matrix[violated], self._pool.least[violated]), np.full(len(violated), np.inf))
        self._active, self._age = np.append(self._active, violated), np.append(self._age, np.zeros_like(violated))
        return len(violated)

    @failures_of("HiGHS")
    def fix(self, fixed: Sequence[tuple[int, int]]) -> None:
        """These columns take these values, and all others are let go."""
        lower, upper = np.zeros_like(self._lower), self._model.is_allowed.astype(np.float64)
        for column, value in fixed:
            lower[column] = upper[column] = value
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        self._highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        self._lower, self._upper = lower, upper

    @failures_of("HiGHS")
    def solve(self) -> Relaxed:
        """The bound rests on exact arithmetic alone: whatever HiGHS answers, it is true."""
        highs = self._highs
        with self._control.interruptible("HiGHS", lambda: highs.setOptionValue("time_limit", 0.0)):
            status = self._run()
            if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible):
                self._control.check()
                highs.clearSolver()
                status = self._run()
        if status == highspy.HighsModelStatus.kOptimal:
            solution = highs.getSolution()
            values = np.array(solution.col_value)
            objective = float(values @ self._model.cost)
            proof = self._confirm(self._duals_without_tie_breaks(), False)
            if proof[1] < objective - LEAST_VIOLATION:
                proof = max(proof, self._confirm(np.array(solution.row_dual), False), key=lambda found: found[1])
            return Relaxed(values, objective, *proof)
        if status == highspy.HighsModelStatus.kInfeasible:
            ray = np.array(highs.getDualRay()[2])
            for direction in (ray, -ray):
                duals, bound = self._confirm(direction, True)
                if bound > 0:
                    return Relaxed(None, np.inf, duals, bound)
        raise Undecided(f"HiGHS ended without a proof, with the status {highs.modelStatusToString(status)!r}")

    def rows_in_lp(self) -> tuple[Rows, Ids]:
        """With the number that each has in a proof."""
        own, pool = self._model.rows, self._pool
        matrix = vstack([own.matrix, pool.matrix[self._active]], format="csr")
        numbers = np.append(np.arange(len(own.least)), len(own.least) + self._active).astype(np.int32)
        return Rows(matrix, np.append(own.least, pool.least[self._active])), numbers

    @failures_of("HiGHS")
    def basic_columns(self) -> Ids:
        """For each place in the basis its column; negative for a row's slack."""
        return np.asarray(self._highs.getBasicVariables()[1], np.int32)

    @failures_of("HiGHS")
    def basis_inverse_row(self, place: int) -> Values:
        self.effort += len(self._model.is_equation) // ROWS_PER_STEP_EFFORT
        return np.asarray(self._highs.getBasisInverseRow(place)[1])

    def _run(self) -> Any:
        self._highs.run()
        rows, steps = self._highs.getNumRow(), max(0, self._highs.getInfo().simplex_iteration_count)
        # A step from a good basis has dense vectors to work through; the first steps from scratch have not.
        step_effort = STEP_EFFORT + (rows // ROWS_PER_STEP_EFFORT if self.effort else 0)
        self.effort += ROW_EFFORT * rows + steps * step_effort
        return self._highs.getModelStatus()

    def _duals_without_tie_breaks(self) -> Values:
        """Those of the present basis. They are simple fractions, and nearly always optimal."""
        basic = self.basic_columns()
        cost = np.where(basic >= 0, self._model.cost[basic.clip(min=0)], 0).astype(np.float64)
        return np.asarray(self._highs.getBasisTransposeSolve(cost)[1])

    def _confirm(self, multipliers: Values, is_ray: bool) -> tuple[Duals, int]:
        rows, numbers = self.rows_in_lp()
        is_signed = np.append(self._model.is_equation, np.zeros(len(self._active), np.bool_))
        weights, denominator = rounded_duals(multipliers, is_signed, rows, self._model.cost, is_ray)
        bound = confirmed_bound(rows, weights, denominator, self._model.cost, self._lower > 0, self._upper > 0)
        used = np.flatnonzero(weights)
        return Duals(numbers[used], weights[used], denominator), bound

    def _pass_rows(self, rows: Rows, most: Values) -> None:
        matrix = rows.matrix
        content = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data.astype(np.float64)
        self._highs.addRows(len(most), rows.least.astype(np.float64), most, matrix.nnz, *content)
