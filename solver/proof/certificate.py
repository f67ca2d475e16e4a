"""Turns what a search has found into a certificate."""

import time
from collections.abc import Iterator

import numpy as np

from tiltdrain.solver.checker.certificate import Block, Certificate, Claim, Record, Variables
from tiltdrain.solver.checker.parts import Parts
from tiltdrain.solver.checker.rows import rows_on
from tiltdrain.solver.checker.terms import NOWHERE, Numbers, SecondsLeft, Terms, with_gates
from tiltdrain.solver.clauses import Cuts
from tiltdrain.solver.findings import Findings, PartProof
from tiltdrain.solver.proof.covering import Allowance, as_records, independent_groups, packed, prove, total
from tiltdrain.solver.proof.oriented_trees import Translation, highest_bound
from tiltdrain.solver.proof.searching import searched_again
from tiltdrain.tilt.pixel_graph import NONE

LITERALS_A_SECOND = 2_000_000  # about how fast cuts can be prepared for a solver, or written
WEIGHTS_A_SECOND = 1_000_000  # and the weights of a tree
THIN_DEGREE = 3  # a part is thin if its pixels have fewer neighbours than this on average
THIN_SECONDS = 1.0  # for a tree over the cuts of a thin part, where the oriented model is usually far stronger


def certify(
    terms: Terms, findings: Findings, seconds_left: SecondsLeft, *, needs_trees: bool = True
) -> tuple[Certificate, Parts]:
    """Trees are sought while there is time; unless it `needs_trees`, only where the cuts fall short of the bound.

    If there is no solution, all cuts stay, and the bounds mean nothing.
    """
    proofs = findings.proofs
    is_split = findings.is_split or not proofs  # even without cuts, the split gives a bound
    parts = Parts(terms, split=is_split)
    found = {parts.headed_by(_top(proof)): proof for proof in proofs}
    if NOWHERE in found:
        raise AssertionError("the search and the checker split the board differently, which is a bug")
    if findings.undrainable is not None:
        return Certificate(0, is_split, [_for_a_solver(proof, [*as_records(proof.cuts)]) for proof in proofs]), parts
    prover = Prover(terms, parts, is_split, seconds_left, needs_trees)
    is_optimal = findings.best is not None and findings.best[0] == findings.bound
    claims: list[Claim] = []

    gains: dict[int, int] = {}

    def gain_found(part: int, base: int) -> int:
        return gains.setdefault(part, max(0, found[part].bound - base))

    # If an inner part settles for less, its leaf only gets dearer. So the gain around it still holds, but no more.
    parts.add_up(found, gain_found)

    def gain(part: int, base: int) -> int:
        if not (needed := gains.get(part, 0)):
            return 0
        claim = prover.claim(part, found[part], needed, may_weaken=not is_optimal)
        if claim.bound:
            claims.append(claim._replace(bound=base + claim.bound))
        return claim.bound

    return Certificate(parts.add_up(found, gain), is_split, claims), parts


class Prover:
    """Finds claims for the parts of one board. Their bounds are for the part's own obstacles here."""

    def __init__(
        self, terms: Terms, parts: Parts, is_split: bool, seconds_left: SecondsLeft, needs_trees: bool
    ) -> None:
        self._terms, self._parts, self._is_split, self._seconds_left = terms, parts, is_split, seconds_left
        self._needs_trees, self._allowance = needs_trees, Allowance()

    def claim(self, part: int, proof: PartProof, needed: int, *, may_weaken: bool) -> Claim:
        """With `may_weaken`, a smaller bound does if the cuts are too many to write, or a tree gave the search's."""
        best = Claim(_top(proof), 0, [])
        for blocks, variables in self._attempts(part, proof, needed):
            if total(blocks) > best.bound:
                best = Claim(_top(proof), min(total(blocks), needed), blocks, "arithmetic", variables)
            if best.bound == needed:
                break
        else:
            is_long = len(proof.cuts.clauses.literals) > LITERALS_A_SECOND * (max(self._seconds_left(), 0) + 0.5)
            gated = _gated_cuts(proof, needed, len(self._parts.price))
            if gated is not None and not (may_weaken and is_long):
                cuts = _needed_cuts(gated, with_gates(self._parts.price))
                return Claim(_top(proof), needed, [Block(None, cuts, [])], "solver", "gated")
            if not may_weaken or not (is_long or (proof.tree is not None and not proof.cuts_suffice)):
                # A cut that others imply for the least cost alone may still matter to reachability.
                cuts = _needed_cuts(proof.cuts, self._parts.price) if proof.cuts_suffice else [*as_records(proof.cuts)]
                return _for_a_solver(proof, cuts)._replace(bound=needed)
        self._allowance.spend(best.blocks)
        return best

    def _attempts(self, part: int, proof: PartProof, needed: int) -> Iterator[tuple[list[Block], Variables]]:
        """The cheapest way first."""
        price, seconds_left = self._parts.price, self._seconds_left
        yield [packed(as_records(proof.cuts), price, needed)], "pixels"
        yield from self._translated(part, proof, needed)
        gated = _gated_cuts(proof, needed, len(price))
        if (proof.cuts_suffice or gated is not None) and not self._needs_trees:
            return
        solution = None if proof.best is None else np.sort(proof.best)
        if gated is not None and seconds_left() > len(gated.clauses.literals) / LITERALS_A_SECOND:
            groups, share = independent_groups(gated, with_gates(price)), _within(seconds_left() * 0.7, seconds_left)
            yield prove(groups, with_gates(price), needed, solution, share, self._allowance), "gated"
        is_thin = np.count_nonzero(proof.graph.neighbours != NONE) < THIN_DEGREE * len(proof.graph.cells)
        share = _within(min(seconds_left() / 2, THIN_SECONDS) if is_thin else seconds_left() * 0.7, seconds_left)
        if not proof.cuts_suffice and not is_thin and share() > 0:
            proof = searched_again(proof, "maxsat_first", needed, self._terms, price, self._is_split, share)
        if proof.cuts_suffice and share() > len(proof.cuts.clauses.literals) / LITERALS_A_SECOND:
            groups = independent_groups(proof.cuts, price)
            yield prove(groups, price, needed, solution, share, self._allowance), "pixels"
        if seconds_left() > 0 and (proof.tree is None or proof.tree.bound < needed):
            proof = searched_again(proof, "oriented", needed, self._terms, price, self._is_split, seconds_left)
            yield from self._translated(part, proof, needed)

    def _translated(self, part: int, proof: PartProof, needed: int) -> Iterator[tuple[list[Block], Variables]]:
        most_weights = int(WEIGHTS_A_SECOND * max(self._seconds_left(), 0.5))
        if proof.tree is not None and (bound := highest_bound(proof.tree, needed, self._allowance, most_weights)):
            variables: Variables = "contracted" if proof.tree.model.is_contracted else "oriented"
            translation = Translation(proof.tree, bound, proof.graph.cells, as_records(proof.cuts))
            yield [translation.block(rows_on(self._terms, self._parts, part, self._is_split, variables))], variables


def _needed_cuts(cuts: Cuts, price: Numbers) -> list[Record]:
    return [cut for group in independent_groups(cuts, price) for cut in group.cuts]


def _gated_cuts(proof: PartProof, needed: int, size: int) -> Cuts | None:
    """If the bound rests on gates: all cuts, in the checker's numbers for a board of this size."""
    if proof.cuts_suffice or proof.gated is None or proof.gated.bound < needed:
        return None
    cells, gates, (clauses, witnesses) = proof.graph.cells, proof.gated.gates, proof.gated.cuts
    names = np.append(cells, size + 2 * cells[gates >> 2] + (gates >> 1 & 1))
    return proof.cuts.joined(Cuts(clauses.renamed(names), cells[witnesses]))


def _within(seconds: float, seconds_left: SecondsLeft) -> SecondsLeft:
    deadline = time.monotonic() + seconds
    return lambda: min(deadline - time.monotonic(), seconds_left())


def _top(proof: PartProof) -> int | None:
    return None if proof.link is None else proof.link[1]


def _for_a_solver(proof: PartProof, cuts: list[Record]) -> Claim:
    return Claim(_top(proof), proof.bound, [Block(None, cuts, [])], "solver" if proof.cuts_suffice else "reachability")
