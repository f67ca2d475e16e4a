"""Size and CPU time of pictures of large boards, in each format.

python scripts/benchmark_pictures.py [BOARD ...]
"""

import sys
import time

import numpy as np

import tiltdrain

SIDE = 1000


def generated() -> dict[str, tiltdrain.Board]:
    noise = np.random.default_rng(0).random((SIDE, SIDE)) < 0.7
    noise[0, 0] = True
    cave, maze = tiltdrain.generate("cave", SIDE), tiltdrain.generate("maze", SIDE)
    return {"cave": cave, "maze": maze, "noise": tiltdrain.Board(noise, [(0, 0)])}


def main() -> None:
    boards = {path: tiltdrain.read(path) for path in sys.argv[1:]} or generated()
    for name, board in boards.items():
        result = tiltdrain.check(board)
        for format in ("svg", "png", "pdf", "tikz"):
            started = time.process_time()
            size = len(tiltdrain.draw(result, format=format))
            seconds = time.process_time() - started
            print(f"{name:10} {board.width} x {board.height} {format:5} {size / 1000:6.0f} kB {seconds:5.2f} s")


if __name__ == "__main__":
    main()
