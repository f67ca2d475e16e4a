"""A shortcut past the master: late in a search, its next answer is mostly the last one with one obstacle moved."""

import numpy as np

from tiltdrain.solver.backends.presolve import GOLDEN_RATIO
from tiltdrain.solver.clauses import Clauses
from tiltdrain.tilt.pixel_graph import NONE, Costs, Ids

MAX_VIOLATED = 8  # clauses; each has a bit in a byte


def swapped(chosen: Ids, clauses: Clauses, price: Costs) -> Ids | None:
    """A solution of the clauses that is no dearer, with one of the chosen variables given up for another."""
    variables, is_positive = clauses.pixels(), clauses.literals >= 0
    is_chosen = np.zeros(len(price), np.bool_)
    is_chosen[chosen] = True
    holds = is_chosen[variables] == is_positive
    clause = np.repeat(np.arange(clauses.size, dtype=np.int32), clauses.lengths)
    support = clauses.count_where(holds)
    if len(violated := np.flatnonzero(support == 0)) > MAX_VIOLATED:
        return None
    mends = np.zeros(len(price), np.uint8)  # the violated clauses that flipping each variable would satisfy
    for bit, number in enumerate(violated.tolist()):
        mends[variables[clauses.starts[number] : clauses.starts[number + 1]]] |= 1 << bit

    # A clause that rests on one chosen variable alone must hold whatever takes its place.
    sole = np.flatnonzero(holds & is_positive)
    sole = sole[support[clause[sole]] == 1]
    rests_on = np.full(clauses.size, NONE, np.int32)
    rests_on[clause[sole]] = variables[sole]
    is_candidate = is_positive & ~holds & (rests_on[clause] != NONE)
    old, new = rests_on[clause[is_candidate]], variables[is_candidate]
    may_fit = (mends[old] | mends[new] == (1 << len(violated)) - 1) & ~np.isin(new, variables[~is_positive])
    pairs, counts = np.unique(old[may_fit].astype(np.int64) * len(price) + new[may_fit], return_counts=True)
    old, new = np.divmod(pairs, len(price))
    duties = np.sort(rests_on)
    fits = (counts == np.searchsorted(duties, old, "right") - np.searchsorted(duties, old)) & (price[new] <= price[old])
    if not fits.any():
        return None
    old, new = old[fits], new[fits]
    # As in presolve: a variable in many clauses first, and ties scattered.
    best = np.argmax(np.bincount(variables)[new] + new * GOLDEN_RATIO % 1)
    return np.setxor1d(chosen, [old[best], new[best]]).astype(np.int32)
