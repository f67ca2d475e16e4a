"""Confirms a bound that cuts alone do not reach, by solving the part afresh with clingo."""

from collections.abc import Iterator, Sequence

import numpy as np

from tiltdrain.solver.checker.format import Cut
from tiltdrain.solver.checker.parts import NOWHERE, Part
from tiltdrain.solver.checker.terms import Numbers, OutOfTime, Rejected, SecondsLeft, Undecided, asking

MAX_PIXELS = 300_000  # grounding cannot be interrupted
MAX_PRICE = 2**31 - 1

# leaves(P, A): a particle that slides through P along the axis A can be brought to rest on a sink.
RULES = """
{ blocked(P) } :- price(P, _).
stops(P, A) :- wall(P, A).
stops(P, A) :- beside(P, Q, A), blocked(Q).
leaves(P, A) :- stops(P, A), sink(P), not blocked(P).
leaves(P, A) :- stops(P, A), leaves(P, B), A + B = 1.
leaves(P, A) :- beside(P, Q, A), leaves(Q, A), not blocked(P).
:- pixel(P), A = 0..1, not blocked(P), not leaves(P, A).
#minimize { C, P : blocked(P), price(P, C) }.
"""


@asking("clingo")
def drains_below(bound: int, part: Part, cuts: Sequence[Cut], price: Numbers, seconds_left: SecondsLeft) -> bool:
    """Whether obstacles that cost less than `bound` make the part drain, and satisfy the cuts."""
    import clingo

    if len(part.cells) > MAX_PIXELS:
        raise Rejected(f"it asks to solve a part of more than {MAX_PIXELS:,} pixels afresh, which is the limit")
    solver = clingo.Control(["--opt-strategy=usc", f"--opt-mode=opt,{bound - 1}"], logger=lambda code, message: None)
    solver.add(RULES + "\n".join(_statements(part, cuts, price)))
    solver.ground()
    with solver.solve(on_model=lambda model: False, async_=True) as search:
        while not search.wait(0.02):
            if seconds_left() <= 0:
                raise OutOfTime
        result = search.get()  # raises what went wrong in the solver's thread
    if result.satisfiable:
        return True
    if result.unsatisfiable and result.exhausted and not result.interrupted:
        return False
    raise Undecided("clingo stopped without an answer")


def _statements(part: Part, cuts: Sequence[Cut], price: Numbers) -> Iterator[str]:
    cells = part.cells.tolist()
    yield from (f"sink({cell})." for cell in part.cells[part.sink].tolist())
    for cell in part.cells[~part.stays_free].tolist():
        yield f"price({cell}, {min(price[cell], MAX_PRICE)})."  # a lower price can only weaken the bound
    yield from (f"pixel({cell})." for cell in cells)
    for (pixel, axis, _), beside in np.ndenumerate(part.neighbours):
        yield (
            f"wall({cells[pixel]}, {axis})."
            if beside == NOWHERE
            else f"beside({cells[pixel]}, {cells[beside]}, {axis})."
        )
    for cut in cuts:
        body = [f"not blocked({cell})" for cell in cut.some_blocked] + [f"blocked({cell})" for cell in cut.some_free]
        yield f":- {', '.join(body)}."
