"""The boundary of a set of pixels as maximal sides that meet only at their ends, whatever rings described it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tiltdrain.tilt.board import Mask, Pixel
from tiltdrain.tilt.errors import InputError, TooLargeError
from tiltdrain.tilt.polygons.sweep import Ints, Spans, crossings, pack, surroundings, unpack

MAX_CORNERS = 5_000_000
TOO_MANY_CORNERS = f"the boundary has more than {MAX_CORNERS:,} corners, counting those where its rings cross"


class Outline(NamedTuple):
    """Coordinates count from `origin`. Sides are numbered from 0, horizontal ones first."""

    origin: Pixel
    horizontal: Spans
    vertical: Spans
    inside_below: Mask  # for each horizontal side
    inside_right: Mask  # for each vertical side

    @property
    def width(self) -> int:
        return int(self.vertical.line[-1])

    @property
    def height(self) -> int:
        return int(self.horizontal.line[-1])

    @property
    def inner_rows(self) -> Ints:
        """For each horizontal side, the y of the pixels along it."""
        return self.horizontal.line - ~self.inside_below

    @property
    def inner_columns(self) -> Ints:
        return self.vertical.line - ~self.inside_right

    def contains(self, xs: Ints, ys: Ints) -> Mask:
        return _inside(self.vertical, xs, ys)

    def to_mask(self) -> Mask:
        flips = np.zeros((self.height + 1, self.width + 1), np.bool_)
        flips[self.vertical.start, self.vertical.line] = True
        flips[self.vertical.stop, self.vertical.line] ^= True
        np.logical_xor.accumulate(flips, axis=0, out=flips)
        return np.logical_xor.accumulate(flips[:-1, :-1], axis=1)

    def next_sides(self) -> Ints:
        """The side that follows each, walking with the inside on the right. Where pixels touch only at a corner,
        the walk turns right, so it never passes from one region to another."""
        rightward, downward = self.inside_below, ~self.inside_right
        after_horizontal = _side_at(self.vertical, _far_ends(self.horizontal, rightward), later=rightward)
        after_vertical = _side_at(self.horizontal, _far_ends(self.vertical, downward), later=~downward)
        return np.concatenate([after_horizontal + len(rightward), after_vertical])

    def rings(self) -> list[list[Pixel]]:
        """Rings that never touch themselves: clockwise around a region (with y down), anticlockwise around a hole."""
        across, down = self.horizontal, self.vertical
        xs = np.concatenate([np.where(self.inside_below, across.start, across.stop), down.line]) + self.origin[0]
        ys = np.concatenate([across.line, np.where(self.inside_right, down.stop, down.start)]) + self.origin[1]
        starts: list[Pixel] = list(zip(xs.tolist(), ys.tolist(), strict=True))
        following, walked = self.next_sides().tolist(), bytearray(len(starts))
        rings: list[list[Pixel]] = []
        for side in range(len(starts)):
            walk = []
            while not walked[side]:
                walked[side] = True
                walk.append(starts[side])
                side = following[side]
            if walk:
                rings += _simple_loops(walk)
        return rings


def outline_through(points: Ints) -> Outline:
    """The outline whose vertical sides run between these points [x, y]; a stretch covered twice is no side."""
    if len(points):
        least = points.min(axis=0)
        keys, repeats = np.unique(pack(*(points - least).T), return_counts=True)
        points = np.column_stack(unpack(keys[repeats % 2 == 1])) + least
    if not len(points):
        raise InputError("the boundary encloses no pixel")
    if len(points) > MAX_CORNERS:
        raise TooLargeError(TOO_MANY_CORNERS)
    left, top = points.min(axis=0).tolist()
    xs, ys = points[:, 0] - left, points[:, 1] - top
    horizontal, vertical = _paired(ys, xs), _paired(xs, ys)

    # Where two pixels touch at a corner, two sides have been joined so far and cross. Cut both there.
    without_ends = horizontal._replace(start=horizontal.start + 1)
    across, down = crossings(without_ends, vertical, (MAX_CORNERS - len(xs)) // 2, TOO_MANY_CORNERS)
    if len(across):
        xs = np.concatenate([xs, np.repeat(vertical.line[down], 2)])
        ys = np.concatenate([ys, np.repeat(horizontal.line[across], 2)])
        horizontal, vertical = _paired(ys, xs), _paired(xs, ys)

    inside_below = _inside(vertical, horizontal.start, horizontal.line)
    on_top = _side_at(horizontal, (vertical.start, vertical.line), later=False)
    inside_right = inside_below[on_top] == (horizontal.start[on_top] == vertical.line)
    return Outline((left, top), horizontal, vertical, inside_below, inside_right)


def outline_of_mask(free: Mask, origin: Pixel) -> Outline:
    padded = np.pad(free, 1)
    ys, xs = np.nonzero(padded[:-1, :-1] ^ padded[:-1, 1:] ^ padded[1:, :-1] ^ padded[1:, 1:])
    return outline_through(np.column_stack([xs + origin[0], ys + origin[1]]))


def _inside(vertical: Spans, xs: Ints, ys: Ints) -> Mask:
    return (surroundings(vertical, ys, xs).passed & 1).astype(np.bool_)


def _paired(lines: Ints, positions: Ints) -> Spans:
    """Along each line, a side runs from the first corner to the second, from the third to the fourth, and so on."""
    lines, positions = unpack(np.sort(pack(lines, positions)))
    return Spans(lines[::2].copy(), positions[::2].copy(), positions[1::2].copy())


def _far_ends(sides: Spans, forward: Mask) -> tuple[Ints, Ints]:
    return np.where(forward, sides.stop, sides.start), sides.line


def _side_at(sides: Spans, corners: tuple[Ints, Ints], later: Mask | bool) -> Ints:
    """The side with an end at each corner (line, position); of two, the later one or the earlier one."""
    ends = np.column_stack([pack(sides.line, sides.start), pack(sides.line, sides.stop)]).ravel()
    return (np.searchsorted(ends, pack(*corners) + later) - later) >> 1


def _simple_loops(walk: list[Pixel]) -> list[list[Pixel]]:
    """Cut a closed walk wherever it returns to a corner."""
    if len(set(walk)) == len(walk):
        return [walk]
    loops: list[list[Pixel]] = []
    trail: dict[Pixel, None] = {}
    for corner in walk:
        if corner in trail:
            loop = [trail.popitem()[0]]
            while loop[-1] != corner:
                loop.append(trail.popitem()[0])
            loops.append(loop[::-1])
        trail[corner] = None
    return [list(trail), *loops]
