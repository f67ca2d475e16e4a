"""From cuts over classes to a certificate, which checker/scaled.py reads, and back."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from tiltdrain.solver.checker.certificate import Block, Claim
from tiltdrain.solver.checker.format import FORMAT, VERSION
from tiltdrain.solver.checker.scaled import ClassRules, Folded, read_scaled
from tiltdrain.solver.checker.terms import FORBIDDEN, Rejected, SecondsLeft
from tiltdrain.solver.clauses import Clauses, Cuts
from tiltdrain.solver.control import Control
from tiltdrain.solver.proof.covering import Allowance, as_records, independent_groups, packed, prove, total
from tiltdrain.solver.proof.writing import claim_json
from tiltdrain.solver.scaled.folding import Fold, Folding
from tiltdrain.solver.scaled.problem import ScaledProblem
from tiltdrain.solver.scaled.search import Proof
from tiltdrain.solver.scaled.verifying import run_terms_of


def certificate_json(
    problem: ScaledProblem, proof: Proof, is_optimal: bool, seconds_left: SecondsLeft
) -> dict[str, Any]:
    """Without a tree in time, an optimum is left for a solver to confirm, and any other bound is lowered."""
    terms, columns, rows = run_terms_of(problem), proof.folding.columns.kept, proof.folding.rows.kept
    folded = Folded(terms, columns, rows)
    full = np.where(folded.area[proof.cells] > 1, proof.cells + len(folded.area), proof.cells)
    cuts = proof.cuts.over_variables(proof.cells, full)
    records = as_records(cuts)
    blocks = [packed(records, folded.price, proof.bound)]
    if total(blocks) < proof.bound:
        groups = independent_groups(cuts, folded.price)
        blocks = max(blocks, prove(groups, folded.price, proof.bound, None, seconds_left, Allowance()), key=total)
    claim = Claim(None, total(blocks), blocks)
    if claim.bound < proof.bound and is_optimal:
        claim = Claim(None, proof.bound, [Block(None, [*records], [])], "solver")
    return {
        "format": FORMAT,
        "version": VERSION,
        "board": terms.fingerprint(),
        "lower_bound": folded.filled_cost + claim.bound,
        "scaled": {"columns": columns.tolist(), "rows": rows.tolist()},
        "parts": [claim_json(claim, folded.board.width)],
    }


def cuts_that_hold(
    data: Mapping[str, Any], problem: ScaledProblem, folding: Folding, control: Control
) -> tuple[Folding, Cuts]:
    """A certificate's folding, and those of its cuts on moves that hold for this problem, over the folded cells.

    Of one that was made for other runs, nothing is of use: then this folding stays, without cuts.
    """
    try:
        folded, claim = read_scaled(data, run_terms_of(problem), lambda: 1)
    except Rejected:
        return folding, Cuts.none()
    rules, size, clauses, witnesses = ClassRules(folded), len(folded.area), [], []
    for cut in claim.cuts:
        control.check()
        used, full = cut.some_blocked, np.unique(cut.some_free % size)
        says_nothing = np.isin(full, used).any() or (folded.price[full] >= FORBIDDEN).any()
        if (used < size).all() and not says_nothing and rules.derives(cut):
            clauses.append(np.append(used[folded.price[used] < FORBIDDEN], ~full).astype(np.int32))
            witnesses.append(cut.witness)
    runs = folding.runs
    theirs = Folding(runs, Fold(runs.xs, folded.columns), Fold(runs.ys, folded.rows))
    return theirs, Cuts(Clauses.of(clauses), np.array(witnesses, np.int32))
