"""The edges in a picture, and the rectangles among them that may hold a board: a plot's axes, a window, a border."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from tiltdrain.formats.boards.images.decoding import DEFAULT_THRESHOLD, Levels, Picture
from tiltdrain.tilt.board import Mask

Box: TypeAlias = tuple[slice, slice]  # rows and columns of image pixels

_MAX_NESTING = 4
_FRAME_WIDTH = 5  # in image pixels, with its blur
_CLOSED = 0.75  # an outer wall may have doors


class Steps(NamedTuple):
    """How much each image pixel differs from the one to its left, and from the one above."""

    across: Levels
    down: Levels

    @classmethod
    def of(cls, picture: Picture) -> Steps:
        # Lossy compression keeps colours at a lower resolution than brightness.
        layers = [picture.grey] if picture.is_lossy else list(np.moveaxis(picture.channels, 2, 0))
        across, down = np.zeros_like(picture.grey), np.zeros_like(picture.grey)
        for layer in map(np.ascontiguousarray, layers):
            for steps, one, other in ((across[:, 1:], layer[:, 1:], layer[:, :-1]), (down[1:], layer[1:], layer[:-1])):
                np.maximum(steps, np.maximum(one, other) - np.minimum(one, other), out=steps)
        return cls(across, down)

    def within(self, box: Box) -> Steps:
        return Steps(self.across[box], self.down[box])

    def strongest(self) -> int:
        return int(max(self.across.max(), self.down.max()))


def boxes_to_try(grey: Levels, steps: Steps, least: int) -> Iterator[Box]:
    """Where the board may be, the likeliest first. Steps from `least` up are edges."""
    upright, level = steps.across >= least, steps.down >= least
    whole = np.s_[0 : grey.shape[0], 0 : grey.shape[1]]
    nested = list(_nested_frames(upright, level, whole))
    # A frame that only stands around another is no wall of the board, even where it happens to lie on its grid.
    depth = 0
    while depth + 1 < len(nested) and _is_empty_between(nested[depth], nested[depth + 1], grey, upright | level):
        depth += 1
    if depth:
        yield nested.pop(depth)
    yield whole
    yield from nested
    yield from (box for box in _nested_frames(upright, level, _largest_drawing(upright | level)) if box not in nested)


def _nested_frames(upright: Mask, level: Mask, box: Box) -> Iterator[Box]:
    for _ in range(_MAX_NESTING):
        ys, xs = _outermost_long(level[box]), _outermost_long(upright[box].T)
        if ys is None or xs is None:
            return
        (top, bottom), (left, right) = np.add(ys, box[0].start).tolist(), np.add(xs, box[1].start).tolist()
        sides = level[top, left:right], level[bottom, left:right], upright[top:bottom, left], upright[top:bottom, right]
        if all(side.mean() >= _CLOSED for side in sides):
            yield np.s_[max(top - 1, 0) : bottom + 1, max(left - 1, 0) : right + 1]
        box = np.s_[top + _FRAME_WIDTH : bottom - _FRAME_WIDTH + 1, left + _FRAME_WIDTH : right - _FRAME_WIDTH + 1]


def _outermost_long(edges: Mask) -> tuple[int, int] | None:
    """The first and the last of the rows that have about the most edge."""
    counts = np.count_nonzero(edges, axis=1)
    long = np.flatnonzero(counts > 0.6 * counts.max(initial=0))
    return (int(long[0]), int(long[-1])) if len(long) and long[-1] - long[0] > 2 * _FRAME_WIDTH else None


def _is_empty_between(outer: Box, inner: Box, grey: Levels, edges: Mask) -> bool:
    rows, columns = (slice(side.start + _FRAME_WIDTH + 1, side.stop - _FRAME_WIDTH - 1) for side in outer)
    around = tuple(slice(side.start - 2, side.stop + 2) for side in inner)
    stray = np.count_nonzero(edges[rows, columns]) - np.count_nonzero(edges[around])
    gap, beyond = int(grey[around[0].start, around[1].start]), int(grey[outer[0].start, outer[1].start])
    gaps = [
        abs(a - b)
        for one, other in zip(outer, inner, strict=True)
        for a, b in ((one.start, other.start), (one.stop, other.stop))
    ]
    is_paper = gap >= DEFAULT_THRESHOLD or abs(gap - beyond) < 32
    return is_paper and stray <= 0 and min(gaps) > _FRAME_WIDTH


def _largest_drawing(edges: Mask) -> Box:
    """The box around the largest connected set of edges, so that a legend or a colour bar is left out."""
    from scipy import ndimage

    boxes = ndimage.find_objects(ndimage.label(edges, np.ones((3, 3)))[0])
    largest: Box = max(boxes, key=lambda box: edges[box].size)
    return largest
