"""A board laid out for moving particles: its pixels numbered, and lined up along each of the four directions."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Board, Mask, Pixel, grids_of
from tiltdrain.tilt.cells import mask_of, pixels_at
from tiltdrain.tilt.errors import TooLargeError
from tiltdrain.tilt.model_names import DUAL, canonical_model
from tiltdrain.tilt.segments import links

Numbers: TypeAlias = NDArray[np.uint32]  # unsigned, so that compiled loops need no test for negative indices

MAX_MOVING_CELLS = 2048 * 2048

# What a move does to one segment.
SLIDE = 0  # the particles pack at the front
STEP = 1  # each particle that is not blocked goes one pixel forward
LEAP = 2  # the front fills, the hindmost particle goes, and the others fall back a pixel: bubbles step backward


def require_movable(width: int, height: int) -> None:
    if width * height > MAX_MOVING_CELLS:
        raise TooLargeError(
            f"the board is {width} × {height} cells; to move particles, the limit is {MAX_MOVING_CELLS:,} (2048 × 2048)"
        )


class Motion(NamedTuple):
    """How a built-in model moves particles."""

    rule: int
    reverse: bool  # particles travel against the letter, as bubbles do
    intervals: bool

    @staticmethod
    def of(model: str) -> "Motion":
        name = canonical_model(model)
        dual = name.startswith(DUAL)
        return Motion(SLIDE if "FT" in name else LEAP if dual else STEP, dual, name.endswith("_I"))


class Lanes(NamedTuple):
    """For each direction, the pixels in one line: segment after segment, each from its front to its back."""

    order: Numbers  # [direction, place] is a pixel
    place: Numbers  # [direction, pixel]
    front: Numbers  # [direction, pixel] is the place of the pixel where a lone particle comes to rest


class Tracks:
    """Pixels are numbered in reading order."""

    def __init__(self, board: Board) -> None:
        require_movable(board.width, board.height)
        self.board = board
        self.cells = np.flatnonzero(board.free)
        self.size = len(self.cells)
        self.every = np.arange(self.size, dtype=np.uint32)
        self.marked = self.numbers_in(grids_of(board).sink)
        rows, columns = np.divmod(self.cells, board.width)
        # [direction // 2, pixel] is the coordinate by which an interval selects the pixel's segment.
        self.lines = np.array([rows + board.origin[1], columns + board.origin[0]], np.int64)
        self.lanes = Lanes(*np.empty((3, 4, self.size), np.uint32))
        places = self.every
        for axis, linked in enumerate(links(board)):
            order = np.argsort(columns, kind="stable") if axis else places
            is_last = ~linked.ravel()[self.cells[order]]
            for direction, pixels, is_front in (
                (2 * axis, order, np.roll(is_last, 1)),
                (2 * axis + 1, order[::-1], is_last[::-1]),
            ):
                self.lanes.order[direction] = pixels
                self.lanes.place[direction, pixels] = places
                self.lanes.front[direction, pixels] = np.maximum.accumulate(np.where(is_front, places, 0))

    def numbers(self, pixels: Iterable[Sequence[int]], what: str) -> Numbers:
        return self.numbers_in(mask_of(self.board, pixels, what))

    def numbers_in(self, mask: Mask) -> Numbers:
        return np.flatnonzero(mask.ravel()[self.cells]).astype(np.uint32)

    def pixels(self, numbers: Numbers) -> list[Pixel]:
        return pixels_at(self.board, self.cells[numbers])

    def others(self, numbers: Numbers) -> Numbers:
        """The pixels that are not among these: the bubbles of a configuration."""
        return self.numbers_in(~self.mask(numbers))

    def mask(self, numbers: Numbers) -> Mask:
        mask = np.zeros(self.board.free.shape, np.bool_)
        mask.ravel()[self.cells[numbers]] = True
        return mask

    def lone_moves(self, rule: int) -> Numbers:
        """[direction, pixel] is where a lone particle goes."""
        order, place, front = self.lanes
        return np.take_along_axis(order, place - (place > front) if rule == STEP else front, axis=1)

    def lone_distances(self, rule: int, goals: Numbers) -> NDArray[np.float64]:
        """The fewest moves that bring a lone particle from each pixel to rest on a goal; infinite if none do."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        if not len(goals):
            return np.full(self.size, np.inf)
        arcs = (self.lone_moves(rule).ravel().astype(np.int32), np.tile(np.arange(self.size, dtype=np.int32), 4))
        backward = csr_array((np.ones(4 * self.size), arcs), shape=(self.size, self.size))
        distances: NDArray[np.float64] = dijkstra(backward, indices=goals, unweighted=True, min_only=True)
        return distances


class Routes:
    """Shortest routes of a lone particle to the goals.

    Moves are monotone, so playing a particle's route puts some particle on the goal, whatever else is on the board.
    """

    def __init__(self, tracks: Tracks, rule: int, goals: Numbers) -> None:
        self.distances = tracks.lone_distances(rule, goals)
        self._moves = tracks.lone_moves(rule)
        self._first_move = self.distances[self._moves].argmin(axis=0)

    def of_nearest(self, particles: Numbers) -> list[int] | None:
        """The directions for the particle that needs the fewest, or None if no particle has a route."""
        distances = self.distances[particles]
        if not len(particles) or np.isinf(distances.min()):
            return None
        pixel, route = particles[distances.argmin()], []
        while self.distances[pixel]:
            route.append(int(self._first_move[pixel]))
            pixel = self._moves[route[-1], pixel]
        return route
