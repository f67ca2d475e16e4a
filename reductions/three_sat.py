"""From any formula to an equisatisfiable 3SAT-3 formula, with maps between their assignments.

In 3SAT-3 a clause has one to three literals of different variables, and a variable occurs at most three times.
Only the syntax changes here: no value is inferred, so the formula stays as hard.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import accumulate, chain

from tiltdrain.reductions.formula import Clause, Formula


@dataclass
class ThreeSat3:
    """Variables are numbered from 1 without gaps. Each is a copy of a *source*: an original variable or a helper."""

    clauses: list[Clause] = field(default_factory=list)
    clause_names: list[str] = field(default_factory=list)
    sources: list[int] = field(default_factory=list)  # of variable 1, 2, ...
    variable_names: list[str] = field(default_factory=list)
    helpers: dict[int, Clause] = field(default_factory=dict)  # each is needed true when these literals are all false
    deciders: dict[int, int] = field(default_factory=dict)  # for each source, the copy whose value it takes

    def extend(self, true_literals: set[int]) -> list[bool]:
        """Values for variable 1, 2, ... that satisfy this formula exactly if the given ones satisfy the original."""
        true = set(true_literals)
        for helper, others in self.helpers.items():
            true.add(helper if true.isdisjoint(others) else -helper)
        return [source in true for source in self.sources]

    def restrict(self, values: list[bool], variables: int) -> list[int]:
        """The original variables' values, as literals. One that is in no clause is false."""
        true = {source for source, copy in self.deciders.items() if values[copy - 1]}
        return [variable if variable in true else -variable for variable in range(1, variables + 1)]


def to_three_sat_3(formula: Formula) -> ThreeSat3:
    result = ThreeSat3()
    short = _shorten_clauses(formula, result)
    places: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for index, clause in enumerate(short):
        for position, literal in enumerate(clause):
            places[literal].append((index, position))

    links: list[Clause] = []
    for source in sorted({abs(literal) for literal in places}):
        positive, negative = places[source], places[-source]
        name = f"x{source}" if source <= formula.variables else f"y{source - formula.variables}"
        copies = _copy_for_each_occurrence(len(positive), len(negative))
        first, count = len(result.sources) + 1, copies[-1] + 1
        for (index, position), copy in zip(positive + negative, copies, strict=True):
            short[index][position] = first + copy if short[index][position] > 0 else -(first + copy)
        result.sources += [source] * count
        result.variable_names += [name] if count == 1 else [f"{name}.{copy + 1}" for copy in range(count)]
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


def _shorten_clauses(formula: Formula, result: ThreeSat3) -> list[list[int]]:
    """Clauses of one to three literals. Their names and the helper variables go into `result`."""

    def helper(others: list[int]) -> int:
        variable = formula.variables + len(result.helpers) + 1
        result.helpers[variable] = tuple(others)
        return variable

    short: list[list[int]] = []
    for number, clause in enumerate(formula.clauses, 1):
        distinct = dict.fromkeys(clause)
        if any(-literal in distinct for literal in distinct):
            continue  # always true
        parts: list[list[int]] = [[]]
        for position, literal in enumerate(distinct):
            if len(parts[-1]) == 2 and position < len(distinct) - 1:
                joint = helper(parts[-1])
                parts[-1].append(joint)
                parts.append([-joint])
            parts[-1].append(literal)
        if not distinct:
            contradiction = helper([])
            parts = [[contradiction], [-contradiction]]
        short += parts
        result.clause_names += [
            f"C{number}.{part + 1}" if len(parts) > 1 else f"C{number}" for part in range(len(parts))
        ]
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
