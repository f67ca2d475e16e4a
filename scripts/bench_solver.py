"""Times the clingo baseline, a textbook CP-SAT model and each back end on the same boards, as a Markdown table."""

import argparse
import math
import sys
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from solver_rivals import PLAIN_PROGRAM, by_clingo, by_textbook_model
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

from tiltdrain import Board
from tiltdrain.solver.backends.registry import BACKENDS

FAMILIES = [
    f"{family}:{size}"
    for family in ("cave", "vessel", "rooms", "polyomino", "maze", "braided", "looped")
    for size in (33, 65, 129)
]
OTHERS = ("textbook", *BACKENDS[1:])


def baseline(board: Board, program: str, threads: int, limit: float) -> Outcome:
    """The quicker of one thread and all of them. The second run only has to beat the first."""
    first = timed(partial(by_clingo, board, program, threads), limit)
    second = timed(partial(by_clingo, board, program, 1), first.seconds) if threads > 1 else first
    return first if second.optimum is None else second


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("boards", nargs="*", default=FAMILIES, help=BOARDS_HELP)
    parser.add_argument("--baseline", type=Path, help="a logic program over pixel/1, sink/1 and link/3, not our own")
    parser.add_argument("--limit", type=float, default=30, help="seconds for the baseline and for auto")
    parser.add_argument("--other-limit", type=float, default=5, help="seconds for the other methods")
    parser.add_argument("--give-up", type=int, default=3, help="time-outs in a row after which one of those sits out")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    program = options.baseline.read_text() if options.baseline else PLAIN_PROGRAM
    boards = named_boards(options.boards)
    load_everything()
    print(f"Seconds to a proven optimum on {hardware()}.\n")
    print_row(["board", "pixels", "optimum", "baseline", "auto", "times faster", *OTHERS], is_header=True)
    speedups, misses = [], Counter[str]()
    for name, board in sorted(boards.items(), key=lambda item: item[1].free.sum()):
        theirs = baseline(board, program, options.threads, options.limit)
        ours = timed(partial(by_tiltdrain, board, options.limit, "auto", options.threads), options.limit)
        others = {}
        for method in (method for method in OTHERS if misses[method] < options.give_up):
            prove: Callable[[], int | None] = partial(by_tiltdrain, board, math.inf, method, options.threads)
            if method == "textbook":
                prove = partial(by_textbook_model, board, options.threads)
            others[method] = timed(prove, options.other_limit)
            misses[method] = misses[method] + 1 if others[method].optimum is None else 0
        optima = {outcome.optimum for outcome in (theirs, ours, *others.values())} - {None}
        if len(optima) > 1:
            sys.exit(f"the methods disagree on {name}: {theirs}, {ours}, {others}")
        speedups += [theirs.seconds / ours.seconds] if theirs.seconds >= 1 else []
        counted = f"{speedups[-1]:,.0f}" if theirs.seconds >= 1 else ""
        rest = [seconds(others[method]) if method in others else "not run" for method in OTHERS]
        print_row(
            [name, f"{board.free.sum():,}", next(iter(optima), "open"), seconds(theirs), seconds(ours), counted, *rest]
        )
    if speedups:
        print(f"\nOn the {len(speedups)} boards where the baseline needs 1 s or more, auto is", end=" ")
        print(f"{geometric_mean(speedups):.0f} times faster in the geometric mean; at least {min(speedups):.1f}.")


if __name__ == "__main__":
    main()
