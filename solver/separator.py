"""Finds cuts that a placement violates: soft, nested and back cuts. See docs/algorithms.md for why they hold.

A state, 2 * pixel + axis, is a pixel as part of its row or column segment. A closed set holds every state that a
particle can get to from it, if hard obstacles block and soft ones let it choose between stopping and passing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiltdrain.approx.pixel_graph import KEPT_OUT, NONE, Costs, Ids, PixelGraph
from tiltdrain.approx.placement import (
    AXIS,
    CLOCK,
    END,
    FIRST_ARC_IN,
    NEXT_ARC,
    OBSTACLES,
    SEGMENT,
    SINK,
    SLOT,
    STAMP,
    STUCK,
    WAY_OUT,
    Placement,
    empty_placement,
    find_trap,
    is_open,
)
from tiltdrain.solver.clauses import Clauses, Cuts
from tiltdrain.tilt.board import Mask
from tiltdrain.tilt.compiled import compiled_in_place, compiled_part, wide

# HARD: would open a way to a sink if it were soft. UNDECIDED: stays hard because finding out took too long.
AS_PLACED, SOFT, HARD, UNDECIDED = range(4)
TRAIL, TOUCHED, CUTS, MAX_TRAIL = range(4)

# How many nested cuts to look for. Each further one from a trap is far longer than the one before.
FORWARD_DEPTH, BASIN_DEPTH, HARD_BACK_DEPTH, BACK_DEPTH = 2, 4, 2, 4
REACH = 500  # states by which softening or nesting may grow a small set


class Scratch(NamedTuple):
    inside: Mask  # by state: in the closed set
    basin: Ids  # by state, while back cuts are sought: a number that all states of one closed set share, or 0
    role: NDArray[np.uint8]
    was_hard: Mask  # by pixel: in the first cut of some trap
    trail: Ids  # the states inside, in the order of entry
    touched: Ids  # the pixels whose role is set
    literals: Ids
    cuts: Costs  # for each cut: where its literals end, its witness, and a hash
    counts: Costs


class Separator:
    def __init__(self, graph: PixelGraph) -> None:
        size = len(graph.sink)
        room = 16 * size + 4096
        self.placement = empty_placement(graph)
        self._states = np.empty(2 * size, np.int32)
        self._scratch = Scratch(
            *(
                np.zeros(2 * size, np.bool_),
                np.zeros(2 * size, np.int32),
                np.zeros(size, np.uint8),
                np.zeros(size, np.bool_),
            ),
            *(np.empty(2 * size, np.int32), np.empty(size, np.int32), np.empty(room, np.int32)),
            *(np.zeros((size + 1024, 3), np.int64), np.zeros(4, np.int64)),
        )

    def separate(self, obstacles: Ids) -> Cuts:
        """Cuts that these obstacles violate."""
        self.placement.load(obstacles)
        scratch = self._scratch
        scratch.counts[CUTS] = 0
        seeds = self._states[: _list_traps(self.placement, self._states)].copy()
        scratch.counts[MAX_TRAIL] = len(self._states)
        _forward_cuts(self.placement, scratch, seeds, FORWARD_DEPTH, REACH)
        if len(seeds) > 1:
            _back_cuts(self.placement, scratch, seeds, self._states, BASIN_DEPTH, True)
        if scratch.was_hard[obstacles].any():
            _back_cuts(self.placement, scratch, seeds, self._states, HARD_BACK_DEPTH, False)
            scratch.was_hard[obstacles] = False
        _back_cuts(self.placement, scratch, seeds, self._states, BACK_DEPTH, False)
        ends, witnesses, hashes = scratch.cuts[: scratch.counts[CUTS] + 1].T
        is_first = np.zeros(len(ends) - 1, np.bool_)
        is_first[np.unique(hashes[1:], return_index=True)[1]] = True
        return Cuts(Clauses(scratch.literals[: ends[-1]], ends), witnesses[1:].astype(np.int32)).select(is_first)


@compiled_in_place
def _list_traps(placement: Placement, seeds: Ids) -> int:
    """One state of each trap, on a pixel where a particle rests."""
    segments, queue, count = placement.segments, placement.queue, 0
    start = placement.counts[CLOCK]
    for index in range(placement.counts[STUCK]):
        if segments[placement.stuck[index], STAMP] > start:
            continue
        find_trap(placement, wide(placement.stuck[index]))
        seeds[count] = 2 * segments[queue[0], END] + segments[queue[0], AXIS]
        count += 1
        placement.counts[CLOCK] += 1
        now, scanned, size = placement.counts[CLOCK], 0, 1
        while scanned < size:  # stamp all that leads here, so that the next search finds another trap
            arc = segments[queue[scanned], FIRST_ARC_IN]
            scanned += 1
            while arc != NONE:
                if segments[arc >> 1, STAMP] <= start or segments[arc >> 1, STAMP] == now - 1:
                    segments[arc >> 1, STAMP] = now
                    queue[size] = arc >> 1
                    size += 1
                arc = segments[arc >> 1, NEXT_ARC + (arc & 1)]
    return count


@compiled_part
def _enter(scratch: Scratch, state: int) -> None:
    if not scratch.inside[state]:
        scratch.inside[state] = True
        scratch.trail[scratch.counts[TRAIL]] = state
        scratch.counts[TRAIL] += 1


@compiled_part
def _retreat(scratch: Scratch, size: int) -> None:
    for index in range(size, scratch.counts[TRAIL]):
        scratch.inside[scratch.trail[index]] = False
    scratch.counts[TRAIL] = size


@compiled_part
def _assign(scratch: Scratch, pixel: int, role: int) -> None:
    if scratch.role[pixel] == AS_PLACED:
        scratch.touched[scratch.counts[TOUCHED]] = pixel
        scratch.counts[TOUCHED] += 1
    scratch.role[pixel] = role


@compiled_part
def _forget_roles(scratch: Scratch) -> None:
    for index in range(scratch.counts[TOUCHED]):
        scratch.role[scratch.touched[index]] = AS_PLACED
    scratch.counts[TOUCHED] = 0


@compiled_part
def _blocks(pixels: Ids, scratch: Scratch, pixel: int) -> bool:
    return bool(pixels[pixel, SLOT] != NONE and scratch.role[pixel] != SOFT)


@compiled_part
def _can_stop(pixels: Ids, scratch: Scratch, state: int) -> bool:
    for direction in range(2 * (state & 1), 2 * (state & 1) + 2):
        beside = pixels[state >> 1, direction]
        if not is_open(pixels, beside) or scratch.role[beside] == SOFT:
            return True
    return False


@compiled_part
def _close(placement: Placement, scratch: Scratch, scanned: int) -> bool:
    """Close the set, going on from this place in the trail. False, and left open, if it comes to a sink."""
    pixels = placement.pixels
    while scanned < scratch.counts[TRAIL]:
        state = wide(scratch.trail[scanned])
        pixel, axis = state >> 1, state & 1
        scanned += 1
        if scratch.counts[TRAIL] > scratch.counts[MAX_TRAIL]:
            return False
        if pixels[pixel, SLOT] == NONE and placement.segments[pixels[pixel, SEGMENT + axis], WAY_OUT] != NONE:
            return False
        for direction in range(2 * axis, 2 * axis + 2):
            beside = pixels[pixel, direction]
            if beside != NONE and not _blocks(pixels, scratch, beside):
                _enter(scratch, 2 * beside + axis)
        if _can_stop(pixels, scratch, state):
            if pixels[pixel, SINK]:
                return False
            _enter(scratch, state ^ 1)
        elif scratch.basin[state] and scratch.basin[state ^ 1] == scratch.basin[state] and not pixels[pixel, SINK]:
            _enter(scratch, state ^ 1)  # a back cut takes in all that it can
    return True


@compiled_part
def _soften(placement: Placement, scratch: Scratch) -> None:
    """Make soft each obstacle at the set's border that can be, without opening a way to a sink."""
    pixels, scanned = placement.pixels, 0
    while scanned < scratch.counts[TRAIL]:
        state = scratch.trail[scanned]
        scanned += 1
        for direction in range(2 * (state & 1), 2 * (state & 1) + 2):
            obstacle = wide(pixels[state >> 1, direction])
            if obstacle == NONE or pixels[obstacle, SLOT] == NONE or scratch.role[obstacle] != AS_PLACED:
                continue
            size = scratch.counts[TRAIL]
            _assign(scratch, obstacle, wide(SOFT))
            for side in range(4):
                if pixels[obstacle, side] != NONE and scratch.inside[2 * pixels[obstacle, side] + (side >> 1)]:
                    _enter(scratch, 2 * obstacle + (side >> 1))
            if not _close(placement, scratch, size):
                scratch.role[obstacle] = HARD if scratch.counts[TRAIL] <= scratch.counts[MAX_TRAIL] else UNDECIDED
                _retreat(scratch, size)


@compiled_part
def _is_core(pixels: Ids, scratch: Scratch, pixel: int) -> bool:
    return bool(scratch.inside[2 * pixel] and scratch.inside[2 * pixel + 1] and not pixels[pixel, SINK])


@compiled_part
def _is_exit(pixels: Ids, scratch: Scratch, state: int) -> bool:
    for direction in range(2 * (state & 1), 2 * (state & 1) + 2):
        beside = pixels[state >> 1, direction]
        if beside != NONE and not _blocks(pixels, scratch, beside) and not _is_core(pixels, scratch, beside):
            return bool(scratch.inside[state])
    return False


@compiled_part
def _emit(placement: Placement, scratch: Scratch, first: int) -> None:
    """Write the cut of the closed set that fills the trail from `first` on. It starts on a free core pixel."""
    pixels, cost, literals = placement.pixels, placement.cost, scratch.literals
    start = end = scratch.cuts[scratch.counts[CUTS], 0]
    if start + len(pixels) > len(literals) or scratch.counts[CUTS] + 1 == len(scratch.cuts):
        return
    witness, dearest = NONE, scratch.trail[first] >> 1
    for index in range(first, scratch.counts[TRAIL]):
        state = wide(scratch.trail[index])
        pixel, in_core = state >> 1, _is_core(pixels, scratch, state >> 1)
        if _is_exit(pixels, scratch, state) and not (in_core and state & 1 and _is_exit(pixels, scratch, state ^ 1)):
            witness = pixel if in_core else witness
            if cost[pixel] < KEPT_OUT:
                literals[end] = pixel
                end += 1
        elif in_core and pixels[pixel, SLOT] == NONE and scratch.role[pixel] != SOFT:
            dearest = pixel if cost[pixel] > cost[dearest] or scratch.role[dearest] == SOFT else dearest
        for direction in range(2 * (state & 1), 2 * (state & 1) + 2):
            obstacle = wide(pixels[pixel, direction])
            if obstacle != NONE and _blocks(pixels, scratch, obstacle) and not scratch.inside[2 * obstacle]:
                scratch.inside[2 * obstacle] = True  # borrowed, to list it once
                literals[end] = ~obstacle
                end += 1
    if witness == NONE:  # without an exit in the core, the core could be filled in
        witness = dearest
        if cost[dearest] < KEPT_OUT:
            literals[end] = dearest
            end += 1
    key = 0
    for index in range(start, end):
        if literals[index] < 0:
            scratch.inside[2 * ~literals[index]] = False
        mixed = (literals[index] + 0x1234567) * 0x2545F4914F6CDD1D
        key += (mixed ^ mixed >> 29) * (mixed >> 32 | 1)
    scratch.counts[CUTS] += 1
    scratch.cuts[scratch.counts[CUTS], 0] = end
    scratch.cuts[scratch.counts[CUTS], 1] = witness
    scratch.cuts[scratch.counts[CUTS], 2] = key


@compiled_part
def _open_exits(scratch: Scratch, first_cut: int) -> bool:
    """Put soft obstacles on the exits of the latest cuts, so that the next ones lie beyond them."""
    start, end = scratch.cuts[first_cut, 0], scratch.cuts[scratch.counts[CUTS], 0]
    for index in range(start, end):
        if scratch.literals[index] >= 0:
            _assign(scratch, wide(scratch.literals[index]), wide(SOFT))
    return bool(end > start)


@compiled_in_place
def _forward_cuts(placement: Placement, scratch: Scratch, seeds: Ids, depth: int, reach: int) -> None:
    size, zero = len(placement.pixels), wide(0)
    for index in range(len(seeds)):
        _enter(scratch, wide(seeds[index]))
        for level in range(depth):
            if not _close(placement, scratch, zero):
                break
            scratch.counts[MAX_TRAIL] = 3 * scratch.counts[TRAIL] + reach
            _soften(placement, scratch)
            scratch.counts[MAX_TRAIL] = scratch.counts[TRAIL] + reach
            for place in range(scratch.counts[TOUCHED] if level == 0 else 0):
                scratch.was_hard[scratch.touched[place]] |= scratch.role[scratch.touched[place]] == HARD
            cut = scratch.counts[CUTS]
            _emit(placement, scratch, zero)
            if not _open_exits(scratch, cut):
                break
        scratch.counts[MAX_TRAIL] = 2 * size
        _retreat(scratch, zero)
        _forget_roles(scratch)


@compiled_part
def _relabel(pixels: Ids, scratch: Scratch, start: int, label: int) -> None:
    """Move a state, and all of its basin that leads to it, to another basin."""
    basin, stack, height = scratch.basin, scratch.trail, 1
    old = basin[start]
    stack[0], basin[start] = start, label
    while height:
        height -= 1
        state = wide(stack[height])
        for way in range(3):
            before = state ^ 1
            if way < 2:
                before = 2 * pixels[state >> 1, 2 * (state & 1) + way] + (state & 1)
            if before >= 0 and basin[before] == old and (way < 2 or _can_stop(pixels, scratch, before)):
                stack[height], basin[before] = before, label
                height += 1


@compiled_part
def _release(pixels: Ids, scratch: Scratch, states: Ids, count: int) -> int:
    """Drop each of the first `count` states that leads out of its basin. Return how many stay."""
    basin, kept = scratch.basin, 0
    for index in range(count):
        state = wide(states[index])
        own = basin[state]
        if own:
            leaks = (pixels[state >> 1, SINK] != 0 or basin[state ^ 1] != own) and _can_stop(pixels, scratch, state)
            for direction in range(2 * (state & 1), 2 * (state & 1) + 2):
                beside = pixels[state >> 1, direction]
                leaks |= beside != NONE and basin[2 * beside + (state & 1)] != own and not scratch.was_hard[beside]
            if leaks:
                _relabel(pixels, scratch, state, wide(0))
    for index in range(count):
        states[kept] = states[index]
        kept += basin[states[index]] != 0
    return kept


@compiled_in_place
def _back_cuts(placement: Placement, scratch: Scratch, seeds: Ids, states: Ids, depth: int, by_trap: bool) -> None:
    """With all obstacles soft: cuts around all that reaches no sink or, `by_trap`, that reaches one trap only."""
    pixels, basin, count = placement.pixels, scratch.basin, 0
    for index in range(placement.counts[STUCK]):
        axis, pixel = placement.segments[placement.stuck[index], AXIS], placement.segments[placement.stuck[index], END]
        while is_open(pixels, pixel):
            states[count] = 2 * pixel + axis
            count += 1
            pixel = pixels[pixel, 2 * axis + 1]
    for index in range(placement.counts[OBSTACLES]):
        obstacle = wide(placement.obstacles[index])
        if not scratch.was_hard[obstacle]:
            _assign(scratch, obstacle, wide(SOFT))
            states[count], states[count + 1] = 2 * obstacle, 2 * obstacle + 1
            count += 2
    for index in range(count):
        basin[states[index]] = 1
    for index in range(len(seeds) if by_trap else 0):
        if basin[seeds[index]] == 1:
            _relabel(pixels, scratch, wide(seeds[index]), 2 + index)
    for _ in range(depth):
        count, cut = _release(pixels, scratch, states, count), scratch.counts[CUTS]
        for index in range(len(seeds)):
            first = scratch.counts[TRAIL]
            if basin[seeds[index]] == (2 + index if by_trap else 1) and not scratch.inside[seeds[index]]:
                _enter(scratch, wide(seeds[index]))
                if _close(placement, scratch, first):
                    _emit(placement, scratch, first)
                if by_trap:  # two such sets can cross on a pixel, which is in the core of neither
                    _retreat(scratch, first)
        _retreat(scratch, wide(0))
        if not _open_exits(scratch, cut):
            break
    for index in range(count):
        basin[states[index]] = 0
    _forget_roles(scratch)
