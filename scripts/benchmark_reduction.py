"""Size of each formula's board, and the time to read the formula and build the board.

python scripts/benchmark_reduction.py CNF ...
"""

import sys
import time
from itertools import product
from pathlib import Path

import tiltdrain


def main() -> None:
    for path, scaled in product(map(Path, sys.argv[1:]), (False, True)):
        started = time.perf_counter()
        reduction = tiltdrain.reduce(tiltdrain.read_cnf(path), scaled=scaled)
        seconds, board = time.perf_counter() - started, reduction.board
        print(
            f"{path.name:16} {'scaled' if scaled else 'paper':6} budget {reduction.budget:5} "
            f"{board.width:6} x {board.height:<5} {board.free.size:10,} cells {board.free.sum():10,} pixels "
            f"{seconds:5.2f} s"
        )


if __name__ == "__main__":
    main()
