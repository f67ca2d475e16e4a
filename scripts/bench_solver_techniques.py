"""What each of the solver's techniques buys: `auto`, on one thread, with one of them switched off at a time."""

import argparse
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean, median_high
from typing import Any

import numpy as np
from solver_runs import (
    BOARDS_HELP,
    Outcome,
    by_tiltdrain,
    hardware,
    load_everything,
    named_boards,
    print_row,
    seconds,
    timed,
)

from tiltdrain import Board, solve
from tiltdrain.solver import engine, incumbent, pendants, search
from tiltdrain.solver.backends import auto, master, maxsat_first, presolve
from tiltdrain.solver.separation import separator

Change = tuple[object, str, Any]

WITHOUT: dict[str, list[Change]] = {
    "nothing": [],
    "pendants": [(engine, "Pendants", lambda graph, split: pendants.Pendants(graph, split=False))],
    "basin cuts": [(separator, "BASIN_DEPTH", 0)],
    "back cuts": [(separator, "BACK_DEPTH", 0), (separator, "HARD_BACK_DEPTH", 0)],
    "nested cuts": [(separator, f"{kind}_DEPTH", 1) for kind in ("FORWARD", "BASIN", "BACK", "HARD_BACK")],
    "dropping long cuts": [(search, "SHORT_CUT", 10**9)],
    "presolve": [(master, "presolve", lambda clauses, cost, liked: presolve.Kernel(np.empty(0, np.int32), clauses))],
    "MaxSAT before CP-SAT": [(maxsat_first, "CONFLICTS_PER_CLAUSE", 0)],
    "following the best solution": [(search.PartSearch, "_near_best", lambda self, answer: answer)],
    "repairing proposals": [(incumbent.Incumbent, "adopt", lambda *_: None)],
    "clingo": [(auto, "MAX_PIXELS", 0)],
}


def without(changes: list[Change], measure: Callable[[], int | None], limit: float) -> Outcome:
    def changed() -> int | None:  # runs in a fork, so nothing needs undoing
        for change in changes:
            setattr(*change)
        return measure()

    return timed(changed, limit)


def median_proof(changes: list[Change], board: Board, limit: float, seeds: range) -> Outcome:
    runs = [without(changes, partial(by_tiltdrain, board, limit, threads=1, seed=seed), limit) for seed in seeds]
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def gap(board: Board, limit: float, seed: int) -> int:
    result = solve(board, time_limit=limit, threads=1, seed=seed)
    return (result.objective or 0) - (result.lower_bound or 0)


def median_gap(changes: list[Change], board: Board, limit: float, seeds: range) -> int:
    gaps = [without(changes, partial(gap, board, limit, seed), limit + 60).optimum for seed in seeds]
    return median_high(size for size in gaps if size is not None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("boards", nargs="+", help=BOARDS_HELP)
    parser.add_argument("--open", nargs="+", default=[], help="boards too hard to prove, for best minus bound")
    parser.add_argument("--limit", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3, help="each figure is the median over this many solver seeds")
    options = parser.parse_args()
    boards, open_boards, seeds = named_boards(options.boards), named_boards(options.open), range(options.seeds)
    load_everything()
    print(f"Seconds to a proven optimum on {hardware()}.\n")
    print_row(["without", *boards, "geometric mean", *(f"gap on {name}" for name in open_boards)], is_header=True)
    for technique, changes in WITHOUT.items():
        outcomes = [median_proof(changes, board, options.limit, seeds) for board in boards.values()]
        mean = geometric_mean(outcome.seconds for outcome in outcomes)  # a time-out counts as its limit
        gaps = [median_gap(changes, board, options.limit, seeds) for board in open_boards.values()]
        print_row([technique, *map(seconds, outcomes), f"{mean:.2f}", *gaps])


if __name__ == "__main__":
    main()
