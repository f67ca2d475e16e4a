"""Runs a search against the clock, and turns what it has found into a checked answer."""

import functools
import threading
import time
import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tiltdrain.solver.control import Control, Stopped
from tiltdrain.solver.findings import Findings
from tiltdrain.solver.problem import Problem, pose
from tiltdrain.tilt.board import Board, Mask
from tiltdrain.tilt.cells import pixels_at, pixels_in
from tiltdrain.tilt.errors import TiltdrainWarning
from tiltdrain.tilt.pixel_graph import KEPT_OUT, Ids
from tiltdrain.tilt.regions import sinkless_mask
from tiltdrain.tilt.results import Progress, Solution, Status, Trap
from tiltdrain.tilt.traps import stuck_masks

POLL = 0.05
FIRST_SOLUTION_GRACE = 0.8  # seconds past the limit to wait for the heuristic
CRUDE_SECONDS_PER_CELL = 3e-7  # and as long again as the crude answer would take instead
CHECK_SECONDS_PER_CELL = 1e-7  # kept back from the limit, to check the answer
STOP_GRACE = 0.7  # seconds to wait for a stopped search, which otherwise ends on its own


@functools.cache
def warm_up(backend: str) -> None:
    """Compile or load the inner loops, on a ring that needs an obstacle, and import the back end."""
    from tiltdrain.solver.engine import Engine

    ring = Board(np.array([[1, 1, 1, 1, 1], [1, 0, 0, 0, 1], [1, 1, 1, 1, 1]]), [(2, 0)])
    Engine(pose(ring), backend, 0, 1, Control(), Findings()).run()


class Run:
    """The search has a thread of its own, so that this one stays free to watch the clock and hear Ctrl-C."""

    def __init__(self, problem: Problem, template: Solution, backend: str, seed: int, threads: int) -> None:
        self.findings = Findings()
        self._problem, self._template = problem, template
        self._settings = backend, seed, threads
        self._control = Control()
        self._started: float | None = None
        self._failure: BaseException | None = None
        self._has_warned = False
        self._is_done = threading.Event()
        self._checked: tuple[tuple[int, Ids], Solution] | None = None

    @property
    def elapsed(self) -> float:
        return 0.0 if self._started is None else time.perf_counter() - self._started

    def finish(
        self, time_limit: float | None, stop: threading.Event, on_progress: Callable[[Progress], None] | None
    ) -> Solution:
        worker = threading.Thread(target=self._work, name="tiltdrain-search")
        worker.start()
        try:
            self._watch(np.inf if time_limit is None else time_limit, stop, on_progress)
        except KeyboardInterrupt:
            pass
        finally:
            give_up = time.perf_counter() + STOP_GRACE
            while worker.is_alive() and time.perf_counter() < give_up:
                self._control.stop()
                worker.join(0.01)
        if self._failure is not None:
            raise self._failure
        self._warn_of_sinkless()
        return self._answer()

    def _work(self) -> None:
        backend, seed, threads = self._settings
        try:
            if self._problem.full_tilt:
                warm_up(backend)
                self._problem.load_judge()
                from tiltdrain.solver.engine import Engine

                self._started = time.perf_counter()
                Engine(self._problem, backend, seed, threads, self._control, self.findings).run()
            else:
                self._started = time.perf_counter()
                self._fill_sinkless_regions()
        except Stopped:
            pass
        except BaseException as failure:
            self._failure = failure
        finally:
            self._is_done.set()

    def _fill_sinkless_regions(self) -> None:
        cells, cost = np.flatnonzero(sinkless_mask(self._problem.board)).astype(np.int32), self._problem.cost.ravel()
        self.findings.sinkless = len(cells)
        if len(kept_out := cells[cost[cells] >= KEPT_OUT]):
            self.findings.undrainable = kept_out[:1]
        else:
            self.findings.offer(int(cost[cells].sum()), cells)
            self.findings.bound = int(cost[cells].sum())

    def _watch(self, limit: float, stop: threading.Event, on_progress: Callable[[Progress], None] | None) -> None:
        cells = self._problem.cost.size
        limit = max(0.0, limit - CHECK_SECONDS_PER_CELL * cells)
        told: tuple[int, int | None] = 0, None
        quiet_until = 0.0
        while not self._is_done.wait(POLL):
            self._warn_of_sinkless()
            bound, best = self.findings.bound, self.findings.best
            limit = min(limit, self.elapsed) if stop.is_set() else limit
            if self._started is None and stop.is_set():
                return
            grace = 0 if best else FIRST_SOLUTION_GRACE + CRUDE_SECONDS_PER_CELL * cells
            if self._started is not None and self.elapsed >= limit + grace:
                return
            if on_progress and (bound, best and best[0]) != told and (before := self.elapsed) >= quiet_until:
                told = bound, best and best[0]
                on_progress(Progress(bound, best and self._solution(best, bound), before))
                quiet_until = before + 5 * (self.elapsed - before)  # checking a large board takes a while

    def _warn_of_sinkless(self) -> None:
        if self.findings.sinkless and not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"regions without a sink drain only when filled with obstacles, here {self.findings.sinkless:,}; "
                "--drop-sinkless removes such regions first",
                TiltdrainWarning,
                stacklevel=2,
            )

    def _answer(self) -> Solution:
        bound, undrainable = self.findings.bound, self.findings.undrainable
        if undrainable is not None:
            traps = list(map(Trap, pixels_at(self._problem.board, undrainable)))
            return replace(self._template, status="infeasible", traps=traps, runtime=self.elapsed)
        best = self.findings.best or self._crude_solution()
        if best is None:
            return replace(self._template, lower_bound=bound, runtime=self.elapsed)
        return self._solution(best, bound)

    def _crude_solution(self) -> tuple[int, Ids] | None:
        """For a search stopped before its first solution: no draining pixel's way leads over a stuck one."""
        problem = self._problem
        for blocked in (stuck_masks(problem.board)[0], problem.board.free):
            if not problem.faults(blocked):
                return int(problem.cost[blocked].sum()), np.flatnonzero(blocked).astype(np.int32)
        return None

    def _solution(self, best: tuple[int, Ids], bound: int) -> Solution:
        board, (cost, cells) = self._problem.board, best
        if self._checked is None or self._checked[0] is not best:
            blocked: Mask = np.zeros(board.free.shape, np.bool_)
            blocked.ravel()[cells] = True
            if faults := self._problem.faults(blocked):
                raise AssertionError(f"the solver's answer failed its check, which is a bug: {faults[0]}")
            self._checked = best, replace(self._template, objective=cost, obstacles=pixels_in(board, blocked))
        if bound > cost:
            raise AssertionError(f"the solver's bound {bound} is above its solution {cost}, which is a bug")
        status: Status = "optimal" if bound == cost else "feasible"
        return replace(self._checked[1], status=status, lower_bound=bound, runtime=self.elapsed)
