"""Branching trees over made-up rows: the arithmetic, and that the leaves must cover all cases."""

from itertools import product

import numpy as np
import pytest

from tiltdrain.solver.checker.certificate import Block, Branch, Leaf
from tiltdrain.solver.checker.terms import FORBIDDEN, Rejected
from tiltdrain.solver.checker.trees import Rows, System, confirm_blocks, ways_to_leaves

POINTS = np.array(list(product((0, 1), repeat=5)))
EITHER = Rows(np.array([2]), np.array([0, 1]), np.array([1, 1]), np.array([1]))


@pytest.mark.parametrize("factor", [1, 2**40, 2**58])
def test_a_leaf_never_proves_more_than_its_cheapest_point(factor):
    tight = 0
    for seed in range(400):
        rng = np.random.default_rng(seed)
        matrix, least = rng.integers(-1, 3, (3, 5)), rng.integers(0, 3, 3)
        price = rng.choice([0, 2, 2, 3, 4, 6, FORBIDDEN], 5)
        none, some = ([np.flatnonzero(rng.random(5) < 0.3) for _ in range(rng.integers(3))] for _ in range(2))
        system = System(Rows(np.full(3, 5), np.tile(np.arange(5), 3), matrix.ravel(), least), price)
        *weights, denominator = [*rng.integers(0, 5, 3 + len(some)).tolist(), int(rng.integers(1, 4))]
        leaves = [
            Leaf(np.arange(3), [k * w for w in weights[:3]], k * denominator, [k * w for w in weights[3:]])
            for k in (1, factor)
        ]
        bound, scaled = (system.bound(leaf, none, some) for leaf in leaves)
        assert bound == scaled
        costs = [
            point @ price
            for point in POINTS[(least <= POINTS @ matrix.T).all(axis=1)]
            if not any(point[group].any() for group in none) and all(point[group].any() for group in some)
        ]
        assert bound <= min(costs, default=FORBIDDEN)
        tight += bound == min(costs, default=FORBIDDEN) > 0
    assert tight > 5


def test_only_whole_trees_pass():
    counts = []
    for size in range(10):
        counts.append(0)
        for shape in product((False, True), repeat=size):
            try:
                depths = [len(way) for _, way in ways_to_leaves(shape)]
            except Rejected:
                continue
            assert sum(0.5**depth for depth in depths) == 1
            counts[-1] += 1
    assert counts == [0, 1, 0, 1, 0, 2, 0, 5, 0, 14]  # the Catalan numbers


def confirm(needed, *blocks):
    confirm_blocks("the part", needed, blocks, [EITHER] * len(blocks), np.array([2, 3, 5]), lambda: 60)


def test_a_case_may_be_weighed_only_where_it_holds():
    branch, row, no_row = Branch(np.array([0])), np.array([0]), np.arange(0)
    none, some = Leaf(row, [3]), Leaf(no_row, [], 1, [2])
    confirm(2, Block(2, [], [branch, none, some]))
    with pytest.raises(Rejected, match="do not prove"):
        confirm(3, Block(3, [], [branch, none, some]))
    with pytest.raises(Rejected, match="lies in 0 cases"):
        confirm(2, Block(2, [], [branch, some, some]))
    with pytest.raises(Rejected, match="in no row"):
        confirm(2, Block(2, [], [Branch(np.array([2])), none, some]))


def test_no_pixel_is_paid_for_twice():
    block = Block(2, [], [Leaf(np.array([0]), [2])])
    with pytest.raises(Rejected, match="share a pixel"):
        confirm(4, block, block)
    with pytest.raises(Rejected, match="add up to 2"):
        confirm(4, block)
