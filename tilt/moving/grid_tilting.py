"""Full tilts of a crowded board as two sweeps over its grid, which the processor does many columns at a time.

On a large board that is several times faster than following each particle through memory.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.compiled import compiled_in_place
from tiltdrain.tilt.moving.tracks import Numbers, Tracks
from tiltdrain.tilt.segments import links

Bytes: TypeAlias = NDArray[np.uint8]


@compiled_in_place
def _tilt_columns(held: Bytes, linked: Bytes, down: bool, counts: NDArray[np.int32]) -> None:
    """`linked` has a row more than `held`: row y joins rows y - 1 and y. `counts` has two more, that stay 0."""
    height, width = held.shape
    backward = -1 if down else 1
    for i in range(height):  # from the back: how many particles are here or behind
        y = i if down else height - 1 - i
        here, behind, link, row = counts[y + 1], counts[y + 1 + backward], linked[y + (not down)], held[y]
        for x in range(width):
            here[x] = row[x] + (behind[x] & -np.int32(link[x]))
    for i in range(height):  # from the front: how many are still to be put down
        y = height - 1 - i if down else i
        here, ahead, link, row = counts[y + 1], counts[y + 1 - backward], linked[y + down], held[y]
        for x in range(width):
            own, passed_on = here[x], np.int32(ahead[x] - 1)
            here[x] = passed_on if link[x] else own
        for x in range(width):
            row[x] = here[x] > 0


@compiled_in_place
def _transpose(grid: Bytes, turned: Bytes) -> None:
    """In strips, so that the rows being read stay in the cache."""
    height, width = grid.shape
    for top in range(0, height, 8):
        strip = grid[top : top + 8]
        for x in range(width):
            part = turned[x, top : top + 8]
            for y in range(len(strip)):
                part[y] = strip[y, x]


def tilt_grid(tracks: Tracks, particles: Numbers, directions: list[int], acting: Numbers, fill: bool) -> Numbers:
    """Play full tilts. The pixels of `acting` are emptied, or filled, before the first and after each."""
    right, down = links(tracks.board)
    ys, xs = np.divmod(tracks.cells[acting], tracks.board.width)
    upright = tracks.mask(particles).astype(np.uint8)
    upright[ys, xs] = fill
    # Each of these is a pair: transposed for the horizontal moves, and as it is for the vertical ones.
    held, marks = (upright.T.copy(), upright), ((xs, ys), (ys, xs))
    linked = [np.ascontiguousarray(np.pad(link, ((1, 0), (0, 0))), np.uint8) for link in (right.T, down)]
    counts = [np.zeros((grid.shape[0] + 2, grid.shape[1]), np.int32) for grid in held]
    axis = 1
    for direction in directions:
        if direction // 2 != axis:
            _transpose(held[axis], held[1 - axis])
            axis = 1 - axis
        _tilt_columns(held[axis], linked[axis], bool(direction & 1), counts[axis])
        held[axis][marks[axis]] = fill
    return tracks.numbers_in((held[1] if axis else held[0].T).astype(np.bool_))
