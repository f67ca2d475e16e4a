"""Time `check` on large pixel boards, as whole commands. Target: 4096 × 4096 in 3 s and 1.5 GB."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from whole_command import run_command

import tiltdrain
from tiltdrain import Board

KINDS = ("open", "cave", "maze", "noise-10", "noise-30", "noise-50")


def make(kind: str, size: int) -> Board:
    """A generated family, or "noise-P": each cell is a wall with a chance of P percent."""
    if kind != "open" and not kind.startswith("noise-"):
        return tiltdrain.generate(kind, size)
    share = 0 if kind == "open" else int(kind.removeprefix("noise-")) / 100
    free = np.random.default_rng(0).random((size, size)) >= share
    free[0, 0] = True
    return Board(free, [(0, 0)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=KINDS, help="open, noise-P, or a family of generate")
    parser.add_argument("--size", type=int, default=4096)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "board.txt")
        for kind in options.kinds:
            tiltdrain.write(make(kind, options.size), path)
            run = run_command("check", path)
            print(f"{kind:10} {run} {len(run.answer['traps']):10,} traps", flush=True)


if __name__ == "__main__":
    main()
