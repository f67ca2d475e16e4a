"""A swap stands in for an answer of the master, so it must satisfy every clause at no higher price."""

import numpy as np

from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.scaled.swaps import swapped

SIZE = 9


def satisfies(chosen, clauses):
    return all(any((~each not in chosen) if each < 0 else (each in chosen) for each in clause) for clause in clauses)


def test_a_swap_satisfies_all_clauses_and_is_no_dearer():
    found = 0
    for seed in range(1500):
        rng = np.random.default_rng(seed)
        price, chosen = rng.integers(0, 3, SIZE), np.sort(rng.choice(SIZE, 3, replace=False)).astype(np.int32)
        drawn = [rng.choice(SIZE, rng.integers(1, 5), replace=False) for _ in range(6)]
        clauses = [np.where(rng.random(len(clause)) < 0.15, ~clause, clause).tolist() for clause in drawn]
        if (answer := swapped(chosen, Clauses.of(clauses), price)) is not None:
            assert satisfies(answer.tolist(), clauses) and price[answer].sum() <= price[chosen].sum(), seed
            found += 1
    assert found > 100
