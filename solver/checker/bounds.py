"""The two ways to confirm what satisfying some cuts must cost. `price` is indexed by cell."""

import time
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from tiltdrain.solver.checker.format import Cut
from tiltdrain.solver.checker.terms import FORBIDDEN, Numbers, OutOfTime, Rejected, Undecided, asking


def dual_bound(cuts: Sequence[Cut], denominator: int, price: Numbers) -> int:
    """The weighted sum of the cuts, less what any pixel gives beyond its price. All in Python's exact integers."""
    total = 0
    load: dict[int, int] = defaultdict(int)
    for cut in cuts:
        total += cut.weight * (1 - len(cut.some_free))
        for cells, weight in ((cut.some_blocked, cut.weight), (cut.some_free, -cut.weight)):
            for cell in cells.tolist():
                load[cell] += weight
    for weight, cost in zip(load.values(), price[list(load)].tolist(), strict=True):
        if cost < FORBIDDEN:
            total -= max(0, weight - cost * denominator)
    return -(-total // denominator)


@asking("CP-SAT")
def placement_below(bound: int, cuts: Sequence[Cut], price: Numbers, seconds: float) -> Numbers | None:
    """Cells that satisfy all cuts for less than `bound`, or None if CP-SAT proves that there are none."""
    from ortools.sat.python import cp_model

    deadline, model = time.monotonic() + seconds, cp_model.CpModel()
    chosen = {cell: model.new_bool_var("") for cell in _candidates(cuts, price)}
    for cut in cuts:
        blocked = [chosen[cell] for cell in cut.some_blocked.tolist() if cell in chosen]
        model.add_bool_or(blocked + [~chosen[cell] for cell in cut.some_free.tolist()])
    # A pixel that costs the bound alone is ruled out just as well at that price, and sums stay small.
    cost = cp_model.LinearExpr.weighted_sum(list(chosen.values()), price[list(chosen)].clip(max=bound).tolist())
    model.add(cost < bound)
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.stop_after_first_solution = True
    solver.parameters.max_time_in_seconds = max(seconds, 0)
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as pool:  # leaves this thread free to hear Ctrl-C
        try:
            status = pool.submit(solver.solve, model).result()
        finally:
            solver.stop_search()
    if status == cp_model.INFEASIBLE:
        return None
    if status == cp_model.MODEL_INVALID:
        raise Rejected("its numbers are too large for the solver")
    if status not in (cp_model.FEASIBLE, cp_model.OPTIMAL):
        raise OutOfTime if time.monotonic() >= deadline else Undecided("CP-SAT stopped without an answer")
    return np.array([cell for cell, variable in chosen.items() if solver.value(variable)], np.int64)


def _candidates(cuts: Sequence[Cut], price: Numbers) -> list[int]:
    """Of the cells that satisfy the same cuts and that no cut wants free, the cheapest stands for all."""
    wanted_free = {cell for cut in cuts for cell in cut.some_free.tolist()}
    satisfied: dict[int, list[int]] = defaultdict(list)
    for number, cut in enumerate(cuts):
        for cell in cut.some_blocked.tolist():
            satisfied[cell].append(number)
    dearest_first = sorted(satisfied.keys() - wanted_free, key=lambda cell: -price[cell])
    return [*wanted_free, *{tuple(satisfied[cell]): cell for cell in dearest_first}.values()]
