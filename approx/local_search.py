"""Ruin and repair: take away an obstacle or a few near ones, repair, and keep the result unless it costs more."""

import numpy as np

from tiltdrain.approx.pixel_graph import NONE, PixelGraph
from tiltdrain.approx.placement import (
    COST,
    OBSTACLES,
    SLOT,
    STUCK,
    WORK,
    Placement,
    empty_placement,
    flip,
    random_below,
    settle,
)
from tiltdrain.approx.repair import JOURNAL, SUSPECTS, TABU, Notes, empty_notes, record, repair
from tiltdrain.tilt.board import Mask
from tiltdrain.tilt.compiled import compiled_in_place, compiled_part, wide

SLICE = 2_000_000  # units of work between two returns to Python: some tens of milliseconds
NO_LIMIT = 2**62


class LocalSearch:
    def __init__(self, graph: PixelGraph, seed: int) -> None:
        self.placement = empty_placement(graph, seed)
        self._notes = empty_notes(len(graph.sink))
        self._visited = np.zeros(len(graph.sink), np.bool_)

    @property
    def cost(self) -> int:
        return int(self.placement.counts[COST])

    @property
    def work(self) -> int:
        """A measure of the effort so far that, unlike time, is the same in every run."""
        return int(self.placement.counts[WORK])

    def advance(self, steps: int, target: int = 0) -> int:
        """Repair the placement if need be, then make up to `steps` moves, for one slice of work at most.

        Stops once it costs no more than `target`. Returns the moves left, or NONE if it cannot be repaired.
        """
        self.placement.rewind_clock()
        return _advance(self.placement, self._notes, self._visited, steps, target)


@compiled_part
def _ruin(placement: Placement, notes: Notes, visited: Mask, centre: int, wanted: int) -> None:
    """Remove the `wanted` obstacles nearest to `centre`; those that touch a removed one count for little."""
    pixels, near = placement.pixels, notes.candidates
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
            record(placement, notes, pixel)
            budget -= 1 if is_filling else 8
    for index in range(size):
        visited[near[index]] = False
    placement.counts[WORK] += size
    settle(placement)


@compiled_part
def _drop_suspects(placement: Placement, notes: Notes) -> None:
    for index in range(notes.counts[SUSPECTS]):
        suspect = wide(notes.suspects[index])
        if placement.pixels[suspect, SLOT] != NONE:
            record(placement, notes, suspect)
            settle(placement)
            if placement.counts[STUCK]:
                notes.counts[JOURNAL] -= 1
                flip(placement, suspect)
                settle(placement)


@compiled_in_place
def _advance(placement: Placement, notes: Notes, visited: Mask, steps: int, target: int) -> int:
    counts = placement.counts
    max_work = counts[WORK] + SLICE
    while counts[WORK] <= max_work:
        notes.counts[JOURNAL], notes.counts[SUSPECTS], notes.counts[TABU] = 0, 0, NONE
        is_move, before = counts[STUCK] == 0, counts[COST]
        max_cost, work_limit = wide(NO_LIMIT), max_work
        if is_move:
            if steps == 0 or before <= target:
                return 0
            steps -= 1
            centre = notes.counts[TABU] = placement.obstacles[steps % counts[OBSTACLES]]
            wanted = 1 if random_below(counts, 4) else 2 + random_below(counts, 4)
            _ruin(placement, notes, visited, wide(centre), wanted)
            max_cost, work_limit = before + 3 * placement.cost[centre], counts[WORK] + 4 * SLICE
        repaired = repair(placement, notes, max_cost, work_limit)
        if repaired:
            _drop_suspects(placement, notes)
        if is_move and (not repaired or counts[COST] > before):
            for index in range(notes.counts[JOURNAL]):
                flip(placement, wide(notes.journal[index]))
            settle(placement)
        elif not repaired and counts[WORK] <= max_work:
            return NONE
    return steps
