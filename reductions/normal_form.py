"""A formula rewritten so that gadgets can be built from it, with maps between the two formulas' assignments."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from tiltdrain.reductions.formula import Clause, Formula


@dataclass
class NormalForm:
    """Variables are numbered from 1 without gaps. Each is a copy of a *source*: an original variable or a helper."""

    original: Formula
    clauses: list[Clause] = field(default_factory=list)
    clause_names: list[str] = field(default_factory=list)
    sources: list[int] = field(default_factory=list)  # of variable 1, 2, ...
    variable_names: list[str] = field(default_factory=list)
    helpers: dict[int, Clause] = field(default_factory=dict)  # each is needed true when these literals are all false
    deciders: dict[int, int] = field(default_factory=dict)  # for each source, the copy whose value it takes

    def add_helper(self, others: Iterable[int]) -> int:
        variable = self.original.variables + len(self.helpers) + 1
        self.helpers[variable] = tuple(others)
        return variable

    def add_copies(self, source: int, count: int) -> int:
        """The number of the first copy; the others follow it."""
        variables, first = self.original.variables, len(self.sources) + 1
        name = f"x{source}" if source <= variables else f"y{source - variables}"
        self.sources += [source] * count
        self.variable_names += [name] if count == 1 else [f"{name}.{copy + 1}" for copy in range(count)]
        return first

    def name_clause(self, number: int, parts: int) -> None:
        self.clause_names += [f"C{number}"] if parts == 1 else [f"C{number}.{part + 1}" for part in range(parts)]

    def contradiction(self) -> list[list[int]]:
        """Two clauses that stand for an empty one."""
        helper = self.add_helper([])
        return [[helper], [-helper]]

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


def falsifiable_clauses(formula: Formula) -> Iterator[tuple[int, list[int]]]:
    """Each clause that is not always true, with its number from 1 and without repeated literals."""
    for number, clause in enumerate(formula.clauses, 1):
        distinct = dict.fromkeys(clause)
        if not any(-literal in distinct for literal in distinct):
            yield number, list(distinct)
