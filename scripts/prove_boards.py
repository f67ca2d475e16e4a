"""Solves boards with the whole command, and holds each answer against known bounds and an independent referee.

Exits with 1 unless every board is proven optimal within the limit, between its bounds, and accepted.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from solver_runs import BOARDS_HELP, hardware, named_boards, print_row
from whole_command import run_command

import tiltdrain


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("boards", nargs="+", help=BOARDS_HELP)
    parser.add_argument("--optima", type=Path, help="a CSV file with the columns board, lower and upper")
    parser.add_argument("--referee", type=Path, help="a script that exits with 0 on `result BOARD RESULT` if it agrees")
    parser.add_argument("--limit", type=float, default=30)
    parser.add_argument("--threads", type=int, default=2)
    options, flags = parser.parse_known_args()  # any other flag goes to solve and to verify
    rows = csv.DictReader(options.optima.read_text().splitlines()) if options.optima else []
    bounds = {Path(row["board"]).stem: (int(row["lower"]), float(row["upper"] or "inf")) for row in rows}
    print(f"On {hardware()}.\n")
    print_row(["board", "pixels", "bound", "best", "runtime", "whole command", "MB", "verdict"], is_header=True)
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "result.json")
        for name, board in named_boards(options.boards).items():
            tiltdrain.write(board, path := Path(folder, "board.json" if board.walls else "board.txt"))
            run = run_command("solve", path, "--time-limit", options.limit, "--threads", options.threads, *flags)
            answer, (lower, upper) = run.answer, bounds.get(name, (0, float("inf")))
            result.write_text(json.dumps(answer))
            judge = [sys.executable, str(options.referee), "result", str(path), str(result)]
            checks = {
                "not proven": answer["status"] == "optimal",
                "outside its bounds": lower <= (answer["objective"] or 0) and (answer["lower_bound"] or 0) <= upper,
                "not valid": run_command("verify", path, result, *flags).answer["valid"],
                "refused": not options.referee or subprocess.run(judge, capture_output=True).returncode == 0,
            }
            faults = [fault for fault, passed in checks.items() if not passed]
            failures += bool(faults)
            figures = [f"{answer['runtime']:.3f}", f"{run.seconds:.2f}", f"{run.megabytes:.0f}"]
            sizes = [f"{board.free.sum():,}", answer["lower_bound"], answer["objective"]]
            print_row([name, *sizes, *figures, ", ".join(faults) or "ok"])
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main()
