"""What the solver's benchmarks share: boards by name, and one timed run in a process of its own."""

import multiprocessing
import os
import platform
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

import tiltdrain
from tiltdrain import Board
from tiltdrain._solving import warm_up
from tiltdrain.solver.backends.registry import BACKENDS

BOARDS_HELP = "board or CNF files, folders of them, or FAMILY:SIZE; the family `looped` is a maze with walls opened"


class Outcome(NamedTuple):
    optimum: int | None  # None unless it was proven within the limit
    seconds: float


def looped_maze(size: int) -> Board:
    maze = tiltdrain.generate("maze", size)
    between_cells = np.indices(maze.free.shape).sum(axis=0) % 2 == 1
    return Board(maze.free | between_cells & (np.random.default_rng(0).random(maze.free.shape) < 0.1), maze.sinks)


def named_boards(names: Iterable[str]) -> dict[str, Board]:
    boards = {}
    for name in names:
        family, _, size = name.partition(":")
        if size.isdigit():
            boards[name] = looped_maze(int(size)) if family == "looped" else tiltdrain.generate(family, int(size))
            continue
        for path in sorted(Path(name).iterdir()) if Path(name).is_dir() else [Path(name)]:
            is_formula = path.suffix == ".cnf"
            boards[path.stem] = tiltdrain.reduce(tiltdrain.read_cnf(path)).board if is_formula else tiltdrain.read(path)
    return boards


def load_everything() -> None:
    warnings.simplefilter("ignore", tiltdrain.TiltdrainWarning)
    for backend in BACKENDS:
        warm_up(backend)
    tiltdrain.check(tiltdrain.generate("cave", 20))


def by_tiltdrain(board: Board, limit: float, backend: str = "auto", threads: int = 2, seed: int = 0) -> int | None:
    result = tiltdrain.solve(board, time_limit=limit, backend=backend, threads=threads, seed=seed)
    return result.objective if result.status == "optimal" else None


def timed(prove: Callable[[], int | None], limit: float) -> Outcome:
    """The clock runs from the board in memory to the answer. The child is a fork, so what is loaded stays loaded."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def measure() -> None:
        started = time.perf_counter()
        optimum = prove()
        sender.send(Outcome(optimum, time.perf_counter() - started))

    child = multiprocessing.get_context("fork").Process(target=measure)
    child.start()
    sender.close()
    try:
        outcome: Outcome = receiver.recv() if receiver.poll(limit) else Outcome(None, limit)
    finally:
        for process in psutil.Process(child.pid).children(recursive=True):
            process.kill()
        child.kill()
        child.join()
    return outcome if outcome.optimum is not None else Outcome(None, limit)


def seconds(outcome: Outcome) -> str:
    return (
        f"> {outcome.seconds:g}"
        if outcome.optimum is None
        else f"{outcome.seconds:.{3 if outcome.seconds < 1 else 1}f}"
    )


def print_row(cells: Sequence[object], *, is_header: bool = False) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    if is_header:
        print("| ---" + " | ---:" * (len(cells) - 1), "|")


def hardware() -> str:
    return f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}"
