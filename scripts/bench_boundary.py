"""Time `check` and `sinks` on boundaries with coordinates up to 10^9, as whole commands.

Targets: 10^6 corners in 15 s, and at most 15 times the time for ten times the corners.
"""

import argparse
import json
import random
import tempfile
from pathlib import Path

from polygon_shapes import SHAPES, stretched
from whole_command import run_command


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shapes", nargs="*", default=list(SHAPES), help=", ".join(SHAPES))
    parser.add_argument("--corners", type=int, default=10**6)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.json"), Path(folder, "large.json")
        for name in options.shapes:
            for path, corners in ((small, options.corners // 10), (large, options.corners)):
                rings = stretched(SHAPES[name](corners, random.Random(0)), 10**9)
                path.write_text(json.dumps({"version": 1, "boundary": rings, "sinks": [[0, 0]]}))
            tenth, check = run_command("check", small), run_command("check", large)
            sinks = run_command("sinks", large, "--anywhere")
            print(
                f"{name:13} check {check}, {check.seconds / tenth.seconds:4.1f} × a tenth;  sinks {sinks}", flush=True
            )


if __name__ == "__main__":
    main()
