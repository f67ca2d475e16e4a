"""Ruin and repair: take away an obstacle or a few near ones, repair, and keep the result unless it costs more."""

import numpy as np

from tiltdrain.heuristic.placement import (
    COST,
    SLOT,
    STUCK,
    WORK,
    Placement,
    empty_placement,
    flip,
    random_below,
    settle,
)
from tiltdrain.heuristic.repair import JOURNAL, SUSPECTS, TABU, Memory, empty_memory, record, repair
from tiltdrain.tilt.compiled import compiled_in_place, compiled_part, wide
from tiltdrain.tilt.pixel_graph import NONE, Ids, PixelGraph

SLICE = 100_000  # units of work between two returns to Python: a millisecond or two
MAX_MOVE = 8_000_000
NO_LIMIT = 2**62


class LocalSearch:
    def __init__(self, graph: PixelGraph, seed: int) -> None:
        self.placement = empty_placement(graph, seed)
        self._memory = empty_memory(len(graph.sink))

    @property
    def cost(self) -> int:
        return int(self.placement.counts[COST])

    @property
    def work(self) -> int:
        """A measure of the effort so far that, unlike time, is the same in every run."""
        return int(self.placement.counts[WORK])

    def repair(self) -> bool:
        """Add obstacles for one slice of work, or until the placement drains. False if it is beyond repair."""
        return self._advance(np.empty(0, np.int32), 0) != NONE

    def move(self, centres: Ids, target: int = 0) -> Ids:
        """In a draining placement, make a move around each of these obstacles, or until it costs at most `target`.

        Returns those left after one slice of work.
        """
        return centres[self._advance(centres, target) :]

    def _advance(self, centres: Ids, target: int) -> int:
        self.placement.rewind_clock()
        return _advance(self.placement, self._memory, centres, target)


@compiled_part
def _ruin(placement: Placement, memory: Memory, centre: int, wanted: int) -> None:
    """Remove the `wanted` obstacles nearest to `centre`; those that touch a removed one count for little."""
    pixels, near, visited = placement.pixels, memory.candidates, memory.visited
    near[0], visited[centre] = centre, True
    size, scanned, budget = 1, 0, 8 * wanted - 7
    while scanned < min(size, 200 * wanted) and budget > 0:
        pixel = wide(near[scanned])
        scanned += 1
        is_filling = False
        for direction in range(4):
            beside = pixels[pixel, direction]
            if beside != NONE and not visited[beside]:
                is_filling |= pixels[beside, SLOT] != NONE
                visited[beside] = True
                near[size] = beside
                size += 1
        if pixels[pixel, SLOT] != NONE:
            record(placement, memory, pixel)
            budget -= 1 if is_filling else 8
    for index in range(size):
        visited[near[index]] = False
    placement.counts[WORK] += size
    settle(placement)


@compiled_part
def _drop_suspects(placement: Placement, memory: Memory) -> None:
    for index in range(memory.counts[SUSPECTS]):
        suspect = wide(memory.suspects[index])
        if placement.pixels[suspect, SLOT] != NONE:
            record(placement, memory, suspect)
            settle(placement)
            if placement.counts[STUCK]:
                memory.counts[JOURNAL] -= 1
                flip(placement, suspect)
                settle(placement)


@compiled_in_place
def _advance(placement: Placement, memory: Memory, centres: Ids, target: int) -> int:
    """One loop for repairing and for moves, because each compiled entry point costs seconds on the first run."""
    counts, done = placement.counts, 0
    max_work = counts[WORK] + SLICE
    while counts[WORK] <= max_work:
        memory.counts[JOURNAL], memory.counts[SUSPECTS], memory.counts[TABU] = 0, 0, NONE
        is_move, before = counts[STUCK] == 0, counts[COST]
        max_cost, work_limit = wide(NO_LIMIT), max_work
        if is_move:
            while done < len(centres) and placement.pixels[centres[done], SLOT] == NONE:
                done += 1
            if done == len(centres) or before <= target:
                return len(centres)
            centre = memory.counts[TABU] = centres[done]
            done += 1
            wanted = 1 if random_below(counts, 4) else 2 + random_below(counts, 4)
            _ruin(placement, memory, wide(centre), wanted)
            max_cost, work_limit = before + 3 * placement.cost[centre], counts[WORK] + MAX_MOVE
        repaired = repair(placement, memory, max_cost, work_limit)
        if repaired:
            _drop_suspects(placement, memory)
        if is_move and (not repaired or counts[COST] > before):
            for index in range(memory.counts[JOURNAL]):
                flip(placement, wide(memory.journal[index]))
            settle(placement)
        elif not repaired and counts[WORK] <= max_work:
            return NONE
    return done
