"""Checks a certificate. The modules named checker share no code with the search; see docs/certificates.md."""

from tiltdrain.solver.checker.bounds import dual_bound, placement_below
from tiltdrain.solver.checker.cuts import CutRules
from tiltdrain.solver.checker.format import METHODS, Certificate, Claim, Method
from tiltdrain.solver.checker.parts import NOWHERE, Parts
from tiltdrain.solver.checker.reachability import drains_below
from tiltdrain.solver.checker.terms import OutOfTime, Rejected, SecondsLeft, Terms


def check(certificate: Certificate, terms: Terms, seconds_left: SecondsLeft) -> Method:
    """Confirm the lower bound, or raise Rejected or OutOfTime. Returns the last of METHODS that any part needed."""
    parts = Parts(terms, split=certificate.is_split)
    claims: dict[int, tuple[str, Claim]] = {}
    for number, claim in enumerate(certificate.claims, 1):
        part = parts.headed_by(claim.top)
        if part == NOWHERE or part in claims:
            raise Rejected(f"part {number} is no part of this board, or stands twice")
        claims[part] = f"part {number}", claim
    used: set[Method] = {"arithmetic"}

    def gain(part: int, base: int) -> int:
        name, claim = claims[part]
        _derive_cuts(name, claim, CutRules(terms, parts, part, certificate.is_split), seconds_left)
        if (needed := claim.bound - base) <= 0:
            return 0
        if claim.method == "arithmetic":
            if dual_bound(claim.cuts, claim.denominator, parts.price) < needed:
                raise Rejected(f"the dual weights of {name} do not prove its bound {claim.bound}")
        elif claim.method == "solver":
            if placement_below(needed, claim.cuts, parts.price, seconds_left()) is not None:
                raise Rejected(f"the cuts of {name} can be satisfied for less than its bound {claim.bound}")
        elif not terms.full_tilt:
            raise Rejected(f"{name} is bounded for full tilts, but the model given is another")
        elif drains_below(needed, parts.part(part), claim.cuts, parts.price, seconds_left):
            raise Rejected(f"{name} can be drained for less than its bound {claim.bound}")
        used.add(claim.method)
        return needed

    total = parts.add_up(claims, gain)
    if total < certificate.lower_bound:
        raise Rejected(f"its parts add up to {total}, not to its lower bound {certificate.lower_bound}")
    return max(used, key=METHODS.index)


def _derive_cuts(name: str, claim: Claim, rules: CutRules, seconds_left: SecondsLeft) -> None:
    for number, cut in enumerate(claim.cuts, 1):
        if seconds_left() <= 0:
            raise OutOfTime
        if not rules.derives(cut):
            raise Rejected(f"cut {number} of {name} does not follow from the board under the constraints given")
