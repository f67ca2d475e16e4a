"""The board itself in a picture: walls, thin walls and shaded pixels, from its pixels or from its boundary."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tiltdrain.formats.pictures import palette
from tiltdrain.formats.pictures.content import Content
from tiltdrain.formats.pictures.grids import MAX_LISTED, area, covered, inside, outline, pooled, stroke_stencil, strokes
from tiltdrain.formats.pictures.shapes import Lines, Rows, Shape
from tiltdrain.tilt.board import Mask, Pixel, grids_of
from tiltdrain.tilt.errors import TiltdrainWarning
from tiltdrain.tilt.polygons.board import PolygonBoard, outline_of

# In scene units. A larger board has several pixels in each.
_MAX_SIDE, _MAX_AREA, _POLYGON_SIDE = 16_000, 4096 * 4096, 2048
# In points. A picture is about as wide as a page's text, unless it has labels to be read.
_PRINTED_SIDE, _LARGEST_CELL, _LABELLED_CELL, _SMALLEST_RULED_CELL = 400.0, 16.0, 4.0, 5.0
_LONGEST_PAGE = 14_000.0  # PDF and TeX end a little above this


def _none() -> Rows:
    return np.empty((0, 2))


@dataclass(kw_only=True)
class Ground:
    floor: Mask
    origin: Pixel
    step: float  # pixels per scene unit
    boundary: Rows | None
    shades: dict[str, Mask] = field(default_factory=dict)  # by colour
    thin_walls: tuple[Mask, Mask] | None = None
    sinks: Rows = field(default_factory=_none)
    obstacles: Rows = field(default_factory=_none)
    particles: Rows = field(default_factory=_none)
    labelled: bool = False
    largest_cell: float = _LARGEST_CELL

    @property
    def points_per_unit(self) -> float:
        side = max(self.floor.shape)
        fitted = min(self.largest_cell, _PRINTED_SIDE / side)
        return max(fitted, min(_LABELLED_CELL, _LONGEST_PAGE / side)) if self.labelled else fitted

    @property
    def line_width(self) -> float:
        point = 1 / self.points_per_unit
        return max(min(0.12, point), 0.3 * point if self.step > 1 else min(0.3, 0.3 * point))

    def centres(self, pixels: Sequence[Pixel]) -> Rows:
        left, top = self.origin
        centres = [((x - left + 0.5) / self.step, (y - top + 0.5) / self.step) for x, y in pixels]
        return np.array(centres).reshape(-1, 2)

    def areas(self) -> list[Shape]:
        shapes = [area(colour, mask) for colour, mask in {palette.FLOOR: self.floor, **self.shades}.items()]
        if self.points_per_unit >= _SMALLEST_RULED_CELL and not self.labelled and not self.thin_walls:
            height, width = self.floor.shape
            rules = [(x, 0, x, height) for x in range(width + 1)] + [(0, y, width, y) for y in range(height + 1)]
            shapes.append(Lines(palette.WALL, np.array(rules), 0.2 / self.points_per_unit))  # unseen on the walls
        return shapes

    def lines(self) -> list[Shape]:
        shapes: list[Shape] = []
        if self.boundary is not None and len(self.boundary):
            shapes.append(Lines(palette.INK, self.boundary, self.line_width))
        if self.thin_walls:
            rows = strokes(*self.thin_walls)
            listed = None if rows is None else Lines(palette.INK, rows, self.line_width)
            shapes.append(listed or stroke_stencil(palette.INK, *self.thin_walls))
        return shapes


def ground_of(content: Content) -> Ground:
    if content.has_pixels:
        return _from_pixels(content)
    # Scaling changes no shape, so the board is drawn as it is, and what stands on it is placed by coordinates.
    board, scale, plain = content.board, content.scale, Content(board=content.board)
    ground = _from_boundary(board) if isinstance(board, PolygonBoard) and not plain.has_pixels else _from_pixels(plain)
    ground.origin, ground.step = (board.origin[0] * scale, board.origin[1] * scale), ground.step * scale
    ground.obstacles = np.concatenate([ground.obstacles, ground.centres(content.obstacles)])
    return ground


def _from_pixels(content: Content) -> Ground:
    board = content.final_board()
    width, height, grids = board.width, board.height, grids_of(board)
    step = math.ceil(max(max(width, height) / _MAX_SIDE, math.sqrt(width * height / _MAX_AREA)))
    if step > 1:
        message = f"the picture merges each {step} × {step} pixels into one, so narrower walls do not show"
        warnings.warn(message, TiltdrainWarning, stacklevel=5)
    floor = pooled(grids.free | grids.obstacle, step)
    failing = content.failing_pixels(board)
    shades = {palette.STUCK: failing[0] & ~failing[1], palette.TRAP: failing[1]} if failing else {}
    sinks, obstacles, particles = (
        np.argwhere(pooled(mask, step))[:, ::-1] + 0.5 for mask in (grids.sink, grids.obstacle, grids.particle)
    )
    parted = grids.wall_right.any() or grids.wall_below.any()
    return Ground(
        floor=floor,
        origin=board.origin,
        step=step,
        boundary=outline(floor),
        shades={colour: pooled(mask, step) for colour, mask in shades.items() if mask.any()},
        thin_walls=(pooled(grids.wall_right, step), pooled(grids.wall_below, step)) if parted else None,
        sinks=sinks,
        obstacles=obstacles,
        particles=particles,
        labelled=bool(content.labels),
        largest_cell=_LARGEST_CELL * (2.5 if content.arcs else 1),
    )


def _from_boundary(board: PolygonBoard) -> Ground:
    """Corners are rounded to the scene's grid. What is thinner than that still shows, by its boundary."""
    step = max(board.width, board.height) / _POLYGON_SIDE
    width, height = (max(1, round(side / step)) for side in (board.width, board.height))
    down, across = outline_of(board).vertical, outline_of(board).horizontal
    upright = np.rint(np.column_stack([down.line, down.start, down.line, down.stop]) / step).astype(np.int64)
    level = np.rint(np.column_stack([across.start, across.line, across.stop, across.line]) / step).astype(np.int64)
    floor, sides = inside(upright, width, height), np.concatenate([upright, level])
    listed = len(sides) <= 2 * MAX_LISTED
    ground = Ground(
        floor=floor if listed else floor | covered(sides, width, height),
        origin=board.origin,
        step=step,
        boundary=sides if listed else None,
    )
    ground.sinks = ground.centres(board.sinks)
    return ground
