"""Turns what a search has found into a certificate."""

from itertools import pairwise

import numpy as np

from tiltdrain.solver.checker.format import Certificate, Claim, Cut
from tiltdrain.solver.checker.parts import MAIN, NOWHERE, Parts
from tiltdrain.solver.checker.terms import SecondsLeft, Terms
from tiltdrain.solver.findings import Findings, PartProof
from tiltdrain.solver.proof.trimming import trimmed


def certify(terms: Terms, findings: Findings, seconds_left: SecondsLeft) -> tuple[Certificate, Parts]:
    """Cuts are trimmed while there is time. If there is no solution, all stay, and the bounds mean nothing."""
    proofs = findings.proofs
    is_split = findings.is_split or not proofs  # even without cuts, the split gives a bound
    parts = Parts(terms, split=is_split)
    found = {parts.headed_by(_top(proof)): proof for proof in proofs}
    if NOWHERE in found:
        raise AssertionError("the search and the checker split the board differently, which is a bug")
    if findings.undrainable is not None:
        return Certificate(0, is_split, [Claim(_top(proof), 0, _cuts(proof), "solver") for proof in proofs]), parts
    claims: list[Claim] = []
    is_optimal = findings.best is not None and findings.best[0] == findings.bound

    def gain(part: int, base: int) -> int:
        proof = found[part]
        if proof.bound <= base:
            return 0
        claim = Claim(
            _top(proof),
            proof.bound - base,
            _cuts(proof),
            "solver" if proof.cuts_suffice else "reachability",
        )
        claim = trimmed(claim, parts.price, seconds_left, may_weaken=part == MAIN and not is_optimal)
        claims.append(claim._replace(bound=base + claim.bound))
        return claim.bound

    return Certificate(parts.add_up(found, gain), is_split, claims), parts


def _top(proof: PartProof) -> int | None:
    return None if proof.link is None else proof.link[1]


def _cuts(proof: PartProof) -> list[Cut]:
    clauses, witnesses = proof.cuts
    literals = clauses.literals.astype(np.int64)
    rows = (literals[start:end] for start, end in pairwise(clauses.starts.tolist()))
    return [Cut(witness, row[row >= 0], ~row[row < 0]) for witness, row in zip(witnesses.tolist(), rows, strict=True)]
