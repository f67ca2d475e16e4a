"""A part as junctions and the corridors between them.

A port, 4 * junction + direction, is where a link leaves a junction. The corridor behind it is the chain of pixels up
to the next junction or a dead end; between neighbouring junctions it has no pixel at all.
"""

from typing import NamedTuple

import numpy as np

from tiltdrain.tilt.compiled import compiled_in_place
from tiltdrain.tilt.pixel_graph import KEPT_OUT, NONE, Costs, Ids, PixelGraph

WALL, DEAD_END = -1, -2  # in place of a far port


class Corridors(NamedTuple):
    junctions: Ids  # their pixels
    far: Ids  # by port: the port at the corridor's other end, WALL or DEAD_END
    length: Ids  # by port, in pixels
    fill_cost: Costs  # by port
    port_of: Ids  # by pixel: the lower port of its corridor; NONE for a junction


def corridors_of(graph: PixelGraph, *, contract: bool) -> Corridors:
    """Junctions are the sinks and the pixels with three links or four; or, unless `contract`, all pixels."""
    is_junction = graph.sink | ((graph.neighbours != NONE).sum(axis=1) > 2) | (not contract)
    junctions = np.flatnonzero(is_junction).astype(np.int32)
    number = np.where(is_junction, np.cumsum(is_junction) - 1, NONE).astype(np.int32)
    ports = 4 * len(junctions)
    corridors = Corridors(
        junctions,
        np.full(ports, WALL, np.int32),
        np.zeros(ports, np.int32),
        np.zeros(ports, np.int64),
        np.full(len(number), NONE, np.int32),
    )
    _walk(graph.neighbours, graph.cost, number, corridors)
    return corridors


@compiled_in_place
def _walk(neighbours: Ids, cost: Costs, number: Ids, corridors: Corridors) -> None:
    for port in range(len(corridors.far)):
        direction = port & 3
        pixel = neighbours[corridors.junctions[port >> 2], direction]
        if pixel == NONE:
            continue
        while pixel != NONE and number[pixel] == NONE:
            corridors.length[port] += 1
            corridors.fill_cost[port] = min(corridors.fill_cost[port] + cost[pixel], KEPT_OUT)
            if corridors.port_of[pixel] == NONE:
                corridors.port_of[pixel] = port
            back, onward = direction ^ 1, NONE
            for way in range(4):
                if way != back and neighbours[pixel, way] != NONE:
                    direction, onward = way, neighbours[pixel, way]
            pixel = onward
        corridors.far[port] = DEAD_END if pixel == NONE else 4 * number[pixel] + (direction ^ 1)
