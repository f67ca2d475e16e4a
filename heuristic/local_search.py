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
from tiltdrain.heuristic.repair import JOURNAL, MAY_EVICT, SUSPECTS, TABU, Memory, empty_memory, record, repair
from tiltdrain.tilt.compiled import compiled_in_place, compiled_part, wide
from tiltdrain.tilt.pixel_graph import NONE, Ids, PixelGraph

SLICE = 100_000  # units of work between two returns to Python: a millisecond or two
MAX_MOVE = 8_000_000  # units of work, after which a move is taken back
NO_LIMIT = 2**62
WIDE_MOVE_ODDS, WIDEST_MOVE = 4, 5  # one move in so many removes from two obstacles up to so many
PIXELS_PER_OBSTACLE = 200  # how far a move looks for each that it wants to remove
TOUCHING_PER_OBSTACLE = 8  # so many that touch a removed one count as one, since they are likely a filling
OVERDRAFT = 3  # a move is given up when it has added this many times the cost of its centre


class LocalSearch:
    def __init__(self, graph: PixelGraph, seed: int, *, evicts: bool = True) -> None:
        self.placement = empty_placement(graph, seed)
        self._memory = empty_memory(len(graph.sink))
        self._evicts = evicts
        self.move(np.empty(0, np.int32))  # compiles now, and not in the middle of a search

    @property
    def cost(self) -> int:
        return int(self.placement.counts[COST])

    @property
    def work(self) -> int:
        """A measure of the effort so far that, unlike time, is the same in every run."""
        return int(self.placement.counts[WORK])

    def repair(self) -> bool:
        """Go on for one slice of work, or until the placement drains. False if it is beyond repair."""
        self.placement.rewind_clock()
        self._memory.counts[MAY_EVICT] = self._evicts
        can_go_on = _repair_slice(self.placement, self._memory)
        if self.placement.drains() or not can_go_on:
            self._memory.stake[:] = 0
        return can_go_on

    def move(self, centres: Ids, target: int = 0) -> Ids:
        """In a draining placement, make a move around each of these obstacles, or until it costs at most `target`.

        Returns those left after one slice of work.
        """
        self.placement.rewind_clock()
        self._memory.counts[MAY_EVICT] = False
        return centres[_make_moves(self.placement, self._memory, centres, target) :]


@compiled_part
def _ruin(placement: Placement, memory: Memory, centre: int, wanted: int) -> None:
    """Remove the `wanted` obstacles nearest to `centre`; those that touch a removed one count for little."""
    pixels, near, visited = placement.pixels, memory.candidates, memory.visited
    near[0], visited[centre] = centre, True
    size, scanned, budget = 1, 0, TOUCHING_PER_OBSTACLE * (wanted - 1) + 1
    while scanned < min(size, PIXELS_PER_OBSTACLE * wanted) and budget > 0:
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
            budget -= 1 if is_filling else TOUCHING_PER_OBSTACLE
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
def _repair_slice(placement: Placement, memory: Memory) -> bool:
    memory.counts[JOURNAL], memory.counts[SUSPECTS], memory.counts[TABU] = 0, 0, NONE
    max_work = placement.counts[WORK] + SLICE
    if repair(placement, memory, wide(NO_LIMIT), max_work):
        _drop_suspects(placement, memory)
        return True
    return bool(placement.counts[WORK] > max_work)


@compiled_in_place
def _make_moves(placement: Placement, memory: Memory, centres: Ids, target: int) -> int:
    """Returns how many of the centres are done with."""
    counts = placement.counts
    max_work = counts[WORK] + SLICE
    for done in range(len(centres)):
        centre, before = wide(centres[done]), counts[COST]
        if before <= target:
            break
        if counts[WORK] > max_work:
            return done
        if placement.pixels[centre, SLOT] == NONE:
            continue
        memory.counts[JOURNAL], memory.counts[SUSPECTS], memory.counts[TABU] = 0, 0, centre
        wanted = 1 if random_below(counts, wide(WIDE_MOVE_ODDS)) else 2 + random_below(counts, wide(WIDEST_MOVE - 1))
        _ruin(placement, memory, centre, wanted)
        repaired = repair(placement, memory, before + OVERDRAFT * placement.cost[centre], counts[WORK] + MAX_MOVE)
        if repaired:
            _drop_suspects(placement, memory)
        if not repaired or counts[COST] > before:
            for index in range(memory.counts[JOURNAL]):
                flip(placement, wide(memory.journal[index]))
            settle(placement)
    return len(centres)
