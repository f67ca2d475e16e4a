"""Solve every board of a folder with a certificate, verify it, and print sizes, times and the method.

Usage: python scripts/certify.py FOLDER_OR_BOARD... [--time-limit S]
The exit status is 1 if a certificate is rejected, or does not prove an answer that the solver calls optimal.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import tiltdrain
from tiltdrain._solving import warm_up

ROW = "{:<26} {:>9} {:>7} {:>7} {:>9} {:>8} {:>8} {:>8}  {}"


def certify(path: Path, proof: Path, time_limit: float) -> bool:
    board = tiltdrain.read(path)
    started = time.perf_counter()
    solution = tiltdrain.solve(board, time_limit=time_limit, certificate=proof)
    solved = time.perf_counter()
    verdict = tiltdrain.verify(board, solution, certificate=proof)
    seconds = solution.runtime, solved - started - solution.runtime, time.perf_counter() - solved
    outcome = "; ".join(verdict.problems) or verdict.method + ("" if verdict.proven_optimal else ", not optimal")
    counts = int(board.free.sum()), solution.objective, verdict.lower_bound, proof.stat().st_size
    print(ROW.format(path.name, *map(str, counts), *(f"{value:.2f}" for value in seconds), outcome), flush=True)
    return not verdict.problems and (verdict.proven_optimal or solution.status != "optimal")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="+", type=Path, metavar="FOLDER_OR_BOARD")
    parser.add_argument("--time-limit", type=float, default=60, metavar="S")
    arguments = parser.parse_args()
    paths = [path for place in arguments.places for path in (sorted(place.iterdir()) if place.is_dir() else [place])]
    warm_up("auto")
    print(ROW.format("board", "pixels", "best", "proven", "bytes", "solve s", "write s", "check s", "method"))
    passed = []
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            try:
                passed.append(certify(path, Path(folder, "proof.json"), arguments.time_limit))
            except tiltdrain.InputError as error:
                print(f"skipped: {error}", file=sys.stderr)
    sys.exit(0 if passed and all(passed) else 1)


if __name__ == "__main__":
    main()
