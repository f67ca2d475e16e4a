"""The lower bound and the best objective of a run, over time."""

import threading
from collections.abc import Callable
from typing import TypeAlias

from tiltdrain.solver.findings import Findings
from tiltdrain.tilt.results import Solution

Row: TypeAlias = tuple[float, int | None, int | None]  # seconds, lower bound, objective


class Trace:
    """A row for each gain. Any thread may add one."""

    def __init__(self) -> None:
        self._rows: list[Row] = []
        self._lock = threading.Lock()

    def note(self, seconds: float, bound: int, objective: int | None) -> None:
        with self._lock:
            last_seconds, last_bound, last_objective = self._rows[-1] if self._rows else (0.0, 0, None)
            bound = max(bound, last_bound or 0)
            objective = min((value for value in (objective, last_objective) if value is not None), default=None)
            if (bound, objective) != (last_bound, last_objective):
                self._rows.append((max(seconds, last_seconds), bound, objective))

    def rows(self) -> list[Row]:
        with self._lock:
            return list(self._rows)

    def ending_with(self, answer: Solution) -> list[Row]:
        """A search that is slow to stop can gain more after the answer was taken. Those rows are left out."""

        def led_there(seconds: float, bound: int | None, objective: int | None) -> bool:
            is_higher = answer.lower_bound is not None and (bound or 0) > answer.lower_bound
            is_cheaper = objective is not None and (answer.objective is None or objective < answer.objective)
            return seconds <= answer.runtime and not is_higher and not is_cheaper

        return [
            *(row for row in self.rows() if led_there(*row)),
            (answer.runtime, answer.lower_bound, answer.objective),
        ]


class TracedFindings(Findings):
    """Notes each gain as the search makes it: looking now and then would miss most."""

    _trace: Trace | None = None

    def __init__(self, trace: Trace, clock: Callable[[], float]) -> None:
        super().__init__()
        self._clock = clock
        self._trace = trace

    def __setattr__(self, name: str, value: object) -> None:
        super().__setattr__(name, value)
        if name in ("bound", "best") and self._trace is not None:
            best = self.best
            self._trace.note(self._clock(), self.bound, None if best is None else best[0])
