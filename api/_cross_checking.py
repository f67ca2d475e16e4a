"""The reduction and the exact solver, checked against each other by a SAT solver."""

import math
import threading
import time
from dataclasses import dataclass
from typing import Any

import tiltdrain
from tiltdrain._solving import require_time_limit
from tiltdrain.reductions.formula import Formula
from tiltdrain.reductions.reduction import Reduction
from tiltdrain.tilt.errors import require_kind
from tiltdrain.tilt.results import Progress, Solution

_CONFLICTS_BETWEEN_LOOKS = 2000  # at the clock, and for Ctrl-C


@dataclass(frozen=True, kw_only=True)
class CrossCheck:
    """What the SAT solver says of the formula, and the exact solver of the board. None means undecided in time."""

    satisfiable: bool | None
    within_budget: bool | None
    agree: bool | None
    solution: Solution

    def to_json(self) -> dict[str, Any]:
        return {
            "satisfiable": self.satisfiable,
            "within_budget": self.within_budget,
            "agree": self.agree,
            "objective": self.solution.objective,
            "lower_bound": self.solution.lower_bound,
        }


def cross_check(
    reduction: Reduction,
    *,
    time_limit: float | None = None,
    backend: str = "auto",
) -> CrossCheck:
    """Run a SAT solver on the formula and the exact solver on the bare board, and compare their answers.

    The exact solver is told neither formula nor budget. It is stopped once its lower bound passes the budget.
    `time_limit` is in seconds, for both together.
    """
    require_kind(reduction, Reduction)
    require_time_limit(time_limit)
    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    satisfiable = _satisfiable(reduction.formula, deadline)
    settled = threading.Event()

    def watch(progress: Progress) -> None:
        if progress.lower_bound > reduction.budget:
            settled.set()

    left = None if time_limit is None else max(0.0, deadline - time.monotonic())
    solution = tiltdrain.solve(reduction.board, time_limit=left, backend=backend, on_progress=watch, stop=settled)
    placed, bound = len(solution.obstacles), solution.lower_bound or 0
    within = True if placed <= reduction.budget else False if bound > reduction.budget else None
    if within and (placed < reduction.budget or not reduction.decode(solution)):
        agree: bool | None = False
    else:
        agree = None if satisfiable is None or within is None else satisfiable == within
    return CrossCheck(satisfiable=satisfiable, within_budget=within, agree=agree, solution=solution)


def _satisfiable(formula: Formula, deadline: float) -> bool | None:
    from pysat.solvers import Glucose4

    with Glucose4(bootstrap_with=formula.clauses) as solver:
        while True:
            solver.conf_budget(_CONFLICTS_BETWEEN_LOOKS)
            # Without expect_interrupt, PySAT takes over Ctrl-C and turns it into an error of its own.
            answer: bool | None = solver.solve_limited(expect_interrupt=True)
            if answer is not None or time.monotonic() >= deadline:
                return answer
