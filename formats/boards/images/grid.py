"""Finding the grid in a picture of a board. A lattice counts only if it cuts the picture into plain cells."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tiltdrain.formats.boards.images.colours import NOISE
from tiltdrain.formats.boards.images.decoding import Levels, Picture
from tiltdrain.formats.boards.images.frames import Box, Steps, boxes_to_try, crooked_share
from tiltdrain.formats.boards.images.lattice import Floats, Lattice, lattice_pairs
from tiltdrain.formats.boards.images.thin_walls import Axis, Inks, inks_around, means_over
from tiltdrain.tilt.board import Mask

Ints: TypeAlias = NDArray[np.intp]

MAX_PICTURE_PIXELS = 2**25
MAX_FOUND_CELLS = 2**20  # each takes a kilobyte while it is sampled

_STRONG = 0.3  # of the strongest step: no noise is as large
_FAINT = 10  # grey levels, as of pale grid lines
_SAMPLES = 5  # along each side of a cell
_MAX_TRIES = 12  # lattices for each box
_SMALL_PITCH = 6
_MAX_CROOKED = 0.02
_MAX_MIXED = 0.01  # the share of cells that something like a mouse pointer may spoil


@dataclass(frozen=True)
class Grid:
    """A picture cut into cells. The arrays have a value for each whole cell, those of the margin too.

    Attributes:
        box: the part of the picture that was cut.
        x: the lines between the columns.
        y: those between the rows.
        ground: a picture with each cell's colour.
        middle: one with the colour in each cell's middle.
        is_marked: where these two differ.
        is_mixed: where the cell is not plain, or a wall runs along only part of a side.
        drawn: the rows and columns of cells between the outermost edges.
        is_outlined: whether edges run around nearly all of those.
        inks: how much line there is to the right of each cell, and below it.
    """

    box: Box
    x: Axis
    y: Axis
    ground: Picture
    middle: Picture
    is_marked: Mask
    is_mixed: Mask
    drawn: Box
    is_outlined: bool
    inks: tuple[Inks, Inks]

    @property
    def pitch(self) -> float:
        return min(self.x.lattice.pitch, self.y.lattice.pitch)

    @property
    def mixed_share(self) -> float:
        return float(self.is_mixed[self.drawn].mean())

    @property
    def line_width(self) -> float:
        return self.x.lattice.reach + self.y.lattice.reach

    def place_of(self, cells: Mask) -> str:
        """The image pixel in the middle of the first of these cells."""
        row, column = divmod(int(cells.argmax()), cells.shape[1])
        return f"{self.box[1].start + self.x.middles[column]},{self.box[0].start + self.y.middles[row]}"


def find_grid(picture: Picture) -> Grid | None:
    """The coarsest grid that fits, or None if there is no clear one."""
    steps = Steps.of(picture)
    strongest = steps.strongest()
    if 5 * strongest <= np.ptp(picture.grey) or strongest <= NOISE * picture.is_lossy:  # shades, but no edges
        return None
    strong = max(round(_STRONG * strongest), 1)
    faint = min(max(NOISE if picture.is_lossy else _FAINT, steps.grain()), strong)
    all_edges = np.count_nonzero(steps.across >= strong) + np.count_nonzero(steps.down >= strong)
    spoilt: list[Grid] = []
    for box in boxes_to_try(picture.grey, steps, strong, faint):
        part = steps.within(box)
        if 4 * (np.count_nonzero(part.across >= strong) + np.count_nonzero(part.down >= strong)) < all_edges:
            continue
        is_lettered = crooked_share(part, strong) > _MAX_CROOKED
        for least in dict.fromkeys((faint, strong)):
            pairs = lattice_pairs(_profile(part.across, least, strong), _profile(part.down.T, least, strong))
            for x, y in pairs[:_MAX_TRIES]:
                if (grid := _cut(picture, part, box, x, y, least, strong)) is None:
                    continue
                if grid.mixed_share:
                    spoilt.append(grid)
                    if is_lettered and grid.mixed_share < 0.2 and grid.line_width < 0.2 * grid.pitch:
                        break  # this is the grid, and a finer one would only make cells of the letters
                    continue
                for finer in _as_blocks(grid, pairs):
                    if (blocks := _cut(picture, part, box, *finer, least, strong)) and not blocks.mixed_share:
                        return blocks
                return grid
    return min((grid for grid in spoilt if grid.mixed_share <= _MAX_MIXED), key=lambda g: g.mixed_share, default=None)


def _as_blocks(grid: Grid, pairs: list[tuple[Lattice, Lattice]]) -> list[tuple[Lattice, Lattice]]:
    """Wide walls that fill whole cells of a finer grid are blocks between wide corridors, and no lines."""
    inks = np.maximum.reduce([ink for side in grid.inks for ink in (side.dark, side.light)])
    wall_width = float(np.median(inks[inks >= inks.max() / 2]))
    return [
        (x, y)
        for x, y in pairs
        for parts, least_pitch in ((3, 4.5), (4, 7.5), (5, 11.5))
        if x.pitch >= least_pitch
        and abs(grid.x.lattice.pitch / x.pitch - parts) < 0.1
        and abs(grid.y.lattice.pitch / y.pitch - parts) < 0.1
        and grid.line_width > 0.9 * x.pitch
        and not 0 < wall_width < 0.95 * x.pitch - 0.3
        and x.reach + y.reach < 0.4 * x.pitch
    ]


def _profile(steps: Levels, least: int, strong: int) -> Floats:
    """How much upright edge there is at each position. An edge runs straight for three image pixels at least."""
    straight = np.minimum(np.minimum(steps[:-2], steps[2:]), steps[1:-1])
    straight *= straight >= least
    profile = np.append(np.minimum(straight, 2 * strong).sum(axis=0, dtype=np.float64), 0)
    profile[0] = 0
    return profile


def _cut(
    picture: Picture, steps: Steps, box: Box, across: Lattice, down: Lattice, least: int, strong: int
) -> Grid | None:
    grey = picture.grey[box]
    x, y = Axis.of(across, grey.shape[1]), Axis.of(down, grey.shape[0])
    if min(len(x.starts), len(y.starts)) < 2 or len(x.starts) * len(y.starts) > MAX_FOUND_CELLS:
        return None
    upright, level = _side_edges(steps, least, x, y)
    if not upright.any() or not level.any():
        return None
    sure = _side_edges(steps, strong, x, y) if picture.is_lossy and across.pitch < _SMALL_PITCH else (upright, level)
    strides = [np.gcd.reduce(np.diff(np.flatnonzero(edges.any(axis=axis)))) for axis, edges in enumerate(sure)]
    if (min if across.pitch == down.pitch else max)(strides) > 1:  # a coarser lattice has all these edges
        return None
    drawn = _span(upright, level), _span(level.T, upright.T)
    rows, columns = drawn
    if not (_is_in_use(across, upright[:, columns]) and _is_in_use(down, level[rows].T)):
        return None
    outline = (
        upright[rows, columns.start],
        upright[rows, columns.stop],
        level[rows.start, columns],
        level[rows.stop, columns],
    )
    is_outlined = all(np.count_nonzero(~side) <= max(len(side) // 5, 1) for side in outline)

    ys, xs = y.samples(_SAMPLES) + box[0].start, x.samples(_SAMPLES) + box[1].start
    contrast = int(grey.max()) - int(grey.min())
    ground, is_mixed, is_marked = _sampled_cells(picture, ys, xs, max(0.35 * contrast, 0.5))
    middle = picture.at(ys[:, _SAMPLES // 2, None], xs[None, :, _SAMPLES // 2])
    right, below = inks_around(picture.at(*box), ground, x, y)
    is_mixed |= _is_crossed(steps.across >= strong, x, y) | _is_crossed((steps.down >= strong).T, y, x).T
    is_mixed &= ~middle.red  # a dot may fill a small cell to its corners
    is_mixed |= right.is_partial | below.is_partial
    if min(across.pitch, down.pitch) < _SMALL_PITCH:
        is_mixed |= _has_stray_pixel(grey, ground.grey, x, y, contrast / 2) & ~middle.red
    return Grid(box, x, y, ground, middle, is_marked, is_mixed, drawn, is_outlined, (right, below))


def _is_in_use(lattice: Lattice, upright: Mask) -> bool:
    """A few shapes fit some fine lattice by chance, but leave most of its lines empty."""
    return bool(upright.any(axis=0).mean() >= min(3 / lattice.pitch, 0.5))


def _has_stray_pixel(grey: Levels, ground: Levels, x: Axis, y: Axis, apart: float) -> Mask:
    """Small cells leave little room for samples, so all their image pixels are looked at but those on the lines."""
    (rows, ys), (columns, xs) = y.pixels_off_lines(grey.shape[0]), x.pixels_off_lines(grey.shape[1])
    differs = np.abs(grey[np.ix_(ys, xs)].astype(np.int16) - ground[np.ix_(rows, columns)]) > apart
    found, (at_y, at_x) = np.zeros(ground.shape, np.bool_), np.nonzero(differs)
    found[rows[at_y], columns[at_x]] = True
    return found


def _side_edges(steps: Steps, least: int, x: Axis, y: Axis) -> tuple[Mask, Mask]:
    return _edges_on_sides(steps.across >= least, x, y), _edges_on_sides((steps.down >= least).T, y, x).T


def _edges_on_sides(edges: Mask, x: Axis, y: Axis) -> Mask:
    """For each row of cells and each upright line, whether an edge runs along that side."""
    near = np.asarray(edges[:, np.clip(x.around_lines(), 0, edges.shape[1] - 1)].any(axis=2))
    return np.asarray(means_over(near, y.starts, y.stops) >= 0.8)


def _is_crossed(edges: Mask, x: Axis, y: Axis) -> Mask:
    """The cells through which an upright edge runs from top to bottom."""
    through = means_over(edges, y.starts, y.stops) >= 0.95
    inset = 1 + int(x.lattice.pitch >= 10)  # ripples run beside a line
    starts, stops = np.minimum(x.starts + inset, x.middles), np.maximum(x.stops - inset + 1, x.middles + 1)
    is_wide = (x.stops - x.starts > 3) & (y.stops - y.starts > 3)[:, None]
    return np.asarray((means_over(through.T, starts, stops).T > 0) & is_wide)


def _span(upright: Mask, level: Mask) -> slice:
    """The rows of cells from the first to the last that an edge runs beside, above or below."""
    along, across = np.flatnonzero(upright.any(axis=1)), np.flatnonzero(level.any(axis=1))
    return slice(int(min(along[0], across[0])), int(max(along[-1] + 1, across[-1])))


def _sampled_cells(picture: Picture, ys: Ints, xs: Ints, apart: float) -> tuple[Picture, Mask, Mask]:
    """Each cell's colour; whether it is mixed; and whether it has a mark. A mark leaves the corners alone."""
    samples = picture.grey[ys[:, None, :, None], xs[None, :, None, :]].astype(np.int16)
    corners = np.sort(samples[:, :, :: _SAMPLES - 1, :: _SAMPLES - 1].reshape(len(ys), len(xs), 4))
    usual = (corners[:, :, 1] + corners[:, :, 2]) // 2
    differs = np.abs(samples - usual[:, :, None, None]) > apart
    half = _SAMPLES // 2
    is_marked = differs[:, :, half, half]
    rim = np.count_nonzero(differs, axis=(2, 3)) - np.count_nonzero(differs[:, :, 1:-1, 1:-1], axis=(2, 3))
    is_mixed = (corners[:, :, 3] - corners[:, :, 0] > 1.5 * apart) | ((rim > 2) & ~is_marked)

    # The median of the samples that are like the corners has the least noise.
    ranks = np.argsort(np.where(differs, 256, samples).reshape(len(ys), len(xs), -1), kind="stable")
    median = np.take_along_axis(ranks, np.count_nonzero(~differs, axis=(2, 3))[:, :, None] // 2, axis=2)[:, :, 0]
    rows, columns = np.arange(len(ys))[:, None], np.arange(len(xs))
    return picture.at(ys[rows, median // _SAMPLES], xs[columns, median % _SAMPLES]), is_mixed, is_marked
