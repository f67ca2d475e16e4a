"""The board: pixels, thin walls, sinks, and what stands on it."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tiltdrain.tilt.display import Displayable
from tiltdrain.tilt.errors import InputError, NoSinkError, TooLargeError

Pixel: TypeAlias = tuple[int, int]
Wall: TypeAlias = tuple[Pixel, Pixel]
Mask: TypeAlias = NDArray[np.bool_]

MAX_CELLS = 8192 * 8192


def require_size(width: int, height: int, what: str = "the board") -> None:
    """Refuse a grid past the limit. Call it before allocating."""
    if width * height > MAX_CELLS:
        raise TooLargeError(f"{what} is {width} × {height} cells; the limit is {MAX_CELLS:,} (8192 × 8192)")


def require_scale(scale: int) -> None:
    if isinstance(scale, bool) or not isinstance(scale, int | np.integer) or scale < 1:
        raise InputError(f"the scale must be a whole number, 1 or more, not {scale!r}")


def as_pixel(value: Sequence[int], what: str = "pixel") -> Pixel:
    """Accept a pair of whole numbers and nothing else: rounding would misread."""
    try:
        x, y = value
        if not isinstance(x, bool) and not isinstance(y, bool):
            return operator.index(x), operator.index(y)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} {value!r:.60} is not a pair of whole numbers [x, y]")


class Grids(NamedTuple):
    """Boolean arrays of one shape, indexed [y, x] from the board's origin."""

    free: Mask
    sink: Mask
    wall_right: Mask  # a thin wall parts this pixel from the one to its right
    wall_below: Mask
    particle: Mask
    obstacle: Mask  # placed earlier; not free, so it acts as a wall


class Board(Displayable):
    """An immutable set of pixels with sinks and thin walls.

    `free` is a 2-D array, true where there is a pixel, indexed [y, x]. Everything else is given in [x, y] coordinates:
    `sinks` and `particles` are pixels, and each of `walls` is a pair of neighbouring pixels. `origin` is the
    coordinate of `free[0, 0]`.
    """

    _origin: Pixel
    _stored: Grids
    _left_out: tuple[str, ...] = ()  # what its file held that is no part of a board; writing it warns of these

    def __init__(
        self,
        free: ArrayLike,
        sinks: Iterable[Sequence[int]] = (),
        *,
        walls: Iterable[Sequence[Sequence[int]]] = (),
        particles: Iterable[Sequence[int]] = (),
        origin: Sequence[int] = (0, 0),
    ) -> None:
        cells = np.asarray(free)
        if cells.ndim != 2 or cells.size == 0:
            raise InputError(f"a board needs a 2-D array with at least one cell, not one of shape {cells.shape}")
        require_size(cells.shape[1], cells.shape[0])
        if cells.dtype != np.bool_ and not np.isin(cells, (0, 1)).all():
            raise InputError("a board's array may hold only 0 (wall) and 1 (pixel)")
        empty = np.zeros(cells.shape, np.bool_)
        self._adopt(Grids(np.array(cells, np.bool_, order="C"), *[empty] * 5), as_pixel(origin, "origin"))
        self._adopt(
            Grids(
                self.free,
                self._mask(sinks, "sink"),
                *self._wall_masks(walls),
                self._mask(particles, "particle"),
                empty,
            ),
            self.origin,
        )

    @staticmethod
    def _from_grids(grids: Grids, origin: Pixel = (0, 0)) -> Board:
        """Wrap arrays without copying them. Marks that lie on no pixel are dropped."""
        free = grids.free
        right, below = grids.wall_right & free, grids.wall_below & free
        right[:, :-1] &= free[:, 1:]
        below[:-1] &= free[1:]
        right[:, -1] = below[-1] = False
        board = Board.__new__(Board)
        board._adopt(Grids(free, grids.sink & free, right, below, grids.particle & free, grids.obstacle), origin)
        return board

    def _adopt(self, grids: Grids, origin: Pixel) -> None:
        for grid in grids:
            grid.flags.writeable = False
        self._stored, self._origin = grids, origin

    @property
    def _grids(self) -> Grids:
        """Every use of pixels goes through here, so a board given by its boundary can make them on demand."""
        return self._stored

    @property
    def free(self) -> Mask:
        """Read-only array, indexed [y, x] from `origin`: true where there is a pixel."""
        return self._grids.free

    @property
    def origin(self) -> Pixel:
        """The top left cell: (0, 0) unless the board came from a polygon."""
        return self._origin

    @property
    def width(self) -> int:
        return int(self.free.shape[1])

    @property
    def height(self) -> int:
        return int(self.free.shape[0])

    @property
    def sinks(self) -> list[Pixel]:
        """The sinks (sources, when filling), in reading order."""
        return self._pixels(self._grids.sink)

    @property
    def particles(self) -> list[Pixel]:
        return self._pixels(self._grids.particle)

    @property
    def obstacles(self) -> list[Pixel]:
        """Obstacles that were placed on this board. They act as walls."""
        return self._pixels(self._grids.obstacle)

    @property
    def walls(self) -> list[Wall]:
        """The thin walls, each as the two pixels that it parts."""
        right = [((x, y), (x + 1, y)) for x, y in self._pixels(self._grids.wall_right)]
        return right + [((x, y), (x, y + 1)) for x, y in self._pixels(self._grids.wall_below)]

    def with_sinks(self, sinks: Iterable[Sequence[int]]) -> Board:
        """This board with these sinks in place of its own."""
        return Board._from_grids(self._grids._replace(sink=self._mask(sinks, "sink")), self.origin)

    def with_particles(self, particles: Iterable[Sequence[int]]) -> Board:
        """This board with these particles in place of its own."""
        return Board._from_grids(self._grids._replace(particle=self._mask(particles, "particle")), self.origin)

    def with_obstacles(
        self, obstacles: Iterable[Sequence[int]], walls: Iterable[Sequence[Sequence[int]]] = ()
    ) -> Board:
        """This board with obstacles, and thin walls, added. A sink under an obstacle is lost."""
        return self._with_blocked(self._mask(obstacles, "obstacle"), walls)

    def _with_blocked(self, blocked: Mask, walls: Iterable[Sequence[Sequence[int]]] = ()) -> Board:
        grids = self._grids
        right, below = self._wall_masks(walls)
        changed = grids._replace(
            free=grids.free & ~blocked,
            obstacle=grids.obstacle | blocked,
            wall_right=grids.wall_right | right,
            wall_below=grids.wall_below | below,
        )
        return Board._from_grids(changed, self.origin)

    def scaled(self, scale: int) -> Board:
        """This board with each pixel replaced by `scale` × `scale` pixels; sinks and thin walls grow along."""
        require_scale(scale)
        if scale == 1:
            return self
        require_size(self.width * scale, self.height * scale, f"the board at scale {scale}")
        grids = Grids(*(grid.repeat(scale, axis=0).repeat(scale, axis=1) for grid in self._grids))
        grids.wall_right[:, np.arange(self.width * scale) % scale != scale - 1] = False
        grids.wall_below[np.arange(self.height * scale) % scale != scale - 1] = False
        return Board._from_grids(grids, (self.origin[0] * scale, self.origin[1] * scale))

    def _has_sink(self) -> bool:
        return bool(self._grids.sink.any())

    def _require_sink(self) -> None:
        if not self._has_sink():
            raise NoSinkError("the board has no sink; mark one with S in the file, or give --sink X,Y")

    def _pixels(self, mask: Mask) -> list[Pixel]:
        return self._pixels_at(np.flatnonzero(mask))

    def _pixels_at(self, cells: NDArray[np.integer]) -> list[Pixel]:
        """Coordinates of cells given by their flat index."""
        ys, xs = np.divmod(cells.astype(np.int64), self.width)
        return list(zip((xs + self.origin[0]).tolist(), (ys + self.origin[1]).tolist(), strict=True))

    def _index(self, pixel: Sequence[int], what: str) -> tuple[int, int]:
        """The array index (row, column) of a pixel; `what` names it if it is none."""
        x, y = as_pixel(pixel, what)
        free, (left, top) = self.free, self.origin
        if not (0 <= x - left < free.shape[1] and 0 <= y - top < free.shape[0]):
            raise InputError(
                f"{what} {x},{y} is off the board, where x runs from {left} to {left + self.width - 1} "
                f"and y from {top} to {top + self.height - 1}"
            )
        if not free[y - top, x - left]:
            raise InputError(f"{what} {x},{y} is on a wall")
        return y - top, x - left

    def _mask(self, pixels: Iterable[Sequence[int]], what: str) -> Mask:
        mask = np.zeros(self.free.shape, np.bool_)
        for pixel in pixels:
            mask[self._index(pixel, what)] = True
        return mask

    def _wall_masks(self, walls: Iterable[Sequence[Sequence[int]]]) -> tuple[Mask, Mask]:
        right, below = np.zeros(self.free.shape, np.bool_), np.zeros(self.free.shape, np.bool_)
        for wall in walls:
            try:
                one, other = wall
            except (TypeError, ValueError):
                raise InputError(f"thin wall {wall!r:.60} is not a pair of pixels") from None
            first, second = sorted(self._index(side, "the side of a thin wall at") for side in (one, other))
            step = (second[0] - first[0], second[1] - first[1])
            if step not in ((0, 1), (1, 0)):
                raise InputError(f"a thin wall must part two neighbours, not {as_pixel(one)} and {as_pixel(other)}")
            (right if step == (0, 1) else below)[first] = True
        return right, below

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Board):
            return NotImplemented
        return self.origin == other.origin and all(map(np.array_equal, self._grids, other._grids))

    def __hash__(self) -> int:
        return hash((self.origin, self.width, self.height))

    def __repr__(self) -> str:
        return f"<Board {self.width} × {self.height}, sinks: {len(self.sinks)}>"
