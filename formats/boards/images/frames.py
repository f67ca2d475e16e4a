"""The edges in a picture, and the rectangles among them that may hold a board: a plot's axes, a window, a border."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from tiltdrain.formats.boards.images.decoding import Levels, Picture
from tiltdrain.tilt.board import Mask

Box: TypeAlias = tuple[slice, slice]  # rows and columns of image pixels

_MAX_NESTING = 4
_LEAST_SIDE = 10  # in image pixels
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

    def grain(self) -> int:
        """A step that the noise of a scan or a photo hardly reaches. Most steps lie within plain areas."""
        return round(6 * float(np.median(self.across[:: len(self.across) // 100 + 1])))


def boxes_to_try(grey: Levels, steps: Steps, least: int, faint: int) -> Iterator[Box]:
    """Where the board may be, the likeliest first. Steps from `least` up are edges, and from `faint` up pale lines."""
    upright, level = steps.across >= least, steps.down >= least
    edges, whole = upright | level, np.s_[0 : grey.shape[0], 0 : grey.shape[1]]
    drawing = _largest_drawing(edges, np.maximum(steps.across, steps.down) >= faint)
    nested = list(_nested_frames(upright, level, drawing))
    nested += [box for box in _nested_frames(upright, level, whole) if box not in nested]
    # A frame that only stands around another is no wall of the board, even where it happens to lie on its grid.
    inner = next((box for box in nested[1:] if _only_surrounds(nested[0], box, grey, edges)), None)
    first = [inner] if inner else []
    if nested:
        beyond = np.ones_like(edges)
        beyond[drawing] = False
        if crooked_share(Steps(steps.across * beyond, steps.down * beyond), least) > 0.1:  # labels stand outside
            first.append(nested[0])
    yield from first
    yield whole
    yield from (box for box in nested if box not in first)


def crooked_share(steps: Steps, least: int) -> float:
    """The share of the edges that do not run straight, as those of letters do not."""
    count = straight = 0
    for upright in (steps.across, steps.down.T):
        edges, weak = upright >= least, upright >= (least + 1) // 2
        middles = np.pad(weak[:-3] & weak[1:-2] & weak[2:-1] & weak[3:], ((3, 3), (0, 0)))[: len(edges) + 3]
        count += int(np.count_nonzero(edges))
        straight += int(np.count_nonzero(edges & (middles[:-3] | middles[1:-2] | middles[2:-1] | middles[3:])))
    return 1 - straight / count if count else 0.0


def _nested_frames(upright: Mask, level: Mask, box: Box) -> Iterator[Box]:
    for _ in range(_MAX_NESTING):
        ys, xs = _outermost_long(level[box]), _outermost_long(upright[box].T)
        if ys is None or xs is None:
            return
        (top, bottom), (left, right) = np.add(ys, box[0].start).tolist(), np.add(xs, box[1].start).tolist()
        sides = level[top, left:right], level[bottom, left:right], upright[top:bottom, left], upright[top:bottom, right]
        frame = np.s_[max(top - 1, 0) : bottom + 1, max(left - 1, 0) : right + 1]
        if all(side.mean() >= _CLOSED for side in sides):
            yield frame
        box = _inside(frame)


def _outermost_long(edges: Mask) -> tuple[int, int] | None:
    """The first and the last of the rows that have about the most edge."""
    counts = np.count_nonzero(edges, axis=1)
    long = np.flatnonzero(counts > 0.6 * counts.max(initial=0))
    return (int(long[0]), int(long[-1])) if len(long) and long[-1] - long[0] > _LEAST_SIDE else None


def _inside(frame: Box) -> Box:
    """Clear of the frame's own line, which is the wider the larger the picture is."""
    line = 1 + max(3, max(side.stop - side.start for side in frame) // 250)
    rows, columns = (slice(side.start + line, max(side.stop - line, 0)) for side in frame)
    return rows, columns


def _only_surrounds(outer: Box, inner: Box, grey: Levels, edges: Mask) -> bool:
    """Whether the outer frame is a mere line, with nothing between it and the inner one."""
    clear = _inside(outer)
    if any(one.start > other.start or one.stop < other.stop for one, other in zip(clear, inner, strict=True)):
        return False
    between = edges.copy()
    between[tuple(slice(side.start - 2, side.stop + 2) for side in inner)] = False
    if np.count_nonzero(between[clear]) > 0.01 * np.count_nonzero(edges[inner]):
        return False
    across = grey[clear[0], max(outer[1].start - 1, 0) : clear[1].start].mean(axis=0)
    beside, contrast = across[[0, -1]], np.ptp(grey[outer])
    if np.ptp(beside) > 0.3 * contrast:  # the line is the outline of an outer wall
        return False
    return bool(max(beside.min() - across.min(), across.max() - beside.max()) > 0.15 * contrast)


def _largest_drawing(edges: Mask, pale_lines: Mask) -> Box:
    """The box around the largest connected set of edges, so that a legend or a colour bar is left out.

    Pale grid lines cut a heat map into tiles, which they also hold together.
    """
    from scipy import ndimage

    boxes = ndimage.find_objects(ndimage.label(pale_lines, np.ones((3, 3)))[0] * edges)
    largest: Box = max(filter(None, boxes), key=lambda box: edges[box].size)
    return largest
