"""From any formula to an equisatisfiable 3SAT-3 formula.

In 3SAT-3 a clause has one to three literals of different variables, and a variable occurs at most three times.
Only the syntax changes here: no value is inferred, so the formula stays as hard.
"""

from collections import Counter, defaultdict
from itertools import accumulate, chain

from tiltdrain.reductions.formula import Clause, Formula
from tiltdrain.reductions.normal_form import NormalForm, falsifiable_clauses


def to_three_sat_3(formula: Formula) -> NormalForm:
    result = NormalForm(formula)
    short = _shorten_clauses(formula, result)
    places: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for index, clause in enumerate(short):
        for position, literal in enumerate(clause):
            places[literal].append((index, position))

    links: list[Clause] = []
    for source in sorted({abs(literal) for literal in places}):
        positive, negative = places[source], places[-source]
        copies = _copy_for_each_occurrence(len(positive), len(negative))
        count = copies[-1] + 1
        first = result.add_copies(source, count)
        for (index, position), copy in zip(positive + negative, copies, strict=True):
            short[index][position] = first + copy if short[index][position] > 0 else -(first + copy)
        result.deciders[source] = first + copies[max(len(positive) - 1, 0)]
        links += [(-copy, copy + 1) for copy in range(first, first + count - 1)]
        result.clause_names += ["link"] * (count - 1)
    result.clauses = [*map(tuple, short), *links]
    return result


def least_extent(formula: Formula) -> tuple[int, int]:
    """Two lower bounds for `to_three_sat_3`, found without it: on the number of variables, and on the most clauses
    that reach across one gap between consecutive variables."""
    kept = [
        variables
        for clause in formula.clauses
        if (variables := set(map(abs, clause))) and len(variables) == len(set(clause))  # no tautology
    ]
    copies = sum(count - 2 if count > 3 else 1 for count in Counter(chain.from_iterable(kept)).values())
    helpers = sum(len(variables) - 3 for variables in kept if len(variables) > 3)  # numbered after all the others
    change = Counter(map(min, kept))
    change.subtract(Counter(map(max, kept)))
    return copies + helpers, max([helpers, *accumulate(map(change.__getitem__, sorted(change)))])


def _shorten_clauses(formula: Formula, result: NormalForm) -> list[list[int]]:
    """Clauses of one to three literals. Their names and the helper variables go into `result`."""
    short: list[list[int]] = []
    for number, distinct in falsifiable_clauses(formula):
        parts: list[list[int]] = [[]]
        for position, literal in enumerate(distinct):
            if len(parts[-1]) == 2 and position < len(distinct) - 1:
                joint = result.add_helper(parts[-1])
                parts[-1].append(joint)
                parts.append([-joint])
            parts[-1].append(literal)
        if not distinct:
            parts = result.contradiction()
        short += parts
        result.name_clause(number, len(parts))
    return short


def _copy_for_each_occurrence(positive: int, negative: int) -> list[int]:
    """Which copy of a variable, from 0, serves each of its positive and then each of its negative occurrences.

    Each copy implies the next. So once a copy makes a positive occurrence true, none makes a negative one true. The
    first and the last copy are in one implication only, which leaves them room for a second occurrence.
    """
    if positive + negative <= 3:
        return [0] * (positive + negative)
    copies = list(range(positive + negative))
    if positive:
        copies = [0, *copies[:-1]]
    if negative:
        copies[-1] = copies[-2]
    return copies
