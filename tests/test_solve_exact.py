"""Every back end, with and without constraints, against trying all placements."""

import random

import numpy as np
import pytest

import tiltdrain
from tests.oracles import fewest_obstacles, pixels_of, random_board, stuck_pixels
from tests.placements import cheapest_placement, is_allowed, thin_board
from tiltdrain.solver.backends import BACKENDS

pytestmark = pytest.mark.filterwarnings("ignore::tiltdrain.TiltdrainWarning")


@pytest.fixture(scope="module")
def small_boards():
    boards = [random_board(seed) for seed in range(420)] + [thin_board(seed, 14) for seed in range(120)]
    boards = [board for board in boards if board.free.sum() <= 16]
    return [(board, fewest_obstacles(board)) for board in boards]


@pytest.mark.parametrize("backend", BACKENDS)
def test_optimum_equals_brute_force(small_boards, backend):
    assert len(small_boards) > 400
    for board, optimum in small_boards:
        result = tiltdrain.solve(board, backend=backend, threads=1)
        assert (result.status, result.objective, result.lower_bound) == ("optimal", optimum, optimum)
        assert len(result.obstacles) == optimum
        assert not stuck_pixels(board, result.obstacles)


def random_constraints(board, rng):
    pixels = sorted(pixels_of(board))
    prices = rng.choice([[1, 2, 3], [0, 1, 5], [1, 1, 1000]])
    costs = np.array([[rng.choice(prices) for _ in range(board.width)] for _ in range(board.height)])
    return {
        "keep_out": rng.sample(pixels, rng.randint(0, len(pixels) * 2 // 3)) if rng.random() < 0.5 else [],
        "costs": costs if rng.random() < 0.5 else None,
        "connected": rng.random() < 0.5,
        "no_new_holes": rng.random() < 0.5,
    }


@pytest.fixture(scope="module")
def constrained_boards():
    cases = []
    for seed in range(360):
        board = thin_board(seed, 12) if seed % 3 else random_board(seed)
        if board.free.sum() <= 13:
            constraints = random_constraints(board, random.Random(seed))
            cases.append((board, constraints, cheapest_placement(board, **constraints)))
    for seed in range(60):  # rooms wide enough for an obstacle to float in, with the sink away from the walls
        rng = random.Random(seed)
        free = np.ones((5, rng.choice([5, 6])), bool)
        free[rng.randrange(5), 0] = False
        board = tiltdrain.Board(free, [(rng.randint(1, 3), rng.randint(1, 3))])
        costs = np.array([[rng.choice([2, 3]) for _ in row] for row in free])
        constraints = {"no_new_holes": True, "connected": seed % 2 == 0, "costs": costs if seed % 3 == 0 else None}
        cases.append((board, constraints, cheapest_placement(board, **constraints)))
    return cases


@pytest.mark.parametrize("backend", BACKENDS)
def test_constrained_optimum_equals_brute_force(constrained_boards, backend):
    assert sum(optimum is None for *_, optimum in constrained_boards) > 10
    for board, constraints, optimum in constrained_boards:
        result = tiltdrain.solve(board, backend=backend, threads=1, **constraints)
        assert (result.status, result.objective) == ("infeasible" if optimum is None else "optimal", optimum)
        if optimum is None:
            assert result.traps
            assert {trap.pixel for trap in result.traps} <= pixels_of(board)
        else:
            assert is_allowed(board, result.obstacles, **constraints)


@pytest.mark.parametrize("family", ["polyomino", "cave", "rooms", "braided", "maze", "vessel"])
def test_back_ends_agree_where_brute_force_cannot_follow(family):
    for seed in range(3):
        board = tiltdrain.generate(family, 21, seed=seed)
        sinks = random.Random(seed).sample(sorted(pixels_of(board)), seed + 1)
        results = [tiltdrain.solve(board.with_sinks(sinks), backend=backend) for backend in BACKENDS]
        assert {(result.status, result.objective) for result in results} == {("optimal", results[0].objective)}
