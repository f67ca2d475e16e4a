"""Brute force over placements under constraints, straight from the definitions."""

import random
from itertools import combinations, product

import numpy as np

from tests.support.oracles import STEPS, neighbours_of, pixels_of, stuck_given
from tiltdrain import Board, generate


def thin_board(seed, size):
    """A branching board of this many pixels: a tree of links, with a few more that close cycles."""
    rng = random.Random(seed)
    pixels, links = [(3, 3)], set()
    while len(pixels) < size:
        (x, y), (dx, dy) = rng.choice(pixels[-6:] if rng.random() < 0.7 else pixels), rng.choice(STEPS)
        if (x + dx, y + dy) not in pixels and 0 <= x + dx < 7 and 0 <= y + dy < 7:
            pixels.append((x + dx, y + dy))
            links.add(frozenset({(x, y), pixels[-1]}))
    free = np.array([[(x, y) in pixels for x in range(7)] for y in range(7)])
    pairs = [(p, q) for p, q in combinations(pixels, 2) if abs(p[0] - q[0]) + abs(p[1] - q[1]) == 1]
    walls = [pair for pair in pairs if frozenset(pair) not in links and rng.random() < 0.65]
    return Board(free, rng.sample(pixels, rng.choice([1, 1, 2, 3])), walls=walls)


def looped_maze(size, seed, share, sinks=1):
    """A perfect maze with a share of its inner walls opened. At size 129 and share 0.1, no proof comes for minutes."""
    rng, free = np.random.default_rng(seed), generate("maze", size, seed=seed).free
    free = free | ((np.indices(free.shape).sum(axis=0) % 2 == 1) & (rng.random(free.shape) < share))
    return Board(free, rng.permutation(np.argwhere(free))[:sinks, ::-1].tolist())


def spread(starts, step):
    reached, todo = set(starts), list(starts)
    while todo:
        fresh = set(step(todo.pop())) - reached
        reached |= fresh
        todo += fresh
    return reached


def stays_connected(neighbours, obstacles):
    for pixel in neighbours.keys() - obstacles:
        region = spread([pixel], lambda p: neighbours[p].values())
        if spread([pixel], lambda p: set(neighbours[p].values()) - obstacles) != region - obstacles:
            return False
    return True


def corners(pixel):
    return {(pixel[0] + dx, pixel[1] + dy) for dx, dy in product((0, 1), repeat=2)}


def boundary_points(neighbours):
    sides = [(p, (p[0] + dx, p[1] + dy)) for p in neighbours for dx, dy in STEPS if (dx, dy) not in neighbours[p]]
    return set().union(*(corners(p) & corners(q) for p, q in sides))


def hang_on_walls(boundary, obstacles):
    held = [p for p in obstacles if corners(p) & boundary]
    return spread(held, lambda p: [q for q in obstacles if corners(p) & corners(q)]) == obstacles


def judge(board, keep_out=(), costs=None, connected=False, no_new_holes=False):
    neighbours, sinks = neighbours_of(board), set(board.sinks)
    boundary = boundary_points(neighbours)
    return lambda obstacles: (
        not obstacles & set(keep_out)
        and (not no_new_holes or hang_on_walls(boundary, obstacles))
        and not stuck_given(neighbours, sinks, obstacles)
        and (not connected or stays_connected(neighbours, obstacles))
    )


def is_allowed(board, obstacles, **constraints):
    return judge(board, **constraints)(set(obstacles))


def cheapest_placement(board, **constraints):
    """The least cost of an allowed placement, or None."""
    allows, costs = judge(board, **constraints), constraints.get("costs")
    price = {p: 1 if costs is None else int(costs[p[1], p[0]]) for p in pixels_of(board)}
    candidates, best = sorted(price.keys() - set(constraints.get("keep_out", ()))), None
    for size in range(len(candidates) + 1):
        if best is not None and sum(sorted(map(price.get, candidates))[:size]) >= best:
            break
        for chosen in combinations(candidates, size):
            cost = sum(map(price.get, chosen))
            if (best is None or cost < best) and allows(set(chosen)):
                best = cost
    return best
