"""Solutions from the stretched board. Each is one of the true board, at its true cost."""

from __future__ import annotations

import numpy as np

from tiltdrain.solver.clauses import Clauses
from tiltdrain.solver.context import SearchContext
from tiltdrain.solver.control import Control
from tiltdrain.solver.improvement.heuristics import Lead, RepairProposal
from tiltdrain.solver.improvement.incumbent import Incumbent
from tiltdrain.solver.improvement.schedule import SPARE_REPAIR
from tiltdrain.solver.scaled.relaxation import Relaxation, prices
from tiltdrain.solver.scaled.runs import Rectangles, Runs, areas_in, picked, run_at
from tiltdrain.solver.separation.shape_rules import Connected
from tiltdrain.tilt.pixel_graph import NONE, Ids, Int64s, pixel_graph


class Solutions:
    """A cell costs as much as filling it, so the local search keeps to those of one pixel unless filling pays."""

    def __init__(self, runs: Runs, connected: bool, seed: int, control: Control) -> None:
        self._runs = runs
        graph, areas = pixel_graph(runs.board, runs.cost), areas_in(runs.board.free, np.diff(runs.xs), np.diff(runs.ys))
        self._graph = graph = graph._replace(cost=prices(graph.cost, areas))
        self.incumbent, rules = Incumbent(graph), [Connected(graph)] if connected else []
        self._repair = RepairProposal(graph, rules, self.incumbent, SearchContext(control, seed=seed))
        self._pixel_of_class: Ids | None = None

    def start(self) -> None:
        if self.incumbent.obstacles is None:
            self._repair.improve(Lead(np.empty(0, np.int32), Clauses.of([]), 0), 0)

    def best(self) -> tuple[int, Rectangles] | None:
        if self.incumbent.obstacles is None:
            return None
        cells = self._graph.cells[self.incumbent.obstacles]
        return self._runs.cost_of(cells), self._runs.rectangles(cells)

    def pixels_at(self, xs: Int64s, ys: Int64s) -> Ids:
        cells = run_at(self._runs.ys, ys) * self._runs.board.width + run_at(self._runs.xs, xs)
        return np.searchsorted(self._graph.cells, cells.astype(np.int32)).astype(np.int32)

    def take_over(self, coarser: Solutions) -> None:
        if coarser.incumbent.obstacles is not None:
            old, blocked = coarser._runs, np.zeros(coarser._runs.cost.shape, np.bool_)
            blocked.ravel()[coarser._graph.cells[coarser.incumbent.obstacles]] = True
            blocked = picked(blocked, run_at(old.xs, self._runs.xs[:-1]), run_at(old.ys, self._runs.ys[:-1]))
            self.incumbent.offer(np.flatnonzero(blocked.ravel()[self._graph.cells]).astype(np.int32))

    def adopt(self, relaxation: Relaxation, chosen: Ids, moves: Clauses, bound: int) -> None:
        """Put an obstacle in each class that is used, and on each gap between full ones, and repair that."""
        if self._pixel_of_class is None:
            self._pixel_of_class = self.pixels_at(*relaxation.corners(slice(None)))
        used, full = self._pixel_of_class[relaxation.used(chosen)], relaxation.full(chosen)
        around = self._pixel_of_class[full]
        for sides in (slice(0, 2), slice(2, 4)):
            around = np.setdiff1d(np.append(around, self._graph.neighbours[around, sides]), [NONE])
        classes, _ = relaxation.classes_under(self._runs.rectangles(self._graph.cells[around]))
        obstacles = np.union1d(used, around[np.isin(classes, full).all(axis=1)])
        self._repair.improve(Lead(obstacles, moves.renamed(self._pixel_of_class), bound), SPARE_REPAIR)
