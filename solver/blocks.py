"""Blocks: groups of clauses that share no pixel with any other."""

import numpy as np

from tiltdrain.solver.clauses import Clauses
from tiltdrain.tilt.compiled import compiled_in_place
from tiltdrain.tilt.pixel_graph import Ids, Int64s


def block_of_each_pixel(clauses: Clauses, size: int) -> Ids:
    """For each pixel, the least one that a chain of clauses connects it to."""
    leader = np.arange(size, dtype=np.int32)
    _unite(clauses.pixels(), clauses.starts, leader)
    return leader


@compiled_in_place
def _unite(pixels: Ids, starts: Int64s, leader: Ids) -> None:
    for clause in range(len(starts) - 1):
        first = -1
        for index in range(starts[clause], starts[clause + 1]):
            pixel = pixels[index]
            while leader[pixel] != pixel:
                leader[pixel] = leader[leader[pixel]]
                pixel = leader[pixel]
            first = pixel if first < 0 else first
            leader[max(first, pixel)] = min(first, pixel)
            first = min(first, pixel)
    for number in range(len(leader)):
        leader[number] = leader[leader[number]]
