"""One timed run on one board, in a process of its own."""

import contextlib
import importlib
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import psutil

import tiltdrain
from scripts.suite.known import Contradiction
from scripts.suite.rivals import RIVALS
from scripts.suite.tables import seconds_text
from tiltdrain import Board
from tiltdrain.formats.trace_files import read_trace

EARLY_SECONDS = 10
GRACE_SECONDS = 60  # for a run that keeps its own limit, to end and to verify its solution


class Outcome(NamedTuple):
    seconds: float  # from the board in memory to the answer
    bound: int | None = None
    objective: int | None = None
    early_gap: float | None = None  # after EARLY_SECONDS
    megabytes: float | None = None

    @property
    def is_proven(self) -> bool:
        return self.objective is not None and self.bound == self.objective

    @property
    def gap(self) -> float | None:
        return relative_gap(self.bound, self.objective)

    def time_text(self, limit: float) -> str:
        return seconds_text(self.seconds) if self.is_proven else f"> {limit:g}"


def relative_gap(bound: int | None, objective: int | None) -> float | None:
    return None if objective is None else (objective - (bound or 0)) / max(objective, 1)


def warm_up(methods: Iterable[str]) -> None:
    """Compile everything, and load what `solve` loads before its clock starts."""
    subprocess.run([sys.executable, "-m", "tiltdrain", "compile"], stdout=subprocess.DEVNULL, check=True)
    for backend in set(methods) - set(RIVALS):
        tiltdrain.solve(tiltdrain.generate("rooms", 33), backend=backend, threads=1)


def in_own_process(work: Callable[[], Outcome], limit: float, prepare: Callable[[], object] = int) -> Outcome | None:
    """None if the work takes longer than the limit. The process is a fork, so what is loaded stays loaded."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def measure() -> None:
        prepare()
        sender.send("ready")
        try:
            outcome = work()
        except Contradiction as error:
            sender.send(error)
        else:
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
            sender.send(outcome._replace(megabytes=peak / 1e6))
        os._exit(0)  # a search may still be running

    child = multiprocessing.get_context("fork").Process(target=measure)
    child.start()
    sender.close()
    try:
        receiver.recv()
        answer = receiver.recv() if receiver.poll(limit) else None
    except EOFError:
        raise ChildProcessError("a run crashed, or was killed for lack of memory") from None
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            for process in psutil.Process(child.pid).children(recursive=True):
                process.kill()
        child.kill()
        child.join()
    if isinstance(answer, Contradiction):
        raise answer
    return answer


def run_method(method: str, board: Board, limit: float, threads: int, **constraints: Any) -> Outcome:
    """`method` is a rival or a back end."""
    if method in RIVALS:
        prove, library = RIVALS[method]
        work = partial(_by_rival, prove, board, threads)
        outcome = in_own_process(work, limit, partial(importlib.import_module, library))
    else:
        work = partial(_by_tiltdrain, method, board, limit, threads, constraints)
        outcome = in_own_process(work, limit + GRACE_SECONDS)
    return outcome or Outcome(limit)


def _by_rival(prove: Callable[[Board, int], int | None], board: Board, threads: int) -> Outcome:
    started = time.perf_counter()
    optimum = prove(board, threads)
    return Outcome(time.perf_counter() - started, optimum, optimum)


def _by_tiltdrain(backend: str, board: Board, limit: float, threads: int, constraints: dict[str, Any]) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder, "trace.csv")
        result = tiltdrain.solve(board, backend=backend, time_limit=limit, threads=threads, trace=trace, **constraints)
        early = [(bound, objective) for seconds, bound, objective in read_trace(trace) if seconds <= EARLY_SECONDS]
    if result and not (verdict := tiltdrain.verify(board, result, **constraints)):
        raise Contradiction(f"{backend} gave a solution that is none: {verdict.problems[0]}")
    if result.failure:
        print(f"{backend} broke off: {result.failure}", file=sys.stderr)
    return Outcome(result.runtime, result.lower_bound, result.objective, relative_gap(*early[-1]) if early else None)
