"""A local search for another way to satisfy growing clauses at the same cost. Clauses that stay false gain weight."""

from typing import NamedTuple

import numpy as np

from tiltdrain.solver.clauses import Clauses
from tiltdrain.tilt.compiled import compiled_in_place, compiled_part, wide
from tiltdrain.tilt.pixel_graph import NONE, Costs, Ids, Int64s

TABU_STEPS = 3
WORK_PER_EFFORT = 150
SCATTER = 40_503  # breaks ties among variables that were never flipped

# Columns of `variables`. SCORE is the weight of the clauses that a flip would satisfy, less those it would break.
SLOT, SCORE, FLIPPED_AT, TOUCHED_AT, LATEST_ENTRY = range(5)
# Columns of `clauses`. TRUE_SUM adds up the variables of the true literals, and so names the only one.
START, TRUE_COUNT, TRUE_SUM, WEIGHT, FALSE_SLOT, FALSE = range(6)
# Columns of `entries`, one for each literal.
LITERAL, CLAUSE, EARLIER_ENTRY = range(3)
# Entries of `counts`.
CLAUSES, CHOSEN, FALSE_CLAUSES, TOUCHED, COST, STEP, FIRST_STEP, WORK = range(8)


class _State(NamedTuple):
    variables: Int64s
    clauses: Int64s
    entries: Ids
    chosen: Ids
    touched: Ids  # by this walk
    cost: Costs
    counts: Int64s


def _with_room(table: np.ndarray, rows: int) -> np.ndarray:
    return table if rows <= len(table) else np.pad(table, ((0, 2 * rows - len(table)), (0, 0)))


class ClauseWalk:
    def __init__(self, cost: Costs) -> None:
        variables = np.zeros((len(cost), 5), np.int64)
        variables[:, [SLOT, LATEST_ENTRY]] = NONE
        variables[:, FLIPPED_AT] = -TABU_STEPS - np.arange(len(cost)) * SCATTER % 2**16
        clauses, entries = np.zeros((1, 6), np.int64), np.zeros((0, 3), np.int32)
        chosen, touched = np.empty((2, len(cost)), np.int32)
        self._state = _State(variables, clauses, entries, chosen, touched, cost, np.zeros(8, np.int64))

    @property
    def effort(self) -> int:
        return int(self._state.counts[WORK]) // WORK_PER_EFFORT

    def walk(self, clauses: Clauses, start: Ids, max_effort: int, slack: int = 0) -> Ids | None:
        """An answer that costs at most `slack` more than `start`, if found. Each call may append to the clauses."""
        state = self._state
        known = int(state.counts[CLAUSES])
        first, last = int(clauses.starts[known]), len(clauses.literals)
        state = self._state = state._replace(
            clauses=_with_room(state.clauses, clauses.size + 1), entries=_with_room(state.entries, last)
        )
        state.clauses[known : clauses.size + 1, START] = clauses.starts[known:]
        state.entries[first:last, LITERAL] = clauses.literals[first:]
        for is_local in (True, False):  # the first walk drops only what it has come near to
            changes = np.setxor1d(self._chosen(), start, assume_unique=True).astype(np.int32)
            if _walk(state, changes, clauses.size, slack, WORK_PER_EFFORT * max_effort, is_local):
                return self._chosen()
        return None

    def _chosen(self) -> Ids:
        return np.sort(self._state.chosen[: self._state.counts[CHOSEN]])


@compiled_part
def _credit(state: _State, clause: int, weight: int) -> None:
    for entry in range(state.clauses[clause, START], state.clauses[clause + 1, START]):
        literal = state.entries[entry, LITERAL]
        state.variables[max(literal, ~literal), SCORE] += weight
    state.counts[WORK] += state.clauses[clause + 1, START] - state.clauses[clause, START]


@compiled_part
def _touch(state: _State, variable: int) -> None:
    if state.variables[variable, TOUCHED_AT] < state.counts[FIRST_STEP]:
        state.touched[state.counts[TOUCHED]] = variable
        state.counts[TOUCHED] += 1
    state.variables[variable, TOUCHED_AT] = state.counts[STEP]


@compiled_part
def _count(state: _State, clause: int, variable: int, change: int) -> None:
    """One literal of the clause turns true (1) or false (-1)."""
    clauses, variables, counts = state.clauses, state.variables, state.counts
    weight, others = clauses[clause, WEIGHT], clauses[clause, TRUE_COUNT] + min(change, 0)
    if others == 1:
        other = clauses[clause, TRUE_SUM] + min(change, 0) * variable
        variables[other, SCORE] += change * weight
        _touch(state, other)
    elif others == 0:
        _credit(state, clause, -change * weight)
        variables[variable, SCORE] -= change * weight
        if change < 0:
            clauses[clause, FALSE_SLOT], clauses[counts[FALSE_CLAUSES], FALSE] = counts[FALSE_CLAUSES], clause
        else:
            last = clauses[counts[FALSE_CLAUSES] - 1, FALSE]
            clauses[last, FALSE_SLOT], clauses[clauses[clause, FALSE_SLOT], FALSE] = clauses[clause, FALSE_SLOT], last
        counts[FALSE_CLAUSES] -= change
    clauses[clause, TRUE_COUNT] += change
    clauses[clause, TRUE_SUM] += change * variable


@compiled_part
def _flip(state: _State, variable: int) -> None:
    variables, counts, slot = state.variables, state.counts, state.variables[variable, SLOT]
    change = 1 if slot == NONE else -1
    if slot == NONE:
        variables[variable, SLOT], state.chosen[counts[CHOSEN]] = counts[CHOSEN], variable
    else:
        last = state.chosen[counts[CHOSEN] - 1]
        variables[last, SLOT], state.chosen[slot] = slot, last
        variables[variable, SLOT] = NONE
    counts[CHOSEN] += change
    counts[COST] += change * state.cost[variable]
    entry = variables[variable, LATEST_ENTRY]
    while entry != NONE:
        sign = 1 if state.entries[entry, LITERAL] >= 0 else -1
        _count(state, wide(state.entries[entry, CLAUSE]), variable, sign * change)
        entry = state.entries[entry, EARLIER_ENTRY]
        counts[WORK] += 4


@compiled_part
def _take_in(state: _State, clause: int) -> None:
    clauses, variables, counts = state.clauses, state.variables, state.counts
    clauses[clause, WEIGHT], clauses[clause, FALSE_SLOT] = 1, counts[FALSE_CLAUSES]
    clauses[counts[FALSE_CLAUSES], FALSE] = clause
    counts[FALSE_CLAUSES] += 1
    _credit(state, clause, wide(1))
    for entry in range(clauses[clause, START], clauses[clause + 1, START]):
        literal = state.entries[entry, LITERAL]
        variable = wide(max(literal, ~literal))
        state.entries[entry, CLAUSE], state.entries[entry, EARLIER_ENTRY] = clause, variables[variable, LATEST_ENTRY]
        variables[variable, LATEST_ENTRY] = entry
        if (variables[variable, SLOT] != NONE) == (literal >= 0):
            _count(state, clause, variable, wide(1))


@compiled_part
def _easiest_to_drop(state: _State, candidates: Ids, count: int) -> int:
    """Among equals, the one whose clauses changed last."""
    variables, best, best_rank = state.variables, NONE, (False, -np.inf, 0)
    for slot in range(count):
        variable = candidates[slot]
        if state.cost[variable] and variables[variable, SLOT] != NONE:
            age = state.counts[STEP] - variables[variable, FLIPPED_AT]
            rank = age > 1, variables[variable, SCORE] / state.cost[variable], variables[variable, TOUCHED_AT]
            if rank > best_rank:
                best, best_rank = variable, rank
    state.counts[WORK] += 2 * count
    return int(best)


@compiled_part
def _best_in(state: _State, clause: int) -> int:
    """Among equals, the one that has waited longest."""
    variables, best, best_rank = state.variables, NONE, (False, -np.inf, 0)
    for entry in range(state.clauses[clause, START], state.clauses[clause + 1, START]):
        literal = state.entries[entry, LITERAL]
        variable = max(literal, ~literal)
        age = state.counts[STEP] - variables[variable, FLIPPED_AT]
        price = state.cost[variable] if literal >= 0 else 0
        rank = age > TABU_STEPS, variables[variable, SCORE] / max(price, 0.9), age
        if rank > best_rank:
            best, best_rank = variable, rank
    state.counts[WORK] += 2 * (state.clauses[clause + 1, START] - state.clauses[clause, START])
    return int(best)


@compiled_in_place
def _walk(state: _State, changes: Ids, size: int, slack: int, max_work: int, is_local: bool) -> bool:
    clauses, counts = state.clauses, state.counts
    for index in range(len(changes)):
        _flip(state, wide(changes[index]))
    for clause in range(counts[CLAUSES], size):
        _take_in(state, clause)
    counts[CLAUSES], target, max_work = size, counts[COST] + slack, counts[WORK] + max_work
    counts[TOUCHED], counts[FIRST_STEP] = 0, counts[STEP] + 1
    while counts[FALSE_CLAUSES] or counts[COST] > target:
        if counts[WORK] > max_work:
            return False
        counts[STEP] += 1
        counts[WORK] += 20
        if counts[COST] > target:
            candidates, count = (state.touched, counts[TOUCHED]) if is_local else (state.chosen, counts[CHOSEN])
            variable = _easiest_to_drop(state, candidates, count)
        else:
            for slot in range(counts[FALSE_CLAUSES]):
                clauses[clauses[slot, FALSE], WEIGHT] += 1
                _credit(state, clauses[slot, FALSE], wide(1))
            variable = _best_in(state, clauses[counts[STEP] * SCATTER // 8 % counts[FALSE_CLAUSES], FALSE])
        if variable != NONE:
            _flip(state, variable)
            _touch(state, variable)
            state.variables[variable, FLIPPED_AT] = counts[STEP]
    return True
