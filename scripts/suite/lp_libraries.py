"""Replays the LPs of the oriented model in each LP library: warm-started, with the rows that each round added."""

import argparse
import contextlib
import importlib.util
import math
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

from scripts.suite.boards import BOARDS_HELP, named_boards
from scripts.suite.known import Contradiction
from scripts.suite.tables import print_header, print_row
from tiltdrain import Board, solve


class Row(NamedTuple):
    least: float
    most: float
    entries: tuple[tuple[int, float], ...]


class Recording(NamedTuple):
    cost: np.ndarray
    upper: np.ndarray
    options: dict[str, Any]  # as the solver set them for HiGHS
    rounds: list[list[Row]]  # the new rows before each solve


# Sets an LP up. Each step then adds a round's rows, and yields what solves the LP and returns its value.
Replay = Callable[[Recording], Iterator[Callable[[], float]]]


def record(board: Board, rounds: int) -> Recording:
    """The first rounds on the board's largest LP. Rows are never dropped from it, since GLOP cannot do that."""
    import highspy

    recordings: list[Recording] = []

    class Recorder(highspy.Highs):
        def __init__(self) -> None:
            super().__init__()
            self.settings, self.seen, self.fresh, self.recording = {}, set(), [], None

        def setOptionValue(self, name, value):
            if self.recording is None:
                self.settings[name] = value
            return super().setOptionValue(name, value)

        def addRows(self, count, least, most, size, starts, columns, values):
            entries = list(zip(columns.tolist(), values.tolist(), strict=True))
            spans = pairwise([*starts[:count].tolist(), size])
            for low, high, span in zip(least.tolist(), most.tolist(), spans, strict=True):
                if (row := Row(low, high, tuple(entries[slice(*span)]))) not in self.seen:
                    self.seen.add(row)
                    self.fresh.append(row)
            return super().addRows(count, least, most, size, starts, columns, values)

        def run(self):
            if self.recording is None:
                lp = self.getLp()
                self.recording = Recording(np.array(lp.col_cost_), np.array(lp.col_upper_), self.settings, [])
                recordings.append(self.recording)
            if self.fresh:
                self.recording.rounds.append(self.fresh)
                self.fresh = []
            if len(self.recording.rounds) >= rounds and len(self.recording.cost) > board.free.sum() / 10:
                raise KeyboardInterrupt  # ends the search
            return super().run()

    with mock.patch.object(highspy, "Highs", Recorder):
        solve(board, backend="oriented", threads=1)
    return max(recordings, key=lambda recording: len(recording.cost))


def in_highs(recording: Recording, *, tuned: bool) -> Iterator[Callable[[], float]]:
    import highspy

    highs, size = highspy.Highs(), len(recording.cost)
    highs.silent()
    for name, value in recording.options.items() if tuned else []:
        highs.setOptionValue(name, value)
    highs.addVars(size, np.zeros(size), recording.upper)
    highs.changeColsCost(size, np.arange(size, dtype=np.int32), recording.cost)

    def optimum() -> float:
        highs.run()
        return highs.getObjectiveValue()

    for rows in recording.rounds:
        least, most, entries = zip(*rows, strict=True)
        columns, values = zip(*(entry for row in entries for entry in row), strict=True)
        highs.addRows(len(rows), least, most, len(columns), np.cumsum([0, *map(len, entries)]), columns, values)
        yield optimum


def in_glop(recording: Recording) -> Iterator[Callable[[], float]]:
    from ortools.linear_solver import pywraplp

    glop = pywraplp.Solver.CreateSolver("GLOP")
    # Presolve would lose the basis between rounds.
    settings = "use_preprocessing: false use_dual_simplex: true use_scaling: false perturb_costs_in_dual_simplex: true"
    glop.SetSolverSpecificParametersAsString(settings)
    columns = [glop.NumVar(0, upper, "") for upper in recording.upper.tolist()]
    for column, cost in zip(columns, recording.cost.tolist(), strict=True):
        glop.Objective().SetCoefficient(column, cost)

    def optimum() -> float:
        return glop.Objective().Value() if glop.Solve() == glop.OPTIMAL else math.nan

    for rows in recording.rounds:
        for row in rows:
            constraint = glop.Constraint(row.least, row.most)
            for column, value in row.entries:
                constraint.SetCoefficient(columns[column], value)
        yield optimum


def in_soplex(recording: Recording, *, pricing: str) -> Iterator[Callable[[], float]]:
    import pyscipopt

    lp, size = pyscipopt.LP(), len(recording.cost)
    lp.setIntParam(pyscipopt.SCIP_LPPARAM.SCALING, 0)
    lp.setIntParam(pyscipopt.SCIP_LPPARAM.PRICING, {"quick steepest edge": 5, "devex": 6}[pricing])
    lp.addCols([[]] * size, recording.cost.tolist(), [0] * size, recording.upper.tolist())
    for rows in recording.rounds:
        least, most, entries = zip(*rows, strict=True)
        lp.addRows(entries, least, [min(value, lp.infinity()) for value in most])
        yield lp.solve


def libraries() -> dict[str, Replay]:
    replays: dict[str, Replay] = {
        "HiGHS": partial(in_highs, tuned=True),
        "HiGHS, default options": partial(in_highs, tuned=False),
        "GLOP": in_glop,
    }
    if importlib.util.find_spec("pyscipopt"):
        replays |= {f"SoPlex, {rule}": partial(in_soplex, pricing=rule) for rule in ("quick steepest edge", "devex")}
    else:
        print("SoPlex is left out: it needs `pip install pyscipopt`.", file=sys.stderr)
    return replays


def timed_rounds(steps: Iterator[Callable[[], float]], limit: float) -> tuple[list[float], list[float]]:
    """The value and the CPU seconds of each solve. Handing over the rows is not counted."""
    values, seconds = [], []
    with contextlib.closing(steps):
        for optimum in steps:
            started = time.process_time()
            values.append(optimum())
            seconds.append(time.process_time() - started)
            if sum(seconds) > limit:
                break
    return values, seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("boards", nargs="*", default=["looped:129", "noise:256"], help=BOARDS_HELP)
    parser.add_argument("--rounds", type=int, default=20)
    parser.add_argument("--limit", type=float, default=10, help="CPU seconds after which a library starts no round")


def main(options: argparse.Namespace) -> None:
    replays = libraries()
    print("CPU seconds for all rounds, and in brackets for the first.\n")
    print_header(["board", "columns", "rows", "rounds", *replays])
    for name, board in named_boards(options.boards):
        recording, cells, reference = record(board, options.rounds), [], None
        for library, replay in replays.items():
            values, seconds = timed_rounds(replay(recording), options.limit)
            reference = reference or values
            if not all(math.isclose(*pair, abs_tol=1e-3) for pair in zip(values, reference, strict=False)):
                raise Contradiction(f"{library} and HiGHS disagree on {name}: {values} and {reference}")
            cut_short = "> " if len(values) < len(recording.rounds) else ""
            cells.append(f"{cut_short}{sum(seconds):.2f} ({seconds[0]:.2f})")
        rows = sum(map(len, recording.rounds))
        print_row([name, len(recording.cost), rows, len(recording.rounds), *cells])
