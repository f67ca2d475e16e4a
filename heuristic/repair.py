"""Adding obstacles until a placement drains: for one trap after another, a step on a shortest way out."""

from typing import NamedTuple

import numpy as np

from tiltdrain.heuristic.placement import (
    AXIS,
    CLOCK,
    COST,
    END,
    HEAD,
    SEGMENT,
    SINK,
    SLOT,
    STAMP,
    STUCK,
    WAY_OUT,
    WORK,
    Placement,
    find_trap,
    flip,
    is_open,
    random_below,
    settle,
)
from tiltdrain.tilt.board import Mask
from tiltdrain.tilt.compiled import compiled_part, wide
from tiltdrain.tilt.pixel_graph import KEPT_OUT, NONE, Ids, Int64s

TRIALS = 8  # candidates tried for one step, unless one of them does no harm
JOURNAL, SUSPECTS, TABU = range(3)


class Memory(NamedTuple):
    """What a local search remembers beside the placement."""

    rival: Ids  # for each pixel, an obstacle whose work one placed here could do
    candidates: Ids
    journal: Ids  # flips since the last accepted state
    suspects: Ids  # obstacles that these flips may have made needless
    counts: Int64s
    visited: Mask  # by pixel; all false between searches


def empty_memory(size: int) -> Memory:
    candidates, journal, suspects = (np.empty(4 * size + 64, np.int32) for _ in range(3))
    return Memory(
        np.full(size, NONE, np.int32),
        candidates,
        journal,
        suspects,
        np.array([0, 0, NONE], np.int64),
        np.zeros(size, np.bool_),
    )


@compiled_part
def record(placement: Placement, memory: Memory, pixel: int) -> None:
    flip(placement, pixel)
    memory.journal[memory.counts[JOURNAL]] = pixel
    memory.counts[JOURNAL] += 1


@compiled_part
def _find_last_steps(placement: Placement, memory: Memory, size: int) -> int:
    """List the pixels for the last obstacle on the ways out of the queued trap that need the fewest obstacles.

    Without any, list all pixels that a particle could come to, which have to be filled, and negate the count.
    """
    pixels, segments, queue, counts = placement.pixels, placement.segments, placement.queue, placement.counts
    counts[CLOCK] += 1
    now, found, layer_start = counts[CLOCK], 0, 0
    for index in range(size):
        segments[queue[index], STAMP] = now
    while layer_start < size and not found:
        layer_end = size
        for index in range(layer_start, layer_end):
            axis, pixel = segments[queue[index], AXIS], segments[queue[index], END]
            while is_open(pixels, pixel):
                counts[WORK] += 1
                leads_out = False
                for direction in range(2 * axis, 2 * axis + 2):
                    rest = pixels[pixel, direction]
                    if is_open(pixels, rest) and placement.cost[pixel] < KEPT_OUT:
                        turn = pixels[rest, SEGMENT + 1 - axis]
                        if pixels[rest, SINK] or segments[turn, WAY_OUT] != NONE:
                            leads_out = True
                        elif segments[turn, STAMP] != now:
                            segments[turn, STAMP] = now
                            queue[size] = turn
                            size += 1
                if leads_out:
                    memory.candidates[found] = pixel
                    found += 1
                pixel = pixels[pixel, 2 * axis + 1]
        layer_start = index = layer_end
        while index < size and not found:
            for side in range(2):
                head = segments[queue[index], HEAD + side]
                if segments[head, STAMP] != now:
                    segments[head, STAMP] = now
                    queue[size] = head
                    size += 1
            index += 1
    if found:
        return found
    for index in range(size):
        axis, pixel = segments[queue[index], AXIS], segments[queue[index], END]
        while axis == 0 and is_open(pixels, pixel):
            if segments[pixels[pixel, SEGMENT + 1], STAMP] == now and not pixels[pixel, SINK]:
                memory.candidates[found] = pixel
                found += 1
            pixel = pixels[pixel, 1]
    return -found


@compiled_part
def _has_rival(placement: Placement, memory: Memory, pixel: int) -> bool:
    return bool(memory.rival[pixel] != NONE and placement.pixels[memory.rival[pixel], SLOT] != NONE)


@compiled_part
def _harm(placement: Placement, obstacle: int) -> int:
    """How many of the segments that end at an obstacle are stuck."""
    pixels, harm = placement.pixels, 0
    for direction in range(4):
        beside = pixels[obstacle, direction]
        if is_open(pixels, beside) and placement.segments[pixels[beside, SEGMENT + (direction >> 1)], WAY_OUT] == NONE:
            harm += 1
    return harm


@compiled_part
def _cut_off_cost(placement: Placement, memory: Memory, obstacle: int) -> int:
    """The cost of filling what an obstacle parts from all that drains, among the pixels next to it."""
    pixels, queue, total = placement.pixels, placement.queue, 0
    for side in range(4):
        size, scanned, cost, is_attached = 0, 0, 0, False
        if is_open(pixels, pixels[obstacle, side]):
            queue[0], memory.visited[pixels[obstacle, side]], size = pixels[obstacle, side], True, 1
        while scanned < size and not is_attached:
            pixel = queue[scanned]
            scanned += 1
            cost = min(cost + placement.cost[pixel], KEPT_OUT)
            is_attached = pixels[pixel, SINK] != 0
            for direction in range(4):
                is_attached |= placement.segments[pixels[pixel, SEGMENT + (direction >> 1)], WAY_OUT] != NONE
                beside = pixels[pixel, direction]
                if is_open(pixels, beside) and not memory.visited[beside]:
                    queue[size], memory.visited[beside] = beside, True
                    size += 1
        for index in range(size):
            memory.visited[queue[index]] = False
        placement.counts[WORK] += size
        total += 0 if is_attached else cost
    return total


@compiled_part
def _place_best(placement: Placement, memory: Memory, count: int) -> None:
    """Try the most promising candidates: cheap ones, and those that could replace another obstacle."""
    candidates, cost, counts = memory.candidates, placement.cost, placement.counts
    best, best_score, best_stuck, placed = NONE, 0, 0, NONE
    for trial in range(min(TRIALS, count)):
        pick, pick_rank = trial, wide(2**62)
        for index in range(trial, count):
            pixel = wide(candidates[index])
            is_preferred = trial < TRIALS // 2 and _has_rival(placement, memory, pixel)
            rank = cost[pixel] * (1024 + random_below(counts, 512)) * (1 if is_preferred else 2)
            rank = 2**61 if pixel == memory.counts[TABU] else rank
            if rank < pick_rank:
                pick, pick_rank = index, rank
        candidates[pick], candidates[trial] = candidates[trial], candidates[pick]
        if placed != NONE:
            flip(placement, placed)
        placed = wide(candidates[trial])
        flip(placement, placed)
        settle(placement)
        harm = _harm(placement, placed)
        score = cost[placed] * (2 + harm) + harm * random_below(counts, 4)
        if harm:
            score += 2 * _cut_off_cost(placement, memory, placed)
        if best == NONE or score < best_score or (score == best_score and counts[STUCK] < best_stuck):
            best, best_score, best_stuck = placed, score, counts[STUCK]
        if not harm:
            break
    if best != placed:
        flip(placement, placed)
        flip(placement, best)
        settle(placement)
    memory.journal[memory.counts[JOURNAL]] = best
    memory.counts[JOURNAL] += 1
    if _has_rival(placement, memory, best):
        memory.suspects[memory.counts[SUSPECTS]] = memory.rival[best]
        memory.counts[SUSPECTS] += 1
    for index in range(count):
        memory.rival[candidates[index]] = best
    memory.rival[best] = NONE


@compiled_part
def repair(placement: Placement, memory: Memory, max_cost: int, max_work: int) -> bool:
    """Go on until the placement drains (True) or passes a limit; False also if a keep-out pixel stays stuck."""
    counts = placement.counts
    while counts[STUCK]:
        if counts[COST] > max_cost or counts[WORK] > max_work:
            return False
        start = wide(placement.stuck[random_below(counts, counts[STUCK])])
        found = _find_last_steps(placement, memory, find_trap(placement, start))
        if found > 0:
            _place_best(placement, memory, found)
            continue
        for index in range(-found):
            if placement.cost[memory.candidates[index]] >= KEPT_OUT:
                return False
        for index in range(-found):
            record(placement, memory, wide(memory.candidates[index]))
        settle(placement)
    return True
