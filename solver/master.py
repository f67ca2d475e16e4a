"""The master problem: the cheapest set of pixels that satisfies the cuts found so far."""

from collections.abc import Callable, Iterator
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tiltdrain.approx.pixel_graph import Costs, Ids
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.control import Control
from tiltdrain.solver.presolve import presolve, renumbered

# Given clauses over 0, 1, ... and a cost for each: the numbers that are true in a cheapest solution, or None.
Minimiser: TypeAlias = Callable[[Clauses, Costs, Control], Ids | None]


class Master(Protocol):
    def add(self, clauses: Clauses) -> None: ...

    def solve(self, liking: NDArray[np.floating], on_bound: Callable[[int], None]) -> Ids | None:
        """A cheapest solution of all clauses added, or None if there is none.

        `liking` may break ties. A long search may tell `on_bound` what it has proven so far.
        """


class PresolvedMaster:
    """Shrinks the clauses, and hands each independent block of what is left to a solver that starts afresh."""

    def __init__(self, minimise: Minimiser, cost: Costs, control: Control) -> None:
        self._minimise, self._cost, self._control = minimise, cost, control
        self._clauses = Clauses.of([])
        self._solved: dict[bytes, Ids | None] = {}

    def add(self, clauses: Clauses) -> None:
        self._clauses = self._clauses.joined(clauses)

    def solve(self, liking: NDArray[np.floating], on_bound: Callable[[int], None]) -> Ids | None:
        kernel = presolve(self._clauses, self._cost, liking)
        if kernel is None:
            return None
        chosen, earlier, self._solved = [kernel.forced], self._solved, {}
        clauses, pixels = renumbered(kernel.clauses, len(self._cost))
        for block in independent_blocks(clauses, len(pixels)):
            self._control.check()
            block, members = renumbered(block, len(pixels))
            cost = self._cost[pixels[members]]
            key = b"|".join(array.tobytes() for array in (np.array([block.size, len(cost)]), *block, cost))
            answer = self._solved[key] = earlier[key] if key in earlier else self._minimise(block, cost, self._control)
            earlier[key] = answer
            if answer is None:
                return None
            chosen.append(pixels[members[answer]])
        return np.sort(np.concatenate(chosen))


def independent_blocks(clauses: Clauses, size: int) -> Iterator[Clauses]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    if not clauses.size:
        return
    starts = np.append(clauses.starts, np.full(size, clauses.starts[-1]))
    entries = np.ones(len(clauses.literals)), clauses.pixels() + clauses.size, starts
    count, labels = connected_components(csr_array(entries, shape=(clauses.size + size,) * 2), directed=False)
    for label in range(count):
        yield clauses.select(labels[: clauses.size] == label)
