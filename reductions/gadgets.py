"""The board of a 3SAT-3 formula: variable gadgets in a row at the top, clause gadgets packed into tracks below.

Results are decoded by building the board again, so any change to the layout needs a new LAYOUT_VERSION.
"""

from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, count
from typing import NamedTuple, TypeAlias

import numpy as np

from tiltdrain.reductions.formula import Clause
from tiltdrain.reductions.layout import Layout, require_cells
from tiltdrain.tilt.board import Board, Pixel

LAYOUT_VERSION = 1  # 2 is the layout of the rings

_CORRIDOR_ROW, _SINK_ROW, _FIRST_TRACK_ROW = 2, 4, 6


class _Gadget(NamedTuple):
    """A variable. Its major literal is the one that occurs more often; lanes lead down from it to the clauses."""

    rows: tuple[str, ...]  # above the sink line
    major_lanes: tuple[int, ...]  # the last is used first
    minor_lanes: tuple[int, ...]

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def spot(self, major: bool) -> int:
        return self.rows[_CORRIDOR_ROW].index("a" if major else "b")


# By how often the major literal occurs. An obstacle on `a` lets its lanes out through the exit to the left of `a`.
# One on `b` sends each of them back to its own clause, and lets the minor lane out.
_GADGETS = {
    1: _Gadget(
        (
            "############",
            "############",
            "##...b.a...#",
            "####.#.#.###",
        ),
        major_lanes=(4,),
        minor_lanes=(8,),
    ),
    2: _Gadget(
        (
            "......######",
            ".####.######",
            ".#...b.a...#",
            ".###.#.#.###",
        ),
        major_lanes=(0, 4),
        minor_lanes=(8,),
    ),
    3: _Gadget(
        (
            "........#............###",
            ".######.#.##########.###",
            ".####...b....a...###.###",
            ".#######.###.#.#####.###",
        ),
        major_lanes=(0, 8, 20),
        minor_lanes=(),
    ),
}

Span: TypeAlias = tuple[int, int]  # the first and the last column


def require_room_for(variables: int, overlapping: int) -> None:
    """Refuse a formula with at least so many variables, and so many clauses that each need a track of their own."""
    _require_room(variables * _GADGETS[1].width + 1, overlapping, "at least ")


def lay_out(variables: int, clauses: Sequence[Clause]) -> Layout:
    occurrences = Counter(literal for clause in clauses for literal in clause)
    majors = [v if occurrences[v] >= occurrences[-v] else -v for v in range(1, variables + 1)]
    gadgets = [_GADGETS[occurrences[major]] for major in majors]
    *lefts, sink = accumulate((gadget.width for gadget in gadgets), initial=0)
    placed = list(zip(majors, gadgets, lefts, strict=True))
    unused = {}
    for major, gadget, left in placed:
        unused[major] = [left + lane for lane in gadget.major_lanes]
        unused[-major] = [left + lane for lane in gadget.minor_lanes]
    lanes = [sorted(unused[literal].pop() for literal in clause) for clause in clauses]

    width, shapes = sink + 1, [_spans(own) for own in lanes]
    _require_room(width, _most_overlapping(shapes, width), "at least ")
    tracks = _pack(shapes)
    height = _require_room(width, max((t + len(shape) for t, shape in zip(tracks, shapes, strict=True)), default=0))

    free = np.zeros((height, width), np.bool_)
    free[_SINK_ROW] = True
    for row in range(_SINK_ROW):
        drawn = "".join(gadget.rows[row] for gadget in gadgets).encode()
        free[row, :sink] = np.frombuffer(drawn, np.uint8) != ord("#")
    rows = [_FIRST_TRACK_ROW + 2 * track for track in tracks]
    for own, row in zip(lanes, rows, strict=True):
        free[_SINK_ROW : row + 1, own] = True
        if len(own) > 1:
            free[row, own[0] : own[1] + 1] = True
        if len(own) == 3:
            free[row : row + 3, [own[1] - 2, *own[1:]]] = free[row + 2, own[1] - 2 : own[2] + 1] = True

    def spots(sign: int) -> list[Pixel]:
        return [(left + gadget.spot(sign * major > 0), _CORRIDOR_ROW) for major, gadget, left in placed]

    corners = [(own[0], row) for own, row in zip(lanes, rows, strict=True)]
    labels = [(left + gadget.spot(True) + 1, _CORRIDOR_ROW - 1) for _, gadget, left in placed]
    return Layout(LAYOUT_VERSION, Board(free, [(sink, _SINK_ROW)]), spots(+1), spots(-1), corners, labels)


def _spans(lanes: list[int]) -> list[Span]:
    """What a clause takes up on its track and the next. A particle in the gadget can get into each of its lanes:

    .        .###.        .#####.###.
    .        .....        .......###.
                          ####.#.###.
                          ####.......
    """
    if len(lanes) == 3:
        return [(lanes[0], lanes[1]), (lanes[1] - 2, lanes[2])]
    return [(lanes[0], max(lanes[-1], lanes[0] + 2))]  # a lone lane keeps room for its label


def _most_overlapping(shapes: list[list[Span]], width: int) -> int:
    """No packing has fewer tracks than this."""
    spans = np.array([span for shape in shapes for span in shape], np.int64).reshape(-1, 2)
    opened, closed = np.bincount(spans[:, 0], minlength=width + 1), np.bincount(spans[:, 1] + 1, minlength=width + 1)
    return int((opened - closed).cumsum().max())


def _pack(shapes: list[list[Span]]) -> list[int]:
    """For each clause, the first track with room. Clauses on one track go first, then all from left to right."""
    taken: list[list[Span]] = []
    tracks = [0] * len(shapes)

    def has_room(track: int, span: Span) -> bool:
        if track == len(taken):
            taken.append([])
        before = bisect_left(taken[track], (span[1] + 1,))
        return before == 0 or taken[track][before - 1][1] < span[0]

    for index in sorted(range(len(shapes)), key=lambda index: (len(shapes[index]), shapes[index])):
        shape = shapes[index]
        tracks[index] = next(t for t in count() if all(has_room(t + i, span) for i, span in enumerate(shape)))
        for track, span in enumerate(shape, tracks[index]):
            insort(taken[track], span)
    return tracks


def _require_room(width: int, tracks: int, qualifier: str = "") -> int:
    """The height of a board with this many tracks."""
    height = _SINK_ROW + 1 + 2 * tracks
    require_cells(width, height, qualifier)
    return height
