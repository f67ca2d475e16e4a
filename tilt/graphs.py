"""The full, small and large tilt graphs, and their extended forms."""

from typing import Any

import numpy as np

from tiltdrain.tilt.board import Board, Mask
from tiltdrain.tilt.cells import pixels_at
from tiltdrain.tilt.errors import InputError, TooLargeError
from tiltdrain.tilt.polygons.sweep import Ints
from tiltdrain.tilt.segment_graph import SegmentGraph, all_segments, large_segments, resting_segments
from tiltdrain.tilt.traps import reached_from

KINDS = ("full", "small", "large")
ROOT = "root"
MAX_VERTICES = 500_000


def build_tilt_graph(board: Board, kind: str, *, extended: bool) -> Any:
    import networkx

    segments, rows, columns = _vertices(board, kind)
    cells = segments.shared_cells(rows, columns)
    order = np.argsort(cells)
    cells, rows, columns = cells[order], rows[order], columns[order]
    pixels, is_sink = pixels_at(board, cells), np.isin(cells, segments.sink_cells).tolist()
    rests = np.searchsorted(cells, np.hstack([segments.ends[rows], segments.ends[columns]]))

    graph = networkx.DiGraph(kind=kind, extended=extended)
    graph.add_nodes_from((pixel, {"sink": sink}) for pixel, sink in zip(pixels, is_sink, strict=True))
    edges = [
        (pixels[tail], pixels[head]) for tail, heads in enumerate(rests.tolist()) for head in heads if head != tail
    ]
    if not extended:
        graph.add_edges_from(edges)
        return graph
    graph.add_edges_from(edges, weight=0)
    graph.add_edges_from([(head, tail) for tail, head in edges if not graph.has_edge(head, tail)], weight=1)
    graph.add_node(ROOT, sink=False)
    graph.add_edges_from(((pixel, ROOT) for pixel, sink in zip(pixels, is_sink, strict=True) if sink), weight=0)
    return graph


def _vertices(board: Board, kind: str) -> tuple[SegmentGraph, Ints, Ints]:
    """Each vertex as the row and the column segment that cross there."""
    refusal = f"the {kind} tilt graph of this board has more than {MAX_VERTICES:,} vertices, which is the limit"
    if kind == "small":
        segments = resting_segments(board)
        reached = np.flatnonzero(reached_from(segments.heads, _ends_in_corner(segments)))
        tails, heads = np.repeat(reached, 2), segments.heads[reached].ravel()
        rows, columns = np.minimum(tails, heads), np.maximum(tails, heads)
        _, once = np.unique(segments.shared_cells(rows, columns), return_index=True)
        if len(once) > MAX_VERTICES:
            raise TooLargeError(refusal)
        return segments, rows[once], columns[once]
    if kind not in KINDS:
        raise InputError(f"unknown kind of tilt graph {kind!r:.60}; use full, small or large")
    segments = all_segments(board) if kind == "full" else large_segments(board)
    crossing_rows, crossing_columns = segments.crossing_pairs(MAX_VERTICES, refusal)
    return segments, crossing_rows.astype(np.int64), crossing_columns.astype(np.int64)


def _ends_in_corner(segments: SegmentGraph) -> Mask:
    """A corner pixel is an end of both its segments."""
    in_corner: Mask = np.any(segments.ends[segments.heads] == segments.ends[:, :, None], axis=(1, 2))
    return in_corner
