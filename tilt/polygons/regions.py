"""Regions of a board, from its boundary alone."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.polygons.board import PolygonBoard, outline_of, polygon_from_outline
from tiltdrain.tilt.polygons.outline import outline_through
from tiltdrain.tilt.polygons.sweep import surroundings


class BoundaryRegions(NamedTuple):
    """Regions are numbered from 0."""

    of_horizontal: NDArray[np.int32]
    of_vertical: NDArray[np.int32]
    of_sink: NDArray[np.int32]


def boundary_regions(board: PolygonBoard) -> BoundaryRegions:
    """The sides of one ring share a region, and so do two sides that see each other through the inside.
    That ties every hole to the ring around it."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    outline = outline_of(board)
    sink_ys, sink_xs = np.divmod(board._sink_cells, board.width)
    horizontal_count, following = len(outline.inside_below), outline.next_sides()
    ys, xs = np.concatenate([outline.inner_rows, sink_ys]), np.concatenate([outline.horizontal.start, sink_xs])
    to_the_left = surroundings(outline.vertical, ys, xs).before + horizontal_count
    tails = np.concatenate([np.arange(len(following)), np.arange(horizontal_count)])
    heads = np.concatenate([following, to_the_left[:horizontal_count]])
    ties = coo_array((np.ones(len(tails)), (tails, heads)), shape=(len(following),) * 2)
    _, region = connected_components(ties.tocsr(), directed=False)
    return BoundaryRegions(region[:horizontal_count], region[horizontal_count:], region[to_the_left[horizontal_count:]])


def polygon_without_sinkless(board: PolygonBoard) -> PolygonBoard:
    regions = boundary_regions(board)
    kept = np.isin(regions.of_vertical, regions.of_sink)
    if kept.all():
        return board
    sides = outline_of(board).vertical.select(kept)
    left, top = board.origin
    points = np.column_stack([np.tile(sides.line, 2) + left, np.concatenate([sides.start, sides.stop]) + top])
    return polygon_from_outline(outline_through(points), board.sinks)
