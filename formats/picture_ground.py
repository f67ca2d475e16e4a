"""The board itself in a picture: walls, thin walls and shaded pixels, from its pixels or from its boundary."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tiltdrain.formats import palette
from tiltdrain.formats.picture_content import Content
from tiltdrain.formats.picture_grids import MAX_LISTED, area, covered, inside, outline, pooled, stroke_stencil, strokes
from tiltdrain.formats.picture_shapes import Lines, Rows, Shape
from tiltdrain.tilt.board import Mask, Pixel

MAX_SIDE = 4096  # scene units; a larger board has several pixels in each
POLYGON_SIDE = 2048
PRINTED_SIDE = 400.0  # points: about the width of a page's text
LARGEST_CELL = 16.0  # points


@dataclass(kw_only=True)
class Ground:
    floor: Mask
    origin: Pixel
    step: float  # pixels per scene unit
    boundary: Rows | None
    shades: dict[str, Mask] = field(default_factory=dict)  # by colour
    thin_walls: tuple[Mask, Mask] | None = None
    sinks: Rows
    obstacles: Rows
    particles: Rows

    @property
    def points_per_unit(self) -> float:
        return min(LARGEST_CELL, PRINTED_SIDE / max(self.floor.shape))

    @property
    def line_width(self) -> float:
        return max(min(0.12, 1 / self.points_per_unit), min(0.3, 0.4 / self.points_per_unit))

    def centres(self, pixels: Sequence[Pixel]) -> Rows:
        return (np.array(pixels, np.int64).reshape(-1, 2) - self.origin + 0.5) / self.step

    def areas(self) -> list[Shape]:
        shades = {palette.FLOOR: self.floor, **self.shades}
        return [area(colour, mask) for colour, mask in shades.items()]

    def lines(self) -> list[Shape]:
        shapes: list[Shape] = []
        if self.boundary is not None:
            shapes.append(Lines(palette.INK, self.boundary, self.line_width))
        if self.thin_walls:
            rows = strokes(*self.thin_walls)
            shapes.append(
                stroke_stencil(palette.INK, *self.thin_walls)
                if rows is None
                else Lines(palette.INK, rows, self.line_width)
            )
        return shapes


def ground_of(content: Content) -> Ground:
    board, scale = content.board, content.scale
    side = max(board.width, board.height)
    if side > MAX_SIDE and hasattr(board, "rings") and not content.has_pixels:
        return _from_rings(content)
    if scale == 1 or side * scale <= MAX_SIDE:
        return _from_pixels(content)
    # Scaling changes no shape, so the board is drawn as it is, and what stands on it is placed by coordinates.
    plain = _from_pixels(Content(board=board))
    ground = replace(plain, origin=(board.origin[0] * scale, board.origin[1] * scale), step=plain.step * scale)
    ground.obstacles = np.concatenate([ground.obstacles, ground.centres(content.obstacles)])
    return ground


def _from_pixels(content: Content) -> Ground:
    board = content.final_board()
    grids, step = board._grids, -(-max(board.width, board.height) // MAX_SIDE)
    floor = pooled(grids.free | grids.obstacle, step)
    failing = zip((palette.STUCK, palette.TRAP), content.failing_pixels(board) or (), strict=False)
    sinks, obstacles, particles = (
        np.argwhere(pooled(mask, step))[:, ::-1] + 0.5 for mask in (grids.sink, grids.obstacle, grids.particle)
    )
    parted = grids.wall_right.any() or grids.wall_below.any()
    return Ground(
        floor=floor,
        origin=board.origin,
        step=step,
        boundary=outline(floor),
        shades={colour: pooled(mask, step) for colour, mask in failing if mask.any()},
        thin_walls=(pooled(grids.wall_right, step), pooled(grids.wall_below, step)) if parted else None,
        sinks=sinks,
        obstacles=obstacles,
        particles=particles,
    )


def _from_rings(content: Content) -> Ground:
    """Corners are rounded to the scene's grid. What is thinner than that still shows, by its boundary."""
    board, scale = content.board, content.scale
    step = max(board.width, board.height) / POLYGON_SIDE
    width, height = (max(1, round(side / step)) for side in (board.width, board.height))
    rings = [np.asarray(ring, np.int64) for ring in board.rings]  # type: ignore[attr-defined]
    corners = np.rint((np.concatenate(rings) - board.origin) / step).astype(np.int64)
    lengths = np.array([len(ring) for ring in rings])
    following = np.arange(1, len(corners) + 1)
    following[lengths.cumsum() - 1] -= lengths
    edges = np.column_stack([corners, corners[following]])
    floor = inside(edges[edges[:, 0] == edges[:, 2]], width, height)
    listed = len(edges) <= 2 * MAX_LISTED
    nothing = np.empty((0, 2))
    ground = Ground(
        floor=floor if listed else floor | covered(edges, width, height),
        origin=board.origin,
        step=step,
        boundary=edges if listed else None,
        sinks=nothing,
        obstacles=nothing,
        particles=nothing,
    )
    ground.sinks = ground.centres(board.sinks if content.chosen_sinks is None else content.chosen_sinks)
    ground.origin, ground.step = (board.origin[0] * scale, board.origin[1] * scale), step * scale
    ground.obstacles = ground.centres(content.obstacles)
    return ground
