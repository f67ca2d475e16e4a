"""Where a board needs sinks: one in each trap, and that is enough."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tiltdrain.tilt.board import Board, Pixel, grids_of
from tiltdrain.tilt.cells import pixels_at
from tiltdrain.tilt.display import Displayable, abridged
from tiltdrain.tilt.polygons.board import PolygonBoard, outline_of
from tiltdrain.tilt.polygons.regions import boundary_regions
from tiltdrain.tilt.polygons.sweep import Ints
from tiltdrain.tilt.regions import label_regions
from tiltdrain.tilt.results import RESULT_VERSION, Trap
from tiltdrain.tilt.segment_graph import resting_segments
from tiltdrain.tilt.traps import least_of_each, trap_cells, trap_labels


@dataclass(frozen=True, kw_only=True)
class SinksResult(Displayable):
    """A smallest sufficient set of sinks, or of sources. It is true exactly if there is one.

    Attributes:
        sinks: The set, or None if the marked pixels do not suffice.
        traps: If they do not, the traps that hold none of them.
        goal: What was asked: "drain" or "fill".
        model: The name of the model.
        board: The board that was asked about.
    """

    sinks: list[Pixel] | None
    traps: list[Trap] = field(default_factory=list)
    goal: Literal["drain", "fill"] = "drain"
    model: str = "FT"
    board: Board | None = field(default=None, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.sinks is not None

    def __repr__(self) -> str:
        found = (
            f"none, traps: {len(self.traps)}" if self.sinks is None else f"{len(self.sinks)}, at {abridged(self.sinks)}"
        )
        return f"<SinksResult to {self.goal} in {self.model}: {found}>"

    def to_json(self) -> dict[str, Any]:
        """The object that `sinks --json` prints."""
        return {
            "version": RESULT_VERSION,
            "sinks": None if self.sinks is None else [list(pixel) for pixel in self.sinks],
            "goal": self.goal,
            "model": self.model,
            "traps": [{"pixel": list(trap.pixel)} for trap in self.traps],
        }


class TrapTable(NamedTuple):
    """The traps that the board would have without any sink. Cells are flat indices, the first in reading order."""

    cell: Ints  # for each trap, a cell on which a particle can rest there
    sink: Ints  # the first sink among such cells, or -1

    @property
    def without_sink(self) -> Ints:
        return np.sort(self.cell[self.sink < 0])


def trap_table(board: Board, *, full_tilt: bool) -> TrapTable:
    """Under single steps a particle can go anywhere in its region, so the traps are the regions."""
    if full_tilt:
        graph = resting_segments(board)
        labels = trap_labels(graph.heads)
        segments, sides = np.nonzero(graph.sink_ends())
        return _table(labels, graph.ends[:, 0], labels[segments], graph.ends[segments, sides])
    if isinstance(board, PolygonBoard):
        regions, sides_across = boundary_regions(board), outline_of(board).horizontal
        cells = sides_across.line * board.width + sides_across.start  # a region's first pixel is at its topmost side
        return _table(regions.of_horizontal, cells, regions.of_sink, board._sink_cells)
    labels = label_regions(board)[0].ravel()
    run_starts = board.free.ravel().copy()
    run_starts[1:] &= labels[1:] != labels[:-1]
    cells, sinks = np.flatnonzero(run_starts), np.flatnonzero(grids_of(board).sink)
    return _table(labels[cells], cells, labels[sinks], sinks)


def sinkless_trap_cells(board: Board, *, full_tilt: bool) -> NDArray[np.integer]:
    """The first cell of each trap that holds no sink. The board drains exactly when there is none."""
    if full_tilt and not isinstance(board, PolygonBoard):
        return trap_cells(board)
    return trap_table(board, full_tilt=full_tilt).without_sink


def sinkless_traps(board: Board, *, full_tilt: bool) -> list[Pixel]:
    return pixels_at(board, sinkless_trap_cells(board, full_tilt=full_tilt))


def _table(labels: NDArray[np.int32], cells: Ints, sink_labels: NDArray[np.int32], sinks: Ints) -> TrapTable:
    count = int(labels.max(initial=-1)) + 1
    first, first_sink = least_of_each(labels, cells, count), least_of_each(sink_labels, sinks, count)
    return TrapTable(first[first >= 0], first_sink[first >= 0])
