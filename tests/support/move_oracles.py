"""The eight models straight from their definitions, on plain sets."""

import random
from collections import deque
from itertools import combinations, combinations_with_replacement, count

from tests.support.oracles import STEPS, neighbours_of, pixels_of, random_board

BASES = ["FT", "S1", "FT_I", "S1_I"]
MODELS = [*BASES, *(f"dual-{base}" for base in BASES)]


def small_boards(how_many, most_pixels, fewest_pixels=1):
    boards = (random_board(seed, max_side=4) for seed in count())
    fitting = (board for board in boards if fewest_pixels <= len(pixels_of(board)) <= most_pixels)
    return [next(fitting) for _ in range(how_many)]


def some_of(board, rng: random.Random, share=0.5):
    return frozenset(pixel for pixel in sorted(pixels_of(board)) if rng.random() < share)


def all_configurations(board):
    pixels = sorted(pixels_of(board))
    return [frozenset(chosen) for size in range(len(pixels) + 1) for chosen in combinations(pixels, size)]


def moves_of(board, model):
    """By name, functions that give the next configuration and every pixel that a particle touched on the way."""
    neighbours, everything = neighbours_of(board), frozenset(pixels_of(board))

    def tilt(particles, step, low, high, dual):
        def is_blocked(p):
            return step not in neighbours[p] or (neighbours[p][step] in particles and is_blocked(neighbours[p][step]))

        particles = everything - particles if dual else particles
        touched = set(everything - particles if dual else particles)
        while movers := {p for p in particles if low <= p[abs(step[0])] <= high and not is_blocked(p)}:
            particles = (particles - movers) | {neighbours[p][step] for p in movers}
            touched |= movers if dual else particles  # a particle passes through the place of each bubble that moves
            if "S1" in model:
                break
        return everything - particles if dual else particles, touched

    moves = {}
    for letter, step in zip("LRUD", STEPS, strict=True):
        spans = {letter: (-(10**18), 10**18)}
        if model.endswith("_I"):
            lines = sorted({p[abs(step[0])] for p in everything})
            spans |= {f"{letter}[{a},{b}]": (a, b) for a, b in combinations_with_replacement(lines, 2)}
        for name, span in spans.items():
            moves[name] = lambda particles, step=step, span=span: tilt(particles, step, *span, "dual" in model)
    return moves


def distances_from(start, successors):
    """The fewest moves to each configuration that can be reached."""
    distances, queue = {start: 0}, deque([start])
    while queue:
        for after in successors(before := queue.popleft()):
            if after not in distances:
                distances[after] = distances[before] + 1
                queue.append(after)
    return distances


def shortest_plan_length(board, model, fill):
    """None if there is no plan."""
    moves, marked, everything = moves_of(board, model), frozenset(board.sinks), frozenset(pixels_of(board))

    def successors(particles):
        return (after | marked if fill else after - marked for after, _ in (move(particles) for move in moves.values()))

    return distances_from(marked if fill else everything - marked, successors).get(everything if fill else frozenset())
