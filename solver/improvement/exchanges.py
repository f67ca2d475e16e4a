"""Splits the difference between two solutions of the same clauses into changes that can be made one by one."""

import numpy as np

from tiltdrain.solver.blocks import block_of_each_pixel
from tiltdrain.solver.clauses import Clauses
from tiltdrain.tilt.pixel_graph import Costs, Ids


def gainful_exchanges(old: Ids, new: Ids, clauses: Clauses, cost: Costs) -> list[Ids]:
    """Sets of pixels to flip in `old`. Each lowers the cost, any choice of them keeps the clauses satisfied, and
    all together make it at most as dear as `new`."""
    change = np.zeros(len(cost), np.int8)
    change[new] += 1
    change[old] -= 1
    is_in_old = np.zeros(len(cost), np.bool_)
    is_in_old[old] = True
    pixels, changed = clauses.pixels(), np.flatnonzero(change).astype(np.int32)
    differs = change[pixels] != 0
    is_safe = clauses.count_where(~differs & (is_in_old[pixels] == (clauses.literals >= 0))) > 0
    ties = clauses.keep_literals(differs).select(~is_safe)
    number = np.empty(len(cost), np.int32)
    number[changed] = np.arange(len(changed))
    labels = block_of_each_pixel(ties.renamed(number), len(changed))
    gains = np.zeros(len(changed), np.int64)
    np.subtract.at(gains, labels, change[changed] * cost[changed])
    return [changed[labels == label] for label in np.flatnonzero(gains > 0)]


def exchanged(old: Ids, exchanges: list[Ids]) -> Ids:
    return np.setxor1d(old, np.concatenate([old[:0], *exchanges]))


def near_to(best: Ids, answer: Ids, clauses: Clauses, cost: Costs) -> Ids:
    """Follow the best solution wherever it is as cheap, so that new cuts come from where the gap is."""
    return exchanged(best, gainful_exchanges(best, answer, clauses, cost))
