"""Solves boards at several scales, verifies each answer, and prints the optima with the CPU seconds they took.

Exits with 1 unless every answer is valid and proven optimal within the limit.
"""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

import tiltdrain
from tiltdrain import Board, Solution


def print_row(cells: list[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def timed(board: Board, scale: int, repeats: int) -> tuple[Solution, float]:
    """The last result, and the median of the CPU seconds."""
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        result = tiltdrain.solve(board, scale=scale, threads=1, time_limit=120)
        seconds.append(time.process_time() - started)
    return result, statistics.median(seconds)


def certified(board: Board, scale: int) -> tuple[str, bool]:
    """What solving with a certificate and checking it come to, and whether that proves the optimum."""
    with tempfile.TemporaryDirectory() as folder:
        proof, started = Path(folder, "proof.json"), time.process_time()
        result = tiltdrain.solve(board, scale=scale, threads=1, certificate=proof)
        solved = time.process_time()
        verdict = tiltdrain.verify(board, result, certificate=proof)
        return f"{solved - started:.2f} + {time.process_time() - solved:.2f}, {verdict.method}", verdict.proven_optimal


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("boards", nargs="+", type=Path, help="files of boards with sinks, or folders of them")
    parser.add_argument("--scales", nargs="+", type=int, default=[3, 5, 100_000])
    parser.add_argument("--limit", type=float, default=5, help="CPU seconds for each run")
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--certificates", action="store_true", help="also write and check one at the last scale")
    options = parser.parse_args()
    paths = [path for given in options.boards for path in (sorted(given.iterdir()) if given.is_dir() else [given])]
    scales = options.scales
    for scale in scales:  # so that no board pays for imports and compiled code
        tiltdrain.solve(tiltdrain.generate("vessel", size=64, seed=2), scale=scale, threads=1)
    header = ["board", "optima", *(f"s at {scale:,}" for scale in scales), "last ÷ first"]
    header += ["s to solve + check, with a certificate"] * options.certificates
    print_row(header)
    print_row(["---"] * len(header))
    faults = []
    for path in paths:
        board = tiltdrain.read(path)
        results, seconds = zip(*(timed(board, scale, options.repeats) for scale in scales), strict=True)
        for result, spent in zip(results, seconds, strict=True):
            checks = {
                "not proven": result.status == "optimal",
                "not valid": tiltdrain.verify(board, result).valid,
                "over the limit": spent <= options.limit,
            }
            faults += [f"{path.name} at scale {result.scale}: {fault}" for fault, holds in checks.items() if not holds]
        optima = " / ".join("–".join(map(str, dict.fromkeys([run.lower_bound, run.objective]))) for run in results)
        row = [path.stem, optima, *(f"{spent:.2f}" for spent in seconds), f"{seconds[-1] / seconds[0]:.2f}"]
        if options.certificates:
            figures, is_proven = certified(board, scales[-1])
            row.append(figures)
            faults += [f"{path.name}: the certificate does not prove the optimum"] * (not is_proven)
        print_row(row)
    sys.exit("\n".join(faults) or 0)


if __name__ == "__main__":
    main()
