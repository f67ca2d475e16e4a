"""Whether a board drains, to which sinks, and the graphs that decide it."""

from typing import Any

import numpy as np

from tiltdrain.tilt.board import Board, left_out_of, note_left_out, require_sink
from tiltdrain.tilt.cells import pixels_at
from tiltdrain.tilt.errors import require_kind
from tiltdrain.tilt.graphs import build_tilt_graph
from tiltdrain.tilt.model_names import acts_like_full_tilt, canonical_model
from tiltdrain.tilt.polygons.board import PolygonBoard
from tiltdrain.tilt.polygons.regions import polygon_without_sinkless
from tiltdrain.tilt.regions import without_sinkless
from tiltdrain.tilt.results import CheckResult, Trap
from tiltdrain.tilt.sinks import SinksResult, trap_table
from tiltdrain.tilt.trap_report import TrapReport


def check(board: Board, *, model: str = "FT", fill: bool = False) -> CheckResult:
    """Decide whether the board drains to its sinks or, with `fill`, fills from them.

    The result's `drainable` (or `fillable`) is the answer, and `traps` has an entry for each trap without a sink.
    It takes linear time on pixels, and O(n log n) on a boundary with n corners.
    """
    require_kind(board, Board)
    return TrapReport(board, model, fill).result()


def sinks(board: Board, *, anywhere: bool = False, model: str = "FT", fill: bool = False) -> SinksResult:
    """Find a smallest subset of the board's sinks, or with `anywhere` of all its pixels, to which it drains.

    If there is none, the result's `sinks` is None and its `traps` are those without a marked sink.
    """
    require_kind(board, Board)
    model = canonical_model(model)
    if not anywhere:
        require_sink(board)
    table = trap_table(board, full_tilt=acts_like_full_tilt(model, fill))
    traps = [] if anywhere else list(map(Trap, pixels_at(board, table.without_sink)))
    chosen = None if traps else pixels_at(board, np.sort(np.where(table.sink >= 0, table.sink, table.cell)))
    return SinksResult(sinks=chosen, traps=traps, goal="fill" if fill else "drain", model=model, board=board)


def tilt_graph(board: Board, kind: str = "full", *, extended: bool = False) -> Any:
    """The "full", "small" or "large" tilt graph as a `networkx.DiGraph`.

    Nodes are pixels (x, y) with the attribute `sink`; an edge is one tilt of a lone particle. The `extended` graph
    adds the node "root", an edge to it from each sink, and the inverse edges. Those have `weight` 1, all others 0.
    """
    require_kind(board, Board)
    if extended:
        require_sink(board)
    return build_tilt_graph(board, kind, extended=extended)


def drop_sinkless(board: Board) -> Board:
    """The board without its regions that hold no sink. Coordinates stay as they are."""
    require_kind(board, Board)
    require_sink(board)
    kept = polygon_without_sinkless(board) if isinstance(board, PolygonBoard) else without_sinkless(board)
    note_left_out(kept, left_out_of(board))
    return kept
