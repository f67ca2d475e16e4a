"""Boards as networkx graphs: a node (x, y) for each pixel, and an edge wherever a particle can step."""

from typing import Any

import numpy as np

from tiltdrain.formats.boards.character_grids import board_from_masks
from tiltdrain.tilt.board import Board, as_pixel, require_size
from tiltdrain.tilt.cells import mask_of, pixels_in, wall_masks_of
from tiltdrain.tilt.errors import InputError, require_kind
from tiltdrain.tilt.segments import links


def graph_of(board: Board) -> Any:
    import networkx

    graph = networkx.Graph(origin=board.origin, width=board.width, height=board.height)
    graph.add_nodes_from(pixels_in(board, board.free), sink=False, particle=False)
    graph.add_nodes_from(board.sinks, sink=True)
    graph.add_nodes_from(board.particles, particle=True)
    right, down = links(board)
    graph.add_edges_from(((x, y), (x + 1, y)) for x, y in pixels_in(board, right))
    graph.add_edges_from(((x, y), (x, y + 1)) for x, y in pixels_in(board, down))
    return graph


def board_of(graph: Any) -> Board:
    import networkx

    require_kind(graph, networkx.Graph)
    if graph.is_directed():
        raise InputError("a board needs an undirected graph; use graph.to_undirected()")
    if not (pixels := [as_pixel(node, "the node") for node in graph]):
        raise InputError("the graph has no node")
    frame = list(pixels)
    if {"origin", "width", "height"} <= graph.graph.keys():  # the margin of wall that the board had
        left, top = as_pixel(graph.graph["origin"], "the graph's origin")
        frame += [(left, top), (left + graph.graph["width"] - 1, top + graph.graph["height"] - 1)]
    xs, ys = zip(*frame, strict=True)
    width, height = max(xs) - min(xs) + 1, max(ys) - min(ys) + 1
    require_size(width, height, "the graph's bounding box")
    blank = Board(np.ones((height, width), np.bool_), origin=(min(xs), min(ys)))
    for one, other in graph.edges():
        if abs(int(one[0]) - int(other[0])) + abs(int(one[1]) - int(other[1])) != 1:
            raise InputError(f"the edge from {one} to {other} does not join two neighbouring pixels")
    right, down = wall_masks_of(blank, graph.edges())
    marks = {
        mark: mask_of(blank, (node for node, is_marked in graph.nodes(data=mark) if is_marked), mark)
        for mark in ("sink", "particle")
    }
    return board_from_masks(mask_of(blank, pixels, "node"), blank.origin, wall_right=~right, wall_below=~down, **marks)
