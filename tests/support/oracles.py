"""Slow answers straight from the definitions, on plain sets. Nothing here uses the package's algorithms."""

import random
from itertools import combinations

import numpy as np

from tiltdrain import Board

STEPS = [(-1, 0), (1, 0), (0, -1), (0, 1)]


def board_of(*rows, walls=()):
    def marked(letter):
        return [(x, y) for y, row in enumerate(rows) for x, cell in enumerate(row) if cell == letter]

    return Board([[cell != "#" for cell in row] for row in rows], marked("S"), walls=walls, particles=marked("o"))


def pixels_of(board):
    return {(int(x) + board.origin[0], int(y) + board.origin[1]) for y, x in np.argwhere(board.free)}


def neighbours_of(board, without=()):
    """For each pixel, its neighbour in each open direction."""
    pixels = pixels_of(board) - set(without)
    parted = {*board.walls, *((q, p) for p, q in board.walls)}
    return {
        p: {step: q for step in STEPS if (q := (p[0] + step[0], p[1] + step[1])) in pixels and (p, q) not in parted}
        for p in pixels
    }


def stuck_given(neighbours, sinks, obstacles=()):
    blocked = set(obstacles)

    def slide(p, step):
        while step in neighbours[p] and neighbours[p][step] not in blocked:
            p = neighbours[p][step]
        return p

    stuck = {p: {slide(p, step) for step in STEPS} for p in neighbours if p not in blocked and p not in sinks}
    while freed := [p for p, rests in stuck.items() if any(rest not in stuck for rest in rests)]:
        for p in freed:
            del stuck[p]
    return set(stuck)


def stuck_pixels(board, obstacles=()):
    """The pixels from which no tilts bring a lone particle to rest on a sink."""
    return stuck_given(neighbours_of(board), set(board.sinks), obstacles)


def fewest_obstacles(board):
    neighbours, sinks = neighbours_of(board), set(board.sinks)
    for size in range(len(neighbours) + 1):
        if any(not stuck_given(neighbours, sinks, chosen) for chosen in combinations(neighbours, size)):
            return size
    raise AssertionError("filling every pixel always works")


def random_board(seed, max_side=5, max_sinks=3, thin_walls=True):
    """A small board with at least one sink. It may have thin walls, several regions, and regions without a sink."""
    rng = random.Random(seed)
    width, height = (max(rng.randint(1, max_side), rng.randint(1, max_side)) for _ in range(2))
    density = rng.choice([0.65, 0.75, 0.85, 0.95])
    free = np.array([[rng.random() < density for _ in range(width)] for _ in range(height)])
    free[rng.randrange(height), rng.randrange(width)] = True
    neighbours = neighbours_of(Board(free))
    pairs = sorted((p, q) for p in neighbours for q in neighbours[p].values() if p < q)
    share = rng.choice([0, 0, 0.1, 0.25]) if thin_walls else 0
    sinks = rng.sample(sorted(neighbours), min(len(neighbours), rng.choice([1, rng.randint(1, max_sinks)])))
    return Board(free, sinks, walls=[pair for pair in pairs if rng.random() < share])
