"""Measuring the lines between the cells of a picture, and telling thin walls from grid lines."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiltdrain.formats.boards.images.decoding import Levels, Picture
from tiltdrain.formats.boards.images.lattice import Floats, Lattice
from tiltdrain.tilt.board import Mask

_RIPPLE = 0.12  # of the contrast, as compression leaves beside an edge
_LEAST_WALL = 0.4  # in ink
_CLOSE_CALL = 0.4  # of the ink by which a wall must stand out
_SMEAR = 0.5  # in ink
_LEAST_CONTRAST = 20  # grey levels


class Axis(NamedTuple):
    """The lines along one axis, and the image pixels of each cell that are clear of them."""

    lattice: Lattice
    lines: Floats
    starts: NDArray[np.intp]
    stops: NDArray[np.intp]

    @classmethod
    def of(cls, lattice: Lattice, length: int) -> Axis:
        lines = lattice.lines(length)
        middles = np.clip((lines[:-1] + lattice.pitch / 2).astype(np.intp), 0, length - 1)
        clearance = lattice.reach + 0.4 + 0.05 * lattice.pitch
        starts = np.clip(np.ceil(lines[:-1] + clearance).astype(np.intp), 0, middles)
        return cls(lattice, lines, starts, np.clip((lines[1:] - clearance).astype(np.intp), middles + 1, length))

    @property
    def middles(self) -> NDArray[np.intp]:
        return (self.starts + self.stops - 1) // 2

    def samples(self, count: int) -> NDArray[np.intp]:
        """For each cell, that many evenly spread image pixels."""
        return np.round(np.linspace(self.starts, self.stops - 1, count, axis=1)).astype(np.intp)

    def pixels_off_lines(self, length: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The cell and the number of each image pixel that lies clear of the thinnest line."""
        cells, within = np.divmod(np.arange(length) + 0.5 - self.lines[0], self.lattice.pitch)
        clearance = min(1.1, self.lattice.pitch / 4)
        is_clear = np.abs(within - self.lattice.pitch / 2) <= self.lattice.pitch / 2 - clearance
        pixels = np.flatnonzero(is_clear & (cells >= 0) & (cells < len(self.starts)))
        return cells[pixels].astype(np.intp), pixels

    def around_lines(self) -> NDArray[np.intp]:
        """For each line, the positions at which its edges may lie."""
        reach = int(min(self.lattice.reach + 1.25, (self.lattice.pitch - 1) / 2))
        return np.round(self.lines).astype(np.intp)[:, None] + np.arange(-reach, reach + 1)


class Inks(NamedTuple):
    """For one side of each cell, the width in image pixels of a line of full contrast with as much ink as is there.

    `is_odd` marks sides between unlike cells, where only a part of a line shows.
    """

    dark: Floats
    light: Floats
    is_odd: Mask
    is_partial: Mask

    def turned(self) -> Inks:
        return Inks(self.dark.T, self.light.T, self.is_odd.T, self.is_partial.T)


def means_over(values: NDArray[Any], starts: NDArray[np.intp], stops: NDArray[np.intp]) -> Floats:
    """For each range, the mean of those rows."""
    return np.stack(
        [values[start:stop].mean(axis=0, dtype=np.float32) for start, stop in zip(starts, stops, strict=True)]
    )


def inks_around(picture: Picture, ground: Picture, x: Axis, y: Axis) -> tuple[Inks, Inks]:
    """The ink to the right of each cell, and below it. `ground` has the cells' colours."""
    return _inks_in_any_colour(picture, ground, x, y), _inks_in_any_colour(
        picture.turned(), ground.turned(), y, x
    ).turned()


def _inks_in_any_colour(picture: Picture, ground: Picture, x: Axis, y: Axis) -> Inks:
    """A line may be as bright as the red cell beside it. It shows in the channel in which both cells are alike."""
    inks = _inks(picture.grey, ground.grey, x, y)
    gaps = np.abs(np.diff(ground.channels.astype(np.int16), axis=1, append=ground.channels[:, -1:]))
    is_coloured = inks.is_odd & (3 * gaps.min(axis=2) < gaps.max(axis=2))
    for channel in np.unique(gaps.argmin(axis=2)[is_coloured]):
        better = _inks(picture.channels[:, :, channel], ground.channels[:, :, channel], x, y)
        sides = is_coloured & (gaps.argmin(axis=2) == channel)
        for ink, found in ((inks.dark, better.dark), (inks.light, better.light)):
            # Compression smears the colour but not the brightness, which leaves a false line in each channel.
            ink[sides] = np.maximum(ink, found - _SMEAR * picture.is_lossy)[sides]
    return inks


def _inks(grey: Levels, ground: Levels, x: Axis, y: Axis) -> Inks:
    """The ink on the right side of each cell. The last column has none."""
    left, right = ground[:, :-1, None].astype(np.float32), ground[:, 1:, None].astype(np.float32)
    darker, lighter = np.minimum(left, right), np.maximum(left, right)
    columns = x.stops[:-1, None] + np.arange(max(int((x.starts[1:] - x.stops[:-1]).max()), 1))
    is_between = columns < x.starts[1:, None]
    columns = np.minimum(columns, grey.shape[1] - 1)
    whole = means_over(grey, y.starts, y.stops)
    darkest, lightest = whole.min(), whole.max()

    def ink(means: Floats) -> Floats:
        shades = means[:, columns]
        rooms = darker - darkest, lightest - lighter
        shares = [
            np.where(room >= _LEAST_CONTRAST, past, 0) / np.maximum(room, 0.3 * (lightest - darkest) + 1)
            for past, room in zip((darker - shades, shades - lighter), rooms, strict=True)
        ]
        widths = [(share * ((share > _RIPPLE) & is_between)).sum(axis=2) for share in shares]
        return np.pad(np.stack(widths), ((0, 0), (0, 0), (0, 1)))

    is_odd = np.pad((lighter - darker)[:, :, 0] > 0.2 * (lightest - darkest), ((0, 0), (0, 1)))
    third = np.maximum((y.stops - y.starts) // 3, 1)
    starts = (y.starts, y.middles - (third - 1) // 2, y.stops - third)
    thirds = np.stack([ink(means_over(grey, start, start + third)) for start in starts])
    is_partial = ((thirds.max(axis=0) > 1.5) & (thirds.min(axis=0) < 0.3 * thirds.max(axis=0))).any(axis=0)
    dark, light = ink(whole)
    return Inks(dark, light, is_odd, is_partial & ~is_odd)


class Walls(NamedTuple):
    """For each cell, whether a thin wall is to its right or below it, and whether either is a close call."""

    right: Mask
    below: Mask
    is_unclear: Mask


def walls_among(inks: tuple[Inks, Inks], free: Mask, floor: Mask, *, dark: bool) -> Walls:
    """`floor` are the free cells of the usual colour.

    A grid line is alike all along its line of the lattice, whatever its colour and width. A wall stands out from that.
    """
    sides = [_Sides.of(inks[0], free, floor, dark), _Sides.of(inks[1].turned(), free.T, floor.T, dark)]
    bases = np.concatenate([axis.bases[np.isfinite(axis.bases)] for axis in sides])
    no_walls = Walls(*np.zeros((3, *free.shape), np.bool_))
    if not len(bases):
        return no_walls
    grid_line = float(np.quantile(bases, 0.4, method="lower"))
    standing_out = np.concatenate(
        [axis.ink[axis.is_plain & (axis.ink > axis.bases + np.maximum(_LEAST_WALL, axis.bases / 2))] for axis in sides]
    )
    if len(standing_out):
        wall = float(np.median(standing_out))
    elif grid_line < _RIPPLE and 2 * np.count_nonzero(bases > _LEAST_WALL) < len(bases):
        wall = 2.0  # the only walls, if any, run right across the board
    else:
        return no_walls
    least = grid_line + max(0.35 * (wall - grid_line), 0.75 * _LEAST_WALL)
    excess = [axis.ink - np.where(axis.is_plain, least, max(0.7 * least, 0.75 * _LEAST_WALL)) for axis in sides]
    right, below = (axis.is_inner & (ink > 0) for axis, ink in zip(sides, excess, strict=True))
    close = [
        axis.is_plain & (np.abs(ink) < _CLOSE_CALL * (least - grid_line))
        for axis, ink in zip(sides, excess, strict=True)
    ]
    return Walls(right, below.T, close[0] | close[1].T)


class _Sides(NamedTuple):
    ink: Floats
    is_inner: Mask  # between two free cells
    is_plain: Mask  # between two of the floor
    bases: Floats  # the least ink on each line

    @classmethod
    def of(cls, inks: Inks, free: Mask, floor: Mask, dark: bool) -> _Sides:
        ink = inks.dark if dark else inks.light
        is_inner, is_plain = (cells & np.pad(cells[:, 1:], ((0, 0), (0, 1))) for cells in (free, floor))
        return cls(ink, is_inner, is_plain, np.where(is_plain, ink, np.inf).min(axis=0))
