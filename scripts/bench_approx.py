"""Time `approx` as a whole command, or measure `--improve` against the optimum.

Targets: a 512 × 512 cave in 2 s and a 4096 × 4096 cave in 30 s, whatever the scale and a polygon's coordinates.
With --improve, a mean within 10% of the optimum at scale 3.
"""

import argparse
import json
import statistics
import tempfile
from pathlib import Path

from polygon_shapes import stretched
from whole_command import run_command

import tiltdrain
from tiltdrain.tilt.polygons.board import boundary_of


def report(name: str, path: Path, scale: int) -> None:
    run = run_command("approx", path, "--scale", scale)
    print(f"{name:32} scale {scale:<8} {run}  weight {run.answer['weight']:,}", flush=True)


def time_families(families: list[str], sizes: list[int], folder: Path) -> None:
    pixels, polygon = folder / "board.txt", folder / "board.json"
    for family in families:
        for size in sizes:
            board = tiltdrain.generate(family, size)
            tiltdrain.write(board, pixels)
            for scale in (3, 10**6):
                report(f"{family} {size}", pixels, scale)
            rings = boundary_of(board)
            for extent in (size, 10**9):
                grown = stretched(rings, extent)
                factor = max(map(max, grown[0])) // max(map(max, rings[0]))
                sinks = [[x * factor, y * factor] for x, y in board.sinks]
                polygon.write_text(json.dumps({"version": 1, "boundary": grown, "sinks": sinks}))
                report(f"  its boundary, up to {extent:.0e}", polygon, 3)


def compare_improved(boards: Path, time_limit: float) -> None:
    """Where the solver does not finish, the ratio is taken against its lower bound, and so is too high."""
    ratios = []
    for path in sorted(boards.iterdir()):
        board = tiltdrain.read(path)
        improved = tiltdrain.approximate(board, scale=3, improve=True)
        exact = tiltdrain.solve(board, scale=3, time_limit=time_limit)
        bound = max(exact.lower_bound, improved.lower_bound)
        ratios.append(improved.objective / bound if bound else 1)
        print(
            f"{path.name:26} weight {improved.weight:4}  improved {improved.objective:4} in {improved.runtime:5.2f} s  "
            f"optimum {bound} to {min(exact.objective, improved.objective)}  ratio {ratios[-1]:.3f}",
            flush=True,
        )
    print(f"mean ratio {statistics.mean(ratios):.3f} on {len(ratios)} boards")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", default=["cave"])
    parser.add_argument("--sizes", nargs="+", type=int, default=[512, 4096])
    parser.add_argument("--improve", type=Path, metavar="FOLDER", help="compare with the solver on these boards")
    parser.add_argument("--time-limit", type=float, default=10, help="for the solver, on each board")
    options = parser.parse_args()
    if options.improve:
        compare_improved(options.improve, options.time_limit)
        return
    with tempfile.TemporaryDirectory() as folder:
        time_families(options.families, options.sizes, Path(folder))


if __name__ == "__main__":
    main()
