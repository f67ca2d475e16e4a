"""The compiled loops that move particles. A configuration is a list of pixel numbers, so a move costs time only for
the particles, however large the board.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.compiled import compiled_in_place, compiled_part
from tiltdrain.tilt.moving.move_text import EVERYWHERE, Script
from tiltdrain.tilt.moving.tracks import SLIDE, STEP, Lanes, Numbers

Scores: TypeAlias = NDArray[np.int64]

MOVE_OVERHEAD = 40  # what a move costs beside its particles, counted in particles


@compiled_part
def move(lanes: Lanes, rule: int, direction: int, before: Numbers, after: Numbers, tally: Numbers) -> None:
    """Write where the particles go. `tally` has a spare entry past the last place, and is all zero between calls."""
    order, place, front = lanes.order[direction], lanes.place[direction], lanes.front[direction]
    one, count = np.uint32(1), len(before)
    if rule == SLIDE:
        for i in range(count):
            first = front[before[i]]
            after[i] = order[first + tally[first]]
            tally[first] += one
    elif rule == STEP:
        fronts = np.uint64(0)
        for i in range(count):  # `after` lists the occupied fronts for now
            after[fronts] = here = place[before[i]]
            tally[here] = one
            fronts += np.uint64(here == front[before[i]])
        for i in range(fronts):  # the queue behind each is blocked, as is the next segment's if it runs on into that
            at = after[i]
            while tally[at]:
                tally[at] = 0
                at = np.uint32(at + one)
        for i in range(count):
            here = place[before[i]]
            after[i] = order[here - tally[here]]
            tally[here] = 0
        return
    else:
        for i in range(count):
            first = front[before[i]]
            tally[first] = max(tally[first], place[before[i]])
        for i in range(count):
            first, here = front[before[i]], place[before[i]]
            after[i] = order[first if here == tally[first] else np.uint32(here + one)]
    if count * 16 > len(tally):
        for i in range(len(tally)):
            tally[i] = 0
    else:
        for i in range(count):
            tally[front[before[i]]] = 0


@compiled_part
def absorb(particles: Numbers, count: int, costs: NDArray[np.integer]) -> tuple[int, int]:
    """Drop the particles on sinks, where the cost is 0. Return how many are left, and their total cost."""
    left = total = 0
    for i in range(count):
        pixel = particles[i]
        particles[left] = pixel
        total += costs[pixel]
        left += costs[pixel] != 0
    return left, total


@compiled_in_place
def play(
    lanes: Lanes,
    rule: int,
    script: Script,
    lines: NDArray[np.int64],
    stays: NDArray[np.uint8],
    sources: Numbers,
    particles: Numbers,
    count: int,
    after: Numbers,
    tally: Numbers,
) -> int:
    """Move the first `count` particles in place, and return how many there are in the end.

    Before each move and after the last, pixels where `stays` is 0 are emptied; then `sources`, which are such, fill.
    `after` and `tally` are room for `move`.
    """
    for step in range(len(script) + 1):
        count = absorb(particles, count, stays)[0]
        for source in sources:
            particles[count] = source
            count += 1
        if step < len(script):
            direction, low, high = script[step, 0], script[step, 1], script[step, 2]
            move(lanes, rule, direction, particles[:count], after, tally)
            if high == EVERYWHERE:
                for i in range(count):
                    particles[i] = after[i]
            else:
                line = lines[direction // 2]
                for i in range(count):
                    if low <= line[particles[i]] <= high:
                        particles[i] = after[i]
    return count


class _Beam(NamedTuple):
    """Room for a search. A child's number is 4 * its parent's rank + its direction."""

    particles: Numbers  # [level % 2, child, particle]
    counts: Scores  # [level % 2, child]
    totals: Scores  # [child]
    kept: Scores  # [level, rank] is a child
    seen: Scores  # a hash table of totals: costs have random low digits, so a total serves as a fingerprint
    tally: Numbers


def beam_search(
    lanes: Lanes, rule: int, costs: Scores, start: Numbers, width: int, depth: int
) -> tuple[list[int], int]:
    """The moves to the cheapest configuration found, and the work spent. Each level keeps its `width` cheapest."""
    beam = _Beam(
        particles=np.empty((2, 4 * width, len(start)), np.uint32),
        counts=np.empty((2, 4 * width), np.int64),
        totals=np.empty(4 * width, np.int64),
        kept=np.zeros((depth + 1, width), np.int64),
        seen=np.zeros(16 * width * depth + 1, np.int64),
        tally=np.zeros(len(costs) + 1, np.uint32),
    )
    beam.particles[0, 0] = start
    best_level, work = _grow(lanes, rule, costs, beam)
    moves, rank = [], 0
    for level in range(best_level, 0, -1):
        rank, direction = divmod(int(beam.kept[level, rank]), 4)
        moves.append(direction)
    return moves[::-1], work


@compiled_in_place
def _grow(lanes: Lanes, rule: int, costs: Scores, beam: _Beam) -> tuple[int, int]:
    """Return the level with the cheapest configuration, and the work spent."""
    particles, counts, totals, kept, seen, tally = beam
    levels, width = kept.shape
    counts[0, 0], best = absorb(particles[0, 0], particles.shape[2], costs)
    alive, best_level, work = 1, 0, 0
    for level in range(1, levels):
        old, new = (level - 1) % 2, level % 2
        children, alive = 4 * alive, 0
        for child in range(children):
            parent = kept[level - 1, child // 4]
            count = counts[old, parent]
            move(lanes, rule, child % 4, particles[old, parent, :count], particles[new, child], tally)
            counts[new, child], total = absorb(particles[new, child], count, costs)
            totals[child] = total
            work += count + MOVE_OVERHEAD
            if total and seen[total % len(seen)] == total:
                continue
            if alive == width and total >= totals[kept[level, alive - 1]]:
                continue
            seen[total % len(seen)] = total
            alive = min(alive + 1, width)
            rank = alive - 1
            while rank and totals[kept[level, rank - 1]] > total:
                kept[level, rank] = kept[level, rank - 1]
                rank -= 1
            kept[level, rank] = child
        if alive and totals[kept[level, 0]] < best:
            best, best_level = totals[kept[level, 0]], level
        if not alive or not best:
            break
    return best_level, work
