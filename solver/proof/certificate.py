"""Turns what a search has found into a certificate."""

import numpy as np

from tiltdrain.solver.checker.certificate import Block, Certificate, Claim, Record
from tiltdrain.solver.checker.parts import MAIN, Parts
from tiltdrain.solver.checker.terms import NOWHERE, SecondsLeft, Terms
from tiltdrain.solver.findings import Findings, PartProof
from tiltdrain.solver.proof.covering import Allowance, as_records, independent_groups, packed, prove, total

LITERALS_A_SECOND = 2_000_000  # about how fast cuts can be prepared for a solver, or written


def certify(terms: Terms, findings: Findings, seconds_left: SecondsLeft) -> tuple[Certificate, Parts]:
    """Trees are sought while there is time. If there is no solution, all cuts stay, and the bounds mean nothing."""
    proofs = findings.proofs
    is_split = findings.is_split or not proofs  # even without cuts, the split gives a bound
    parts = Parts(terms, split=is_split)
    found = {parts.headed_by(_top(proof)): proof for proof in proofs}
    if NOWHERE in found:
        raise AssertionError("the search and the checker split the board differently, which is a bug")
    if findings.undrainable is not None:
        return Certificate(0, is_split, [_for_a_solver(proof, [*as_records(proof.cuts)]) for proof in proofs]), parts
    claims: list[Claim] = []
    allowance = Allowance()
    is_optimal = findings.best is not None and findings.best[0] == findings.bound

    def gain(part: int, base: int) -> int:
        proof = found[part]
        if (needed := proof.bound - base) <= 0:
            return 0
        cuts = as_records(proof.cuts)
        blocks = [packed(cuts, parts.price, needed)]
        if total(blocks) < needed and seconds_left() > len(proof.cuts.clauses.literals) / LITERALS_A_SECOND:
            solution = None if proof.best is None else np.sort(proof.best)
            groups = independent_groups(proof.cuts, parts.price)
            blocks = max(blocks, prove(groups, parts.price, needed, solution, seconds_left, allowance), key=total)
            cuts = [cut for group in groups for cut in group.cuts] if proof.cuts_suffice else cuts
        literals = sum(len(cut.some_blocked) for cut in cuts)
        is_too_long = part == MAIN and not is_optimal and literals > LITERALS_A_SECOND * (seconds_left() + 0.5)
        if total(blocks) < needed and not is_too_long:
            claims.append(_for_a_solver(proof, [*cuts]))
            return needed
        allowance.spend(blocks)
        claims.append(Claim(_top(proof), base + total(blocks), blocks))
        return total(blocks)

    return Certificate(parts.add_up(found, gain), is_split, claims), parts


def _top(proof: PartProof) -> int | None:
    return None if proof.link is None else proof.link[1]


def _for_a_solver(proof: PartProof, cuts: list[Record]) -> Claim:
    return Claim(_top(proof), proof.bound, [Block(None, cuts, [])], "solver" if proof.cuts_suffice else "reachability")
