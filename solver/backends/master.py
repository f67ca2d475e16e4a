"""The master problem: the cheapest set of pixels that satisfies the cuts found so far."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

import numpy as np

from tiltdrain.solver.backends.presolve import presolve, renumbered
from tiltdrain.solver.blocks import block_of_each_pixel
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.control import Control
from tiltdrain.tilt.pixel_graph import Costs, Ids

# Given clauses over 0, 1, ... and a cost for each: the numbers that are true in a cheapest solution, or None.
Minimiser: TypeAlias = Callable[[Clauses, Costs, Control], Ids | None]


class Master(Protocol):
    cuts_suffice: bool  # whether each bound that it gave follows from its clauses alone

    def add(self, clauses: Clauses) -> None: ...

    def solve(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        """A cheapest solution of all clauses added, or None if there is none.

        `best`, the best draining placement, may break ties. A long search may tell `on_bound` what it has proven.
        """


class PresolvedMaster:
    """Shrinks the clauses, and hands each independent block of what is left to a solver that starts afresh."""

    cuts_suffice = True

    def __init__(self, minimise: Minimiser, cost: Costs, control: Control) -> None:
        self._minimise, self._cost, self._control = minimise, cost, control
        self._clauses = Clauses.of([])
        self._solved: dict[bytes, Ids | None] = {}
        self.effort = 0  # in estimated microseconds, with those of the separator

    def add(self, clauses: Clauses) -> None:
        self._clauses = self._clauses.joined(clauses)

    def solve(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        self.effort += 2000 + len(self._cost) + len(self._clauses.literals) // 5
        kernel = presolve(self._clauses, self._cost, best)
        if kernel is None:
            return None
        chosen, earlier, self._solved = [kernel.forced], self._solved, {}
        clauses, pixels = renumbered(kernel.clauses, len(self._cost))
        labels = block_of_each_pixel(clauses, len(pixels))[clauses.pixels()[clauses.starts[:-1]]]
        for label in np.unique(labels):
            self._control.check()
            block, members = renumbered(clauses.select(labels == label), len(pixels))
            cost = self._cost[pixels[members]]
            key = b"".join(array.tobytes() for array in (np.array([block.size, len(cost)]), *block, cost))
            if key not in earlier:
                self.effort += 500 + 30 * block.size
                earlier[key] = self._minimise(block, cost, self._control)
            answer = self._solved[key] = earlier[key]
            if answer is None:
                return None
            chosen.append(pixels[members[answer]])
        return np.sort(np.concatenate(chosen))
