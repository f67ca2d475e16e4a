"""What each of the solver's techniques buys: `auto`, on one thread, with one of them switched off at a time."""

import argparse
from collections.abc import Callable
from statistics import geometric_mean
from typing import Any

import numpy as np
from solver_runs import BOARDS_HELP, by_tiltdrain, hardware, load_everything, named_boards, print_row, seconds, timed

from tiltdrain import Board
from tiltdrain.solver import auto, cuts, engine, incumbent, master, pendants, presolve, search, separator

Change = tuple[object, str, Any]

WITHOUT: dict[str, list[Change]] = {
    "nothing": [],
    "pendants": [(engine, "Pendants", lambda graph, split: pendants.Pendants(graph, split=False))],
    "basin cuts": [(separator, "BASIN_DEPTH", 0)],
    "back cuts": [(separator, "BACK_DEPTH", 0), (separator, "HARD_BACK_DEPTH", 0)],
    "nested cuts": [(separator, f"{kind}_DEPTH", 1) for kind in ("FORWARD", "BASIN", "BACK", "HARD_BACK")],
    "dropping long cuts": [(search, "SHORT_CUT", 10**9)],
    "presolve": [(master, "presolve", lambda clauses, cost, liked: presolve.Kernel(np.empty(0, np.int32), clauses))],
    "MaxSAT before CP-SAT": [(cuts, "CONFLICTS_PER_CLAUSE", 0)],
    "following the best solution": [(search.PartSearch, "_near_best", lambda self, answer: answer)],
    "repairing proposals": [(incumbent.Incumbent, "adopt", lambda *_: None)],
    "clingo": [(auto, "MAX_PIXELS", 0)],
}


def without(changes: list[Change], board: Board, limit: float) -> Callable[[], int | None]:
    def prove() -> int | None:  # runs in a fork, so nothing needs undoing
        for change in changes:
            setattr(*change)
        return by_tiltdrain(board, limit, threads=1)

    return prove


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("boards", nargs="+", help=BOARDS_HELP)
    parser.add_argument("--limit", type=float, default=10)
    options = parser.parse_args()
    boards = named_boards(options.boards)
    load_everything()
    print(f"Seconds to a proven optimum on {hardware()}.\n")
    print_row(["without", *boards, "geometric mean"], is_header=True)
    for technique, changes in WITHOUT.items():
        outcomes = [timed(without(changes, board, options.limit), options.limit) for board in boards.values()]
        mean = geometric_mean(outcome.seconds for outcome in outcomes)  # a time-out counts as its limit
        print_row([technique, *map(seconds, outcomes), f"{mean:.2f}"])


if __name__ == "__main__":
    main()
