"""Formulas for tests, and their truth by brute force."""

import random
from itertools import product

from tiltdrain import Formula

AWKWARD = {
    "leak between two entrances": [[1], [1, 2], [-1]],
    "empty formula": [],
    "empty clause": [[]],
    "empty clause among others": [[1, 2], [], [-1]],
    "unit": [[-1]],
    "contradicting units": [[1], [-1]],
    "pure three times": [[1, 2], [1, -2], [1]],
    "negated three times": [[-1, 2], [-1, -2], [-1]],
    "only a tautology": [[1, -1, 2]],
    "repeated literals": [[1, 1, 1, 1], [-1, 2, -1, 2], [-2, -2]],
    "repeated clauses": [[1, -2]] * 4,
    "long": [[1, 2, 3, 4, 5], [-1], [-2], [-4], [-5]],
    "long and false": [[1, 2, 3, 4], [-1], [-2], [-3], [-4]],
    "unused variables": [[2, -4], [4]],
    "all four clauses": [[1, 2], [1, -2], [-1, 2], [-1, -2]],
}


def untidy_formula(seed, max_variables=4, max_clauses=5):
    """Clauses of any length, with repeats and tautologies; some variables may be unused."""
    rng = random.Random(seed)
    variables = rng.randint(1, max_variables)
    lengths = rng.choices([0, 1, 2, 3, 4, 6], [1, 35, 30, 20, 8, 3], k=rng.randint(1, max_clauses))
    clauses = [[rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(length)] for length in lengths]
    return Formula(clauses, variables=variables)


def assignments(formula):
    return product(*((variable, -variable) for variable in range(1, formula.variables + 1)))


def satisfies(formula, assignment):
    return all(any(literal in assignment for literal in clause) for clause in formula.clauses)


def satisfiable(formula):
    return any(satisfies(formula, assignment) for assignment in assignments(formula))
