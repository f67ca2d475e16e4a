"""Finds dual weights for a part's cuts, and drops the cuts that its bound does not need."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tiltdrain.solver.checker.bounds import dual_bound, placement_below
from tiltdrain.solver.checker.format import Claim, Cut
from tiltdrain.solver.checker.terms import Numbers, SecondsLeft, Undecided, asking
from tiltdrain.tilt.board import Mask

DENOMINATORS = (1, 2, 12, 2**12, 2**24)  # small ones make a shorter file
FEW_LITERALS = 20_000  # not worth a solver run to drop some
LITERALS_A_SECOND = 2_000_000  # about how fast cuts can be prepared for a solver, or written


def trimmed(claim: Claim, price: Numbers, seconds_left: SecondsLeft, *, may_weaken: bool) -> Claim:
    """The same bound with less to check. With `may_weaken`, a smaller one if time is too short to write the cuts."""
    packed = _packed(claim, price)
    literals = sum(len(cut.some_blocked) for cut in claim.cuts)
    if packed.bound == claim.bound:
        return packed
    with suppress(Undecided, MemoryError):
        if claim.cuts and seconds_left() > literals / LITERALS_A_SECOND:
            return _by_linear_program(claim, price, seconds_left, is_small=literals <= FEW_LITERALS)
    is_too_long = literals > LITERALS_A_SECOND * (seconds_left() + 0.5)
    return packed if may_weaken and is_too_long else claim


def _packed(claim: Claim, price: Numbers) -> Claim:
    """Each cut, shortest first, takes as its weight what is left of its pixels' prices. Most parts need no more."""
    cuts = sorted((cut for cut in claim.cuts if not len(cut.some_free)), key=lambda cut: len(cut.some_blocked))
    weighted, total = [], 0
    for cut in cuts:
        if weight := int(price[cut.some_blocked].min(initial=claim.bound - total)):
            price[cut.some_blocked] -= weight  # in place, and put back below: a copy would be as large as the board
            weighted.append(cut._replace(weight=weight))
            total += weight
    for cut in weighted:
        price[cut.some_blocked] += cut.weight
    return Claim(claim.top, total, weighted, "arithmetic")


def _by_linear_program(claim: Claim, price: Numbers, seconds_left: SecondsLeft, is_small: bool) -> Claim:
    from scipy.optimize import linprog

    matrix, cells = _distinct_columns(claim.cuts, price)
    least = 1 - np.array([len(cut.some_free) for cut in claim.cuts])
    options = {"time_limit": max(seconds_left(), 0)}
    with asking("HiGHS"):
        relaxed = linprog(price[cells], A_ub=-matrix, b_ub=-least, bounds=(0, 1), options=options)
    if not relaxed.success:
        raise Undecided
    if relaxed.fun > claim.bound - 1 and (weighted := _rounded(claim, -relaxed.ineqlin.marginals, price)):
        return weighted
    if is_small or claim.method == "reachability" or seconds_left() <= 0:
        return claim
    # The cuts that the relaxation only just satisfies are nearly always enough for whole numbers too.
    is_kept: Mask = relaxed.slack < 0.01
    narrowed = [cut._replace(some_blocked=np.intersect1d(cut.some_blocked, cells)) for cut in claim.cuts]
    while True:
        kept = np.flatnonzero(is_kept)
        cheaper = placement_below(claim.bound, [narrowed[number] for number in kept], price, seconds_left())
        if cheaper is None:
            return claim._replace(cuts=[claim.cuts[number] for number in kept])
        is_violated = matrix @ np.isin(cells, cheaper) < least
        if not is_violated.any():
            raise AssertionError("the search's cuts do not reach its bound, which is a bug")
        is_kept |= is_violated


def _distinct_columns(cuts: list[Cut], price: Numbers) -> tuple[csr_array, Numbers]:
    """The cuts' coefficients, and each column's cell. Of equal columns without a minus, the cheapest stays."""
    literals = np.concatenate([cells for cut in cuts for cells in (cut.some_blocked, ~cut.some_free)])
    starts = np.cumsum([0, *(len(cut.some_blocked) + len(cut.some_free) for cut in cuts)])
    entries = np.where(literals < 0, -1, 1), np.maximum(literals, ~literals)
    cells, columns = np.unique(entries[1], return_inverse=True)
    matrix = csr_array((entries[0], columns, starts), shape=(len(cuts), len(cells)))
    hashes = np.random.default_rng(0).integers(2**62, size=len(cuts)) @ matrix
    hashes[columns[literals < 0]] += columns[literals < 0]
    cheapest_first = np.argsort(price[cells], kind="stable")
    kept = np.sort(cheapest_first[np.unique(hashes[cheapest_first], return_index=True)[1]])
    return matrix[:, kept], cells[kept]


def _rounded(claim: Claim, weights: NDArray[np.float64], price: Numbers) -> Claim | None:
    for denominator in DENOMINATORS:
        numerators = (int(weight * denominator + 1e-4) for weight in weights.tolist())
        cuts = [cut._replace(weight=weight) for cut, weight in zip(claim.cuts, numerators, strict=True) if weight > 0]
        if sum(cut.weight for cut in cuts) <= (claim.bound - 1) * denominator:
            continue
        if dual_bound(cuts, denominator, price) >= claim.bound:
            return claim._replace(cuts=cuts, method="arithmetic", denominator=denominator)
    return None
