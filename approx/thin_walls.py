"""Reworking the thin walls that make a board of scale 2 drain. `board` is the scaled board without them."""

from collections.abc import Iterator

import numpy as np

from tiltdrain.tilt.board import Board, Pixel, Wall, grids_of
from tiltdrain.tilt.cells import index_of, pixels_at
from tiltdrain.tilt.errors import InputError, option
from tiltdrain.tilt.regions import label_regions
from tiltdrain.tilt.segments import find_segments, segment_heads
from tiltdrain.tilt.traps import draining_order, trap_cells


def without_needless(board: Board, walls: list[Wall]) -> list[Wall]:
    """Drop walls while the board still drains, until each one left is needed."""
    while len(needed := _drop_in_turn(board, walls)) < len(walls):
        walls = needed
    return walls


def _drop_in_turn(board: Board, walls: list[Wall]) -> list[Wall]:
    """Dropping a wall joins two segments and changes no other, so it is enough that the joined segment drains.

    Walls far from a sink go first. Every segment nearer than the wall then still has its way out, and ends the search.
    """
    segments = find_segments(board.with_obstacles((), walls))
    heads = segment_heads(segments, grids_of(board).sink)
    rank, head_at = np.argsort(draining_order(heads)).data, heads.data
    joined_to: dict[int, int] = {}

    def whole(segment: int) -> int:
        while segment in joined_to:
            segment = joined_to[segment]
        return segment

    def drains(start: int, safe_below: int) -> bool:
        seen, queue = {start}, [start]
        for segment in queue:
            for head in (whole(head_at[segment, 0]), whole(head_at[segment, 1])):
                if rank[head] < safe_below:
                    return True
                if head not in seen:
                    seen.add(head)
                    queue.append(head)
        return False

    parted = []
    for wall in walls:
        segment_of = segments.row_of if wall[0][1] == wall[1][1] else segments.column_of
        first, second = (int(segment_of[index_of(board, side, "pixel")]) for side in wall)
        parted.append((min(rank[first], rank[second]), first, second, wall))
    needed = []
    for nearest, first, second, wall in sorted(parted, reverse=True):
        first, second = whole(first), whole(second)
        at_wall, head_at[first, 1], joined_to[second] = head_at[first, 1], head_at[second, 1], first
        if not drains(first, nearest):
            head_at[first, 1] = at_wall
            del joined_to[second]
            needed.append(wall)
    return needed


def reconnected(board: Board, walls: list[Wall]) -> list[Wall]:
    """Walls, no more than before, that make the board drain and split no region.

    A gadget can cut a corridor at a sink. One of its two lanes is then opened, and if need be a wall at the end of
    that lane steers its particles into the other.
    """
    regions = label_regions(board)[1]
    while True:
        labels, count = label_regions(board.with_obstacles((), walls))
        if count == regions:
            return walls
        splitting = [wall for wall in walls if len({labels[index_of(board, side, "pixel")] for side in wall}) == 2]
        for changed in (changed for wall in splitting for changed in _openings(board, walls, wall)):
            trial = board.with_obstacles((), changed)
            if not len(trap_cells(trial)) and label_regions(trial)[1] < count:
                walls = changed
                break
        else:
            x, y = splitting[0][0]
            raise InputError(
                f"at scale 2, no thin walls were found that keep the region at {x // 2},{y // 2} in one piece; "
                f"use {option('scale', 3)} or more, where {option('connected')} always succeeds"
            )


def _openings(board: Board, walls: list[Wall], wall: Wall) -> Iterator[list[Wall]]:
    others = [other for other in walls if other != wall]
    yield others
    segments, horizontal = find_segments(board.with_obstacles((), others)), wall[0][1] == wall[1][1]
    lanes, crossing = (segments.row_of, segments.column_of)[:: 1 if horizontal else -1]
    inward = -1 if wall[0][1 if horizontal else 0] % 2 else 1  # toward the other lane of the same pixels
    dx, dy = (0, inward) if horizontal else (inward, 0)
    for end_x, end_y in pixels_at(board, segments.ends[lanes[index_of(board, wall[0], "pixel")]]):
        in_other_lane: Pixel = (end_x + dx, end_y + dy)
        beyond: Pixel = (end_x + 2 * dx, end_y + 2 * dy)
        bases = [others]
        if (between_lanes := _wall((end_x, end_y), in_other_lane)) in others:
            bases.append([other for other in others if other != between_lanes])
            yield bases[-1]
        stops = pixels_at(board, segments.ends[crossing[index_of(board, in_other_lane, "pixel")]])
        if stops[inward > 0] != in_other_lane:
            yield from ([*base, _wall(in_other_lane, beyond)] for base in bases)


def _wall(one: Pixel, other: Pixel) -> Wall:
    return min(one, other), max(one, other)
