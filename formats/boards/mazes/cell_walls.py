"""Mazes in which each cell lists its own four walls, so that every inner wall is stated twice."""

import numpy as np

from tiltdrain.formats.boards.character_grids import board_from_masks
from tiltdrain.formats.boards.mazes.micromouse import GAP_IN_OUTER_WALL
from tiltdrain.formats.boards.source import Source
from tiltdrain.tilt.board import Board, Mask
from tiltdrain.tilt.errors import InputError


def one_sided_share(walls: Mask) -> float:
    """The share of inner sides on which the two cells disagree. `walls` is as for `board_from_cell_walls`."""
    north, east, south, west = walls
    differing = np.count_nonzero(east[:-1] != west[1:]) + np.count_nonzero(north[:, :-1] != south[:, 1:])
    return float(differing / max(east[:-1].size + north[:, :-1].size, 1))


def board_from_cell_walls(walls: Mask, source: Source) -> Board:
    """`walls` is indexed [side, x, y], with the sides north, east, south and west, and with y pointing north."""
    if (share := one_sided_share(walls)) > 0.2:
        raise InputError(
            f"neighbouring cells disagree on {share:.0%} of the walls between them; "
            "the cells are not in the usual order, or their walls not north, east, south, west"
        )
    if share:
        source.warn("some walls are listed by only one of their two cells; they are read as walls")
    up, right, down, left = walls.transpose(0, 2, 1)[:, ::-1].copy()
    if not (up[0].all() and down[-1].all() and left[:, 0].all() and right[:, -1].all()):
        source.warn(GAP_IN_OUTER_WALL)
    right[:, :-1] |= left[:, 1:]
    down[:-1] |= up[1:]
    return board_from_masks(np.ones_like(right), wall_right=right, wall_below=down)
