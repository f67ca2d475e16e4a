"""From boolean grids to few shapes."""

import numpy as np

from tiltdrain.formats.pictures.shapes import Boxes, Rows, Shape, Stencil
from tiltdrain.tilt.board import Mask

MAX_LISTED = 6000  # past this many boxes or strokes in a layer, a bitmap is smaller, and TeX's memory is safe


def _changes(mask: Mask) -> Mask:
    """Where along a row the mask switches on or off."""
    return np.diff(mask, axis=1, prepend=False, append=False)


def _runs(mask: Mask) -> tuple[Rows, Rows, Rows]:
    """The row, the start and the end of each horizontal run."""
    ys, xs = np.nonzero(_changes(mask))
    return ys[::2], xs[::2], xs[1::2]


def corner_count(mask: Mask) -> int:
    return int(np.count_nonzero(_changes(_changes(mask).T)))


def area(colour: str, mask: Mask) -> Shape:
    if corner_count(mask) > 2 * MAX_LISTED:
        return Stencil(colour, mask)
    ys, starts, ends = _runs(mask)
    order = np.lexsort((ys, ends, starts))
    ys, starts, ends = ys[order], starts[order], ends[order]
    opens = np.ones(len(ys), np.bool_)  # a run that repeats the one above it only makes that box taller
    opens[1:] = (np.diff(starts) != 0) | (np.diff(ends) != 0) | (np.diff(ys) != 1)
    boxes = np.column_stack([starts[opens], ys[opens], ends[opens], ys[np.roll(opens, -1)] + 1])
    return Boxes(colour, boxes) if len(boxes) <= MAX_LISTED else Stencil(colour, mask)


def strokes(right: Mask, below: Mask, shift: int = 0) -> Rows | None:
    """Strokes along the right and the lower side of the marked cells, or None if they are too many to list."""
    if np.count_nonzero(_changes(right.T)) + np.count_nonzero(_changes(below)) > 4 * MAX_LISTED:
        return None
    xs, tops, bottoms = _runs(right.T)
    ys, lefts, rights = _runs(below)
    upright, level = np.column_stack([xs + 1, tops, xs + 1, bottoms]), np.column_stack([lefts, ys + 1, rights, ys + 1])
    return np.asarray(np.concatenate([upright, level]) + shift)


def outline(mask: Mask) -> Rows | None:
    padded = np.pad(mask, 1)
    return strokes(padded[:, :-1] != padded[:, 1:], padded[:-1] != padded[1:], shift=-1)


def stroke_stencil(colour: str, right: Mask, below: Mask) -> Stencil:
    """What `strokes` would list, as a bitmap with room for a wall inside each cell."""
    per_unit = max(2, min(6, 3072 // max(right.shape)))
    mask = np.zeros((right.shape[0], per_unit, right.shape[1], per_unit), np.bool_)
    mask[:, :, :, -1] |= right[:, None, :]
    mask[:, -1, :, :] |= below[:, :, None]
    return Stencil(colour, mask.reshape(right.shape[0] * per_unit, -1), per_unit)


def pooled(grid: Rows, step: int) -> Rows:
    """One cell for each block of `step` × `step`, with its largest value: in a mask, true if any in it is."""
    if step == 1:
        return grid
    rows = np.maximum.reduceat(grid, np.arange(0, grid.shape[0], step), axis=0)
    return np.maximum.reduceat(rows, np.arange(0, grid.shape[1], step), axis=1)


def centres_of(mask: Mask) -> Rows:
    return np.argwhere(mask)[:, ::-1] + 0.5


def cells_under(centres: Rows, shape: tuple[int, ...]) -> Mask:
    mask = np.zeros(shape, np.bool_)
    cells = np.minimum(centres.astype(np.int64), np.array(shape[::-1]) - 1)
    mask[cells[:, 1], cells[:, 0]] = True
    return mask


def clipped(strokes: Rows, width: int, height: int) -> Rows:
    """The parts of these strokes (x, y, x, y) that lie on the grid."""
    start, along = strokes[:, :2], strokes[:, 2:] - strokes[:, :2]
    slope = np.where(along == 0, 1e-12, along)
    crossings = np.stack([-start / slope, ((width, height) - start) / slope])
    enters = crossings.min(axis=0).max(axis=1, initial=0, keepdims=True)
    leaves = crossings.max(axis=0).min(axis=1, initial=1, keepdims=True)
    inside: Rows = np.hstack([start + enters * along, start + leaves * along])[(enters < leaves).ravel()]
    return inside


def inside(upright: Rows, width: int, height: int) -> Mask:
    """The cells with an odd number of these vertical edges (x, y, x, y) to their left."""
    flips = np.zeros((height + 1, width + 1), np.bool_)
    for end in (1, 3):
        np.logical_xor.at(flips, (upright[:, end], upright[:, 0]), True)
    return np.logical_xor.accumulate(np.logical_xor.accumulate(flips, axis=0), axis=1)[:-1, :-1]


def covered(edges: Rows, width: int, height: int) -> Mask:
    """The cells that these axis-parallel edges run along."""
    last = (width - 1, height - 1)
    low = np.minimum(np.minimum(edges[:, :2], edges[:, 2:]), last)
    high = np.minimum(np.maximum(edges[:, :2], edges[:, 2:]), last) + 1
    depth = np.zeros((height + 1, width + 1), np.int32)
    for xs, ys, sign in ((low, low, 1), (high, low, -1), (low, high, -1), (high, high, 1)):
        np.add.at(depth, (ys[:, 1], xs[:, 0]), np.int32(sign))
    return np.asarray(depth.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)[:-1, :-1] > 0)
