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
JITTER_BASE, JITTER = 1024, 512  # candidates are ranked by their cost, raised at random by up to a half
LAST_RANK = 2**61
LARGE_FILL = 4  # pixels
JOURNAL, SUSPECTS, TABU, MAY_EVICT = range(4)


class Memory(NamedTuple):
    """What a local search remembers beside the placement."""

    rival: Ids  # for each pixel, an obstacle whose work one placed here could do
    candidates: Ids
    journal: Ids  # flips since the last accepted state
    suspects: Ids  # obstacles that these flips may have made needless
    counts: Int64s
    visited: Mask  # by pixel; all false between searches
    stake: Ids  # by pixel: how many pixels would have been filled, had its obstacle not been evicted


def empty_memory(size: int) -> Memory:
    candidates, journal, suspects = (np.empty(4 * size + 64, np.int32) for _ in range(3))
    return Memory(
        np.full(size, NONE, np.int32),
        candidates,
        journal,
        suspects,
        np.array([0, 0, NONE, 0], np.int64),
        np.zeros(size, np.bool_),
        np.zeros(size, np.int32),
    )


@compiled_part
def record(placement: Placement, memory: Memory, pixel: int) -> None:
    flip(placement, pixel)
    memory.journal[memory.counts[JOURNAL]] = pixel
    memory.counts[JOURNAL] += 1


@compiled_part
def _find_last_steps(placement: Placement, memory: Memory, size: int, max_stake: int) -> int:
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
                    if is_open(pixels, rest) and placement.cost[pixel] < KEPT_OUT and memory.stake[pixel] <= max_stake:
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
        pick, pick_rank = trial, wide(2 * LAST_RANK)
        for index in range(trial, count):
            pixel = wide(candidates[index])
            is_preferred = trial < TRIALS // 2 and _has_rival(placement, memory, pixel)
            rank = cost[pixel] * (JITTER_BASE + random_below(counts, wide(JITTER))) * (1 if is_preferred else 2)
            rank = LAST_RANK if pixel == memory.counts[TABU] else rank
            if rank < pick_rank:
                pick, pick_rank = index, rank
        candidates[pick], candidates[trial] = candidates[trial], candidates[pick]
        if placed != NONE:
            flip(placement, placed)
        placed = wide(candidates[trial])
        flip(placement, placed)
        settle(placement)
        harm = _harm(placement, placed)
        score = cost[placed] * (2 + harm) + harm * random_below(counts, wide(4))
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
def _holds_kept_out(placement: Placement, memory: Memory, count: int) -> bool:
    is_held = False
    for index in range(count):
        is_held |= placement.cost[memory.candidates[index]] >= KEPT_OUT
    return is_held


@compiled_part
def _evict(placement: Placement, memory: Memory, doomed: int) -> bool:
    """Remove an obstacle that shuts in the pixels listed for filling, rather than fill them.

    Its pixel is then avoided. It is evicted again only for twice the stake, so repair comes to an end.
    """
    pixels, segments, now = placement.pixels, placement.segments, placement.counts[CLOCK]
    best, best_rank = NONE, 0
    for index in range(doomed):
        for direction in range(4):
            obstacle = pixels[memory.candidates[index], direction]
            if obstacle == NONE or pixels[obstacle, SLOT] == NONE or 2 * memory.stake[obstacle] > doomed:
                continue
            for side in range(4):
                beyond = pixels[obstacle, side]
                if is_open(pixels, beyond) and segments[pixels[beyond, SEGMENT + (side >> 1)], STAMP] != now:
                    drains = segments[pixels[beyond, SEGMENT + (side >> 1)], WAY_OUT] != NONE
                    rank = JITTER * (1 + drains + 2 * (side == direction)) + random_below(
                        placement.counts, wide(JITTER)
                    )
                    if rank > best_rank:
                        best, best_rank = obstacle, rank
    if best == NONE:
        return False
    memory.stake[best] = doomed
    record(placement, memory, wide(best))
    settle(placement)
    return True


@compiled_part
def repair(placement: Placement, memory: Memory, max_cost: int, max_work: int) -> bool:
    """Go on until the placement drains (True) or passes a limit; False also if a keep-out pixel stays stuck."""
    counts = placement.counts
    while counts[STUCK]:
        if counts[COST] > max_cost or counts[WORK] > max_work:
            return False
        start = wide(placement.stuck[random_below(counts, counts[STUCK])])
        found = _find_last_steps(placement, memory, find_trap(placement, start), wide(0))
        may_evict = memory.counts[MAY_EVICT] and memory.counts[JOURNAL] <= len(placement.pixels)
        if found < 0 and memory.counts[MAY_EVICT]:  # an evicted obstacle may come back if more is at stake here
            stake = len(placement.pixels) if _holds_kept_out(placement, memory, -found) else -found
            found = _find_last_steps(placement, memory, find_trap(placement, start), stake)
        if found > 0:
            _place_best(placement, memory, found)
            continue
        if may_evict and -found >= LARGE_FILL and _evict(placement, memory, -found):
            continue
        if _holds_kept_out(placement, memory, -found):
            return False
        for index in range(-found):
            record(placement, memory, wide(memory.candidates[index]))
        settle(placement)
    return True
