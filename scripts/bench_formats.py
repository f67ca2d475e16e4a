"""Time generating, writing and reading large boards. Prints Markdown tables of CPU seconds, one run each."""

import argparse
import json
import time
import warnings
from collections.abc import Callable
from typing import Any

import tiltdrain
from tiltdrain._generating import FAMILIES
from tiltdrain.formats.boards.registry import encode_board


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, str]:
    start = time.process_time()
    return function(*arguments, **options), f"{time.process_time() - start:.2f}"


def staircase(corners: int) -> str:
    """A JSON boundary with that many corners and coordinates up to 10^9."""
    steps = corners // 2 - 1
    side = 10**9 // steps
    ring = [[x * side, y * side] for step in range(steps) for x, y in ((step, step), (step + 1, step))]
    return json.dumps({"version": 1, "boundary": [[*ring, [steps * side] * 2, [0, steps * side]]]})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=4096, help="side of the pixel boards")
    parser.add_argument("--corners", type=int, default=10**6, help="corners of the polygon")
    options = parser.parse_args()
    warnings.simplefilter("ignore", tiltdrain.TiltdrainWarning)
    tiltdrain.info(tiltdrain.generate("maze", 9))  # loads the libraries

    print("| family | generate |\n| --- | --- |")
    for family in FAMILIES:
        if not family.endswith("formula"):
            print(f"| {family} | {timed(tiltdrain.generate, family, options.size)[1]} |", flush=True)

    print("\n| board | format | MB | write | read | info |\n| --- | --- | --- | --- | --- | --- |")
    cave, polygon = tiltdrain.generate("cave", options.size), tiltdrain.parse(staircase(options.corners))
    for label, board, formats in (
        ("cave", cave, ("text", "json", "movingai", "csv", "npy", "png")),
        ("staircase", polygon, ("boundary", "wkt")),
    ):
        for name in formats:
            content, writing = timed(encode_board, board, name, lossy=True)
            again, reading = timed(tiltdrain.parse, content)
            measuring = timed(tiltdrain.info, again)[1]
            print(f"| {label} | {name} | {len(content) / 1e6:.1f} | {writing} | {reading} | {measuring} |", flush=True)


if __name__ == "__main__":
    main()
