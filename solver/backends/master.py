"""The master problem: the cheapest set of pixels that satisfies the cuts found so far."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from tiltdrain.solver.backends.presolve import Kernel, presolve, renumbered
from tiltdrain.solver.blocks import block_of_each_pixel
from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.context import SearchContext
from tiltdrain.solver.control import Control
from tiltdrain.solver.findings import GatedCuts
from tiltdrain.tilt.pixel_graph import Costs, Ids

if TYPE_CHECKING:
    from tiltdrain.solver.oriented.proof import TreeProof

# Given clauses over 0, 1, ... and a cost for each: the numbers that are true in a cheapest solution, or None.
Minimiser: TypeAlias = Callable[[Clauses, Costs, Control], Ids | None]

LITERALS_PER_EFFORT = 5  # in presolve
BLOCK_EFFORT, CLAUSE_EFFORT = 500, 30  # to hand a block to a solver
CLAUSES_WORTH_A_THREAD = 200


class Master(ABC):
    cuts_suffice = True  # whether each bound that it gave follows from its clauses alone
    is_exact = True  # whether its latest answer is a cheapest solution of all clauses, so that its cost is a bound
    separates_itself = False  # whether it finds the cuts against its latest answer, shape rules aside
    follows_incumbent = False  # whether its latest answer is already as close to the incumbent as it should be
    wants_all_cuts = True  # against its latest answer; if not, the quick ones will do
    effort = 0

    @abstractmethod
    def add(self, clauses: Clauses) -> None: ...

    @abstractmethod
    def solve(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        """The next proposal, or None if it has proven that there is no solution.

        `best`, the incumbent, may break ties. `on_bound` hears of what is proven on the way.
        """

    def further_proposals(self) -> list[Ids]:
        """Other placements whose cuts would tell against the latest answer."""
        return []

    def proof(self) -> TreeProof | None:
        """What its best bound rests on, if it has kept that."""
        return None

    def gated_cuts(self) -> GatedCuts | None:
        return None

    def is_kept_by(self, solution: Ids) -> bool:
        """Whether a solution satisfies the cuts that it found itself, as each must."""
        return True


class PresolvedMaster(Master):
    """Shrinks the clauses, and hands each independent block of what is left to a solver that starts afresh."""

    def __init__(self, minimise: Minimiser, cost: Costs, context: SearchContext) -> None:
        self._minimise, self._cost, self._context = minimise, cost, context
        self.clauses = Clauses.of([])
        self._solved: dict[bytes, Ids | None] = {}

    def add(self, clauses: Clauses) -> None:
        self.clauses = self.clauses.joined(clauses)

    def solve(self, best: Ids | None, on_bound: Callable[[int], None]) -> Ids | None:
        self.effort += len(self.clauses.literals) // LITERALS_PER_EFFORT
        kernel: Kernel | None = Kernel(np.empty(0, np.int32), self.clauses)
        if self._context.parameters.presolve:
            kernel = presolve(self.clauses, self._cost, best)
        if kernel is None or not kernel.clauses.lengths.all():
            return None
        clauses, pixels = renumbered(kernel.clauses, len(self._cost))
        labels = block_of_each_pixel(clauses, len(pixels))[clauses.pixels()[clauses.starts[:-1]]]
        blocks, places = {}, []
        for label in np.unique(labels):
            self._context.control.check()
            block, members = renumbered(clauses.select(labels == label), len(pixels))
            cost = self._cost[pixels[members]]
            key = b"".join(array.tobytes() for array in (np.array([block.size, len(cost)]), *block, cost))
            blocks[key] = block, cost
            places.append((key, pixels[members]))
        self._solve_blocks(blocks)
        chosen = [kernel.forced]
        for key, members in places:
            if (answer := self._solved[key]) is None:
                return None
            chosen.append(members[answer])
        return np.sort(np.concatenate(chosen))

    def _solve_blocks(self, blocks: dict[bytes, tuple[Clauses, Costs]]) -> None:
        """A block that has not changed keeps its answer."""

        def minimise(key: bytes) -> Ids | None:
            return self._minimise(*blocks[key], self._context.control)

        fresh = sorted((key for key in blocks if key not in self._solved), key=lambda key: -blocks[key][0].size)
        sizes = [blocks[key][0].size for key in fresh]
        self.effort += BLOCK_EFFORT * len(fresh) + CLAUSE_EFFORT * sum(sizes)
        is_worth_sharing = sum(sizes[1:]) >= CLAUSES_WORTH_A_THREAD
        answers = self._context.workers.map(minimise, fresh) if is_worth_sharing else list(map(minimise, fresh))
        known = self._solved | dict(zip(fresh, answers, strict=True))
        self._solved = {key: known[key] for key in blocks}
