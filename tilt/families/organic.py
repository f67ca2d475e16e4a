"""Seeded families of organic boards. Each function gives a square mask; `rooted` makes a board of it."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Board, Mask

# numpy promises that this class draws the same numbers in every release; its newer Generator does not.
Random: TypeAlias = np.random.RandomState

_POLYOMINO_DENSITY = 0.72  # well above the percolation threshold, 0.593, so one region spans the square
_NOISE_DENSITY = 0.6  # just above that threshold, so the region hangs together by bottlenecks
_CAVE_DENSITY = 0.62
_SMALLEST_TISSUE = 9  # a patch with no side this long gets no further branch


def seeded(seed: int) -> Random:
    return np.random.RandomState(np.random.PCG64([abs(seed), seed < 0]))


def rooted(free: Mask) -> Board:
    """The largest region, with its first pixel as the sink. That is a corner pixel, so particles can rest there."""
    from scipy.ndimage import label

    labels, count = label(free)
    if count > 1:
        free = labels == 1 + np.bincount(labels[free])[1:].argmax()
    y, x = divmod(int(free.argmax()), free.shape[1])
    return Board(free, [(x, y)])


def _scattered(size: int, random: Random, density: float) -> Mask:
    """Each cell is free with this probability, and at least one is."""
    draws = random.randint(0, 2**16, (size, size), np.uint16)
    return draws <= max(int(density * 2**16), int(draws.min()))


def polyomino(size: int, random: Random) -> Mask:
    return _scattered(size, random, _POLYOMINO_DENSITY)


def noise(size: int, random: Random) -> Mask:
    return _scattered(size, random, _NOISE_DENSITY)


def cave(size: int, random: Random) -> Mask:
    """Blurred noise below a level. The sums are integers, so every machine gets the same cave."""
    passes = 4
    field = random.randint(0, 256, (size + 2 * passes, size + 2 * passes), np.uint8).astype(np.int32)
    for _ in range(passes):
        field = field[:-2] + field[1:-1] + field[2:]
        field = field[:, :-2] + field[:, 1:-1] + field[:, 2:]
    rank = int(_CAVE_DENSITY * field.size)
    return np.asarray(field <= np.partition(field, rank, axis=None)[rank])


def vessel(size: int, random: Random) -> Mask:
    """An inlet at the top supplies the square. Each vessel forks to supply the two halves of its patch."""
    free = np.zeros((size, size), np.bool_)
    low, high = np.zeros((1, 2)), np.full((1, 2), float(size))
    start, heading = np.array([[size / 2, 0.0]]), np.array([[0.0, 1.0]])
    radius = size**0.75 / 8
    while len(start):
        end = low + (high - low) * random.uniform(0.3, 0.7, low.shape)
        bend = start + heading * np.linalg.norm(end - start, axis=1, keepdims=True) / 3
        _paint_curves(free, start, bend, end, max(radius, 1.0))
        heading = (end - bend) / np.maximum(np.linalg.norm(end - bend, axis=1, keepdims=True), 1e-9)

        forks = (high - low).max(axis=1) >= 2 * _SMALLEST_TISSUE
        low, high, end, heading = low[forks], high[forks], end[forks], heading[forks]
        longer = np.arange(2) == (high - low).argmax(axis=1)[:, None]
        cut = (low + high + 2 * end) / 4
        low, high = np.vstack([low, np.where(longer, cut, low)]), np.vstack([np.where(longer, cut, high), high])
        start, heading = np.vstack([end, end]), np.vstack([heading, heading])
        radius *= 0.77
    return free


def _paint_curves(
    free: Mask, start: NDArray[np.float64], bend: NDArray[np.float64], end: NDArray[np.float64], radius: float
) -> None:
    """Stamp discs along quadratic Bézier curves, closely enough for them to join."""
    longer_leg = np.linalg.norm(np.stack([bend - start, end - bend]), axis=2).max(axis=0)
    stamps = (2 * longer_leg / max(radius / 2, 1)).astype(np.intp) + 2
    curve = np.repeat(np.arange(len(stamps)), stamps)
    t = ((np.arange(len(curve)) - (stamps.cumsum() - stamps)[curve]) / (stamps - 1)[curve])[:, None]
    xs, ys = ((1 - t) ** 2 * start[curve] + 2 * t * (1 - t) * bend[curve] + t**2 * end[curve]).astype(np.int32).T
    reach, last = int(radius), len(free) - 1
    for dy in range(-reach, reach + 1):
        half = int((radius**2 - dy**2) ** 0.5)
        free[np.clip(ys + dy, 0, last)[:, None], np.clip(xs[:, None] + np.arange(-half, half + 1), 0, last)] = True
