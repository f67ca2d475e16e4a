"""Boundaries that are hard on a sweep, each with about `corners` corners and the pixel [0, 0] inside."""

import math
import random
from collections.abc import Callable

Rings = list[list[tuple[int, int]]]


def _rectangle(x: int, y: int, width: int, height: int) -> list[tuple[int, int]]:
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def comb(corners: int, rng: random.Random) -> Rings:
    """Teeth of random lengths: a line through them meets a constant share of all sides."""
    teeth = corners // 4
    ring = [(0, 0)]
    for tooth in range(teeth):
        length = rng.randint(2, teeth + 1)
        ring += [(2 * tooth, length), (2 * tooth + 1, length), (2 * tooth + 1, 1), (2 * tooth + 2, 1)]
    return [[*ring, (2 * teeth, 0)]]


def spiral(corners: int, rng: random.Random) -> Rings:
    """One corridor wound inwards: nearly every side is long in both directions."""
    laps = corners // 8
    far = 4 * laps + 3
    outer, inner = [(0, 0)], [(0, 1)]
    for lap in range(laps):
        for ring, low in ((outer, 2 * lap), (inner, 2 * lap + 1)):
            high = far - low
            ring += [(high, low), (high, high), (low, high), (low, low + 2)]
    outer[-1] = (outer[-1][0], inner[-1][1])
    return [outer + inner[::-1]]


def staircase(corners: int, rng: random.Random) -> Rings:
    """A triangle of steps: the large tilt graph is quadratic."""
    steps = corners // 2
    return [[(0, 0), *(corner for i in range(steps) for corner in ((steps - i, i), (steps - i, i + 1))), (0, steps)]]


def holes(corners: int, rng: random.Random) -> Rings:
    """A room with small holes, no two in line, listed in random order: rays are long and hit at random."""
    count = corners // 4
    columns, rows = rng.sample(range(count), count), rng.sample(range(count), count)
    side = 3 * count + 1
    found = [_rectangle(3 * x + 1, 3 * y + 1, 1, 1) for x, y in zip(columns, rows, strict=True)]
    return [_rectangle(0, 0, side, side), *found]


def checkerboard(corners: int, rng: random.Random) -> Rings:
    """Squares that touch at their corners: each is a region and a trap."""
    side = math.isqrt(corners // 2)
    return [_rectangle(x, y, 1, 1) for y in range(side) for x in range(y % 2, side, 2)]


def nested(corners: int, rng: random.Random) -> Rings:
    """Rings within rings."""
    count = corners // 4
    return [_rectangle(i, i, 2 * (count - i), 2 * (count - i)) for i in range(count)]


SHAPES: dict[str, Callable[[int, random.Random], Rings]] = {
    shape.__name__: shape for shape in (comb, spiral, staircase, holes, checkerboard, nested)
}


def stretched(rings: Rings, extent: int) -> Rings:
    """The same shape, with coordinates up to `extent`."""
    factor = extent // max(max(corner) for ring in rings for corner in ring)
    return [[(x * factor, y * factor) for x, y in ring] for ring in rings]
