"""A certificate's rows as one model for the whole board, in WCNF or LP form. Some cheapest solution satisfies it."""

from collections.abc import Callable, Iterable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from tiltdrain.solver.checker.certificate import ORIENTED, Certificate
from tiltdrain.solver.checker.parts import MAIN, Parts, cost_by_group
from tiltdrain.solver.checker.terms import FORBIDDEN, NOWHERE, Numbers, Terms
from tiltdrain.solver.proof.oriented_export import flows_of
from tiltdrain.tilt.cells import pixels_at

TITLE = "tiltdrain model, version 1. No placement of obstacles costs less than its optimum."
SINKLESS = 1  # the variable for the regions without a sink; a true variable stands in for a constant
TERMS_A_LINE = 12  # some LP readers limit the length of a line


class Model(NamedTuple):
    """Variables count from 1, and a negative literal is a negation."""

    meanings: list[str]
    costs: list[int]
    clauses: list[list[int]]
    at_most_one: list[list[int]]


def model_of(certificate: Certificate, terms: Terms, parts: Parts) -> Model:
    """A pendant's top is true if the pendant is filled. Then its own cuts are waived, and all within it is true."""
    rows = [parts.tops[crossing] for crossing in parts.crossings()]
    for claim in certificate.claims:
        waiver = np.array([] if claim.top is None else [claim.top], np.int64)
        rows += [np.concatenate([cut.some_blocked, waiver, ~cut.some_free]) for cut in claim.cuts]
    size, is_gated = len(terms.cost), any(claim.variables == "gated" for claim in certificate.claims)
    is_named = np.zeros(3 * size if is_gated else size, np.bool_)
    for row in rows:
        is_named[np.maximum(row, ~row)] = True
    oriented = [claim for claim in certificate.claims if claim.variables in ORIENTED]
    is_oriented = np.isin(np.arange(len(parts.tops) + 1), [parts.headed_by(claim.top) for claim in oriented])
    is_named[:size] |= is_oriented[parts.owner]
    is_named[parts.tops[is_oriented[parts.parents]]] = True
    cells, gates = np.flatnonzero(is_named[:size]), np.flatnonzero(is_named[size:])
    variable = np.where(is_named, np.cumsum(is_named) + SINKLESS, 0)
    clauses = [[SINKLESS], *((variable[np.maximum(row, ~row)] * np.where(row < 0, -1, 1)).tolist() for row in rows)]

    around = _variables_around(parts, variable)
    owners = parts.owner[cells]
    is_top = parts.tops[owners] == cells
    outer = around[np.where(is_top, parts.parents[owners], owners)]
    clauses += np.column_stack([-outer, variable[cells]])[outer > 0].tolist()

    payer = np.where(is_named[:size], variable[:size], np.where(parts.owner == NOWHERE, SINKLESS, around[parts.owner]))
    is_pixel = terms.board.free.ravel()
    costs = cost_by_group(payer[is_pixel], terms.cost[is_pixel], len(cells) + len(gates) + 2)[1:]
    clauses += [[-1 - number] for number in np.flatnonzero(costs >= FORBIDDEN).tolist()]
    meanings = [
        f"{x},{y} and all behind it are filled" if top else f"{x},{y} holds an obstacle"
        for (x, y), top in zip(pixels_at(terms.board, cells), is_top.tolist(), strict=True)
    ]
    meanings += [
        f"the flow between {x},{y} and the pixel {'below goes down' if axis else 'to its right goes right'}"
        for (x, y), axis in zip(pixels_at(terms.board, gates // 2), (gates % 2).tolist(), strict=True)
    ]
    # Not every reader takes an empty clause.
    clauses = [clause or [-SINKLESS] for clause in clauses]
    model = Model(["regions without a sink are filled", *meanings], (costs % FORBIDDEN).tolist(), clauses, [])
    for claim in oriented:
        flows = flows_of(claim, parts, terms.board, variable, len(model.costs) + 1)
        model.meanings.extend(flows.meanings)
        model.costs.extend([0] * len(flows.meanings))
        model.clauses.extend(flows.clauses)
        model.at_most_one.extend(flows.at_most_one)
    return model


def _variables_around(parts: Parts, variable: Numbers) -> Numbers:
    """For each part, the variable of the innermost pendant that holds it and has one; else 0."""
    around, parents = variable[parts.tops].tolist(), parts.parents.tolist()
    around[MAIN] = 0
    for part in range(MAIN + 1, len(around)):
        around[part] = around[part] or around[parents[part]]
    return np.array(around)


def wcnf_text(model: Model) -> str:
    soft = [f"{cost} -{number} 0" for number, cost in enumerate(model.costs, 1) if cost]
    top = sum(model.costs) + 1
    hard = [f"{top} {' '.join(map(str, clause))} 0" for clause in model.clauses]
    hard += [f"{top} {-one} {-other} 0" for group in model.at_most_one for one, other in combinations(group, 2)]
    legend = [f"c {number}: {meaning}" for number, meaning in enumerate(model.meanings, 1)]
    return "\n".join(
        [f"c {TITLE}", *legend, f"p wcnf {len(model.costs)} {len(hard) + len(soft)} {top}", *hard, *soft, ""]
    )


def lp_text(model: Model) -> str:
    lines = [f"\\ {TITLE}", *(f"\\ x{number}: {meaning}" for number, meaning in enumerate(model.meanings, 1))]
    lines += ["Minimize", " cost: " + _wrapped(f"+ {cost} x{number}" for number, cost in enumerate(model.costs, 1))]
    lines.append("Subject To")
    for number, clause in enumerate(model.clauses, 1):
        signs = dict.fromkeys(clause)  # a variable may stand only once in a row
        if not any(-literal in signs for literal in signs):
            lines.append(_row(number, [*signs], ">="))
    lines += [_row(number, group, "<=") for number, group in enumerate(model.at_most_one, len(model.clauses) + 1)]
    lines += ["Binary", " " + _wrapped(f"x{number + 1}" for number in range(len(model.costs))), "End", ""]
    return "\n".join(lines)


def _row(number: int, literals: list[int], relation: str) -> str:
    """Compares the number of true literals with 1."""
    terms = _wrapped(f"+ x{literal}" if literal > 0 else f"- x{-literal}" for literal in literals)
    return f" c{number}: {terms} {relation} {1 - sum(literal < 0 for literal in literals)}"


def _wrapped(terms: Iterable[str]) -> str:
    words = list(terms)
    return "\n   ".join(" ".join(words[start : start + TERMS_A_LINE]) for start in range(0, len(words), TERMS_A_LINE))


WRITERS: dict[str, Callable[[Model], str]] = {".wcnf": wcnf_text, ".lp": lp_text}
