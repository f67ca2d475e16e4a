"""The segments that matter, in one form whether they come from pixels or from a boundary."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Board, Mask, grids_of
from tiltdrain.tilt.polygons.board import PolygonBoard, outline_of
from tiltdrain.tilt.polygons.sweep import Ints, Spans, crossings, distinct, order_of_pairs, pack, surroundings, unpack
from tiltdrain.tilt.segments import find_segments, links, segment_heads


class SegmentGraph(NamedTuple):
    """A set of segments that tilts never leave. Row segments come first, by y and x, then columns by x and y.

    Cells are flat indices, y * width + x, counted from the board's origin.
    """

    ends: Ints  # [segment] holds the cells of its left and right, or top and bottom, pixel
    heads: NDArray[np.int32]  # [segment] holds the perpendicular segment at each of them
    rows: int
    width: int
    sink_cells: Ints  # ascending
    sink_segments: NDArray[np.int32]  # [sink] holds its row and its column segment

    def sink_ends(self) -> Mask:
        """Which of `ends` are sinks."""
        is_sink = np.zeros(self.ends.shape, np.bool_)
        sinks, directions, sides = np.nonzero(self.ends[self.sink_segments] == self.sink_cells[:, None, None])
        is_sink[self.sink_segments[sinks, directions], sides] = True
        return is_sink

    def heads_with_root(self) -> NDArray[np.int32]:
        """`heads`, but an end that is a sink leads to the root, which is numbered last."""
        return np.where(self.sink_ends(), np.int32(len(self.heads)), self.heads)

    def spans(self) -> tuple[Spans, Spans]:
        ys, xs = np.divmod(self.ends.T, self.width)
        rows, columns = slice(self.rows), slice(self.rows, None)
        return (
            Spans(ys[0, rows], xs[0, rows], xs[1, rows] + 1),
            Spans(xs[0, columns], ys[0, columns], ys[1, columns] + 1),
        )

    def crossing_pairs(
        self, limit: int, refusal: str, among: Mask | None = None
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The row and column segments that share a pixel; with `among`, the pairs with at least one of these."""
        rows, columns = self.spans()
        among = np.ones(len(self.heads), np.bool_) if among is None else among
        some_rows, other_rows, some_columns = (
            np.flatnonzero(chosen).astype(np.int32)
            for chosen in (among[: self.rows], ~among[: self.rows], among[self.rows :])
        )
        row, column = crossings(rows.select(some_rows), columns, limit, refusal)
        other_row, other_column = crossings(
            rows.select(other_rows), columns.select(some_columns), limit - len(row), refusal
        )
        return (
            np.concatenate([some_rows[row], other_rows[other_row]]),
            np.concatenate([column, some_columns[other_column]]) + np.int32(self.rows),
        )

    def shared_cells(self, rows: NDArray[np.integer], columns: NDArray[np.integer]) -> Ints:
        cells: Ints = self.ends[rows, 0] // self.width * self.width + self.ends[columns, 0] % self.width
        return cells


def all_segments(board: Board) -> SegmentGraph:
    return _of_pixels(board, board.free)


def large_segments(board: Board) -> SegmentGraph:
    """The segments of the large tilt graph: those through a sink, a corner pixel or a pixel beside a reflex corner."""
    if isinstance(board, PolygonBoard):
        return _of_boundary(board, past_corners=True)
    return _of_pixels(board, _corner_neighbours(board) | grids_of(board).sink)


def resting_segments(board: Board) -> SegmentGraph:
    """At least the segments that run along a wall or through a sink. A particle rests on no others after a tilt."""
    return _of_boundary(board, past_corners=False) if isinstance(board, PolygonBoard) else large_segments(board)


def _corner_neighbours(board: Board) -> Mask:
    """Corner pixels, and each two neighbours of which only one has a wall on some side."""
    right, down = links(board)
    left, up = np.roll(right, 1, axis=1), np.roll(down, 1, axis=0)
    found = board.free & ~(left & right) & ~(up & down)
    differs = right[:, :-1] & ((up[:, :-1] ^ up[:, 1:]) | (down[:, :-1] ^ down[:, 1:]))
    found[:, :-1] |= differs
    found[:, 1:] |= differs
    differs = down[:-1] & ((left[:-1] ^ left[1:]) | (right[:-1] ^ right[1:]))
    found[:-1] |= differs
    found[1:] |= differs
    return found


def _of_pixels(board: Board, seeds: Mask) -> SegmentGraph:
    segments = find_segments(board)
    kept = np.zeros(len(segments.ends), np.bool_)
    kept[segments.row_of[seeds]] = kept[segments.column_of[seeds]] = True
    renumbered = np.cumsum(kept, dtype=np.int32) - np.int32(1)
    sinks = np.flatnonzero(grids_of(board).sink)
    return SegmentGraph(
        ends=segments.ends[kept].astype(np.int64),
        heads=renumbered[segment_heads(segments)[kept]],
        rows=int(np.count_nonzero(kept[: segments.rows])),
        width=board.width,
        sink_cells=sinks,
        sink_segments=renumbered[np.column_stack([segments.row_of.ravel()[sinks], segments.column_of.ravel()[sinks]])],
    )


class _Found(NamedTuple):
    spans: Spans
    end_sides: Ints  # [segment] holds the sides of the boundary on which it ends
    of_side: Ints  # the segment along each parallel side
    of_sink: Ints


def _of_boundary(board: PolygonBoard, *, past_corners: bool) -> SegmentGraph:
    """A segment ends on a side of the boundary, and so leads to the one segment that runs along that side."""
    outline, width = outline_of(board), board.width
    sink_ys, sink_xs = np.divmod(board._sink_cells, width)
    inner_rows, inner_columns = outline.inner_rows, outline.inner_columns

    def find(parallel: Spans, beside: Ints, ending: Spans, before: Ints, sinks: tuple[Ints, Ints]) -> _Found:
        probes = [(beside, parallel.start), sinks]
        if past_corners:
            probes += [(ending.start, before), (ending.stop - 1, before)]
        lines, positions = map(np.concatenate, zip(*probes, strict=True))
        around = surroundings(ending, lines, positions)
        keys, of_probe = distinct(pack(lines, around.before), order_of_pairs(lines, around.before))
        end_sides = np.empty((len(keys), 2), np.int64)
        end_sides[of_probe, 0], end_sides[of_probe, 1] = around.before, around.after
        spans = Spans(unpack(keys)[0], ending.line[end_sides[:, 0]], ending.line[end_sides[:, 1]])
        return _Found(spans, end_sides, of_probe[: len(beside)], of_probe[len(beside) :][: len(sink_xs)])

    rows = find(outline.horizontal, inner_rows, outline.vertical, inner_columns, (sink_ys, sink_xs))
    columns = find(outline.vertical, inner_columns, outline.horizontal, inner_rows, (sink_xs, sink_ys))
    row_count = len(rows.end_sides)
    row_ends = np.column_stack([rows.spans.start, rows.spans.stop - 1]) + rows.spans.line[:, None] * width
    column_ends = np.column_stack([columns.spans.start, columns.spans.stop - 1]) * width + columns.spans.line[:, None]
    heads = np.concatenate([columns.of_side[rows.end_sides] + row_count, rows.of_side[columns.end_sides]])
    return SegmentGraph(
        ends=np.concatenate([row_ends, column_ends]),
        heads=heads.astype(np.int32),
        rows=row_count,
        width=width,
        sink_cells=board._sink_cells,
        sink_segments=np.column_stack([rows.of_sink, columns.of_sink + row_count]).astype(np.int32),
    )
