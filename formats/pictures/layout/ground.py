"""The board itself in a picture: its floor and what lies on it, from its pixels or from its boundary."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tiltdrain.formats.pictures import palette
from tiltdrain.formats.pictures.content import MAX_SHOWN, Content
from tiltdrain.formats.pictures.layout.grids import MAX_LISTED, centres_of, covered, inside, outline, pooled
from tiltdrain.formats.pictures.shapes import Rows
from tiltdrain.formats.pictures.view import COARSE_SIDE, has_view, view_of
from tiltdrain.tilt.board import Mask, Pixel, grids_of
from tiltdrain.tilt.cells import mask_of
from tiltdrain.tilt.errors import TiltdrainWarning
from tiltdrain.tilt.polygons.board import PolygonBoard, outline_of

_MAX_SIDE = 16_000  # cells


def _none() -> Rows:
    return np.empty((0, 2))


@dataclass(kw_only=True)
class Ground:
    """A grid of cells, each one scene unit wide. Marks are given by their centres."""

    floor: Mask
    origin: Pixel
    step: float  # pixels of the scaled board along a cell
    boundary: Rows | None
    shades: dict[str, Mask] = field(default_factory=dict)  # by colour
    thin_walls: tuple[Mask, Mask] | None = None
    keep_out: Mask | None = None
    costs: Rows | None = None
    sinks: Rows = field(default_factory=_none)
    obstacles: Rows = field(default_factory=_none)
    lost_sinks: Rows = field(default_factory=_none)  # obstacles too
    filled: Rows = field(default_factory=_none)  # boxes full of obstacles
    specks: Rows = field(default_factory=_none)  # obstacles that are smaller than a cell
    particles: Rows = field(default_factory=_none)

    @property
    def width(self) -> int:
        return int(self.floor.shape[1])

    @property
    def height(self) -> int:
        return int(self.floor.shape[0])

    def centres(self, pixels: Sequence[Pixel], scale: int = 1) -> Rows:
        """For pixels of the board before scaling, give the scale."""
        (left, top), half = self.origin, scale / 2
        centres = [((x * scale - left + half) / self.step, (y * scale - top + half) / self.step) for x, y in pixels]
        return np.array(centres).reshape(-1, 2)

    def shows(self, points: Rows) -> Mask:
        return np.asarray(((points >= 0) & (points <= (self.width, self.height))).all(axis=1))

    def shown(self, pixels: Sequence[Pixel], scale: int = 1) -> Rows:
        """The centres of those pixels that are in the picture."""
        centres = self.centres(pixels, scale)
        return centres[self.shows(centres)]


def ground_of(content: Content) -> Ground:
    if isinstance(content.board, PolygonBoard) and not has_view(content):
        return _from_boundary(content, content.board)
    return _from_pixels(content)


def _from_pixels(content: Content) -> Ground:
    view, board = view_of(content), content.board
    grids, (height, width) = view.grids, view.grids.free.shape
    merged = math.ceil(max(max(width, height) / _MAX_SIDE, math.sqrt(width * height / MAX_SHOWN)))
    if merged > 1 and merged * view.step > content.scale:
        message = f"the picture merges each {merged * view.step} × {merged * view.step} pixels into one"
        warnings.warn(f"{message}, so narrower walls do not show", TiltdrainWarning, stacklevel=5)
    floor = pooled(grids.free | grids.obstacle, merged)
    shades = {palette.STUCK: view.failing[0] & ~view.failing[1], palette.TRAP: view.failing[1]} if view.failing else {}
    parted = grids.wall_right.any() or grids.wall_below.any()
    lost = grids.obstacle & view.of(grids_of(board).sink) if content.obstacles else np.zeros_like(grids.obstacle)
    ground = Ground(
        floor=floor,
        origin=content.window[:2],
        step=merged * view.step,
        boundary=outline(floor),
        shades={colour: pooled(mask, merged) for colour, mask in shades.items() if mask.any()},
        thin_walls=(pooled(grids.wall_right, merged), pooled(grids.wall_below, merged)) if parted else None,
        costs=None if content.costs is None else pooled(view.of(content.costs), merged),
        sinks=centres_of(pooled(grids.sink, merged)),
        obstacles=centres_of(pooled(grids.obstacle & ~lost, merged)),
        lost_sinks=centres_of(pooled(lost, merged)),
        particles=centres_of(pooled(grids.particle, merged)),
    )
    if content.keep_out:
        ground.keep_out = pooled(view.of(mask_of(board, content.keep_out, "keep-out pixel")), merged)
    if view.step > 1:
        ground.specks, ground.filled = ground.shown(content.obstacles), _filled(content, ground.step)
    return ground


def _filled(content: Content, step: float) -> Rows:
    left, top, *_ = content.window
    shown = filter(None, map(content.window.shared_with, content.filled))
    boxes = [(x - left, y - top, x + width - left, y + height - top) for x, y, width, height in shown]
    return np.asarray(np.array(boxes, float) / step)


def _from_boundary(content: Content, board: PolygonBoard) -> Ground:
    """Corners are rounded to the grid. What is thinner than a cell still shows, by its boundary."""
    window, whole, scale = content.window, content.whole, content.scale
    longest = max(COARSE_SIDE, window.width, window.height)
    step = longest / COARSE_SIDE
    # Rounded up, or a mark at the far edge would fall off the picture.
    width, height = (-(-side * COARSE_SIDE // longest) for side in (window.width, window.height))

    def cells(lines: Rows, offset: int, count: int) -> Rows:
        """Whole pixels are subtracted first, since a float cannot hold a scaled coordinate."""
        before, rest = divmod(offset, scale)
        return np.asarray(np.rint((((lines - before) * float(scale) - rest) / step).clip(0, count)), np.int64)

    def xs(lines: Rows) -> Rows:
        return cells(lines, window.left - whole.left, width)

    def ys(lines: Rows) -> Rows:
        return cells(lines, window.top - whole.top, height)

    def mask(pixels: Sequence[Pixel]) -> Mask:
        x, y = (np.array(pixels, np.int64).reshape(-1, 2) - board.origin).T
        marked = np.zeros((height, width), np.bool_)
        on_scaled = [(column * scale, row * scale) for column, row in pixels]
        for (left, top), *box in zip(on_scaled, xs(x), ys(y), xs(x + 1), ys(y + 1), strict=True):
            if -scale < left - window.left < window.width and -scale < top - window.top < window.height:
                first_x, first_y = min(box[0], width - 1), min(box[1], height - 1)
                marked[first_y : max(box[3], first_y + 1), first_x : max(box[2], first_x + 1)] = True
        return marked

    down, across = outline_of(board).vertical, outline_of(board).horizontal
    upright = np.column_stack([xs(down.line), ys(down.start), xs(down.line), ys(down.stop)])
    level = np.column_stack([xs(across.start), ys(across.line), xs(across.stop), ys(across.line)])
    floor, sides = inside(upright, width, height), np.concatenate([upright, level])
    sides = sides[~along_cuts(sides, content, width, height)]
    listed = len(sides) <= 2 * MAX_LISTED
    ground = Ground(
        floor=floor if listed else floor | covered(sides, width, height),
        origin=window[:2],
        step=step,
        boundary=sides if listed else None,
        keep_out=mask(content.keep_out) if content.keep_out else None,
        filled=_filled(content, step),
    )
    # A sink that is smaller than a cell keeps its exact place, which decides on which side an obstacle shows.
    ground.sinks = ground.shown(board.sinks, scale) if scale < step else centres_of(mask(board.sinks))
    if step == 1:
        ground.obstacles = ground.shown(content.obstacles)
    else:
        ground.specks = ground.shown(content.obstacles)
    return ground


def cut_sides(content: Content) -> list[bool]:
    """Whether the board goes on beyond the picture's left, top, right and lower side."""
    window, whole = content.window, content.whole
    return [
        window.left > whole.left,
        window.top > whole.top,
        window.left + window.width < whole.left + whole.width,
        window.top + window.height < whole.top + whole.height,
    ]


def along_cuts(strokes: Rows, content: Content, width: int, height: int) -> Mask:
    """The strokes that lie where a crop cuts the board. Drawn, they would look like walls."""
    edges = np.array([0, 0, width, height])
    on_edge = (strokes[:, [0, 1, 0, 1]] == edges) & (strokes[:, [2, 3, 2, 3]] == edges)
    return np.asarray((on_edge & cut_sides(content)).any(axis=1))
