"""Each solver for a block of clauses is exact, also where weights differ by less than floating point's tolerances."""

from itertools import product

import numpy as np
import pytest

from tiltdrain.solver.backends import cpsat, ilp, sat
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.control import Control

SIZE = 12
POINTS = np.array(list(product((False, True), repeat=SIZE)))


def random_clauses(rng):
    pixels = [rng.choice(SIZE, rng.integers(2, 4), replace=False) for _ in range(rng.integers(15, 45))]
    return [np.where(rng.random(len(clause)) < 0.25, ~clause, clause) for clause in pixels]


@pytest.mark.parametrize("weight", [ilp.MAX_TOTAL_COST // SIZE - 4, 10**6, 4 * 10**9])
@pytest.mark.parametrize("solver", [ilp, cpsat, sat], ids=lambda module: module.__name__.rpartition(".")[2])
def test_the_cheapest_solution_equals_brute_force(solver, weight):
    close_calls = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        clauses, cost = random_clauses(rng), weight + rng.integers(0, 4, SIZE)
        holds = np.all([(POINTS[:, np.maximum(row, ~row)] == (row >= 0)).any(axis=1) for row in clauses], axis=0)
        costs = np.unique(POINTS[holds] @ cost)
        chosen = solver.minimise(Clauses.of(clauses), cost, Control())
        if not len(costs):
            assert chosen is None
            continue
        assert holds[(np.isin(np.arange(SIZE), chosen) == POINTS).all(axis=1)].all()
        assert cost[chosen].sum() == costs[0]
        close_calls += costs[0] + 1 in costs
    assert close_calls >= 5
