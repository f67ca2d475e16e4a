"""The board of a 3SAT-3 formula: variable gadgets in a row at the top, clause gadgets packed into tracks below.

Results are decoded by building the board again, so any change to the layout needs a new LAYOUT_VERSION.
"""

from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np

from tiltdrain.reductions.formula import Clause
from tiltdrain.tilt.board import MAX_CELLS, Board, Pixel
from tiltdrain.tilt.errors import TooLargeError

LAYOUT_VERSION = 1

# A variable gadget, and the sink line through it. Obstacles go on `a` or `b`. The lanes lead down to clauses:
#
#     ......######
#     .####.######
#     .#...b.a...#
#     .###.#.#.###
#     ............
#     1   2   3
#
# An obstacle on `a` lets lanes 1 and 2 out through the exit between the two spots, one on `b` lets lane 3 out.
PITCH = 12
_UPPER_LANE, _NEAR_LANE, _FAR_LANE = 0, 4, 8
_CORRIDOR, _SPOT_B, _EXIT, _SPOT_A = (2, 10), 5, 6, 7
_CORRIDOR_ROW, _SINK_ROW, _FIRST_TRACK_ROW = 2, 4, 6

Span: TypeAlias = tuple[int, int]  # the first and the last column


class Layout(NamedTuple):
    board: Board
    true_spots: list[Pixel]  # for variable 1, 2, ...
    false_spots: list[Pixel]
    clause_corners: list[Pixel]  # where each clause's leftmost lane ends

    def label_places(self) -> list[Pixel]:
        """For each variable and then each clause, the middle of some wall beside it that is free of corridors."""
        above_corridors = [(index * PITCH + _FAR_LANE, _CORRIDOR_ROW - 1) for index in range(len(self.true_spots))]
        return above_corridors + [(x + 2, y - 1) for x, y in self.clause_corners]


def lay_out(variables: int, clauses: Sequence[Clause]) -> Layout:
    occurrences = Counter(literal for clause in clauses for literal in clause)
    # The literal that occurs more often gets the two lanes on the left.
    majors = [v if occurrences[v] >= occurrences[-v] else -v for v in range(1, variables + 1)]
    unused = {}
    for index, major in enumerate(majors):
        unused[major] = [index * PITCH + _UPPER_LANE, index * PITCH + _NEAR_LANE]
        unused[-major] = [index * PITCH + _FAR_LANE]
    lanes = [sorted(unused[literal].pop() for literal in clause) for clause in clauses]

    width, shapes = variables * PITCH + 1, [_spans(own) for own in lanes]
    _require_room(width, _most_overlapping(shapes, width), "at least ")
    tracks = _pack(shapes)
    height = _require_room(width, max((t + len(shape) for t, shape in zip(tracks, shapes, strict=True)), default=0))

    free = np.zeros((height, width), np.bool_)
    free[_SINK_ROW] = True
    for index, major in enumerate(majors):
        gadget = free[:, index * PITCH :]
        gadget[_CORRIDOR_ROW, _CORRIDOR[0] : _CORRIDOR[1] + 1] = True
        gadget[_CORRIDOR_ROW:_SINK_ROW, [_NEAR_LANE, _EXIT, _FAR_LANE]] = True
        if occurrences[major] == 2:
            gadget[0, : _SPOT_B + 1] = gadget[:_CORRIDOR_ROW, _SPOT_B] = gadget[:_SINK_ROW, _UPPER_LANE] = True
    rows = [_FIRST_TRACK_ROW + 2 * track for track in tracks]
    for own, row in zip(lanes, rows, strict=True):
        free[_SINK_ROW : row + 1, own] = True
        if len(own) > 1:
            free[row, own[0] : own[1] + 1] = True
        if len(own) == 3:
            free[row : row + 3, [own[1] - 2, *own[1:]]] = free[row + 2, own[1] - 2 : own[2] + 1] = True

    def spots(sign: int) -> list[Pixel]:
        return [
            (i * PITCH + (_SPOT_A if sign * major > 0 else _SPOT_B), _CORRIDOR_ROW) for i, major in enumerate(majors)
        ]

    corners = [(own[0], row) for own, row in zip(lanes, rows, strict=True)]
    return Layout(Board(free, [(width - 1, _SINK_ROW)]), spots(+1), spots(-1), corners)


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
    if width * height > MAX_CELLS:
        raise TooLargeError(
            f"this formula's board would be {qualifier}{width:,} × {height:,} = {width * height:,} cells; "
            f"the limit is {MAX_CELLS:,}"
        )
    return height
