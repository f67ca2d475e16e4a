"""Seeded 3SAT-3 formulas."""

import random
from collections import deque

from tiltdrain.reductions.formula import Formula

# 3SAT-3 is always satisfiable when every clause has three literals; it takes short clauses to make it fail.
_CLAUSES_PER_VARIABLE = 1.4


def random_formula(variables: int, seed: int = 0, planted: bool = False) -> Formula:
    """Variables occur twice with one sign and once with the other, dealt out to clauses of two or three literals.

    A planted formula is satisfiable: each clause is first dealt a literal that a hidden assignment makes true.
    """
    rng = random.Random(seed)
    majors = [rng.choice((variable, -variable)) for variable in range(1, variables + 1)]
    deck = [literal for major in majors for literal in (major, major, -major)]
    rng.shuffle(deck)
    count = round(_CLAUSES_PER_VARIABLE * variables)
    if planted:
        hidden = {rng.choice((major, -major)) for major in majors}
        deck.sort(key=lambda literal: literal not in hidden)
        count = min(count, sum(literal in hidden for literal in deck))
    clauses, rest = [[literal] for literal in deck[:count]], deck[count:]
    rng.shuffle(rest)
    openings = deque(rng.sample(clauses, count) + rng.sample(clauses, count))
    for literal in rest:
        # Only the smallest formulas can run out of clauses without this variable; the occurrence is then left out.
        for index, clause in enumerate(openings):
            if literal not in clause and -literal not in clause:
                clause.append(literal)
                del openings[index]
                break
    return Formula((sorted(clause, key=abs) for clause in clauses), variables=variables)
