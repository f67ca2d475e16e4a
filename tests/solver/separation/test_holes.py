import random

import numpy as np

import tiltdrain
from tiltdrain.solver.clauses import Clauses, Cuts
from tiltdrain.solver.separation.holes import NoNewHoles
from tiltdrain.tilt.pixel_graph import pixel_graph

SIDE = 9


def around(pixel):
    y, x = divmod(pixel, SIDE)
    return {SIDE * j + i for j in (y - 1, y, y + 1) for i in (x - 1, x, x + 1) if 0 <= min(i, j) <= max(i, j) < SIDE}


def held_by_walls(obstacles):
    held = {pixel for pixel in obstacles if len(around(pixel)) < 9}
    while more := {pixel for pixel in obstacles - held if around(pixel) & held}:
        held |= more
    return held


def follows(clause, known):
    """The most that can be blocked while the clause is false must miss all of the known one."""
    return not held_by_walls(set(range(SIDE * SIDE)) - set(clause)) & set(known)


def ringed_cuts():
    board = tiltdrain.Board(np.ones((SIDE, SIDE), bool))
    rule = NoNewHoles(pixel_graph(board), board)
    for seed in range(300):
        rng = random.Random(seed)
        obstacles = set(rng.sample(range(SIDE * SIDE), rng.randint(1, 14)))
        known = sorted({*rng.sample(range(SIDE * SIDE), rng.randint(0, 6)), rng.choice(sorted(obstacles))})
        cuts = rule.cuts(np.array(sorted(obstacles), np.int32), Cuts(Clauses.of([known]), np.array(known[:1])))
        ringed = [row for row in cuts.clauses.rows() if min(row) >= 0]
        assert len(ringed) == (not held_by_walls(obstacles) & set(known))
        yield from ((row, known, obstacles) for row in ringed)


def test_a_ring_follows_from_the_cut_it_surrounds_and_excludes_the_floating_obstacles():
    cases = list(ringed_cuts())
    assert len(cases) > 50
    assert all(follows(row, known) and not obstacles & set(row) for row, known, obstacles in cases)


def test_a_ring_with_a_gap_would_be_noticed():
    assert sum(not follows(row[1:], known) for row, known, _ in ringed_cuts()) > 40
